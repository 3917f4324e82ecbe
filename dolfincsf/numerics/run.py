"""The driver: advance the curve, and decide when the run is over."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf import polygon
from dolfincsf.arguments import count, function_name, positive
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.form import Measures
from dolfincsf.numerics.controlled import DEFAULT_TOLERANCE, ControlledSteps
from dolfincsf.numerics.euler import Step, StepError
from dolfincsf.numerics.fixed import FixedSteps
from dolfincsf.numerics.global_error import GlobalError
from dolfincsf.numerics.pace import Pace
from dolfincsf.numerics.problem import Forcing, Term, pose
from dolfincsf.numerics.resolution import MOST_NODES
from dolfincsf.numerics.schedule import SAME, Schedule
from dolfincsf.numerics.watch import Watch
from dolfincsf.polygon import EPSILON, Array
from dolfincsf.solution import State, Status

#: A curve is a point once its length and its energy are this share of what they were.
#: It then has about 1e-8 of its life left.
EXTINCT = 1e-4
TOLERANCES = (1e-9, 0.1)


class Run:
    """A run in progress, which keeps only its present state. The arguments are those of ``solve``.

    Building it checks all input. Iterating gives a state for each step, with whether its time is
    one to save; by the last one ``status`` is set, unless a step fails after it. Always close it.
    """

    def __init__(
        self,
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
        petsc_options: Mapping[str, object] | None = None,
    ) -> None:
        for name, flag in (("closed", closed), ("preserve_area", preserve_area)):
            if not isinstance(flag, bool | np.bool_):
                raise ValueError(f"{name} must be True or False, not {flag!r}.")
        if stop is not None and not callable(stop):
            raise ValueError(f"stop must be a function of the state, not {stop!r}.")
        self._schedule = Schedule(t_end, save_every, save_at)
        dt, tolerance = _step_control(dt, tolerance, self._schedule.t_end)
        self._steady, self._stop = None if steady is None else positive("steady", steady), stop
        given = points = polygon.as_polygon(curve, bool(closed))
        if nodes is not None and (nodes := count("nodes", nodes, least=3)) != len(points):
            if nodes > 100 * MOST_NODES:
                raise ValueError(f"nodes must be at most {100 * MOST_NODES:,}, not {nodes:,}.")
            points = polygon.as_polygon(polygon.resample(points, nodes, closed), closed)
        self.problem = problem = pose(
            points,
            anisotropy,
            forcing=forcing,
            term=term,
            closed=bool(closed),
            preserve_area=bool(preserve_area),
            splitting=splitting,
            petsc_options=petsc_options,
        )
        if term is not None and dt is None and nodes is None:
            raise ValueError(
                "A term depends on ρ, which a change of nodes alters: give dt or nodes."
            )
        if steady is not None and problem.uses_time:
            raise ValueError(
                "steady cannot be judged while a forcing or term depends on time. Use stop."
            )
        self.settings: dict[str, Any] = {
            "anisotropy": repr(problem.anisotropy),
            "t_end": self._schedule.t_end,
            "dt": dt,
            "tolerance": tolerance,
            "nodes": nodes,
            "save_every": self._schedule.save_every,
            "save_at": self._schedule.save_at,
            "forcing": _name(forcing) or problem.constant_forcing,
            "term": _name(term),
            "closed": problem.closed,
            "preserve_area": bool(preserve_area),
            "splitting": problem.splitting,
            "steady": self._steady,
            "stop": _name(stop),
            "petsc_options": {name: str(value) for name, value in problem.petsc_options.items()},
        }

        self._steps: FixedSteps | ControlledSteps
        if dt is None:
            assert tolerance is not None
            self._steps = ControlledSteps(
                problem, points, tolerance, nodes is not None, self._schedule.t_end
            )
        else:
            self._steps = FixedSteps(problem, points, dt)
        self._first = self._measures = self._steps.euler.measure(points)
        self._error = None if dt is None else GlobalError(self._steps.euler, points)
        self._watch = Watch(problem, points, self._first, given)
        self._pace = Pace(self._schedule.t_end, dt is not None, bool(steady or stop))
        self.state = _state(0.0, points, Step(points, self._first, iterations=0))
        self.status: Status | None = None
        self.message = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._steps.euler.close()

    def checkpoint(self) -> dict[str, Array]:
        """Arrays from which ``resume`` carries on as if nothing had happened."""
        measures = [getattr(self._measures, name) for name in Measures.__slots__]
        own = {"curve": self.state.curve, "row": np.array(self.state.row)}
        if self._error is not None:
            own |= self._error.memory()
        return own | {"measures": np.array(measures)} | self._watch.memory() | self._steps.memory()

    def resume(self, checkpoint: Mapping[str, Array]) -> None:
        """Jump to a checkpoint of a run with the same arguments, apart from a later ``t_end``."""
        row, curve = checkpoint["row"].tolist(), np.array(checkpoint["curve"])
        curve.flags.writeable = False
        self.state = State(row[0], curve, tuple(row))
        self._measures = Measures(*checkpoint["measures"].tolist())
        self._watch.recall(checkpoint)
        if self._error is not None:
            self._error.recall(checkpoint)
        self._steps.recall(curve, checkpoint)

    @property
    def area_drift(self) -> float | None:
        """The drift from the exact area law so far, where that applies."""
        return self._watch.area_drift

    @property
    def error_estimate(self) -> float | None:
        """With fixed steps, the largest error so far, relative to the curve's size."""
        if self._error is None or math.isnan(self._error.estimate):
            return None
        return max(self._error.estimate, self.area_drift or 0, self._watch.resampling_error)

    @property
    def remarks(self) -> list[str]:
        """What the user should be warned of."""
        tolerance, nodes = self.settings["tolerance"], self.settings["nodes"]
        remarks = self._watch.remarks(tolerance, nodes, self.error_estimate)
        if self.state.t and (unused := self._steps.euler.newton.unused_options):
            remarks.append(f"PETSc did not use these petsc_options: {', '.join(sorted(unused))}.")
        return remarks

    def __iter__(self) -> Iterator[tuple[State, bool]]:
        t_end, stop = self._schedule.t_end, self._schedule.after(self.state.t)
        if self.state.t >= t_end * (1 - SAME):
            self._end(Status.finished, f"The run reached t = {t_end:.10g}.")
        while self.status is None:
            t_old, before = self.state.t, self._measures
            try:
                t, curve, step = self._steps.advance(t_old, self.state.curve, before, stop)
            except StepError as error:
                self._end(Status.failed, f"The step from t = {t_old:.10g} failed: {error}.")
                return
            self.state, self._measures = _state(t, curve, step), step.measures
            self._watch.observe(t, t - t_old, curve, before, step)

            if self._is_extinct():
                place = polygon.describe_point(curve.mean(axis=0))
                self._end(Status.extinct, f"The curve vanished at t = {t:.7g}, at {place}.")
            elif self._steady is not None and self._is_steady(step, t - t_old, self._steady):
                self._end(Status.steady, f"The curve was steady at t = {t:.7g}.")
            elif self._stop is not None and self._stop(self.state):
                self._end(Status.stopped, f"The stopping condition was met at t = {t:.7g}.")
            elif t == t_end:
                self._end(Status.finished, f"The run reached t = {t_end:.10g}.")
            elif reason := self._pace.observe(t, step.measures, t == stop):
                self._end(Status.failed, reason)
            if self._error is not None:
                self._error.observe(t_old, t - t_old, curve, step, self.status is not None)
            yield self.state, t == stop
            if t == stop:
                stop = self._schedule.after(t)

    def _end(self, status: Status, message: str) -> None:
        self.status, self.message = status, message
        if status is not Status.extinct:
            self._watch.look_for_crossing(self.state.t, self.state.curve)

    def _is_extinct(self) -> bool:
        now, first, curve = self._measures, self._first, self.state.curve
        if now.length > 100 * EXTINCT * first.length or self.problem.area is not None:
            return False
        if not self.problem.closed and (curve[0] != curve[-1]).any():
            return False
        if now.length <= EXTINCT * first.length and now.energy <= EXTINCT * first.energy:
            return True
        # Far from the origin, the coordinates run out of digits sooner.
        return bool(now.length <= 1e3 * EPSILON * len(curve) * np.abs(curve[0]).max())

    def _is_steady(self, step: Step, dt: float, threshold: float) -> bool:
        """Judge by the normal velocity: the nodes slide long after the shape has settled."""
        problem, curve, u, after = self.problem, self.state.curve, step.u, step.measures
        if problem.area is not None and not (
            problem.varying_forcing or problem.sampler.energy.varies
        ):
            # Nothing holds such a crystal in place, and uneven nodes make it creep.
            normals = polygon.area_gradient(curve)
            u = u - np.linalg.lstsq(normals, polygon.dot(u, normals))[0]
        moved = polygon.normal_part(u, curve, problem.closed) * step.slowdown
        # A huge step is slow on average, however far the curve has moved in it.
        if moved.max() > min(threshold * dt, 1e-3 * after.length):
            return False
        energy = problem.sampler.energy
        if not energy.gamma_varies and energy.definition.Phi is None:
            return True
        # On a metric, a unit of length across the curve is γ long in the plane.
        normals = -problem.orientation * polygon.area_gradient(curve, problem.closed)
        with np.errstate(invalid="ignore"):  # pinned ends have no normal
            unit = problem.sampler(energy.gamma, curve, normals) / polygon.norms(normals)
        return not (moved > threshold * dt * unit).any()


def _step_control(
    dt: float | None, tolerance: float | None, t_end: float
) -> tuple[float | None, float | None]:
    if dt is not None and tolerance is not None:
        raise ValueError("Give dt for fixed steps or tolerance for controlled ones, not both.")
    if dt is not None:
        if (dt := positive("dt", dt)) < 1e-12 * t_end:
            raise ValueError(f"dt = {dt:g} is too small to ever reach t_end = {t_end:g}.")
        return dt, None
    tolerance = DEFAULT_TOLERANCE if tolerance is None else positive("tolerance", tolerance)
    if not TOLERANCES[0] <= tolerance <= TOLERANCES[1]:
        raise ValueError(
            "tolerance must lie between {:g} and {:g}, not {:g}.".format(*TOLERANCES, tolerance)
        )
    return None, tolerance


def _name(function: object) -> str | None:
    return function_name(function) if callable(function) else None


def _state(t: float, curve: Array, step: Step) -> State:
    curve.flags.writeable = False
    m = step.measures
    measured = (t, m.energy, m.phi, m.length, m.area, m.ratio, m.dissipation, step.iterations)
    chosen = (len(curve), int(step.remeshed), step.splitting, step.multiplier)
    return State(t, curve, measured + chosen)
