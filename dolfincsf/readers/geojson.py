"""Curves in GeoJSON: the outer ring of each polygon, and each line."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from dolfincsf.readers.outline import Floats, Outline, check_count
from dolfincsf.remarks import remark

_MEMBERS = {
    "FeatureCollection": "features",
    "GeometryCollection": "geometries",
    "MultiPolygon": "coordinates",
    "MultiLineString": "coordinates",
    "Polygon": "coordinates",
    "LineString": "coordinates",
}


def read_geojson(text: str, name: str, closed: bool) -> list[Outline]:
    if not text.strip():
        raise ValueError(f"{name} holds no points")
    check_count(text.count("["), "positions", name)
    try:
        # An integer too large for a float then becomes inf, and is refused with the other ones.
        shapes = list(_shapes(json.loads(text, parse_int=float), "", name))
    except json.JSONDecodeError as error:
        cut = "; the file seems to be cut short" if text.count("{") > text.count("}") else ""
        raise ValueError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}){cut}"
        ) from None
    except RecursionError:
        raise ValueError(f"{name}: nested too deeply to be GeoJSON") from None

    outlines = []
    for kind, coordinates, where in shapes:
        if kind not in ("Polygon", "LineString"):
            continue
        ring, *holes = coordinates if kind == "Polygon" else [coordinates]
        points = _positions(ring, f"{name}, {where}")
        remarks = []
        if holes:
            count = "1 hole" if len(holes) == 1 else f"{len(holes)} holes"
            remarks.append(f"the polygon has {count}; only its outer ring is read")
        if closed and ring[0] != ring[-1]:
            remarks.append(f"the {kind} does not end where it starts; a straight edge closes it")
        outlines.append(Outline(points, where, tuple(remarks)))
    if not outlines:
        raise ValueError(f"{name} holds no Polygon or LineString")
    if skipped := len(shapes) - len(outlines):
        remark(f"{name}: points and empty geometries are not counted as curves ({skipped} here)")
    return outlines


def _shapes(node: Any, place: str, name: str) -> Iterator[tuple[str, Any, str]]:
    """The type, coordinates and place of each single geometry under a node, in the file's order."""
    where = place.strip(".") or "top level"
    kind = node.get("type") if isinstance(node, dict) else None
    if node is None or kind in ("Point", "MultiPoint"):
        yield "Point", None, where
        return
    if kind == "Feature":
        yield from _shapes(node.get("geometry"), f"{place}.geometry", name)
        return
    if not isinstance(kind, str) or kind not in _MEMBERS:
        found = 'no "type"' if kind is None else f"the type {kind!r:.40}"
        raise ValueError(
            f"{name}, {where}: {found}; expected GeoJSON's Feature, {', '.join(_MEMBERS)}"
        )
    key = _MEMBERS[kind]
    members = node.get(key)
    if not isinstance(members, list):
        raise ValueError(f'{name}, {where}: a {kind} needs a list "{key}"')
    if kind in ("Polygon", "LineString"):
        yield kind if members else "empty", members, where
        return
    for i, member in enumerate(members):
        if kind.startswith("Multi"):
            member = {"type": kind.removeprefix("Multi"), "coordinates": member}
        yield from _shapes(member, f"{place}.{key}[{i}]", name)


def _positions(ring: Any, where: str) -> Floats:
    if not isinstance(ring, list) or not ring:
        raise ValueError(f"{where}: expected a list of positions, not {json.dumps(ring):.40}")
    width = 3 if isinstance(ring[0], list) and len(ring[0]) == 3 else 2
    for i, position in enumerate(ring):
        # NumPy alone would take true and "1" for numbers.
        if type(position) is not list or list(map(type, position)) != [float] * width:
            raise ValueError(
                f"{where}: position {i} (from 0) is {json.dumps(position):.40}, "
                f"not a list of {width} numbers"
            )
    return np.fromiter(chain.from_iterable(ring), float).reshape(-1, width)
