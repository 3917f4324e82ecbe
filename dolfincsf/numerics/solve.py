"""The two ways in: a whole run, or a single step."""

import array
import warnings
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive, real
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.numerics.euler import BackwardEuler, StepError
from dolfincsf.numerics.problem import Forcing, Term, pose
from dolfincsf.numerics.run import Run
from dolfincsf.numerics.watch import energy_rise, rise_remarks, slowdown_remarks
from dolfincsf.polygon import Array, as_polygon
from dolfincsf.solution import COLUMNS, INTEGER_COLUMNS, Solution, SolveError, State, Status


def solve(
    curve: ArrayLike,
    anisotropy: Anisotropy | None = None,
    *,
    t_end: float,
    dt: float | None = None,
    tolerance: float | None = None,
    nodes: int | None = None,
    save_every: float | None = None,
    save_at: ArrayLike | None = None,
    forcing: Forcing = 0.0,
    term: Term | None = None,
    closed: bool = True,
    preserve_area: bool = False,
    splitting: float | None = None,
    steady: float | None = None,
    stop: Callable[[State], object] | None = None,
    monitor: Callable[[State], object] | None = None,
    petsc_options: Mapping[str, object] | None = None,
) -> Solution:
    """Move a curve by the law V/γ = κ_γ + f, from t = 0 to ``t_end`` or until it vanishes.

    Args:
        curve: A (J, 2) array of nodes, in either direction. It is never changed.
        anisotropy: The energy; by default the length.
        t_end: The time at which to end.
        dt: A fixed step. The run is then the paper's scheme on the nodes as given.
        tolerance: Without ``dt``, the error to aim for, relative to the curve's size.
        nodes: A fixed number of nodes. A curve with another number is resampled by arc length.
        save_every: Save the curve at the multiples of this time.
        save_at: Save it at these times too. The first and the last curve are always saved.
        forcing: f, a number or a UFL function of ``z, nu, t``. Positive f moves the curve outward.
        term: A function that gets the form's symbols and returns a form to add to its right side.
        closed: If False, the ends are pinned, and outward is to the left of the nodes' direction.
        preserve_area: Add to f whatever keeps the enclosed area constant.
        splitting: Fix the c in Φ⁻ = −½ c |z|² |p|². By default it is 0 unless a step needs more.
        steady: End once no node moves across the curve faster than this; on a metric, neither in
            the plane nor in the metric.
        stop: End once this function of the :class:`State` returns True.
        monitor: Called with the first :class:`State` and each later one.
        petsc_options: Options for SNES, such as ``{"snes_monitor": None}``.

    Raises:
        ValueError: The input is wrong, or γ breaks the scheme's assumptions.
        SolveError: A step failed. The error's ``solution`` holds the run up to there.
    """
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the state, not {monitor!r}.")
    with Run(
        curve, anisotropy, t_end=t_end, dt=dt, tolerance=tolerance, nodes=nodes,
        save_every=save_every, save_at=save_at, forcing=forcing, term=term, closed=closed,
        preserve_area=preserve_area, splitting=splitting, steady=steady, stop=stop,
        petsc_options=petsc_options,
    ) as run:  # fmt: skip
        saved, rows = [run.state], array.array("d", run.state.row)
        if monitor is not None:
            monitor(run.state)
        for state, is_save_time in run:
            rows.extend(state.row)
            if is_save_time:
                saved.append(state)
            if monitor is not None:
                monitor(state)
    if saved[-1] is not run.state:
        saved.append(run.state)

    assert run.status is not None
    columns = zip(COLUMNS, np.frombuffer(rows).reshape(-1, len(COLUMNS)).T, strict=True)
    solution = Solution(
        times=np.array([state.t for state in saved]),
        curves=[state.curve.copy() for state in saved],
        diagnostics={
            name: values.astype(int if name in INTEGER_COLUMNS else float)
            for name, values in columns
        },
        status=run.status,
        message=run.message,
        area_drift=run.area_drift,
        error_estimate=run.error_estimate,
        remarks=run.remarks,
        settings=run.settings,
        anisotropy=run.problem.anisotropy,
    )
    for remark in solution.remarks:
        warnings.warn(remark, stacklevel=2)
    if solution.status is Status.failed:
        raise SolveError(solution.message, solution)
    return solution


def step(
    curve: ArrayLike,
    anisotropy: Anisotropy | None = None,
    *,
    dt: float,
    t: float = 0.0,
    forcing: Forcing = 0.0,
    term: Term | None = None,
    closed: bool = True,
    preserve_area: bool = False,
    splitting: float | None = None,
    petsc_options: Mapping[str, object] | None = None,
) -> Array:
    """The curve after one step of the paper's scheme from time t, for a loop of one's own.

    The other arguments and the errors are those of :func:`solve`. A single step neither looks for
    crossings nor follows the area law.
    """
    dt, t, points = positive("dt", dt), real("t", t), as_polygon(curve, closed)
    problem = pose(
        points, anisotropy, forcing=forcing, term=term, closed=closed,
        preserve_area=preserve_area, splitting=splitting, petsc_options=petsc_options,
    )  # fmt: skip
    euler = BackwardEuler(problem, points)
    try:
        before = euler.measure(points)
        solved = euler.solve(points, before, t, dt)
    except StepError as error:
        raise SolveError(f"The step from t = {t:.10g} failed: {error}.") from None
    finally:
        euler.close()
    remarks = slowdown_remarks(solved.slowdown if splitting is None else 1)
    for remark in remarks + rise_remarks(
        energy_rise(problem, before.energy, solved.measures.energy)
    ):
        warnings.warn(remark, stacklevel=2)
    return points + solved.u
