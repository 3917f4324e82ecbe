"""A case: the arguments of ``solve`` as plain data. Here are its keys, their types and its files.

Whether a value makes sense is left to the library, so that both give the same verdicts.
"""

import copy
import functools
import itertools
import operator
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, Field, dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic

from dolfincsf import curves
from dolfincsf.arguments import constant_weight, suggestion
from dolfincsf.driver.settings import FIELDS, kinds
from dolfincsf.geometry.layout import PROPERTIES
from dolfincsf.results.kinds import KINDS

CURVES = (*curves.__all__, "wulff")
FUNCTIONS = tuple(setting.name for setting in FIELDS if Callable in kinds(setting))
VORONOI = "voronoi"
#: A network's curves and walls. The star stands for a position in the list.
_LINES = ("network.curves.*", "network.walls.*")
#: The keys that take a name, alone or in a table with its parameters.
_NAMED = (
    *KINDS, *_LINES, *(f"network.{name}" for name in PROPERTIES),
    "anisotropy", "anisotropy.weight", *FUNCTIONS, "integrals.*",
)  # fmt: skip
#: For the keys that take a file or a built-in name: those names.
BUILT_IN = {**dict.fromkeys(("curve", "region", *_LINES), CURVES), "network": (VORONOI,)}
#: Gives a file another name, from the key that names it and its present one.
type Rename = Callable[[str, str], str]


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


type _Whole = Annotated[int, pydantic.BeforeValidator(_whole)]


class _Named(pydantic.BaseModel, extra="allow", strict=True):
    name: str


class _Network(pydantic.BaseModel, extra="allow", strict=True):
    name: str | None = None


class _Anisotropy(_Named):
    name: str = "isotropic"
    weight: _Named | None = None


_FUNCTION = '"file.py:function"'
#: For each type of a setting: its type in a case file, and what messages call that.
_IN_TOML: dict[object, tuple[Any, str]] = {
    float: (float, "a finite number"),
    int: (_Whole, "a whole number"),
    bool: (bool, "true or false"),
    list: (list[float], "a list of numbers"),
    Mapping: (dict[str, str | int | float | bool | list[Any]], "a table"),
    Callable: (_Named, _FUNCTION),
}


def _key(kind: Any, expected: str, default: object) -> Any:
    kind = kind | None if default is None else kind
    return kind, pydantic.Field(... if default is MISSING else default, description=expected)


def _key_of_setting(setting: Field[Any]) -> Any:
    types, names = zip(*(_IN_TOML[kind] for kind in kinds(setting)), strict=True)
    if setting.name == "t_end":
        types, names = (Annotated[float, pydantic.AllowInfNan()],), ("a number",)
    elif setting.name == "integrals":
        types, names = (dict[str, _Named],), (f"a table in which each name is given a {_FUNCTION}",)
    return _key(functools.reduce(operator.or_, types), " or ".join(names), setting.default)


_Keys = pydantic.create_model(
    "_Keys",
    __config__=pydantic.ConfigDict(extra="forbid", strict=True, allow_inf_nan=False),
    curve=_key(_Named, "a built-in curve's name, a file, or a table with a name", None),
    region=_key(_Named, f"a file, a built-in curve or {_FUNCTION}, or a table with a name", None),
    network=_key(
        _Network, f'a file, "{VORONOI}" or {_FUNCTION}, or a table with a name or curves', None
    ),
    curve_index=_key(*_IN_TOML[int], None),
    **{setting.name: _key_of_setting(setting) for setting in FIELDS},
    anisotropy=_key(
        _Anisotropy,
        f"a built-in name, a file of γ or {_FUNCTION}, or a table with such a name",
        _Anisotropy(),
    ),
)
KEYS = tuple(_Keys.model_fields)


