"""A scan's table: a journal that takes each row as it comes, and summary.csv, made from it."""

import csv
import io
import itertools
import json
import math
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from dolfincsf.driver.result import COLUMNS, INTEGER_COLUMNS, Status
from dolfincsf.results import atomic, kinds
from dolfincsf.results.folder import Folder
from dolfincsf.results.kinds import CURVE, ShapeKind
from dolfincsf.results.store import reading
from dolfincsf.results.writer import as_text

#: Besides a solution's statuses: the case's input is wrong, or it has not been run yet.
INVALID, PENDING = "invalid", "pending"
BAD = (INVALID, "failed")
_NUMBERS = (*COLUMNS, "steps", "area_drift")
#: These follow the texts, so that the columns of 0.2.0 keep their positions.
_LATER_NUMBERS = ("error_estimate", "extinction_time")
_TEXTS = ("status", "message", "remarks", "folder")
_JOURNAL = "rows.jsonl"
#: Seconds between two writings of summary.csv, and the largest share of the time that they take.
_INTERVAL, _SHARE = 1.0, 0.02

type Label = str | float | int | bool


@dataclass(frozen=True)
class Row:
    """How one case ended."""

    case: int
    status: str
    message: str
    remarks: str = ""
    folder: str = ""
    numbers: dict[str, float | None] = field(default_factory=dict)


def case_folder(case: int) -> str:
    """Where a case's result lies in the scan's folder."""
    return f"cases/{case:06d}"


class Table:
    """The rows of a scan, in grid order: the last key varies fastest."""

    def __init__(
        self, folder: Folder, axes: Mapping[str, list[Label]], kind: ShapeKind = CURVE
    ) -> None:
        self.axes, self._folder = dict(axes), folder
        self._size = math.prod(map(len, axes.values()))
        self._kind = kind
        self._later = _LATER_NUMBERS + kind.counts + ("events",) * kind.has_events
        self._numbers = {name: np.full(self._size, np.nan) for name in _NUMBERS + self._later}
        self._texts = {name: [PENDING * (name == "status")] * self._size for name in _TEXTS}
        self._bytes, self._due, self._is_stale = 0, 0.0, True

    @classmethod
    def read(cls, folder: Folder) -> Self:
        """The table with the rows that are in the journal."""
        manifest = folder.manifest()
        with reading(folder.path):
            table = cls(folder, manifest["axes"], kinds.of_manifest(manifest))
            with (folder.path / _JOURNAL).open("rb") as journal:
                for line in journal:
                    if not line.endswith(b"\n"):
                        break  # cut short by a kill
                    table._enter(Row(**json.loads(line)))
                    table._bytes += len(line)
        return table

    def begin(self, about: Mapping[str, Any]) -> None:
        """Make a claimed folder a scan with no rows yet."""
        atomic.write_at(self._folder.path / _JOURNAL, 0, b"", sync=True)
        self.write()
        self._folder.commit({**self._kind.manifest, **about, "axes": self.axes}, sync=True)

    def missing(self) -> list[int]:
        """The cases that have no row, or have lost their result. All are pending from now on."""
        for case, name in enumerate(self._texts["folder"]):
            if not name:
                continue
            # An invalid case with a folder was refused for that folder's state, which may change.
            is_lost = not (self._folder.path / case_folder(case) / "result.json").is_file()
            if is_lost or self._texts["status"][case] == INVALID:
                self.add(Row(case, PENDING, ""))
        return [case for case, status in enumerate(self._texts["status"]) if status == PENDING]

    def add(self, row: Row) -> None:
        """Take a row into the journal."""
        line = json.dumps(asdict(row)).encode() + b"\n"
        self._folder.require_lock()
        atomic.write_at(self._folder.path / _JOURNAL, self._bytes, line)
        self._bytes, self._is_stale = self._bytes + len(line), True
        self._enter(row)

    def write_if_due(self) -> None:
        """Keep summary.csv nearly up to date. This is cheap enough to call at every step."""
        if self._is_stale and (now := time.monotonic()) >= self._due:
            self.write()
            self._due = now + max(_INTERVAL, (time.monotonic() - now) / _SHARE)

    def write(self) -> None:
        """Replace summary.csv."""
        columns, text = self.columns(), io.StringIO()
        whole = {self._heading(name) for name in (*INTEGER_COLUMNS, "steps", "events")}
        cells = [
            [_cell(value, name in whole) for value in values.tolist()]
            for name, values in columns.items()
        ]
        csv.writer(text).writerows([map(as_text, columns), *zip(*cells, strict=True)])
        # Without the mark, spreadsheets take anything beyond ASCII for the local code page.
        encoding = "ascii" if text.getvalue().isascii() else "utf-8-sig"
        data = text.getvalue().encode(encoding, "backslashreplace")
        self._folder.require_lock()
        atomic.replace(self._folder.path / "summary.csv", data)
        self._is_stale = False

    def columns(self) -> dict[str, np.ndarray]:
        """The columns of summary.csv, by their headings. A number that is missing is NaN."""
        combinations = zip(*itertools.product(*self.axes.values()), strict=True)
        scanned = {
            key: np.array(values, dtype=object if str in map(type, labels) else None)
            for (key, labels), values in zip(self.axes.items(), combinations, strict=True)
        }
        texts = {name: np.array(values, dtype=object) for name, values in self._texts.items()}
        numbers = {self._heading(name): values.copy() for name, values in self._numbers.items()}
        integrals = sorted(self._numbers.keys() - {*_NUMBERS, *self._later})
        last = map(self._heading, (*self._later, *integrals))
        later = {heading: numbers.pop(heading) for heading in last}
        first = {"case": np.arange(self._size), **scanned, "status": texts["status"]}
        return first | numbers | texts | later

    def _heading(self, name: str) -> str:
        """Two diagnostics are named like settings, which may be scanned."""
        return f"last_{name}" if name in self.axes else name

    def _enter(self, row: Row) -> None:
        for name, texts in self._texts.items():
            texts[row.case] = str(getattr(row, name))
        for integral in row.numbers.keys() - self._numbers.keys():
            self._numbers[integral] = np.full(self._size, np.nan)
        for name, numbers in self._numbers.items():
            numbers[row.case] = row.numbers.get(name)
        if row.status == Status.extinct:
            self._numbers["extinction_time"][row.case] = row.numbers["t"]


def _cell(value: Label, is_whole: bool) -> Label:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, float) and math.isnan(value):
        return ""
    return int(value) if is_whole else value
