"""A convergence study: a scan of ever finer runs, their errors, and the orders of those."""

import io
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.api.solution import SolveError
from dolfincsf.arguments import suggestion
from dolfincsf.cases import code, ranks
from dolfincsf.cases.case import Case, split
from dolfincsf.cases.levels import Levels
from dolfincsf.cases.read import read_case
from dolfincsf.cases.scans import run_grid
from dolfincsf.driver.result import Status
from dolfincsf.measure.given import curves_of
from dolfincsf.measure.norms import NORMS, PARAMETRIC, Parametrised, error, exact_at, takes_rho
from dolfincsf.readers.text import read_bytes
from dolfincsf.remarks import remark
from dolfincsf.results import atomic, store
from dolfincsf.results.folder import Folder
from dolfincsf.results.orders import Orders
from dolfincsf.results.scan_table import INVALID, case_folder

FILES = tuple(f"orders.{ending}" for ending in ("txt", "csv", "tex", "png", "pdf"))


def convergence(
    case: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    *,
    nodes: ArrayLike | None = None,
    dt: ArrayLike | None = None,
    tolerance: ArrayLike | None = None,
    t_end: ArrayLike | None = None,
    exact: Callable[..., Any] | str | None = None,
    norms: str | Iterable[str] = "hausdorff",
    resume: bool = False,
    overwrite: bool = False,
    progress: bool | None = None,
) -> dict[str, np.ndarray]:
    """Run a case at finer and finer settings, and tabulate its errors.

    Under MPI, every rank must call this.

    Args:
        case: A case file, or a dict with the same keys.
        out: The folder for the scan, the tables orders.txt, .csv and .tex, and the plot.
        nodes: A value for each run, from the coarsest to the finest, or one for all.
        dt: Likewise. The lists are taken together, not in every combination.
        tolerance: Likewise, in place of dt.
        t_end: Likewise, to let each run end on a whole step. A list needs ``exact``.
        exact: ``exact(t, rho)`` gives the points at an array of ρ in [0, 1], or ``exact(t)`` gives
            a shape. It may be named as "file.py:function". By default the finest run is used.
        norms: Any of "hausdorff", "area", "l2" and "h1". A run's error is the largest at its saved
            times.
        resume: Run only what is missing in ``out``, and measure all errors again.
        overwrite: Replace a study that is in ``out``.
        progress: Whether to show a bar; by default, on a terminal.

    Returns:
        The columns of orders.csv by their headings, on every rank. What is missing is NaN.

    Raises:
        ValueError: The input is wrong, or the folder is taken.
        SolveError: A run failed.
    """
    if resume and overwrite:
        raise ValueError("Give resume or overwrite, not both.")
    lists = {"nodes": nodes, "dt": dt, "tolerance": tolerance, "t_end": t_end}
    study = ranks.together(lambda: Study(*read_case(case), lists, exact, norms))
    return study.run(Path(out), resume, overwrite, progress).columns()