@dataclass(frozen=True)
class Case:
    """The settings of one run, as given. Its files are named relative to ``folder``."""

    given: Mapping[str, Any]
    folder: Path = Path()
    places: Mapping[str, str] = field(default_factory=dict)  #: of its keys, to start a message

    def changed(self, changes: Mapping[str, Any]) -> "Case":
        """With new values for keys such as "anisotropy.delta". A name leaves its parameters."""
        given = _with_tables(self.given)
        for key in sorted(changes, key=lambda key: key.count(".")):
            table, last = _place_of(key, given)
            value, old = changes[key], table[last] if isinstance(table, list) else table.get(last)
            if _is_named(key) and isinstance(value, str) and isinstance(old, dict):
                value = old | {"name": value}
            table[last] = value
            given = _with_tables(given)
        touched = {key.partition(".")[0] for key in changes}
        places = {key: place for key, place in self.places.items() if key not in touched}
        return Case(given, self.folder, places)

    def settings(self) -> dict[str, Any]:
        """The checked values, with the defaults, and each name in a table."""
        given = _with_tables(self.given)
        if len(shapes := [key for key in KINDS if key in given]) > 1:
            first_key, second_key = shapes[:2]
            raise ValueError(
                f"{self.places.get(second_key, '')}Give {first_key} or {second_key}, not both."
            )
        try:
            settings = _Keys.model_validate(given).model_dump(exclude_none=True)
        except pydantic.ValidationError as error:
            # A misspelt key is the cause of a missing one, so it comes first.
            first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
            raise self._mistake(first["type"], first["loc"]) from None
        if settings.keys().isdisjoint(KINDS):
            raise self._mistake("missing", ("curve",))
        for key in FUNCTIONS:
            if isinstance(named := settings.get(key), dict) and not split(named["name"])[1]:
                raise self._mistake("", (key,))
        return settings

    def _mistake(self, kind: str, place: tuple[int | str, ...]) -> ValueError:
        key = str(place[0])
        value = self.given.get(key)
        is_name = isinstance(value, dict) and list(value) == ["name"]
        given = {**self.given, key: self.given[key]["name"]} if is_name else self.given
        return ValueError(self.places.get(key, "") + _explain(kind, place, given))

    def path(self, file: str) -> Path:
        """Where one of its files is."""
        return self.folder / os.path.expanduser(file)  # noqa: PTH111 (Path's raises on "~x.csv")


def split(name: str) -> tuple[str, str]:
    """The two parts of "file.py:function". Any other name comes back with an empty second part."""
    file, _, function = name.rpartition(":")
    return (file, function) if file.lower().endswith(".py") else (name, "")


def is_table_file(name: str) -> bool:
    """Whether an anisotropy's name is that of a table of γ: it has an ending or a folder."""
    is_python = bool(split(name)[1]) or name.lower().endswith(".py")
    return not is_python and bool(re.search(r"[./\\]", name))


def with_files(settings: Mapping[str, Any], rename: Rename) -> dict[str, Any]:
    """Settings in which each file has the name that ``rename(key, file)`` gives it."""
    renamed = _with_tables(settings)
    for key, table, last in _named(renamed):
        named = table[last]
        if not isinstance(named, dict) or not isinstance(named.get("name"), str):
            continue
        file, function = split(named["name"])
        is_file = {"anisotropy": is_table_file(file), "anisotropy.weight": True}
        if function or (file not in BUILT_IN[key] if key in BUILT_IN else is_file.get(key)):
            named["name"] = rename(key, file) + (f":{function}" if function else "")
    return renamed


def changed_files(changes: Mapping[str, Any], rename: Rename) -> dict[str, Any]:
    """:func:`with_files` for values by dotted keys."""
    renamed = dict(changes)
    for key, given in changes.items():
        if not isinstance(given, str | dict | list):
            continue
        value: Any = with_files(Case({}).changed({key: given}).given, rename)
        for part in key.split("."):
            value = value[part]
        renamed[key] = value["name"] if isinstance(given, str) and _is_named(key) else value
    return renamed


