"""Look at each step for signs that the result is not what the user takes it for."""

import math
from collections.abc import Mapping

import numpy as np

from dolfincsf import polygon
from dolfincsf.model.form import Measures
from dolfincsf.numerics.euler import Step
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

#: A drift from the area law above this share of the area is worth a warning.
LARGE_DRIFT = 0.01
#: So is a step that the splitting constant has slowed by more than this share.
LARGE_SLOWDOWN = 0.1


class Watch:
    """Follows the area law, self-crossings and the splitting constant. It never acts on them."""

    def __init__(self, problem: Problem, curve: Array, start: Measures) -> None:
        self._problem = problem
        energy = problem.sampler.energy
        self._has_law = problem.closed and not (
            energy.varies or problem.varying_forcing or problem.area is not None
        )
        if self._has_law:  # dA/dt = −2|W| + f E/a
            self._loss = 2 * problem.anisotropy.wulff_area(curve[0])
            weight = float(problem.sampler(energy.weight, curve[0]))
            self._gain = problem.constant_forcing / weight
        self._lawful_area = self._largest_area = start.area
        self._drift = self._slowdown = 0.0
        self._crossed_at = 0.0 if problem.crossed else math.nan
        self._may_cross = problem.forced or not problem.closed
        self._last_checked = curve

    def memory(self) -> dict[str, Array]:
        """What a resumed run needs to reach the same verdicts."""
        numbers = [self._lawful_area, self._largest_area, self._drift, self._slowdown]
        return {"watch": np.array([*numbers, self._crossed_at])}

    def recall(self, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        *numbers, self._crossed_at = memory["watch"].tolist()
        self._lawful_area, self._largest_area, self._drift, self._slowdown = numbers

    def observe(self, t: float, dt: float, curve: Array, before: Measures, step: Step) -> None:
        """Take in the step that ended at time t."""
        after = step.measures
        if self._has_law:
            rate = self._gain * (before.energy + after.energy) / 2 - self._loss
            self._lawful_area += dt * rate
            self._largest_area = max(self._largest_area, after.area)
            self._drift = max(self._drift, abs(after.area - self._lawful_area))
        if step.splitting and self._problem.splitting is None and after.dissipation:
            self._slowdown = max(self._slowdown, step.splitting * after.motion / after.dissipation)
        if self._awaits_crossing:
            last, edge = self._last_checked, after.length / len(curve)
            if len(last) != len(curve) or np.abs(curve - last).max() > edge / 4:
                self.look_for_crossing(t, curve)

    def look_for_crossing(self, t: float, curve: Array) -> None:
        """Note the time, if this is the first curve to cross itself."""
        self._last_checked = curve
        if self._awaits_crossing and polygon.crosses_itself(curve, self._problem.closed):
            self._crossed_at = t

    @property
    def _awaits_crossing(self) -> bool:
        return self._may_cross and math.isnan(self._crossed_at)

    @property
    def area_drift(self) -> float | None:
        """The largest distance from the area law as a share of the largest area, if it applies."""
        if self._has_law and math.isnan(self._crossed_at) and self._largest_area > 0:
            return self._drift / self._largest_area
        return None

    def remarks(self, fixed_steps: bool, fixed_nodes: bool) -> list[str]:
        """What the user should know about the run so far."""
        remarks = []
        if not math.isnan(self._crossed_at):
            when = f"by t = {self._crossed_at:.6g}" if self._crossed_at else "at the start"
            remarks.append(
                f"The curve crosses itself {when}. It goes on as one curve, never split or merged"
                + (
                    ', so "outward" has no meaning on its loops: the side is taken from the sign '
                    "of the first curve's area."
                    if self._problem.needs_outward
                    else "."
                )
            )
        if (drift := self.area_drift or 0) > LARGE_DRIFT:
            advice = "Use a smaller tolerance"
            if fixed_steps:
                advice = "Use more nodes and a smaller dt, or leave both out to have them chosen"
            elif fixed_nodes:
                advice = "Use more nodes, or leave nodes out to have them chosen"
            remarks.append(
                f"The area drifts from the exact law dA/dt = −2|W| + fE by {100 * drift:.3g}% of "
                f"its largest value, so the result is under-resolved. {advice}."
            )
        if fixed_steps and self._slowdown > LARGE_SLOWDOWN:
            remarks.append(
                "To stay stable, some steps raised the splitting constant, which slowed them by "
                f"up to {1 + self._slowdown:.3g} times (see the diagnostic 'splitting'). The times "
                "are not accurate: use a smaller dt, or leave it out."
            )
        return remarks
