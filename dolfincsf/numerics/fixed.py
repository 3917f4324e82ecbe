"""Steps of the size that the user chose, on the nodes as given: the paper's scheme."""

import math
from collections.abc import Mapping

from dolfincsf.model.form import Measures
from dolfincsf.numerics.euler import BackwardEuler, Step
from dolfincsf.numerics.guesses import Guesses
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

#: Times closer than this share of a step are the same time.
SAME_TIME = 1e-7


class FixedSteps:
    """Walks along the multiples of dt, with a shorter step wherever a stop lies between two."""

    def __init__(self, problem: Problem, curve: Array, dt: float) -> None:
        self.euler = BackwardEuler(problem, curve)
        self._dt = dt
        self._guesses = Guesses(problem, curve)
        self._multipliers = (0.0, 0.0)

    def advance(
        self, t: float, curve: Array, before: Measures, stop: float
    ) -> tuple[float, Array, Step]:
        """The next time, which is at most ``stop``, the curve then, and the step to it."""
        slack = SAME_TIME * min(self._dt, stop)
        t_new = (math.floor((t + min(slack, SAME_TIME * t)) / self._dt) + 1) * self._dt
        if t_new > stop - slack:
            t_new = stop
        whole = abs(t_new - t - self._dt) <= 2 * slack
        guess = self._guesses.next(curve) if whole else None
        if self._guesses.follows_corners:
            self.euler.newton.forget_jacobian()
        older, last = self._multipliers
        dt = self._dt if whole else t_new - t
        step = self.euler.solve(curve, before, t, dt, guess, 2 * last - older if older else last)

        self._multipliers = (last, step.multiplier)
        if whole:
            self._guesses.observe(curve, step.u, step.iterations)
        else:
            self._guesses.forget()
        return t_new, curve + step.u, step

    def memory(self) -> dict[str, Array]:
        """Nothing: the first guesses change a step only within Newton's tolerance."""
        return {}

    def recall(self, curve: Array, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
