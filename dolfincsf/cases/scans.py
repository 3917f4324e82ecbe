"""Run every combination of a [scan] table, on all ranks, into one folder."""

import contextlib
import itertools
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from dolfincsf import stack
from dolfincsf.cases import ranks, signals
from dolfincsf.cases.build import Builder
from dolfincsf.cases.grid import Grid
from dolfincsf.cases.inputs import as_toml, require_same
from dolfincsf.cases.read import read_case
from dolfincsf.cases.readings import Reading, digests, require_read_as_before
from dolfincsf.cases.record import Recording
from dolfincsf.locks import BusyError
from dolfincsf.results import kinds
from dolfincsf.results.folder import Folder, carried_over
from dolfincsf.results.scan_table import BAD, INVALID, PENDING, Row, Table, case_folder

#: How many of its runs' warnings a rank shows at once. The table has them all.
_SHOWN_WARNINGS = 10
_LAUNCHERS = ("mpiexec", "mpirun", "prterun", "orterun")


def scan(
    case: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    *,
    resume: bool = False,
    overwrite: bool = False,
    summary_only: bool = False,
    progress: bool | None = None,
) -> dict[str, np.ndarray]:
    """Run every combination in a case's ``scan`` table. Under MPI, every rank must call this.

    Args:
        case: A case file, or a dict with the same keys.
        out: The folder for summary.csv and the cases' results.
        resume: Run only what is missing in ``out``.
        overwrite: Replace a scan that is in ``out``.
        summary_only: Keep no result for each case.
        progress: Whether to show a bar; by default, on a terminal.

    Returns:
        The columns of summary.csv by their headings, on every rank. A case that failed or is
        invalid has that ``status``, and its reason as its ``message``.

    Raises:
        ValueError: The case is wrong, or the folder is taken.
    """
    if resume and overwrite:
        raise ValueError("Give resume or overwrite, not both.")
    grid = ranks.together(lambda: Grid(*read_case(case)))
    summary = run_grid(grid, Path(out), resume, overwrite, summary_only, progress)
    bad = sum(status in BAD for status in summary["status"])
    warned = sum(map(bool, summary["remarks"]))
    for number, news in ((bad, "failed or are invalid: see 'message'"), (warned, "have 'remarks'")):
        if number and ranks.is_root():
            warnings.warn(f"{number} of {grid.size} cases {news} in the summary.", stacklevel=2)
    return summary


def run_grid(
    grid: Grid,
    out: Path,
    resume: bool,
    overwrite: bool,
    summary_only: bool,
    progress: bool | None,
    further_files: Iterable[str] = (),
) -> dict[str, np.ndarray]:
    """:func:`scan`, for a case that has been read. It claims further files for the caller."""
    with contextlib.ExitStack() as held:
        job = _Job(grid, Folder(out, "scan"), summary_only, held)
        ranks.together(lambda: job.read_inputs(further_files))
        if ranks.from_root(lambda: job.is_new(resume, overwrite)):
            ranks.together(job.require_a_valid_case)
            missing = ranks.from_root(lambda: job.begin(overwrite))
        else:
            missing = ranks.from_root(job.reopen)
        received = held.enter_context(signals.deferred())
        ranks.together(lambda: job.run(missing, received, progress))
        summary = ranks.from_root(lambda: job.table.columns())
        ranks.together(lambda: _report_interruption(received, summary, out))
    return summary