def plain(value: Any) -> Any:
    """A copy of a value in the types of TOML, for a case that was written in Python."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not isinstance(value, str | int | float):
        raise ValueError(
            f"A case holds only numbers, text, lists and tables, not {value!r}. Name a function "
            f"or an anisotropy of your own as {_FUNCTION}."
        )
    return value


def unknown_key(key: str) -> str:
    """The message for a key that no case has."""
    spelt = key.strip().replace("-", "_").replace(" ", "_")
    if key == "weight":
        return "The key 'weight' belongs in the table [anisotropy]."
    if key in ("curves", "walls"):
        return f"The key {key!r} belongs in the table [network]."
    if key == "spacing":
        return (
            "The key 'spacing' belongs to a file, as in region = {name = \"a.png\", spacing = 2}."
        )
    return f"The key {key!r} is unknown. {suggestion(spelt, (*KEYS, 'scan'))}"


def _place_of(key: str, given: dict[str, Any]) -> tuple[Any, Any]:
    """The table or list that holds a dotted key, and the key or position in it."""
    table: Any = given
    last: Any = ""
    names = key.split(".")
    for depth, name in enumerate(names):
        if depth:
            table = table[last] if isinstance(table, list) else table.setdefault(last, {})
        parent = names[depth - 1]
        if isinstance(table, list) and name.isdecimal():
            if int(name) >= len(table):
                raise ValueError(
                    f"{key} cannot be set: {parent} has length {len(table)}, and is counted from 0."
                )
        elif not isinstance(table, dict):
            advice = f" Pick one, as in {parent}.0.{name}." * (parent in ("curves", "walls"))
            raise ValueError(
                f"{key} cannot be set: {parent} = {table!r:.200} has no parameters.{advice}"
            )
        last = int(name) if isinstance(table, list) else name
    return table, last


def _is_named(key: str) -> bool:
    return re.sub(r"\.\d+$|(?<=^integrals)\.[^.]+$", ".*", key) in _NAMED


def _named(settings: dict[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    """Each key that takes a name and is given, with the table or list that holds it, and where."""
    for key in _NAMED:
        *parents, last = key.split(".")
        table: Any = settings
        for parent in parents:
            table = table.get(parent) if isinstance(table, dict) else None
        if key == "integrals.*" and isinstance(table, dict):
            yield from ((key, table, name) for name in table)
        elif last == "*" and isinstance(table, list | dict):
            places = range(len(table)) if isinstance(table, list) else filter(str.isdecimal, table)
            yield from ((key, table, place) for place in places)
        elif isinstance(table, dict) and last in table:
            yield key, table, last


def _with_tables(given: Mapping[str, Any]) -> dict[str, Any]:
    settings = copy.deepcopy(dict(given))
    for key, table, last in _named(settings):
        # The parameters of a user's function are its own, whatever they are called.
        is_own = key.startswith("network.") and split(str(settings["network"].get("name")))[1]
        if isinstance(table[last], str) and not is_own:
            table[last] = {"name": table[last]}
    return settings


def _explain(kind: str, place: tuple[int | str, ...], given: Mapping[str, Any]) -> str:
    key = str(place[0])
    if kind == "extra_forbidden":
        return unknown_key(key)
    if key not in given:
        wanted = tuple(KINDS) if key == "curve" else (key,)
        for (name, table), each in itertools.product(given.items(), wanted):
            if isinstance(table, dict) and each in table:
                return f"{each} is in the table [{name}]. Move it above the first table."
        flag = " (--t-end on the command line)" if key == "t_end" else ", region or network"
        return f"The case needs a value for {key}{flag}."
    if place[1:2] == ("weight",) and key == "anisotropy":
        weight = given[key]["weight"]
        return (
            f"weight must be an image, a .npy file or {_FUNCTION}, or a table with such a name, "
            f"not {weight!r}." + f" {constant_weight(weight)}" * isinstance(weight, int | float)
        )
    expected = _Keys.model_fields[key].description
    is_quoted = re.fullmatch(r"[-+.\deE]+|true|false", str(given[key]), re.IGNORECASE)
    advice = " Leave the quotes out." if is_quoted and isinstance(given[key], str) else ""
    return f"{key} must be {expected}, not {given[key]!r:.200}.{advice}"
