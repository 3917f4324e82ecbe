"""Steps and nodes that are chosen to meet a tolerance.

Each step estimates the error of every method, and the next one takes the method that should get
furthest for its cost.
"""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from dolfincsf import polygon
from dolfincsf.model.form import Measures
from dolfincsf.numerics import estimate, methods
from dolfincsf.numerics.euler import BackwardEuler, Step, StepError
from dolfincsf.numerics.history import History
from dolfincsf.numerics.methods import DOUBLING, GROWTH, Start
from dolfincsf.numerics.problem import Problem
from dolfincsf.numerics.resolution import better_nodes
from dolfincsf.numerics.scales import THINNEST, Scales, area_scale
from dolfincsf.polygon import EPSILON, Array

DEFAULT_TOLERANCE = 1e-3
#: Newton's error, in tolerances: of the curve's thickness, and of the step's motion.
NEWTON_SHARE, NEWTON_PER_MOTION = 0.005, 2
#: A shrinking curve's share of the tolerance grows up to this, so that it vanishes in few steps.
LOOSEST = 0.05
MOST_REJECTIONS = 40
#: A run is stuck once this many of the paper's steps have failed within this share of its time.
STUCK, STANDSTILL = 100, 1e-4


class ControlledSteps:
    """Steps of second or third order, on nodes that follow the curve's shape."""

    def __init__(
        self, problem: Problem, curve: Array, tolerance: float, keep_nodes: bool, t_end: float
    ) -> None:
        length = polygon.edge_lengths(curve, problem.closed).sum()
        is_simple = problem.closed and not problem.crossed
        if is_simple and not keep_nodes and abs(polygon.signed_area(curve)) < THINNEST * length**2:
            raise ValueError(
                "The curve encloses next to no area, so it vanishes at once, and its nodes cannot "
                "be chosen. If it is open, pass closed=False; else give dt or nodes."
            )
        self.euler = BackwardEuler(problem, curve)
        self._problem, self._tolerance, self._keep_nodes = problem, tolerance, keep_nodes
        # The estimate samples a step at a few times only, so a step must not span a whole pulse.
        self._longest_step = t_end * math.sqrt(tolerance) if problem.uses_time else math.inf
        self._dt, self._method = 0.0, DOUBLING  # what to try next
        self._largest_area = 0.0
        self._history = History.at_start(curve)
        self._multiplier = 0.0
        self._failures: deque[float] = deque(maxlen=STUCK)  # their times

    def memory(self) -> dict[str, Array]:
        """All that the next steps depend on, besides the time and the curve."""
        numbers = np.array([self._dt, self._method, self._largest_area, self._multiplier])
        past = {"ages": self._history.ages, "differences": self._history.differences}
        return {"control": numbers, "rho": self.euler.rho} | past

    def recall(self, curve: Array, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        self._dt, method, self._largest_area, self._multiplier = memory["control"].tolist()
        self._method, self._history = int(method), History(memory["ages"], memory["differences"])
        self._use_cells(curve, memory["rho"])

    def advance(
        self, t: float, curve: Array, before: Measures, stop: float
    ) -> tuple[float, Array, Step]:
        """The next time, which is at most ``stop``, the curve then, and the step to it."""
        scales = self._scales(t, curve, before)
        remeshed = None if self._keep_nodes else self._remesh(t, curve, scales)
        if remeshed is not None:
            curve, before = remeshed, self.euler.measure(remeshed)
        if not self._dt:
            share = estimate.DOUBLING_SHARE * scales.tolerance
            self._dt = share * self._time_scale(curve, scales.thickness)

        start = Start(t, curve, before, self._history, self._multiplier)
        iterations, trouble = 0, ""
        for _ in range(MOST_REJECTIONS):
            # Two even steps to a stop are better than a long one and a sliver.
            left, self._dt = stop - t, min(self._dt, self._longest_step)
            dt = left if left <= 1.05 * self._dt else min(self._dt, left / 2)
            if dt < left and dt < 16 * EPSILON * t:
                break
            try:
                step, accepted = self._try(start, dt, scales)
            except StepError as failure:
                trouble = str(failure)
                self._retreat(t, dt, trouble)
                continue
            iterations += step.iterations
            if accepted:
                step.iterations, step.remeshed = iterations, remeshed is not None
                return (stop if dt == left else t + dt), curve + step.u, step
            trouble = "its error does not fall to the tolerance"
        raise StepError(f"even with steps as short as {dt:.3g}, {trouble or 'time stands still'}")

    def _retreat(self, t: float, dt: float, trouble: str) -> None:
        """Plan the try after one that had no solution, or give up."""
        if self._method != DOUBLING:
            self._method, self._dt = DOUBLING, dt
            return
        self._dt = dt / 4
        self._failures.append(t)
        if len(self._failures) == STUCK and t - self._failures[0] < STANDSTILL * t:
            raise StepError(
                f"time hardly advances, as again and again {trouble}. If the energy has a kink "
                "or a jump on the curve, smooth it"
            )

    def _try(self, start: Start, dt: float, scales: Scales) -> tuple[Step, bool]:
        """A step, and whether it is accepted. Either way, plan the next one."""
        euler, problem = self.euler, self._problem
        if self._method != DOUBLING and dt > 1.1 * GROWTH[2] * start.history.ages[0]:
            self._method = DOUBLING  # a stop has cut the last step short
        method, rough = self._method, self._newton_error(start, dt, scales)
        euler.newton.forget_jacobian()  # so that a resumed run repeats this one exactly
        correction = None
        if method == DOUBLING:
            step, correction = methods.doubled(euler, start, dt, rough)
        else:
            step = methods.multistep(euler, start, dt, rough, method)

        history = start.history.after(dt, step.u)
        errors = methods.estimates(history, correction)
        shares = estimate.truncations(problem, start.curve + step.u, step.u, errors, scales)
        unseen = estimate.unseen(problem, start, dt, step.u, errors[method - 1], scales)
        if math.isnan(sum(shares) + unseen):
            raise StepError("its error estimate is not finite")
        accepted = max(shares[method - 1], unseen) <= 1
        if accepted:
            altered = self._finish(step, start.curve, dt, correction)
            self._history = start.history.after(dt, step.u) if altered else history
            self._multiplier = step.multiplier
        self._plan(dt, shares, unseen, accepted)
        return step, accepted

    def _newton_error(self, start: Start, dt: float, scales: Scales) -> float:
        """What Newton's method may leave. More would swamp the estimates of a slow curve."""
        u = start.history.straight_on(dt)
        motion = 0.0 if u is None else float(np.linalg.norm(u)) / math.sqrt(len(u))
        return self._tolerance * min(NEWTON_SHARE * scales.thickness, NEWTON_PER_MOTION * motion)

    def _finish(self, step: Step, curve: Array, dt: float, correction: Array | None) -> bool:
        """Measure an accurate step, and say if it had to be altered to keep the scheme's promises.

        ``correction`` is what step doubling has added to its halves.
        """
        euler, problem, proposed = self.euler, self._problem, step.u
        if problem.area is not None and correction is not None:
            # The area is quadratic, so an extrapolation of curves that have it misses it slightly.
            area = -problem.orientation * problem.area
            step.u = proposed + polygon.shift_to_area(curve + proposed, area)
        step.measures = euler.measure(curve, step.u, dt)
        if not problem.forced and step.measures.phi > step.measures.phi_old:
            if correction is None:
                raise StepError("it raises Φ")  # which leaves the step to doubling
            # The halves are the paper's steps, so they cannot raise Φ.
            step.u = proposed - correction
            step.measures = euler.measure(curve, step.u, dt)
        euler.require_admissible(step.measures)
        return step.u is not proposed

    def _plan(self, dt: float, shares: list[float], unseen: float, accepted: bool) -> None:
        """Choose the next method and step."""
        most = min(0.9 / math.sqrt(unseen + 1e-30), GROWTH[DOUBLING] if accepted else 0.9)
        if not len(self._history.ages):
            most = min(most, 0.9 / max(shares[0], 1) ** 2)  # a corner's error falls like √dt
        usable = max(len(self._history.ages), 1) if methods.allows_bdf(self._problem) else 1
        self._method, factor = methods.best_next(shares[:usable], most, self._method)
        was_cut_short = dt < self._dt and factor > 1
        self._dt = max(dt * max(factor, 0.1), self._dt if was_cut_short else 0)

    def _scales(self, t: float, curve: Array, before: Measures) -> Scales:
        area = area_scale(self._problem, before)
        self._largest_area = max(self._largest_area, area)
        loosened = self._tolerance * math.sqrt(self._largest_area / area)
        tolerance = min(loosened, max(self._tolerance, LOOSEST))
        forcing = self._problem.strongest_forcing(curve, t)
        return Scales(tolerance, 2 * area / before.length, before.length, forcing)

    def _time_scale(self, curve: Array, thickness: float) -> float:
        sampler = self._problem.sampler
        return float(thickness / sampler(sampler.energy.gamma, curve[0])) ** 2

    def _remesh(self, t: float, curve: Array, scales: Scales) -> Array | None:
        """The curve on better nodes, or None if these will do."""
        history, rho = self._history, self.euler.rho if self._dt else None
        better = better_nodes(self._problem, t, curve, history.differences, rho, scales)
        if better is None:
            return None
        curve, differences, rho = better
        self._history = History(history.ages, differences)
        self._use_cells(curve, rho)
        return curve

    def _use_cells(self, curve: Array, rho: Array) -> None:
        self.euler.close()
        self.euler = BackwardEuler(self._problem, curve, rho)
