"""A network whose curves and walls are listed in the case."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dolfincsf.arguments import switch
from dolfincsf.cases.calls import call
from dolfincsf.cases.case import CURVES, VORONOI
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array
from dolfincsf.geometry.walls import Wall
from dolfincsf.readers.formats import read_outlines
from dolfincsf.readers.read import pick, read_curve

_LISTS = ("curves", "walls")
_LINE = "a list of points, a file, a built-in curve, or a table with points or a name"

#: The points of a file or a built-in curve, from a table with its name and parameters.
type Named = Callable[[Mapping[str, Any]], Array]


def drawn(parameters: Mapping[str, Any], named: Named) -> Network:
    """The network of a table [network] that has no name."""
    if "curves" not in parameters:
        raise ValueError(f'The network needs curves, or a name: a file of grains or "{VORONOI}".')
    built = dict(parameters)
    for key, make in (("curves", _curve), ("walls", _wall)):
        entries = parameters.get(key, [])
        if not isinstance(entries, list) or any(map(_is_point, entries)):
            raise ValueError(
                f"network.{key} must be a list, and each entry {_LINE}. For a single one, put "
                f"it in brackets, or write [[network.{key}]] above it."
            )
        built[key] = []
        for i, entry in enumerate(entries):
            try:
                built[key].append(make(entry, named))
            except ValueError as error:
                raise ValueError(f"network.{key}.{i}: {error}") from None
    return call("The network", Network, built)


def require_map(name: str, parameters: Mapping[str, Any]) -> None:
    """Raise a ValueError if a map of grains is given what only listed curves can have."""
    for key, value in parameters.items():
        if key in _LISTS:
            raise ValueError(f"The map {name} has its own {key}. Give either a name or {key}.")
        if key in ("tension", "mobility", "angle") and isinstance(value, list):
            raise ValueError(
                f'The {key} of a map is a number, or "file.py:function" of two labels, not a list.'
            )


def lines_in_files(parameters: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The tables of the curves and walls that name a file."""
    lists = (parameters[key] for key in _LISTS if isinstance(parameters.get(key), list))
    tables = (entry for entries in lists for entry in entries if isinstance(entry, dict))
    return [
        each for each in tables if isinstance(each.get("name"), str) and each["name"] not in CURVES
    ]


def read_line(path: Path, /, index: int | None = None, closed: bool | None = None) -> Array:
    """A file's curve from end to end. By default the file says whether it is closed."""
    if closed is None:
        closed = bool(pick(read_outlines(str(path), False), index, str(path)).closed)
    points = read_curve(path, index=index, closed=switch("closed", closed))
    return np.vstack([points, points[:1]]) if closed else points


def _curve(entry: Any, named: Named) -> Any:
    if isinstance(entry, list):
        return entry
    if isinstance(entry, dict) and isinstance(entry.get("name"), str):
        return named(entry)
    if isinstance(entry, dict) and "points" in entry:
        return call("A line of points", lambda points: points, entry)
    raise ValueError(f"It must be {_LINE}, not {entry!r:.100}.")


def _wall(entry: Any, named: Named) -> Wall:
    if not isinstance(entry, dict):
        return Wall(_curve(entry, named))
    if "points" in entry and "name" not in entry:
        return call("A wall", Wall, entry)
    line = {key: value for key, value in entry.items() if key != "wetting"}
    return Wall(_curve(line, named), entry.get("wetting", 0.0))


def _is_point(entry: Any) -> bool:
    return isinstance(entry, list) and any(isinstance(each, int | float) for each in entry)
