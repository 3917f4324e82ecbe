"""The two ways in: a whole run, or a single step."""

import array
import copy
import inspect
import textwrap
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.api.solution import Solution, SolveError
from dolfincsf.arguments import positive, real
from dolfincsf.driver.posing import pose
from dolfincsf.driver.result import INTEGER_COLUMNS, State, Status
from dolfincsf.driver.run import Run
from dolfincsf.driver.settings import FIELDS, Settings, declared
from dolfincsf.driver.watch import energy_rise, rise_remarks, slowdown_remarks
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.polygon import as_polygon
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.scheme.euler import Start, StepError
from dolfincsf.terminal import watching


def _with_help_of_settings[F: Callable[..., Any]](function: F) -> F:
    """Put each setting's help in the place of the docstring's line "{settings}"."""
    lines = (f"{field.name}: {declared(field).help}" for field in FIELDS)
    wrapped = [
        textwrap.fill(line, 96, initial_indent="    ", subsequent_indent=" " * 8) for line in lines
    ]
    function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace(
        "    {settings}", "\n".join(wrapped)
    )
    return function


def _with_keywords_of_the_law[F: Callable[..., Any]](function: F) -> F:
    """Show the settings that ``**law`` stands for in the signature, as ``solve`` has them."""
    signature, keywords = inspect.signature(function), inspect.signature(solve).parameters
    law = [keywords[field.name] for field in FIELDS if declared(field).law]
    own = list(signature.parameters.values())[:-1]
    function.__signature__ = signature.replace(parameters=own + law)  # type: ignore[attr-defined]
    return function


@_with_help_of_settings
def solve(
    curve: ArrayLike | Region | Network,
    anisotropy: Anisotropy | None = None,
    *,
    t_end: float,
    dt: float | None = None,
    tolerance: float | None = None,
    nodes: int | None = None,
    save_every: float | None = None,
    save_at: ArrayLike | None = None,
    mobility: float | Callable[..., Any] | None = None,
    tension: float | None = None,
    forcing: float | Callable[..., Any] = 0.0,
    term: Callable[..., Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    closed: bool = True,
    preserve_area: bool = False,
    splitting: float | None = None,
    steady: float | None = None,
    stop: Callable[[State], object] | None = None,
    monitor: Callable[[State], object] | None = None,
    integrals: Mapping[str, Callable[..., Any]] | None = None,
    petsc_options: Mapping[str, object] | None = None,
) -> Solution:
    """Move a curve by the law V = M (tension κ_γ + f), until ``t_end`` or until it vanishes.

    Args:
        curve: A (J, 2) array of nodes, in either direction; a :class:`Region`, whose curves may
            merge and split; or a :class:`Network` with junctions and walls. It is never changed.
        anisotropy: The energy; by default the length.
        {settings}
        monitor: Called with the first :class:`State` and each later one. Without it, a long run
            in a notebook shows a progress bar.

    Raises:
        ValueError: The input is wrong, or γ breaks the scheme's assumptions.
        SolveError: A step failed. The error's ``solution`` holds the run up to there.
    """
    arguments = dict(locals())
    if arguments.pop("monitor") is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the state, not {monitor!r}.")
    with Run(**arguments) as run, watching(monitor, float(run.settings["t_end"])) as monitor:
        saved, rows = [run.state], array.array("d", run.state.row)
        monitor(run.state)
        for state, is_save_time in run:
            rows.extend(state.row)
            if is_save_time:
                saved.append(state)
            monitor(state)
    if saved[-1] is not run.state:
        saved.append(run.state)

    assert run.status is not None
    names = run.state.diagnostics
    columns = zip(names, np.frombuffer(rows).reshape(-1, len(names)).T, strict=True)
    solution = Solution(
        times=np.array([state.t for state in saved]),
        curves=[copy.copy(state.shape) for state in saved],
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
        events=run.events,
    )
    for remark in solution.remarks:
        warnings.warn(remark, stacklevel=2)
    if solution.status is Status.failed:
        raise SolveError(solution.message, solution)
    return solution


@_with_keywords_of_the_law
def step(
    curve: ArrayLike,
    anisotropy: Anisotropy | None = None,
    *,
    dt: float,
    t: float = 0.0,
    closed: bool = True,
    petsc_options: Mapping[str, object] | None = None,
    **law: Any,
) -> Array:
    """The curve after one step of the paper's scheme from time t, for your own loop.

    The other arguments and the errors are those of :func:`solve`. A single step neither looks for
    crossings nor follows the area law.
    """
    inspect.signature(step).bind(curve, dt=dt, **law)  # refuses the settings of a whole run
    if isinstance(curve, Region | Network):
        raise ValueError(
            "step takes one curve. For a region or network, use solve with t_end = dt."
        )
    dt, t = positive("dt", dt), real("t", t)
    settings = Settings(t_end=dt, dt=dt, closed=closed, petsc_options=petsc_options, **law)
    curves = Curves.single(as_polygon(curve, settings.closed), settings.closed)
    euler = pose(curves, anisotropy, settings)
    try:
        before = euler.measure(curves.points)
        solved = euler.solve(Start(t, curves, before), dt)
    except StepError as error:
        raise SolveError(f"The step from t = {t:.10g} failed: {error}.") from None
    finally:
        euler.close()
    remarks = slowdown_remarks(solved.slowdown if settings.splitting is None else 1)
    remarks += rise_remarks(energy_rise(euler.problem, before.energy, solved.measures))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return curves.points + solved.u
