"""Write a result piece by piece, so that it is whole at every moment."""

import csv
import io
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from dolfincsf.driver.result import Event, Shape
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array
from dolfincsf.results import atomic, grains, kinds, shapes, vtk
from dolfincsf.results.folder import Folder, carried_over
from dolfincsf.results.kinds import EVENTS, GRAIN_SERIES, GRAINS, NETWORK, WALLS, ShapeKind

DIAGNOSTICS = "diagnostics.csv"
BACKDROP = "backdrop.npz"
PICTURE = "summary.png"
SHOWN_CURVES = 41
_HEADERS = {EVENTS: b"t,kind,x,y\n", GRAINS: grains.HEADER}
#: ParaView's time series, and how the names of their members end.
_SERIES = {"curves.pvd": ".vtp", GRAIN_SERIES: "-grains.vtp"}


def curve_name(number: int, ending: str) -> str:
    """Where a saved curve lies in the folder."""
    return f"curves/{number:06d}{ending}"


def checkpoint_name(rows: int) -> str:
    """Named by its step, so that the next one can be written before this one is given up."""
    return f"checkpoint-{rows}.npz"


def further_files(kind: ShapeKind) -> dict[str, bytes]:
    """To claim with a folder."""
    return dict.fromkeys(kind.files, b"")


def verified_end(path: Path, table: Mapping[str, Any]) -> bytes:
    """A spreadsheet that saves the table drops digits, which must not pass for the result."""
    left, crc, end = table["bytes"], 0, b""
    with path.open("rb") as file:
        while left > 0 and (chunk := file.read(min(left, 1 << 20))):
            left, crc, end = left - len(chunk), zlib.crc32(chunk, crc), end[-65536:] + chunk
    if left or crc != table["crc32"]:
        raise ValueError(f"{path.name} was changed or cut short after it was written")
    return end


def read_saved(path: Path, manifest: Mapping[str, Any], most: int) -> list[tuple[float, Shape]]:
    """At most so many saved shapes with their times, spread from the first to the last."""
    times, kind = manifest["times"], kinds.of_manifest(manifest)
    chosen = np.linspace(0, len(times) - 1, min(len(times), most)).round().astype(int)
    return [(times[i], shapes.read(path / curve_name(i, f".{kind.suffix}"), kind)) for i in chosen]


