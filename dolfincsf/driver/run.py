"""The driver: advance the curves, and decide when the run is over."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.driver.endings import is_extinct, is_steady
from dolfincsf.driver.endless import Endless
from dolfincsf.driver.kinds import kind_of
from dolfincsf.driver.pace import Pace
from dolfincsf.driver.posing import first_curves, pose
from dolfincsf.driver.result import Event, Shape, State, Status
from dolfincsf.driver.schedule import SAME_TIME, next_stop
from dolfincsf.driver.settings import DEFAULT_TOLERANCE, Settings
from dolfincsf.driver.watch import Taken
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array, describe_point
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.measures import Measures
from dolfincsf.scheme.euler import Start, Step, StepError
from dolfincsf.stepping.controlled import ControlledSteps
from dolfincsf.stepping.fixed import FixedSteps
from dolfincsf.stepping.global_error import GlobalError


class Run:
    """A run in progress, which keeps only its present state. The arguments are those of ``solve``.

    Building it checks all input. Iterating gives a state for each step, with whether its time is
    one to save; by the last one ``status`` is set, unless a step fails after it. Always close it.
    """

    def __init__(
        self,
        curve: ArrayLike | Region | Network,
        anisotropy: Anisotropy | None = None,
        **keywords: Any,
    ) -> None:
        self._settings = settings = Settings(**keywords)
        given, curves = first_curves(curve, settings)
        self.euler = euler = pose(curves, anisotropy, settings, isinstance(curve, Region))
        self.problem = euler.problem
        self.settings = {"anisotropy": repr(self.problem.anisotropy)} | settings.as_data()

        self._kind = kind_of(curve, curves)
        self._reshaper = self._kind.reshaper(euler, settings.tolerance or DEFAULT_TOLERANCE)
        self._steps: FixedSteps[Any] | ControlledSteps[Any]
        self._error: GlobalError | None = None
        if settings.dt is not None:
            self._steps = FixedSteps(euler, curves, settings.dt, self._reshaper)
            self._error = GlobalError(euler, curves)
        else:
            keep_nodes = settings.nodes is not None
            self._steps = ControlledSteps(euler, curves, keep_nodes, settings.t_end, self._reshaper)
        self.events: list[Event] = []
        self._first = self.euler.measure(curves.points)
        self._now = Start(0.0, curves, self._first)
        self._watch, self._pace = self._kind.watch(self.problem, self._now, given), Pace(settings)
        is_endless = settings.t_end == math.inf
        self._endless = Endless(self.problem, settings, self._now) if is_endless else None
        self.state = self._state(Step(curves.points, self._first, iterations=0))
        self.status: Status | None = None
        self.message = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.euler.close()

    def checkpoint(self) -> dict[str, Array]:
        """Arrays from which ``resume`` carries on as if nothing had happened."""
        own = self._kind.arrays(self._now.curves) | {"row": np.array(self.state.row)}
        own["measures"] = np.array(dataclasses.astuple(self._now.measures))
        error = {} if self._error is None else self._error.memory()
        return own | error | self._watch.memory() | self._steps.memory()

    def resume(self, checkpoint: Mapping[str, Array]) -> None:
        """Jump to a checkpoint of a run with the same arguments, apart from a later ``t_end``."""
        row, curves = checkpoint["row"].tolist(), self._kind.curves(checkpoint)
        self.state = State(row[0], self._shape(curves), tuple(row), self.problem.integrals.names)
        self._steps.recall(curves, checkpoint)
        stored = checkpoint["measures"].tolist()  # an earlier release may have had fewer
        measures = Measures(
            *stored, *dataclasses.astuple(self.euler.measure(curves.points))[len(stored) :]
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
                step, is_at_rest = self._advance(stop)
            except StepError as error:
                self._end(Status.failed, f"The step from t = {before.t:.10g} failed: {error}.")
                return
            now, t, self.state = self._now, self._now.t, self._state(step)
            if is_extinct(self.problem, self._first, now):
                place = self.events[-1].position if self.events else now.curves.points.mean(axis=0)
                when = f"at t = {t:.7g}, at {describe_point(np.array(place))}"
                self._end(Status.extinct, f"The {self._kind.vanishing} vanished {when}.")
            elif is_at_rest:
                self._end(Status.steady, f"The {self._kind.noun} was steady at t = {t:.7g}.")
            elif settings.stop is not None and settings.stop(self.state):
                self._end(Status.stopped, f"The stopping condition was met at t = {t:.7g}.")
            elif t == settings.t_end:
                self._end(Status.finished, f"The run reached t = {t:.10g}.")
            elif (reason := self._pace.observe(t, now.measures, t == stop)) or (
                self._endless is not None and (reason := self._endless.observe(now))
            ):
                self._end(Status.failed, reason)
            yield self.state, t == stop
            if t == stop:
                stop = next_stop(settings, t)

    def _advance(self, stop: float) -> tuple[Step, bool]:
        """Take a step, with the changes of topology in it. Say too whether it found a rest."""
        before, steady, error = self._now, self._settings.steady, self._error
        start, step, now = self._steps.advance(before, stop)
        moved, dt, cut = now.curves, now.t - before.t, self._steps.cut
        is_at_rest = bool(steady and is_steady(self.problem, now, step, steady * dt))
        if error is not None:
            if step.remeshed:
                error.forget_nodes()
            error.observe(before.t, dt, moved, step)
        if cut is not None:
            if error is not None:
                if now.t == self._settings.t_end or not len(cut.source):
                    error.update()
                error.forget_nodes()
            now, cut = self._reshaper.apply(now, cut)
            self._steps.carry(cut)
            step.remeshed = True
            found = [Event(*each) for each in self._reshaper.events(start, dt, step.u, cut)]
            self.events += found
            is_at_rest &= not found
        self._watch.observe(Taken(before, start, step, moved, cut, now))
        self._now = now
        return step, is_at_rest

    def _end(self, status: Status, message: str) -> None:
        self.status, self.message = status, message
        if self._error is not None and status is not Status.failed:  # which may have remeshed
            self._error.update()
        if status is not Status.extinct:
            self._watch.look_for_crossing(self._now)

    def _shape(self, curves: Curves) -> Shape:
        curves.points.setflags(write=False)
        return self._kind.shape(curves)

    def _state(self, step: Step) -> State:
        t, curves, m, _ = self._now
        row: tuple[float, ...] = (
            t, m.energy, m.phi, m.length, m.area, m.ratio, m.dissipation, step.iterations,
            len(curves.points), int(step.remeshed), step.splitting, step.multiplier,
        )  # fmt: skip
        row += self._kind.counts(curves)
        if (integrals := self.problem.integrals).names:
            row += integrals(curves, self.problem.orientation, t)
        return State(t, self._shape(curves), row, integrals.names)
