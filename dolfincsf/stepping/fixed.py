"""Steps of the size that the user chose, on the nodes as given: the paper's scheme."""

import math
from collections.abc import Mapping

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.remesh import TINY
from dolfincsf.geometry.vectors import Array
from dolfincsf.geometry.winding import Cut
from dolfincsf.scheme.euler import BackwardEuler, Start, Step
from dolfincsf.stepping.guesses import Guesses
from dolfincsf.stepping.regions import Reshaper
from dolfincsf.stepping.resolution import remeshed, wanted_lengths
from dolfincsf.stepping.scales import scales_at

#: Times closer than this fraction of a step are the same time.
SAME_TIME = 1e-7
#: A region gets new nodes once an edge is this many times longer than the tolerance asks for.
COARSEST = 4


class FixedSteps:
    """Walks along the multiples of dt, with a shorter step wherever a stop lies between two."""

    def __init__(
        self, euler: BackwardEuler, curves: Curves, dt: float, reshaper: Reshaper | None
    ) -> None:
        self._euler, self._dt, self._reshaper = euler, dt, reshaper
        self._guesses = Guesses(euler.problem, curves)
        self._older_multiplier = self._largest_area = 0.0
        self._is_cut = False
        self.cut: Cut | None = None  #: what is left of a region after the last step

    def advance(self, start: Start, stop: float) -> tuple[Start, Step]:
        """Take a step that ends no later than ``stop``. Return where it ends, and the step."""
        given = start.curves
        if self._reshaper is not None:
            start = self._on_fit_nodes(start)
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
        if self._reshaper is not None:
            self.cut, step.remeshed = (
                self._reshaper.cut(start.curves, step.u, 0),
                start.curves is not given,
            )
        return Start(t_new, moved, step.measures, step.multiplier), step

    def _on_fit_nodes(self, start: Start) -> Start:
        """A region keeps its nodes until they are cut, or have become far too few."""
        assert self._reshaper is not None
        problem, curves = self._euler.problem, start.curves
        scales = scales_at(problem, start, self._reshaper.tolerance, self._largest_area)
        self._largest_area = scales.largest_area
        fill = curves.lengths / wanted_lengths(problem, start.t, curves, scales)
        if fill.min() > TINY and fill.max() < COARSEST and not self._is_cut:
            return start
        start, _ = remeshed(
            self._euler, start, np.empty((0, *curves.points.shape)), scales, not start.t
        )
        self._guesses, self._is_cut = Guesses(problem, start.curves), False
        return start

    def carry(self, cut: Cut) -> None:
        """Go on with the cut curves."""
        self._is_cut = True

    def memory(self) -> dict[str, Array]:
        """What a region's nodes depend on. The guesses change a step only by Newton's tolerance."""
        if self._reshaper is None:
            return {}
        return {"rho": self._euler.rho, "control": np.array([self._largest_area, self._is_cut])}

    def recall(self, curves: Curves, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        if self._reshaper is not None:
            self._largest_area, self._is_cut = memory["control"][0], bool(memory["control"][1])
            self._euler.use_mesh(curves.topology, memory["rho"])
            self._guesses = Guesses(self._euler.problem, curves)
