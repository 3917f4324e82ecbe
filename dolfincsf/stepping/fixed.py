"""Steps of the size that the user chose, on the nodes as given: the paper's scheme."""

import math
from collections.abc import Mapping

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array
from dolfincsf.scheme.euler import BackwardEuler, Start, Step
from dolfincsf.stepping.guesses import Guesses

#: Times closer than this fraction of a step are the same time.
SAME_TIME = 1e-7


class FixedSteps:
    """Walks along the multiples of dt, with a shorter step wherever a stop lies between two."""

    def __init__(self, euler: BackwardEuler, curves: Curves, dt: float) -> None:
        self._euler, self._dt = euler, dt
        self._guesses = Guesses(euler.problem, curves)
        self._older_multiplier = 0.0

    def advance(self, start: Start, stop: float) -> tuple[Start, Step]:
        """Take a step that ends no later than ``stop``. Return where it ends, and the step."""
        t, slack = start.t, SAME_TIME * min(self._dt, stop)
        t_new = (math.floor((t + min(slack, SAME_TIME * t)) / self._dt) + 1) * self._dt
        if t_new > stop - slack:
            t_new = stop
        whole = abs(t_new - t - self._dt) <= 2 * slack
        guess = self._guesses.next(start.curves) if whole else None
        if self._guesses.follows_corners:
            self._euler.newton.forget_jacobian()
        older, self._older_multiplier = self._older_multiplier, start.multiplier
        if older:
            start = start._replace(multiplier=2 * start.multiplier - older)
        step = self._euler.solve(start, self._dt if whole else t_new - t, guess)

        moved = start.curves.moved(step.u)
        if whole:
            self._guesses.observe(start.curves, moved, step)
        else:
            self._guesses.forget()
        return Start(t_new, moved, step.measures, step.multiplier), step

    def memory(self) -> dict[str, Array]:
        """Nothing: the first guesses change a step only within Newton's tolerance."""
        return {}

    def recall(self, curves: Curves, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