class _Job:
    """One rank's part in a scan. Only the first rank has the table, and holds the lock."""

    table: Table

    def __init__(
        self, grid: Grid, folder: Folder, summary_only: bool, held: contextlib.ExitStack
    ) -> None:
        self._grid, self._folder, self._summary_only, self._held = grid, folder, summary_only, held
        self._builder, self._shown = Builder(), itertools.count()

    def read_inputs(self, further_files: Iterable[str]) -> None:
        grid, inputs = self._grid, self._builder.inputs
        self._identity = grid.as_case_file(inputs.hash_names(grid.base))
        self._identity |= {
            "the order in [scan]": list(grid.axes),
            "summary_only": self._summary_only,
        }
        stored = grid.as_case_file(inputs.copy_names(grid.base))
        self._files = {"case.toml": as_toml(stored)} | inputs.copies()
        self._files |= dict.fromkeys(further_files, b"")

    def is_new(self, resume: bool, overwrite: bool) -> bool:
        if resume and self._folder.is_started():
            return False
        self._folder.require_free(self._files, overwrite)
        return True

    def require_a_valid_case(self) -> None:
        """If no case can start, the mistake is in what they share."""
        errors: list[ValueError] = []
        for index in range(self._grid.size):
            try:
                recording = Recording(self._grid.case(index), self._builder, None)
                with warnings.catch_warnings(action="ignore"), recording:
                    return
            except ValueError as error:
                errors = errors or [error]
        raise ValueError(f"No case of the scan is valid. The first: {errors[0]}")

    def begin(self, overwrite: bool) -> list[int]:
        about = {"case": self._identity, "readings": digests(self._readings())}
        self._held.enter_context(self._folder.locked())
        self._folder.claim(self._files, overwrite)
        self.table = Table(
            self._folder, self._grid.labels(), kinds.of_case(self._grid.case(0).given)
        )
        self.table.begin(about | {"files": sorted(self._files)})
        return self.table.missing()

    def reopen(self) -> list[int]:
        self._held.enter_context(self._folder.locked())
        manifest = self._folder.manifest()
        require_same(manifest["case"], self._identity, self._folder.path)
        self.table = Table.read(self._folder)
        if missing := self.table.missing():
            readings = self._readings()
            to_check = readings if "readings" in manifest else self._without_unused(readings)
            require_read_as_before(to_check, manifest, self._folder.path)
            self._folder.commit(carried_over(manifest) | {"readings": digests(readings)}, sync=True)
        return missing

    def _readings(self) -> dict[str, Reading]:
        readings: dict[str, Reading] = {}
        for case in self._grid.file_cases():
            with contextlib.suppress(ValueError):  # such a case is invalid, and reads nothing
                readings |= self._builder.readings(case)
        return readings

    def _without_unused(self, readings: dict[str, Reading]) -> dict[str, Reading]:
        """Leave out the files that are refused now, and gave no result before either."""
        unused = {key for key, reading in readings.items() if reading.digest is None}
        for index, status in enumerate(self.table.columns()["status"] if unused else ()):
            is_begun = (self._folder.path / case_folder(index)).exists()
            if is_begun or status not in (INVALID, PENDING):
                unused -= self._builder.readings(self._grid.case(index)).keys()
        return {key: reading for key, reading in readings.items() if key not in unused}

    def run(self, missing: list[int], received: list[int], progress: bool | None) -> None:
        def task(index: int, should_end: Callable[[], bool]) -> Row | None:
            try:
                return self._run_case(index, should_end)
            except Exception as error:
                if received:
                    return None  # Ctrl-C has reached the compiler too
                if isinstance(error, stack.InstallationError | OSError | BusyError):
                    raise
                raise ranks.unexpected(error, f"Case {index}") from error

        if not ranks.is_root():
            ranks.share(task, missing, lambda row: None, lambda: bool(received))
            return

        def collect(row: Row) -> None:
            self.table.add(row)
            bar.update()

        def should_end() -> bool:
            self.table.write_if_due()
            return bool(received)

        size, shown = self._grid.size, _has_terminal() if progress is None else progress
        with tqdm(
            total=size, initial=size - len(missing), unit="case", smoothing=0, miniters=1,
            disable=not shown,
        ) as bar:  # fmt: skip
            try:
                ranks.share(task, missing, collect, should_end)
            finally:
                self.table.write()

    def _run_case(self, index: int, should_end: Callable[[], bool]) -> Row | None:
        folder = "" if self._summary_only else case_folder(index)
        out = self._folder.path / folder if folder else None
        warned: list[str] = []
        is_running = False

        def note(message: Warning | str, *details: Any) -> None:
            if str(message) not in warned:
                warned.append(str(message))
                # A run's warning may be that it will never end, and so never have a row.
                if is_running and next(self._shown) < _SHOWN_WARNINGS:
                    show(f"Case {index}: {message}", *details)

        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            show, warnings.showwarning = warnings.showwarning, note  # type: ignore[assignment]
            try:
                with Recording(
                    self._grid.case(index), self._builder, out, resume=True, in_scan=True,
                    warned=warned,
                ) as recording:  # fmt: skip
                    is_running = True
                    outcome = recording.finish(lambda state: should_end())
            except BusyError:
                raise  # no verdict on the case
            except ValueError as error:
                if should_end():
                    return None  # the signal may be the cause
                if is_running:  # whether it has a folder by now is a matter of timing
                    return Row(index, "failed", str(error))
                return Row(index, INVALID, str(error), "", folder if out and out.exists() else "")
        if outcome.interrupted:
            return None
        remarks = dict.fromkeys([*warned, *outcome.remarks])
        numbers = {**outcome.diagnostics, "steps": outcome.steps, "area_drift": outcome.area_drift}
        numbers["error_estimate"] = outcome.error_estimate
        if outcome.events is not None:
            numbers["events"] = outcome.events
        return Row(index, str(outcome.status), outcome.message, " ".join(remarks), folder, numbers)


def _report_interruption(received: list[int], summary: Mapping[str, Any], out: Path) -> None:
    if received and (left := int((summary["status"] == PENDING).sum())):
        raise signals.Interrupted(
            received[0],
            f"The scan in {out} was interrupted with {left:,} of {len(summary['status']):,} cases "
            "left. Continue it with --resume.",
        )


def _has_terminal() -> bool:
    """mpiexec gives its ranks pipes, so on Linux look where its own errors go."""
    if sys.stderr is not None and sys.stderr.isatty():
        return True
    with contextlib.suppress(OSError):
        process = Path(f"/proc/{os.getppid()}")
        for _ in range(2):  # MPICH has a proxy in between
            if (process / "comm").read_text().startswith(_LAUNCHERS):
                return str((process / "fd/2").readlink()).startswith(("/dev/pts/", "/dev/tty"))
            process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
    return False
