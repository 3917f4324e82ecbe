"""Steps and nodes that are chosen to meet a tolerance.

Each step estimates the error of every method, and the next one takes the method that should get
furthest for its cost.
"""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import EPSILON, Array
from dolfincsf.scheme.euler import BackwardEuler, Start, Step, StepError
from dolfincsf.stepping import methods
from dolfincsf.stepping.history import History
from dolfincsf.stepping.local_error import DOUBLING_ERROR
from dolfincsf.stepping.methods import DOUBLING, GROWTH, PLAIN
from dolfincsf.stepping.reshaping import Reshaped, Reshaper, Trial
from dolfincsf.stepping.scales import THINNEST, Scales
from dolfincsf.stepping.step_limits import limit_ratio

#: Newton's error, in tolerances: of the curve's thickness, and of the step's motion.
NEWTON_ERROR, NEWTON_ERROR_PER_MOTION = 0.005, 2
#: Where the flow only smooths, it may be this many times more.
SMOOTHED_NEWTON_ERROR = 4
MOST_REJECTIONS, CHECK_EVERY = 40, 3
#: A run is stuck once this many of the paper's steps have failed within this fraction of its time.
STUCK_FAILURES, STUCK_TIME = 100, 1e-4
#: A plain step is taken in the place of a doubled one that would not be this many times as long.
PLAIN_BELOW = 3
#: The first plain step is shortened by this factor, since the given angles are rarely balanced.
FIRST_PLAIN = 1 / 8
#: A failure is final in a step that is this fraction of a plain one.
LAST_RETREAT = 1e-3
KINK_ADVICE = ". If the energy has a kink or a jump on the curve, smooth it"