class Study:
    """What to run and what to compare it with. Making it checks that, and writes nothing."""

    def __init__(
        self,
        case: Case,
        scan: object,
        lists: Mapping[str, Any],
        exact: Callable[..., Any] | str | None,
        norms: str | Iterable[str],
    ) -> None:
        if scan is not None:
            raise ValueError(
                "A convergence study makes its own scan, so remove the case's [scan] table."
            )
        self._levels, self._norms = Levels(case, lists), _checked_norms(norms)
        first, self._exact = self._levels.first, None if exact is None else _function(exact)
        if self._exact is None and "t_end" in self._levels.values:
            raise ValueError(
                "Runs with different t_end can only be compared with an exact solution."
            )
        for norm in (norm for norm in self._norms if norm in PARAMETRIC):
            if "dt" not in first or "curve" not in first:
                raise ValueError(
                    f"The norm {norm} needs one curve and dt, which keep each node's ρ."
                )
            if self._exact is not None and not takes_rho(self._exact):
                raise ValueError(f"The norm {norm} needs the exact solution as exact(t, rho).")
        if self._exact is not None:
            with code.blaming_user_code():
                start = exact_at(self._exact, 0.0)
                if isinstance(start, Parametrised):
                    start = start.points_at(np.linspace(0, 1, 33))
                curves_of(start, first["closed"], "exact solution")

    def run(self, out: Path, resume: bool, overwrite: bool, progress: bool | None) -> Orders:
        """Run the scan, measure the errors and write the tables, on all ranks."""
        summary = run_grid(self._levels.grid, out, resume, overwrite, False, progress, FILES)
        for level, (status, message) in enumerate(
            zip(summary["status"], summary["message"], strict=True)
        ):
            if status in (INVALID, Status.failed):
                kind = ValueError if status == INVALID else SolveError
                raise kind(f"The run with {self._levels.describe(level)} gave no result: {message}")
        times = ranks.from_root(lambda: self._times(out, summary))
        errors = np.full((len(times), len(self._norms)), np.nan)

        def measure(level: int, should_end: object) -> tuple[int, list[float]]:
            return level, self._errors(out, level, times[level])

        def collect(found: tuple[int, list[float]]) -> None:
            errors[found[0]] = found[1]

        ranks.share(measure, range(len(times) - (self._exact is None)), collect, lambda: False)
        return ranks.from_root(lambda: _write(self._table(errors, times), out))

    def _times(self, out: Path, summary: Mapping[str, np.ndarray]) -> list[list[float]]:
        """When to compare each run. If one ended early, all are compared where all have a shape."""
        folders = [Folder(out / name, "result") for name in summary["folder"]]
        times = [folder.manifest()["times"] for folder in folders]
        if not len(early := np.flatnonzero(summary["status"] != Status.finished)):
            return times
        for level in np.flatnonzero(summary["status"] == Status.extinct).tolist():
            times[level].pop()  # of what is left of the curve
        common = sorted(set(times[0]).intersection(*times))
        level = int(early[summary["t"][early].argmin()])
        news = (
            f"The run with {self._levels.describe(level)} ended early: {summary['message'][level]}"
        )
        if len(common) < 2:
            raise ValueError(f"{news} Choose an earlier t_end, or save shapes with save_every.")
        remark(f"{news} All errors are measured up to t = {common[-1]:.7g}.")
        return [common] * len(times)

    def _errors(self, out: Path, level: int, times: list[float]) -> list[float]:
        shapes = _shapes(out, level)
        finest = _shapes(out, self._levels.grid.size - 1) if self._exact is None else {}
        found, closed = [], self._levels.first["closed"]
        for t in times:
            try:
                with code.blaming_user_code():
                    reference = finest[t] if self._exact is None else exact_at(self._exact, t)
                    found.append(
                        [error(norm, shapes[t], reference, closed) for norm in self._norms]
                    )
            except ValueError as cause:
                raise ValueError(
                    f"The run with {self._levels.describe(level)} cannot be compared at "
                    f"t = {t:.7g}: {cause}"
                ) from None
        return list(np.max(found, axis=0))

    def _table(self, errors: np.ndarray, times: list[list[float]]) -> Orders:
        against = (
            "the exact solution." if self._exact else "the finest run, which biases the orders."
        )
        return Orders(
            self._levels.values,
            np.array(self._levels.sizes),
            dict(zip(self._norms, errors.T, strict=True)),
            f"The largest errors at {len(times[-1])} times from 0 to {times[-1][-1]:.7g}, against "
            + against,
        )


def _checked_norms(given: str | Iterable[str]) -> list[str]:
    norms = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for norm in norms or [""]:
        if norm not in NORMS:
            raise ValueError(f"The norm {norm!r} is unknown. {suggestion(str(norm), NORMS)}")
    return list(dict.fromkeys(norms))


def _function(exact: Callable[..., Any] | str) -> Callable[..., Any]:
    if isinstance(exact, str) and split(exact)[1]:
        file, name = split(exact)
        with code.blaming_user_code():
            exact = code.find(path := Case({}).path(file), read_bytes(path), name)
    if not callable(exact):
        raise ValueError(f'exact must be a function or "file.py:function", not {exact!r:.80}.')
    return exact


def _shapes(out: Path, level: int) -> dict[float, Any]:
    result = store.load(out / case_folder(level))
    return dict(zip(result.times.tolist(), result.shapes, strict=True))


def _write(table: Orders, out: Path) -> Orders:
    from dolfincsf import plots  # only the first rank loads Matplotlib

    contents = [text.encode() for text in (table.as_text(), table.as_csv(), table.as_latex())]
    figure = plots.orders(table.columns())
    for name in FILES[len(contents) :]:
        figure.savefig(picture := io.BytesIO(), format=name.rpartition(".")[2])
        contents.append(picture.getvalue())
    with Folder(out, "scan").locked():
        for name, content in zip(FILES, contents, strict=True):
            atomic.replace(out / name, content)
    return table