class Writer:
    """Adds to a locked folder. Nothing that it adds counts until ``commit``."""

    def __init__(self, folder: Folder, manifest: Mapping[str, Any], sync: bool) -> None:
        """Carry on from a manifest. With ``sync``, what is committed survives a power cut."""
        self._folder, self._sync = folder, sync
        self._manifest = carried_over(manifest)
        self._table, self._times = self._manifest["diagnostics"], self._manifest["times"]
        self._kind, self._listed_times = kinds.of_manifest(manifest), 0

    @classmethod
    def start(
        cls,
        folder: Folder,
        columns: Mapping[str, bool],
        about: Mapping[str, Any],
        sync: bool,
        kind: ShapeKind,
    ) -> Self:
        """Begin in a claimed folder. ``columns`` says which diagnostics are whole numbers."""
        integers = [name for name, is_integer in columns.items() if is_integer]
        table = {"columns": list(columns), "integers": integers, "rows": 0, "bytes": 0, "crc32": 0}
        writer = cls(folder, {**kind.manifest, **about, "diagnostics": table, "times": []}, sync)
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(map(as_text, columns))
        writer._append(DIAGNOSTICS, header.getvalue().encode())
        for name in filter(_HEADERS.__contains__, kind.files):
            writer._begin_table(name)
        (folder.path / "curves").mkdir(exist_ok=True)
        return writer

    def discard_uncommitted(self) -> None:
        """Remove what a killed run wrote after its last commit, and its plot."""
        self._append(DIAGNOSTICS, b"")
        if self._kind.has_events:
            self._append(EVENTS, b"")
        if self._kind is NETWORK:
            self._restore_grains()
        for path in (self._folder.path / "curves").glob("*"):
            ours = re.fullmatch(r"(\d{6,})(\.np[yz]|(-grains)?\.vtp)", path.name)
            if ours and int(ours[1]) >= len(self._times):
                path.unlink()
        (self._folder.path / PICTURE).unlink(missing_ok=True)

    def some_shapes(self) -> list[tuple[float, Shape]]:
        """As many of the saved shapes as a plot can show."""
        return read_saved(self._folder.path, self._manifest, SHOWN_CURVES)

    def add_rows(self, rows: Sequence[Sequence[float]]) -> None:
        """Append diagnostics, with all the digits that give the same floats back."""
        table = self._table
        line = ",".join("%d" if name in table["integers"] else "%s" for name in table["columns"])
        self._append(DIAGNOSTICS, "".join([line % tuple(row) + "\n" for row in rows]).encode())
        table["rows"] += len(rows)

    def add_events(self, events: Sequence[Event]) -> None:
        """Append changes of topology."""
        if events:
            lines = (f"{t},{kind},{x},{y}\n" for t, kind, (x, y) in events)
            self._append(EVENTS, "".join(lines).encode())
            self._manifest["events"]["rows"] += len(events)

    def add_shapes(self, saved: Iterable[tuple[float, Shape]]) -> None:
        """Append saved shapes, each with its time."""
        closed = self._manifest["settings"].get("closed", True)
        for t, shape in saved:
            self._write_shape(f".{self._kind.suffix}", shapes.encode(shape), self._sync)
            self._write_shape(_SERIES["curves.pvd"], vtk.polylines(shape, closed, t))
            if isinstance(shape, Network):
                self._write_shape(_SERIES[GRAIN_SERIES], vtk.grains(shape, t))
                self._add_grains(t, shape)
                if not self._times:
                    atomic.replace(self._folder.path / WALLS, vtk.walls(shape))
            self._times.append(float(t))

    def set_backdrop(self, arrays: Mapping[str, Array]) -> None:
        """Store what plots need of the anisotropy."""
        self._write_arrays(BACKDROP, arrays)

    def commit(
        self, outcome: Mapping[str, Any], checkpoint: Mapping[str, Array] | None = None
    ) -> None:
        """Make all that was added part of the result, with its status and the like."""
        path, kept = self._folder.path, checkpoint_name(self._table["rows"])
        if checkpoint is not None:
            self._write_arrays(kept, checkpoint)
        if self._listed_times != len(self._times):
            for name in _SERIES.keys() & {"curves.pvd", *self._kind.files}:
                members = ((t, curve_name(i, _SERIES[name])) for i, t in enumerate(self._times))
                atomic.replace(path / name, vtk.collection(members))
            self._listed_times = len(self._times)
        self._manifest |= {**outcome, "checkpoint": checkpoint is not None}
        self._folder.commit(self._manifest, sync=self._sync)
        for old in path.glob("checkpoint-*.npz"):
            is_ours = old.stem.removeprefix("checkpoint-").isdecimal()
            if is_ours and (checkpoint is None or old.name != kept):
                old.unlink()

    def _write_shape(self, ending: str, data: bytes, sync: bool = False) -> None:
        atomic.write_at(
            self._folder.path / curve_name(len(self._times), ending), 0, data, sync=sync
        )

    def _add_grains(self, t: float, network: Network) -> None:
        self._append(GRAINS, lines := grains.as_csv(t, network))
        self._manifest["grains"]["rows"] += lines.count(b"\n")

    def _restore_grains(self) -> None:
        """The table follows from the saved shapes, so one that was changed is written again."""
        path = self._folder.path
        try:
            verified_end(path / GRAINS, self._manifest["grains"])
        except (FileNotFoundError, ValueError):
            self._begin_table(GRAINS)
            for i, t in enumerate(self._times):
                arrays = shapes.read_arrays(path / curve_name(i, f".{NETWORK.suffix}"))
                self._add_grains(t, Network._from_arrays(arrays))
        self._append(GRAINS, b"")

    def _begin_table(self, name: str) -> None:
        self._manifest[name.removesuffix(".csv")] = {"rows": 0, "bytes": 0, "crc32": 0}
        self._append(name, _HEADERS[name])

    def _append(self, name: str, data: bytes) -> None:
        table = self._manifest[name.removesuffix(".csv")]
        self._folder.require_lock()
        atomic.write_at(self._folder.path / name, table["bytes"], data, sync=self._sync)
        table["bytes"] += len(data)
        table["crc32"] = zlib.crc32(data, table["crc32"])

    def _write_arrays(self, name: str, arrays: Mapping[str, Any]) -> None:
        npz = io.BytesIO()
        np.savez(npz, **arrays)
        atomic.replace(self._folder.path / name, npz.getvalue(), sync=self._sync)


def as_text(cell: str) -> str:
    """A table's cell that no spreadsheet takes for a formula."""
    is_risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if is_risky else cell
