"""The driver: advance the curves, and decide when the run is over."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf import anisotropies
from dolfincsf.driver.endings import is_extinct, is_steady
from dolfincsf.driver.endless import Endless
from dolfincsf.driver.pace import Pace
from dolfincsf.driver.result import State, Status
from dolfincsf.driver.schedule import SAME_TIME, next_stop
from dolfincsf.driver.settings import Settings
from dolfincsf.driver.watch import Watch
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.polygon import as_polygon, resample
from dolfincsf.geometry.vectors import Array, describe_point
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.measures import Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import BackwardEuler, Start, Step, StepError
from dolfincsf.stepping.controlled import ControlledSteps
from dolfincsf.stepping.fixed import FixedSteps
from dolfincsf.stepping.global_error import GlobalError


def pose(curves: Curves, anisotropy: Anisotropy | None, settings: Settings) -> BackwardEuler:
    """Check that the flow is well posed for these curves, and compile its solver."""
    anisotropy = anisotropies.isotropic() if anisotropy is None else anisotropy
    if not isinstance(anisotropy, Anisotropy):
        raise ValueError(
            f"anisotropy must be an Anisotropy, not {anisotropy!r}. Write Anisotropy(gamma) for "
            "a function of your own, and call a built-in, as in anisotropies.isotropic()."
        )
    problem = Problem(curves, anisotropy, **settings.law)
    if settings.steady is not None and problem.uses_time:
        raise ValueError(
            "steady cannot be judged while a forcing or term depends on time. Use stop."
        )
    return BackwardEuler(problem, curves.topology, settings.petsc_options or {})


class Run:
    """A run in progress, which keeps only its present state. The arguments are those of ``solve``.

    Building it checks all input. Iterating gives a state for each step, with whether its time is
    one to save; by the last one ``status`` is set, unless a step fails after it. Always close it.
    """

    def __init__(
        self, curve: ArrayLike, anisotropy: Anisotropy | None = None, **keywords: Any
    ) -> None:
        self._settings = settings = Settings(**keywords)
        given = curves = Curves.single(as_polygon(curve, settings.closed), settings.closed)
        if settings.nodes is not None and settings.nodes != len(given.points):
            points = as_polygon(resample(given, settings.nodes), settings.closed)
            curves = Curves.single(points, settings.closed)
        self.euler = pose(curves, anisotropy, settings)
        self.problem = self.euler.problem
        self.settings = {"anisotropy": repr(self.problem.anisotropy)} | settings.as_data()

        self._steps: FixedSteps | ControlledSteps
        self._error: GlobalError | None = None
        if settings.dt is not None:
            self._steps = FixedSteps(self.euler, curves, settings.dt)
            self._error = GlobalError(self.euler, curves)
        else:
            assert settings.tolerance is not None
            self._steps = ControlledSteps(
                self.euler, curves, settings.tolerance, settings.nodes is not None, settings.t_end
            )
        self._first = self.euler.measure(curves.points)
        self._now = Start(0.0, curves, self._first)
        self._watch, self._pace = Watch(self.problem, self._now, given), Pace(settings)
        is_endless = settings.t_end == math.inf
        self._endless = Endless(self.problem, settings, self._now) if is_endless else None
        self.state = _state(self._now, Step(curves.points, self._first, iterations=0))
        self.status: Status | None = None
        self.message = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.euler.close()

    def checkpoint(self) -> dict[str, Array]:
        """Arrays from which ``resume`` carries on as if nothing had happened."""
        own = {"curve": self.state.curve, "row": np.array(self.state.row)}
        own["measures"] = np.array(dataclasses.astuple(self._now.measures))
        error = {} if self._error is None else self._error.memory()
        return own | error | self._watch.memory() | self._steps.memory()

    def resume(self, checkpoint: Mapping[str, Array]) -> None:
        """Jump to a checkpoint of a run with the same arguments, apart from a later ``t_end``."""
        row, points = checkpoint["row"].tolist(), np.array(checkpoint["curve"])
        points.flags.writeable = False
        self.state = State(row[0], points, tuple(row))
        curves = Curves.single(points, self._settings.closed)
        self._steps.recall(curves, checkpoint)
        stored = checkpoint["measures"].tolist()  # an earlier release may have had fewer
        measures = Measures(
            *stored, *dataclasses.astuple(self.euler.measure(points))[len(stored) :]
        )
        self._now = Start(row[0], curves, measures, self.state.diagnostics["multiplier"])
        self._watch.recall(checkpoint)
        if self._error is not None:
            self._error.recall(checkpoint)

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
        remarks = self._watch.remarks(self._settings, self.error_estimate)
        if self.state.t and (unused := self.euler.unused_options):
            remarks.append(f"PETSc did not use these petsc_options: {', '.join(sorted(unused))}.")
        return remarks

    def __iter__(self) -> Iterator[tuple[State, bool]]:
        settings, stop = self._settings, next_stop(self._settings, self.state.t)
        if self.state.t >= settings.t_end * (1 - SAME_TIME):
            self._end(Status.finished, f"The run reached t = {settings.t_end:.10g}.")
        while self.status is None:
            before = self._now
            try:
                now, step = self._steps.advance(before, stop)
            except StepError as error:
                self._end(Status.failed, f"The step from t = {before.t:.10g} failed: {error}.")
                return
            self._now, self.state, t, dt = now, _state(now, step), now.t, now.t - before.t
            self._watch.observe(before, now, step)

            if is_extinct(self.problem, self._first, now):
                place = describe_point(now.curves.points.mean(axis=0))
                self._end(Status.extinct, f"The curve vanished at t = {t:.7g}, at {place}.")
            elif settings.steady and is_steady(self.problem, now, step, settings.steady * dt):
                self._end(Status.steady, f"The curve was steady at t = {t:.7g}.")
            elif settings.stop is not None and settings.stop(self.state):
                self._end(Status.stopped, f"The stopping condition was met at t = {t:.7g}.")
            elif t == settings.t_end:
                self._end(Status.finished, f"The run reached t = {t:.10g}.")
            elif (reason := self._pace.observe(t, step.measures, t == stop)) or (
                self._endless is not None and (reason := self._endless.observe(now))
            ):
                self._end(Status.failed, reason)
            if self._error is not None:
                self._error.observe(before.t, dt, now.curves, step, self.status is not None)
            yield self.state, t == stop
            if t == stop:
                stop = next_stop(settings, t)

    def _end(self, status: Status, message: str) -> None:
        self.status, self.message = status, message
        if status is not Status.extinct:
            self._watch.look_for_crossing(self._now)


def _state(now: Start, step: Step) -> State:
    m, points = step.measures, now.curves.points
    points.flags.writeable = False
    measured = (now.t, m.energy, m.phi, m.length, m.area, m.ratio, m.dissipation, step.iterations)
    chosen = (len(points), int(step.remeshed), step.splitting, step.multiplier)
    return State(now.t, points, measured + chosen)
