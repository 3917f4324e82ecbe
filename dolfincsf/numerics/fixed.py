"""Steps of the size that the user chose, on the nodes as given: the paper's scheme."""

import math
from collections.abc import Mapping

import numpy as np

from dolfincsf.model.form import Measures
from dolfincsf.numerics.euler import BackwardEuler, Step
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

#: Times closer than this share of a step are the same time.
SAME_TIME = 1e-7
#: Polynomial extrapolation from the last displacements, oldest first.
_EXTRAPOLATION = [
    np.array([(-1.0) ** (n - 1 - i) * math.comb(n, i) for i in range(n)]) for n in range(1, 6)
]


class FixedSteps:
    """Walks along the multiples of dt, with a shorter step wherever a stop lies between two."""

    def __init__(self, problem: Problem, curve: Array, dt: float) -> None:
        self.euler = BackwardEuler(problem, curve)
        self._dt = dt
        self._history = np.zeros((len(_EXTRAPOLATION), curve.size))
        self._known = 0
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
        guess = None
        if whole and self._known:
            recent = self._history[-self._known :]
            guess = _EXTRAPOLATION[self._known - 1].dot(recent).reshape(-1, 2)
        older, last = self._multipliers
        dt = self._dt if whole else t_new - t
        step = self.euler.solve(curve, before, t, dt, guess, 2 * last - older if older else last)

        self._multipliers = (last, step.multiplier)
        self._history[:-1] = self._history[1:]
        self._history[-1] = step.u.reshape(-1)
        smooth = whole and step.iterations <= 8
        self._known = min(self._known + 1, len(self._history)) if smooth else 0
        return t_new, curve + step.u, step

    def memory(self) -> dict[str, Array]:
        """Nothing: the first guesses change a step only within Newton's tolerance."""
        return {}

    def recall(self, curve: Array, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
