"""Save a solution to a result folder, and load it again. Loading runs no code from the folder."""

import contextlib
import json
import os
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dolfincsf.driver.result import Event, Result, Shape, Status
from dolfincsf.geometry.vectors import Array
from dolfincsf.remarks import remark
from dolfincsf.results import atomic, kinds, shapes
from dolfincsf.results.backdrop import backdrop
from dolfincsf.results.folder import Folder
from dolfincsf.results.kinds import CURVE, EVENTS, ShapeKind
from dolfincsf.results.writer import (
    BACKDROP,
    DIAGNOSTICS,
    PICTURE,
    SHOWN_CURVES,
    Writer,
    checkpoint_name,
    further_files,
    read_saved,
    verified_end,
)

_ROWS_AT_ONCE = 20_000

type Drawing = Callable[[Result], bytes]


def save(solution: Result, folder: str | os.PathLike[str], overwrite: bool, draw: Drawing) -> None:
    """Write a result folder. A result that is already there is replaced only with ``overwrite``."""
    target = Folder(folder, "result")
    kind = max(map(kinds.of_shape, solution.shapes), key=lambda k: k.version, default=CURVE)
    files = further_files(kind)
    target.require_free(files, overwrite)
    # Whatever may be wrong with the solution must show before an old result is touched.
    diagnostics = {name: np.asarray(values) for name, values in solution.diagnostics.items()}
    saved, events = _checked_shapes(solution, kind), _checked_events(solution, kind)
    shape = diagnostics["t"].shape
    for name, values in diagnostics.items():
        if values.shape != shape or values.dtype.kind not in "iuf" or not name.isprintable():
            raise ValueError(f"The diagnostic {name!r} must be {shape[0]} numbers, as 't' is.")
    outcome = {
        "status": Status(solution.status),
        "message": solution.message,
        "interrupted": False,
        "area_drift": solution.area_drift,
        "error_estimate": solution.error_estimate,
        "remarks": solution.remarks,
    }
    try:
        json.dumps([outcome, solution.settings])
    except TypeError as error:
        raise ValueError(f"A solution's settings must be plain data: {error}.") from None
    arrays = backdrop(solution)

    with target.locked():
        target.claim(files, overwrite)
        columns = {name: values.dtype.kind != "f" for name, values in diagnostics.items()}
        about = {"settings": solution.settings, **({"files": sorted(files)} if files else {})}
        writer = Writer.start(target, columns, about, sync=True, kind=kind)
        for start in range(0, shape[0], _ROWS_AT_ONCE):
            part = (
                values[start : start + _ROWS_AT_ONCE].tolist() for values in diagnostics.values()
            )
            writer.add_rows(list(zip(*part, strict=True)))
        writer.add_shapes(zip(solution.times, saved, strict=True))
        writer.add_events(events)
        writer.set_backdrop(arrays)
        writer.commit(outcome)
        _draw(solution, target.path, draw)


def _checked_shapes(solution: Result, kind: ShapeKind) -> list[Shape]:
    given, has_times = solution.shapes, len(solution.times) == len(solution.shapes)
    if kind is not CURVE:
        if not has_times or any(kinds.of_shape(each) is not kind for each in given):
            raise ValueError(
                f"A solution of {kind.name}s must have one {kind.name.title()} for each time."
            )
        return given
    curves = [np.asarray(curve, dtype=float) for curve in given]
    if not has_times or any(curve.shape[1:] != (2,) for curve in curves):
        raise ValueError("A solution must have one curve of shape (J, 2) for each of its times.")
    return [*curves]


def _checked_events(solution: Result, kind: ShapeKind) -> list[Event]:
    try:
        events = [Event(float(t), k, (float(x), float(y))) for t, k, (x, y) in solution.events]
        is_fit = all(kind.has_events and event.kind.isidentifier() for event in events)
    except (TypeError, ValueError, AttributeError):
        is_fit = False
    if not is_fit:
        raise ValueError(
            "Only a region or a network has events, and each is a time, one word and a position."
        )
    return events