class ControlledSteps[C: Reshaped]:
    """Steps of second or third order, on nodes that follow the curves' shape."""

    def __init__(
        self,
        euler: BackwardEuler,
        curves: Curves,
        keep_nodes: bool,
        t_end: float,
        reshaper: Reshaper[C],
    ) -> None:
        self._euler, self._problem, self._reshaper = euler, euler.problem, reshaper
        self.cut: C | None = None  #: what takes the place of the curves after the last step
        is_flat = (abs(curves.areas) < THINNEST * curves.curve_lengths**2).all()
        if self._problem.has_inside and is_flat and not keep_nodes:
            raise ValueError(
                "The curve encloses almost no area, so it vanishes at once, and its nodes cannot "
                "be chosen. If it is open, pass closed=False; else give dt or nodes."
            )
        self._tolerance, self._keep_nodes = reshaper.tolerance, keep_nodes
        self._t_end = t_end
        self._dt, self._method = 0.0, DOUBLING  # what to try next
        self._unchecked = 0  # steps since the nodes were checked
        self._largest_area = self._multiplier = self._plain_dt = 0.0
        self._history = History.at_start(curves.points)
        self._failure_times: deque[float] = deque(maxlen=STUCK_FAILURES)

    def memory(self) -> dict[str, Array]:
        """All that the next steps depend on, besides the time and the curves."""
        numbers = np.array([self._dt, self._method, self._largest_area, self._multiplier])
        past = {"ages": self._history.ages, "differences": self._history.differences}
        return {
            "control": numbers,
            "rho": self._euler.rho,
            "unchecked": np.array(self._unchecked),
        } | past

    def recall(self, curves: Curves, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        self._dt, method, self._largest_area, self._multiplier = memory["control"].tolist()
        self._method, self._history = int(method), History(memory["ages"], memory["differences"])
        self._unchecked = int(memory.get("unchecked", 0))  # version 0.2 checked at every step
        self._euler.use_mesh(curves.topology, memory["rho"])

    def advance(self, start: Start, stop: float) -> tuple[Start, Step, Start]:
        """Take a step that ends no later than ``stop``. Return its start, itself and its end."""
        given, t, past, reshaper = start, start.t, self._history, self._reshaper
        scales = reshaper.adapted(
            start, reshaper.scales(start, self._largest_area), stop, self._t_end
        )
        self._largest_area = scales.largest_area
        if not self._keep_nodes and self._is_time_to_check_nodes():
            start, differences = reshaper.remeshed(start, past.differences, scales, not self._dt)
            self._history = History(past.ages, differences)
        self._plain_dt = reshaper.shortest_step(start, scales)
        if not self._dt and self._plain_dt:
            self._method, self._dt = PLAIN, FIRST_PLAIN * self._plain_dt
        elif not self._dt:
            time_scale = self._problem.time_scale(start.curves, scales.thickness)
            self._dt = DOUBLING_ERROR * scales.tolerance * time_scale

        iterations, trouble = 0, ""
        for _ in range(MOST_REJECTIONS):
            # Two even steps to a stop are better than a long one and a sliver.
            left, self._dt = stop - t, min(self._dt, self._longest_step(start, scales))
            dt = left if left <= self._dt else min(self._dt, left / 2)
            if dt < left and dt < 16 * EPSILON * t:
                break
            try:
                step, accepted = self._try(start, dt, stop, scales)
            except StepError as failure:
                trouble = str(failure)
                self._retreat(t, dt, trouble)
                continue
            iterations += step.iterations
            if accepted:
                step.iterations, step.remeshed = iterations, start is not given
                self._dt *= min(_shrinkage(start, step), 1)
                end = start.after(dt, step)._replace(t=stop if dt == left else t + dt)
                return start, step, end
            trouble = "its error does not fall to the tolerance"
        advice = KINK_ADVICE if self._problem.varies else ""
        raise StepError(
            f"even with steps as short as {dt:.3g}, {trouble or 'time stands still'}{advice}"
        )

    def _is_time_to_check_nodes(self) -> bool:
        """The check costs a quarter of a BDF step, in which a smoothing curve changes little."""
        is_calm = self._method > DOUBLING and self._problem.only_smooths
        self._unchecked = (self._unchecked + 1) % CHECK_EVERY if is_calm else 0
        return not self._unchecked

    def _longest_step(self, start: Start, scales: Scales) -> float:
        """A forcing is sampled at a few times only, so a step must not span a whole pulse."""
        if not self._problem.uses_time:
            return math.inf
        if (span := self._t_end) == math.inf:
            span = max(start.t, self._problem.time_scale(start.curves, scales.thickness))
        return span * math.sqrt(self._tolerance)

    def _retreat(self, t: float, dt: float, trouble: str) -> None:
        """Plan the try after one that had no solution, or give up."""
        if self._method > DOUBLING:
            self._method, self._dt = DOUBLING, dt
            return
        if dt < LAST_RETREAT * self._plain_dt:
            raise StepError(trouble)
        self._dt, times = dt / 4, self._failure_times
        if self._dt <= self._plain_dt:
            self._method = PLAIN
        times.append(t)
        if len(times) == STUCK_FAILURES and t - times[0] < STUCK_TIME * t:
            raise StepError(f"time hardly advances, because in most steps {trouble}{KINK_ADVICE}")

    def _try(self, start: Start, dt: float, stop: float, scales: Scales) -> tuple[Step, bool]:
        """A step, and whether it is accepted. Either way, plan the next one."""
        euler, past = self._euler, self._history
        if self._method > DOUBLING and dt > 1.1 * GROWTH * past.ages[0]:
            self._method = DOUBLING  # a stop has cut the last step short
        method, newton_tolerance = self._method, self._newton_tolerance(dt, scales)
        euler.newton.forget_jacobian()  # so that a resumed run repeats this one exactly
        correction = None
        if method == PLAIN:
            step = euler.solve(start, dt, past.straight_on(dt), newton_tolerance)
        elif method == DOUBLING:
            step, correction = methods.doubled(euler, start, past, dt, newton_tolerance)
        else:
            step = methods.multistep(euler, start, past, dt, newton_tolerance, method)

        history, trial = past.after(dt, step.u), Trial(start, dt, step.u, scales)
        at_nodes = methods.estimates(history, correction)
        errors, limit = self._reshaper.judge(trial, at_nodes, method, stop)
        limit = max(limit_ratio(self._problem, start, dt, step.u, scales), limit)
        if math.isnan(sum(errors) + limit):
            raise StepError("its error estimate is not finite")
        accepted = limit <= 1 and (method == PLAIN or errors[method - 1] <= 1)
        if accepted:
            altered = method != PLAIN and self._finish(step, start.curves, dt, correction)
            self.cut = self._reshaper.cut(trial._replace(u=step.u))
            self._history = past.after(dt, step.u) if altered else history
            self._multiplier = step.multiplier
        self._plan(dt, errors, limit, accepted)
        return step, accepted

    def _newton_tolerance(self, dt: float, scales: Scales) -> float:
        """What Newton's method may leave. More would swamp the estimates of a slow curve."""
        u = self._history.straight_on(dt)
        motion = float(np.linalg.norm(u)) / math.sqrt(len(u))
        tolerance = scales.tolerance if self._method == PLAIN else self._tolerance
        tolerance *= SMOOTHED_NEWTON_ERROR if scales.only_smooths else 1
        return tolerance * min(NEWTON_ERROR * scales.thickness, NEWTON_ERROR_PER_MOTION * motion)

    def _finish(self, step: Step, curves: Curves, dt: float, correction: Array | None) -> bool:
        """Measure an accurate step, and say if it had to be altered to keep the scheme's promises.

        ``correction`` is what step doubling has added to its halves.
        """
        euler, problem, proposed = self._euler, self._problem, step.u
        if correction is not None:
            step.u = self._reshaper.constrained(curves, proposed)
        step.measures = euler.measure(curves.points, step.u, dt)
        if not problem.forced and step.measures.phi > step.measures.phi_old:
            if correction is None:
                raise StepError("it raises Φ")  # which leaves the step to doubling
            # The halves are the paper's steps, so they cannot raise Φ.
            step.u = proposed - correction
            step.measures = euler.measure(curves.points, step.u, dt)
        euler.require_admissible(step.measures)
        return step.u is not proposed

    def _plan(self, dt: float, errors: list[float], limit: float, accepted: bool) -> None:
        """Choose the next method and step."""
        aim, most = (
            self._reshaper.aim,
            min(0.9 / math.sqrt(limit + 1e-30), 3.0 if accepted else 0.9),
        )
        usable = max(len(self._history.ages), 1) if methods.allows_bdf(self._problem) else 1
        self._method, factor = methods.best_next(errors[:usable], aim, most, self._method)
        planned, was_cut_short = self._dt, dt < self._dt and factor > 1
        self._dt = max(dt * max(factor, 0.1), self._dt if was_cut_short else 0)
        if dt * math.sqrt(aim / (errors[0] + 1e-30)) < PLAIN_BELOW * self._plain_dt:
            longest = min(max(GROWTH * dt, planned), dt * 0.9 / math.sqrt(limit + 1e-30))
            self._method, self._dt = PLAIN, min(self._plain_dt, longest)

    def carry(self, cut: C) -> None:
        """Go on with the cut curves."""
        self._history = History(
            self._history.ages, self._history.differences.take(cut.source, axis=1)
        )


def _shrinkage(start: Start, step: Step) -> float:
    """A vanishing curve's time scale goes with its squared length, so its next step should too."""
    return (step.measures.length / start.measures.length) ** 2
