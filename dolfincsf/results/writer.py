"""Write a result piece by piece, so that it is whole at every moment."""

import csv
import io
import zlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from dolfincsf.driver.result import Event, Shape, boundary
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.rings import part_numbers
from dolfincsf.geometry.vectors import Array
from dolfincsf.results import atomic, shapes, vtk
from dolfincsf.results.folder import OF_REGIONS, Folder, carried_over, holds_regions

DIAGNOSTICS = "diagnostics.csv"
EVENTS = "events.csv"
BACKDROP = "backdrop.npz"
PICTURE = "summary.png"
SHOWN_CURVES = 41


def curve_name(number: int, suffix: str) -> str:
    """Where a saved curve lies in the folder."""
    return f"curves/{number:06d}.{suffix}"


def checkpoint_name(rows: int) -> str:
    """Named by its step, so that the next one can be written before this one is given up."""
    return f"checkpoint-{rows}.npz"


def further_files(is_region: bool) -> dict[str, bytes]:
    """To claim with a folder. Beside a curve's result, a file of events would be the user's."""
    return {EVENTS: b""} if is_region else {}


def read_saved(path: Path, manifest: Mapping[str, Any], most: int) -> list[tuple[float, Shape]]:
    """At most so many saved shapes with their times, spread from the first to the last."""
    times, suffix = manifest["times"], "npz" if holds_regions(manifest) else "npy"
    chosen = np.linspace(0, len(times) - 1, min(len(times), most)).round().astype(int)
    return [(times[i], shapes.read(path / curve_name(i, suffix))) for i in chosen]


class Writer:
    """Adds to a locked folder. Nothing that it adds counts until ``commit``."""

    def __init__(self, folder: Folder, manifest: Mapping[str, Any], sync: bool) -> None:
        """Carry on from a manifest. With ``sync``, what is committed survives a power cut."""
        self._folder, self._sync = folder, sync
        self._manifest = carried_over(manifest)
        self._table, self._times = self._manifest["diagnostics"], self._manifest["times"]
        self._listed_times = 0

    @classmethod
    def start(
        cls,
        folder: Folder,
        columns: Mapping[str, bool],
        about: Mapping[str, Any],
        sync: bool,
        is_region: bool,
    ) -> Self:
        """Begin in a claimed folder. ``columns`` says which diagnostics are whole numbers."""
        integers = [name for name, is_integer in columns.items() if is_integer]
        table = {"columns": list(columns), "integers": integers, "rows": 0, "bytes": 0, "crc32": 0}
        if is_region:
            about = {**OF_REGIONS, **about, "events": {"rows": 0, "bytes": 0, "crc32": 0}}
        writer = cls(folder, {**about, "diagnostics": table, "times": []}, sync)
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(map(as_text, columns))
        writer._append(DIAGNOSTICS, header.getvalue().encode())
        if is_region:
            writer._append(EVENTS, b"t,kind,x,y\n")
        (folder.path / "curves").mkdir(exist_ok=True)
        return writer

    def discard_uncommitted(self) -> None:
        """Remove what a killed run wrote after its last commit, and its picture."""
        self._append(DIAGNOSTICS, b"")
        if holds_regions(self._manifest):
            self._append(EVENTS, b"")
        for path in (self._folder.path / "curves").glob("[0-9]" * 6 + "*"):
            is_ours = path.stem.isdecimal() and path.suffix in (".npy", ".npz", ".vtp")
            if is_ours and int(path.stem) >= len(self._times):
                path.unlink()
        (self._folder.path / PICTURE).unlink(missing_ok=True)

    def some_shapes(self) -> list[tuple[float, Shape]]:
        """As many of the saved shapes as a picture can show."""
        return read_saved(self._folder.path, self._manifest, SHOWN_CURVES)

    def add_rows(self, rows: Sequence[Sequence[float]]) -> None:
        """Append diagnostics, with all the digits that give the same floats back."""
        table = self._table
        line = ",".join("%d" if name in table["integers"] else "%s" for name in table["columns"])
        self._append(DIAGNOSTICS, "".join([line % tuple(row) + "\n" for row in rows]).encode())
        table["rows"] += len(rows)

    def add_events(self, events: Sequence[Event]) -> None:
        """Append a region's events."""
        if events:
            lines = (f"{t},{kind},{x},{y}\n" for t, kind, (x, y) in events)
            self._append(EVENTS, "".join(lines).encode())
            self._manifest["events"]["rows"] += len(events)

    def add_shapes(self, saved: Iterable[tuple[float, Shape]]) -> None:
        """Append saved shapes, each with its time."""
        closed = self._manifest["settings"].get("closed", True)
        for t, shape in saved:
            curves, labels = boundary(shape, closed), {}
            if isinstance(shape, Region):
                labels = {"part": part_numbers(curves), "hole": curves.areas < 0}
            for suffix, data in (shapes.encode(shape), ("vtp", vtk.polylines(curves, t, labels))):
                path = self._folder.path / curve_name(len(self._times), suffix)
                atomic.write_at(path, 0, data, sync=self._sync and suffix != "vtp")
            self._times.append(float(t))

    def set_backdrop(self, arrays: Mapping[str, Array]) -> None:
        """Store what pictures need of the anisotropy."""
        self._write_arrays(BACKDROP, arrays)

    def commit(
        self, outcome: Mapping[str, Any], checkpoint: Mapping[str, Array] | None = None
    ) -> None:
        """Make all that was added part of the result, with its status and the like."""
        path, kept = self._folder.path, checkpoint_name(self._table["rows"])
        if checkpoint is not None:
            self._write_arrays(kept, checkpoint)
        if self._listed_times != len(self._times):
            members = ((t, curve_name(i, "vtp")) for i, t in enumerate(self._times))
            atomic.replace(path / "curves.pvd", vtk.collection(members))
            self._listed_times = len(self._times)
        self._manifest |= {**outcome, "checkpoint": checkpoint is not None}
        self._folder.commit(self._manifest, sync=self._sync)
        for old in path.glob("checkpoint-*.npz"):
            is_ours = old.stem.removeprefix("checkpoint-").isdecimal()
            if is_ours and (checkpoint is None or old.name != kept):
                old.unlink()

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