def load(folder: str | os.PathLike[str]) -> Result:
    """The result in a folder, as far as it was committed."""
    source = Folder(folder, "result")
    while True:
        manifest = source.manifest()
        try:
            with reading(source.path):
                return _solution(source.path, manifest, _read_shapes(source.path, manifest))
        except ValueError:
            if source.manifest() == manifest:  # else a live run has moved on to a new checkpoint
                raise


def draw_summary(folder: Folder, draw: Drawing) -> None:
    """Add the summary plot to a locked folder, from no more curves than a plot can show."""
    manifest = folder.manifest()
    solution = _solution(folder.path, manifest, _read_shapes(folder.path, manifest, SHOWN_CURVES))
    _draw(solution, folder.path, draw)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong while reading a folder into one message."""
    try:
        yield
    except (OSError, EOFError, LookupError, TypeError, ValueError, zipfile.BadZipFile) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(f"{path} is damaged: {cause}.") from None


def _read_shapes(
    path: Path, manifest: Mapping[str, Any], most: int | None = None
) -> list[tuple[float, Shape]]:
    """The saved shapes with their times, or ``most`` of them, from the first to the last."""
    times = manifest["times"]
    saved = read_saved(path, manifest, most or len(times))
    if manifest["interrupted"]:
        checkpoint = read_checkpoint(path, manifest)
        if (t := float(checkpoint["row"][0])) > times[-1]:
            saved.append((t, shapes.from_arrays(checkpoint, kinds.of_manifest(manifest))))
    return saved


def read_events(path: Path, manifest: Mapping[str, Any]) -> list[Event]:
    """The events that were committed. A curve has none."""
    if not kinds.of_manifest(manifest).has_events:
        return []
    verified_end(path / EVENTS, manifest["events"])
    with (path / EVENTS).open("rb") as file:
        lines = file.read(manifest["events"]["bytes"]).decode().splitlines()[1:]
    rows = (line.split(",") for line in lines)
    return [Event(float(t), kind, (float(x), float(y))) for t, kind, x, y in rows]


def read_checkpoint(path: Path, manifest: Mapping[str, Any]) -> dict[str, Array]:
    """The arrays from which the run carries on."""
    return shapes.read_arrays(path / checkpoint_name(manifest["diagnostics"]["rows"]))


def read_last_row(path: Path, manifest: Mapping[str, Any]) -> dict[str, float]:
    """The last diagnostics, once the table has been found intact."""
    table = manifest["diagnostics"]
    cells = verified_end(path / DIAGNOSTICS, table).splitlines()[-1].split(b",")
    return {
        name: int(cell) if name in table["integers"] else float(cell)
        for name, cell in zip(table["columns"], cells, strict=True)
    }


def _solution(path: Path, manifest: Mapping[str, Any], saved: list[tuple[float, Shape]]) -> Result:
    table = manifest["diagnostics"]
    verified_end(path / DIAGNOSTICS, table)
    with (path / DIAGNOSTICS).open(encoding="utf-8", errors="replace") as file:
        rows = np.loadtxt(file, delimiter=",", skiprows=1, max_rows=table["rows"], ndmin=2)
    return Result(
        times=np.array([t for t, _ in saved], dtype=float),
        curves=[shape for _, shape in saved],
        diagnostics={
            name: values.astype(int if name in table["integers"] else float)
            for name, values in zip(table["columns"], rows.T, strict=True)
        },
        status=Status(manifest["status"]),
        message=manifest["message"],
        area_drift=manifest["area_drift"],
        error_estimate=manifest.get("error_estimate"),
        remarks=manifest["remarks"],
        settings=manifest["settings"],
        backdrop=shapes.read_arrays(path / BACKDROP),
        events=read_events(path, manifest),
    )


def _draw(solution: Result, path: Path, draw: Drawing) -> None:
    try:
        png = draw(solution)
    except Exception as error:  # the numbers are written, and worth more than their plot
        remark(f"{path / PICTURE} could not be drawn: {type(error).__name__}: {error}")
    else:
        atomic.replace(path / PICTURE, png)
