"""Write a result piece by piece, so that it is whole at every moment."""

import csv
import io
import zlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array
from dolfincsf.results import atomic, vtk
from dolfincsf.results.folder import Folder, carried_over

DIAGNOSTICS = "diagnostics.csv"
BACKDROP = "backdrop.npz"
PICTURE = "summary.png"
SHOWN_CURVES = 41


def curve_name(number: int, suffix: str) -> str:
    """Where a saved curve lies in the folder."""
    return f"curves/{number:06d}.{suffix}"


def checkpoint_name(rows: int) -> str:
    """Named by its step, so that the next one can be written before this one is given up."""
    return f"checkpoint-{rows}.npz"


def read_saved(path: Path, times: list[float], most: int) -> list[tuple[float, Array]]:
    """At most so many saved curves with their times, spread from the first to the last."""
    chosen = np.linspace(0, len(times) - 1, min(len(times), most)).round().astype(int)
    return [(times[i], np.load(path / curve_name(i, "npy"), allow_pickle=False)) for i in chosen]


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
        cls, folder: Folder, columns: Mapping[str, bool], about: Mapping[str, Any], sync: bool
    ) -> Self:
        """Begin in a claimed folder. ``columns`` says which diagnostics are whole numbers."""
        integers = [name for name, is_integer in columns.items() if is_integer]
        table = {"columns": list(columns), "integers": integers, "rows": 0, "bytes": 0, "crc32": 0}
        writer = cls(folder, {**about, "diagnostics": table, "times": []}, sync)
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(map(as_text, columns))
        writer._append(header.getvalue().encode())
        (folder.path / "curves").mkdir(exist_ok=True)
        return writer

    def discard_uncommitted(self) -> None:
        """Remove what a killed run wrote after its last commit, and its picture."""
        self._append(b"")
        for path in (self._folder.path / "curves").glob("[0-9]" * 6 + "*"):
            is_ours = path.stem.isdecimal() and path.suffix in (".npy", ".vtp")
            if is_ours and int(path.stem) >= len(self._times):
                path.unlink()
        (self._folder.path / PICTURE).unlink(missing_ok=True)

    def some_curves(self) -> list[tuple[float, Array]]:
        """As many of the saved curves as a picture can show."""
        return read_saved(self._folder.path, self._times, SHOWN_CURVES)

    def add_rows(self, rows: Sequence[Sequence[float]]) -> None:
        """Append diagnostics, with all the digits that give the same floats back."""
        table = self._table
        line = ",".join("%d" if name in table["integers"] else "%s" for name in table["columns"])
        self._append("".join([line % tuple(row) + "\n" for row in rows]).encode())
        table["rows"] += len(rows)

    def add_curves(self, curves: Iterable[tuple[float, Array]]) -> None:
        """Append saved curves, each with its time."""
        closed = self._manifest["settings"].get("closed", True)
        for t, curve in curves:
            npy = io.BytesIO()
            np.save(npy, curve, allow_pickle=False)
            vtp = vtk.polylines(Curves.single(curve, closed), t)
            for suffix, data in (("npy", npy.getvalue()), ("vtp", vtp)):
                path = self._folder.path / curve_name(len(self._times), suffix)
                atomic.write_at(path, 0, data, sync=self._sync and suffix == "npy")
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

    def _append(self, data: bytes) -> None:
        table = self._table
        self._folder.require_lock()
        atomic.write_at(self._folder.path / DIAGNOSTICS, table["bytes"], data, sync=self._sync)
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
