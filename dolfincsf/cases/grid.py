"""The combinations that a [scan] table asks for."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from dolfincsf.arguments import count, real, suggestion
from dolfincsf.cases.case import KEYS, Case, Rename, changed_files, unknown_key, with_files
from dolfincsf.results.scan_table import Label

MOST_CASES = 1_000_000
_RANGE_KEYS = ("start", "stop", "count", "step", "log")
_TABLES = ("anisotropy", "curve", "region", "network")
_CURVE_FILE_KEYS = (
    "curve", "curve.name", "curve_index", "closed", "region", "region.name",
    "network", "network.name", "network.curves", "network.walls",
)  # fmt: skip
_TABLE_FILE_KEYS = ("anisotropy", "anisotropy.name")
_WEIGHT_FILE_KEYS = ("anisotropy", "anisotropy.weight", "anisotropy.weight.name")
_EXAMPLE = "a list such as [0.0, 0.5], or a range such as {start = 0, stop = 1, count = 11}"


class Grid:
    """A case, and the values that some of its keys take in turn. The last key varies fastest."""

    def __init__(self, case: Case, table: object) -> None:
        if not isinstance(table, dict) or not table:
            raise ValueError(f"A scan needs a [scan] table that gives some keys {_EXAMPLE}.")
        self.base = case
        self.axes: dict[str, list[Any]] = {}
        named: set[str] = set()
        for key, given in _entries(table):
            for name in _names(key):
                if name.partition(".")[0] not in KEYS:
                    raise ValueError(f"In [scan]: {_unknown(name, case)}")
                if name in named:
                    raise ValueError(f"In [scan], {name} is given twice.")
                named.add(name)
            self.axes[key] = _values(key, given)
        if (size := math.prod(map(len, self.axes.values()))) > MOST_CASES:
            raise ValueError(f"The scan has {size:,} cases; the limit is {MOST_CASES:,}.")
        self.size = size
        # A value of the wrong type is a mistake in the file, not a property of one case.
        first = self.combination(0)
        for key, values in self.axes.items():
            for value in {type(each): each for each in values}.values():
                case.changed(first | _by_name(key, value)).settings()

    def combination(self, index: int) -> dict[str, Any]:
        """The scanned values of one case."""
        values: dict[str, Any] = {}
        for key, axis in reversed(self.axes.items()):
            index, position = divmod(index, len(axis))
            values = _by_name(key, axis[position]) | values
        return values

    def case(self, index: int) -> Case:
        """One of the cases."""
        return self.base.changed(self.combination(index))

    def file_cases(self) -> Iterator[Case]:
        """A few cases that between them read every curve, table and weight file in every way."""
        first = self.combination(0)
        for keys in (_CURVE_FILE_KEYS, _TABLE_FILE_KEYS, _WEIGHT_FILE_KEYS):
            axes = {key: values for key, values in self.axes.items() if key in keys}
            for values in itertools.product(*axes.values()):
                yield self.base.changed(first | dict(zip(axes, values, strict=True)))

    def labels(self) -> dict[str, list[Label]]:
        """The values as the cells of a table."""
        return {key: [_label(value) for value in values] for key, values in self.axes.items()}

    def as_case_file(self, rename: Rename) -> dict[str, Any]:
        """The scan as plain data, each file with the name that ``rename(key, file)`` gives."""
        scan = {
            key: [changed_files({key: value}, rename)[key] for value in values]
            for key, values in self.axes.items()
        }
        return with_files(self.base.given, rename) | {"scan": scan}


def _names(key: str) -> list[str]:
    """The keys in "nodes, dt" vary together."""
    return [name.strip() for name in key.split(",")] if "," in key else [key]


def _by_name(key: str, value: Any) -> dict[str, Any]:
    return dict(zip(_names(key), value, strict=True)) if "," in key else {key: value}


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML makes nested tables of a dotted key without quotes. A range holds no list or table."""
    for key, value in table.items():
        is_nested = isinstance(value, dict) and (
            any(isinstance(each, list | dict) for each in value.values())
            or (value and value.keys().isdisjoint(_RANGE_KEYS) and key in _TABLES)
        )
        if is_nested:
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _unknown(key: str, case: Case) -> str:
    for name, table in case.given.items():
        if isinstance(table, dict) and key.partition(".")[0] in table:
            return f'The key {key!r} is unknown. Did you mean "{name}.{key}"?'
    return unknown_key(key.partition(".")[0])


def _values(key: str, given: object) -> list[Any]:
    if isinstance(given, dict):
        try:
            given = _range(given)
        except ValueError as error:
            raise ValueError(f"In [scan], the range of {key}: {error}") from None
    if not isinstance(given, list) or not given:
        raise ValueError(f"In [scan], {key} must be {_EXAMPLE}, not {given!r}.")
    if (width := len(_names(key))) > 1:
        for row in given:
            if (
                not isinstance(row, list)
                or [type(v) in (int, float) for v in row] != [True] * width
            ):
                raise ValueError(f'In [scan], "{key}" takes lists of {width} numbers, not {row!r}.')
        columns = [_values("", list(column)) for column in zip(*given, strict=True)]
        return [list(row) for row in zip(*columns, strict=True)]
    if float in map(type, given):
        # An int is compiled into the kernels, and in [0, 0.5] is not meant to be one.
        return [float(value) if type(value) is int else value for value in given]
    return given


def _range(table: Mapping[str, Any]) -> list[float] | list[int]:
    for key in table.keys() - _RANGE_KEYS:
        raise ValueError(f"the key {key!r} is unknown. {suggestion(key, _RANGE_KEYS)}")
    if not {"start", "stop"} <= table.keys() or ("count" in table) == ("step" in table):
        raise ValueError("give start, stop, and either count or step.")
    log = table.get("log", False)
    if not isinstance(log, bool) or (log and "step" in table):
        raise ValueError("log must be true or false, and goes with count.")
    # In decimal, so that the values are those that the user would type.
    start, stop = (Decimal(repr(real(key, table[key]))) for key in ("start", "stop"))
    if "count" in table:
        number = count("count", table["count"], least=2)
        step = (stop - start) / (number - 1)
    else:
        step = Decimal(repr(real("step", table["step"])))
        if not step or (stop - start) / step < 0:
            raise ValueError(f"steps of {step} do not lead from {start} to {stop}.")
        number = int((stop - start) / step + Decimal("1e-9")) + 1
    if number > MOST_CASES:
        raise ValueError(f"it has {number:,} values; the limit is {MOST_CASES:,}.")
    if log:
        if start * stop <= 0:
            raise ValueError("with log, start and stop must have the same sign and not be 0.")
        factor = (stop / start) ** (Decimal(1) / (number - 1))
        return [float(start * factor**i) for i in range(number)]
    if all(type(table.get(key)) is int for key in ("start", "stop", "step")):
        return [int(start + i * step) for i in range(number)]
    if "count" in table:
        return [float(start + (stop - start) * i / (number - 1)) for i in range(number)]
    return [float(start + i * step) for i in range(number)]


def _label(value: Any) -> Label:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
