"""Run one case into a result folder as it goes, or carry on with one that was interrupted."""

import contextlib
import itertools
import time
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from dolfincsf.api.solution import summary_picture
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case, split, with_files
from dolfincsf.cases.code import blaming_user_code
from dolfincsf.cases.inputs import as_toml, require_same
from dolfincsf.cases.readings import agree, digest, digests, require_read_as_before
from dolfincsf.driver.result import INTEGER_COLUMNS, Result, Shape, State, Status, boundary
from dolfincsf.driver.run import Run
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array
from dolfincsf.results import atomic, kinds, store
from dolfincsf.results.backdrop import backdrop
from dolfincsf.results.folder import Folder
from dolfincsf.results.writer import Writer, further_files, read_saved
from dolfincsf.stack import release
from dolfincsf.version import __version__

#: Seconds between commits.
INTERVAL = 1.0
#: Saved nodes that may wait in memory for the next commit.
WAITING_NODES = 500_000


@dataclass(frozen=True)
class Outcome:
    """How a run stands."""

    status: str
    message: str
    interrupted: bool
    area_drift: float | None
    error_estimate: float | None
    remarks: list[str]
    steps: int
    diagnostics: dict[str, float]  # the last row
    events: int | None = None  # how many, if the shape is a region or a network


class Recording:
    """A case on its way into a folder. Entering checks all input, and writes nothing."""

    def __init__(
        self,
        case: Case,
        builder: Builder,
        out: Path | None,
        *,
        resume: bool = False,
        overwrite: bool = False,
        in_scan: bool = False,
        warned: list[str] | None = None,
    ) -> None:
        """Without ``out`` nothing is kept. A scan's case leaves the copies of files to the scan.

        The warnings that the caller collects in ``warned`` are kept, and put back on resuming.
        """
        self._warned = [] if warned is None else warned
        self._case, self._inputs, self._builder = case, builder.inputs, builder
        self._folder = None if out is None else Folder(out, "result")
        self._resume, self._overwrite, self._in_scan = resume, overwrite, in_scan
        self._settings = case.settings()
        self._writer: Writer | None = None
        self._rows: list[tuple[float, ...]] = []
        self._shapes: list[tuple[float, Shape]] = []
        self._kind, self._events_written = kinds.of_case(self._settings), 0
        self._steps_done, self._last_saved, self._has_backdrop = 0, 0.0, False
        self._ended: Outcome | None = None
        self._old_manifest: dict[str, Any] | None = None

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as self._held:
            self._identity()  # reads the files, or says why not
            if self._resume and self._folder is not None and self._folder.is_started():
                self._held.enter_context(self._folder.locked())
                self._reopen(self._folder)
            else:
                if self._folder is not None:
                    self._folder.require_free(self._files(), self._overwrite)
                self._build()
                self._rows.append(self._run.state.row)
                self._shapes.append((0.0, self._run.state.shape))
            if self._ended is None:
                # Some input, such as petsc_options or a stopping condition, fails only in a step.
                # A resumed run is past that: what fails now would have failed an unbroken one.
                steps = iter(self._run)
                with blaming_user_code():
                    first = list(itertools.islice(steps, 0 if self._steps_done else 1))
                self._steps: Iterator[tuple[State, bool]] = itertools.chain(first, steps)
            self._held = self._held.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def finish(self, watch: Callable[[State], object]) -> Outcome:
        """Run to the end, or until ``watch``, which sees each step, returns something true."""
        if self._ended is not None:
            return self._ended
        # A short case of a scan is written once; a run shows at once that it has begun.
        due = time.monotonic() + (INTERVAL if self._in_scan else 0)
        waiting = 0.0
        with blaming_user_code():
            for state, is_save_time in self._steps:
                self._rows.append(state.row)
                self._steps_done += 1
                if is_save_time:
                    self._shapes.append((state.t, state.shape))
                    self._last_saved, waiting = state.t, waiting + state.diagnostics["nodes"]
                if watch(state) or self._run.status is not None:
                    break
                if time.monotonic() >= due or waiting > WAITING_NODES:
                    self._commit()
                    due, waiting = time.monotonic() + INTERVAL, 0
        state = self._run.state
        if self._run.status is not None and state.t > self._last_saved:
            self._shapes.append((state.t, state.shape))
        self._commit()
        last = {
            name: int(value) if name in INTEGER_COLUMNS else float(value)
            for name, value in state.diagnostics.items()
        }
        events = len(self._run.events) if self._kind.has_events else None
        return Outcome(**self._standing(), steps=self._steps_done, diagnostics=last, events=events)

    def draw(self) -> None:
        """Add the summary plot."""
        assert self._folder is not None
        store.draw_summary(self._folder, summary_picture)

    def _build(self) -> None:
        with blaming_user_code():
            self._run = self._held.enter_context(Run(**self._builder.arguments(self._case)))
        if (tolerance := self._run.settings["tolerance"]) is not None:
            self._settings["tolerance"] = tolerance  # the default may change with a release

    def _reopen(self, folder: Folder) -> None:
        manifest = folder.manifest()
        if "case" not in manifest:
            raise ValueError(f"{folder.path} was saved from Python, so it has no case to resume.")
        with store.reading(folder.path):
            old = manifest["case"]
            extended = self._settings["t_end"] > old["t_end"]
            goes_on = manifest["interrupted"] or (extended and manifest["checkpoint"])
        self._build()
        new = self._identity()
        require_same(old, new | {"t_end": old["t_end"]} if extended else new, folder.path)
        with store.reading(folder.path):
            last = store.read_last_row(folder.path, manifest)
            self._steps_done = manifest["diagnostics"]["rows"] - 1
            self._warned[:] = dict.fromkeys([*manifest.get("warnings", []), *self._warned])
            if not goes_on:
                stored: dict[str, Any] = {"error_estimate": None} | manifest  # 0.2.0 had none
                standing = {key: stored[key] for key in self._standing()}
                standing["events"] = manifest["events"]["rows"] if self._kind.has_events else None
                self._ended = Outcome(**standing, steps=self._steps_done, diagnostics=last)
                return
        _require_known_checkpoint(manifest["packages"]["dolfincsf"], folder.path)
        readings = self._builder.readings(self._case)
        with store.reading(folder.path):
            ((_, start),) = read_saved(folder.path, manifest, most=1)
        was, now = _numbers(start), _numbers(self._run.state.shape)
        if np.array_equal(was, now):  # then the file's reading cannot matter
            readings = {k: v for k, v in readings.items() if not k.startswith(tuple(kinds.KINDS))}
        require_read_as_before(readings, manifest, folder.path)
        self._require_same_start(was, now, folder.path)
        with store.reading(folder.path):
            self._run.resume(store.read_checkpoint(folder.path, manifest))
            self._run.events = store.read_events(folder.path, manifest)
        self._events_written = len(self._run.events)
        self._last_saved, self._old_manifest = manifest["times"][-1], manifest

    def _require_same_start(self, was: Array, now: Array, path: Path) -> None:
        """A run takes its scales from its first shape, and a function may give a new one."""
        name = self._settings[self._kind.name].get("name", "")
        if (split(name)[1] or self._kind is kinds.NETWORK) and not agree(digest(was), digest(now)):
            giver = name if split(name)[1] else "its network"
            raise ValueError(
                f"{path} cannot be resumed, because {giver} now gives a different shape than at "
                "the start. If a function draws random numbers, give it a fixed seed, and run the "
                "case again."
            )

    def _identity(self) -> dict[str, Any]:
        return with_files(self._settings, self._inputs.hash_names(self._case))

    def _files(self) -> dict[str, bytes]:
        names = self._inputs.copy_names(self._case, "../../" if self._in_scan else "")
        stored = with_files(self._settings, names)
        copies = {} if self._in_scan else self._inputs.copies()
        return {"case.toml": as_toml(stored)} | copies | further_files(self._kind)

    def _open(self, folder: Folder) -> Writer:
        identity = self._identity()
        about: dict[str, Any] = {"settings": self._run.settings, "case": identity}
        about["readings"] = digests(self._builder.readings(self._case))
        # Waiting for the disk would cost a short case of a scan more than running it again.
        sync = not self._in_scan or self._run.status is None
        if self._old_manifest is None:
            files = self._files()
            self._held.enter_context(folder.locked())
            folder.claim(files, self._overwrite)
            columns = {name: name in INTEGER_COLUMNS for name in self._run.state.diagnostics}
            about["files"] = sorted(files)
            return Writer.start(folder, columns, about, sync, self._kind)
        writer = Writer(folder, self._old_manifest | about, sync)
        writer.discard_uncommitted()
        if identity != self._old_manifest["case"]:
            atomic.replace(folder.path / "case.toml", _with_t_end(folder, identity["t_end"]))
        return writer

    def _commit(self) -> None:
        if self._folder is not None:
            if self._writer is None:
                self._writer = self._open(self._folder)
            if self._run.status is not None or not self._has_backdrop:
                self._writer.set_backdrop(backdrop(self._so_far(self._writer)))
                self._has_backdrop = True
            self._writer.add_rows(self._rows)
            self._writer.add_shapes(self._shapes)
            self._writer.add_events(self._run.events[self._events_written :])
            self._events_written = len(self._run.events)
            # Any other end is final: an unbroken run with a later t_end would end there too.
            goes_on = self._run.status in (None, Status.finished)
            standing = {**self._standing(), **({"warnings": self._warned} if self._warned else {})}
            self._writer.commit(standing, self._run.checkpoint() if goes_on else None)
        self._rows.clear()
        self._shapes.clear()

    def _so_far(self, writer: Writer) -> Result:
        """Enough of the solution to tell which part of the plane its plots show."""
        state = self._run.state
        saved = [*writer.some_shapes(), *self._shapes, (state.t, state.shape)]
        return Result(
            times=np.array([t for t, _ in saved]),
            curves=[shape for _, shape in saved],
            diagnostics={name: np.array([value]) for name, value in state.diagnostics.items()},
            status=Status.stopped,
            message="",
            settings=self._run.settings,
            anisotropy=self._run.problem.anisotropy,
        )

    def _standing(self) -> Mapping[str, Any]:
        run = self._run
        unfinished = (
            f"The run was interrupted, or is still going, at t = {run.state.t:.7g} of "
            f"{self._settings['t_end']:.7g}. Continue it with --resume."
        )
        return {
            "status": run.status or Status.stopped,
            "message": run.message or unfinished,
            "interrupted": run.status is None,
            "area_drift": run.area_drift,
            "error_estimate": run.error_estimate,
            "remarks": run.remarks,
        }


def _require_known_checkpoint(version: str, path: Path) -> None:
    """A release can carry on from the checkpoints of all releases from 0.2 up to itself."""
    if not (0, 2) <= release(version) <= release(__version__):
        raise ValueError(
            f"{path} was written by dolfincsf {version}, and this is {__version__}. "
            "Resume it with that version, or run it again."
        )


def _numbers(shape: Shape) -> Array:
    """The nodes, and after a network's the properties of its boundaries."""
    points = boundary(shape, closed=True).points
    if not isinstance(shape, Network):
        return points
    return np.concatenate([points.ravel(), shape.tension, shape.mobility, shape.angle])


def _with_t_end(folder: Folder, t_end: float) -> bytes:
    """The stored case, extended. It keeps its copies' names, whatever the files are called now."""
    with store.reading(folder.path):
        return as_toml(
            tomllib.loads((folder.path / "case.toml").read_text("utf-8")) | {"t_end": t_end}
        )
