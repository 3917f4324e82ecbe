"""Steps of the size that the user chose, on the nodes as given: the paper's scheme."""

import contextlib
import math
from collections.abc import Mapping

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array
from dolfincsf.scheme.euler import BackwardEuler, Start, Step, StepError
from dolfincsf.stepping.guesses import Guesses
from dolfincsf.stepping.reshaping import Reshaped, Reshaper, Trial
from dolfincsf.stepping.scales import Scales

#: Times closer than this fraction of a step are the same time.
SAME_TIME = 1e-7


class FixedSteps[C: Reshaped]:
    """Walks along the multiples of dt, with a shorter step wherever a stop lies between two."""

    def __init__(
        self, euler: BackwardEuler, curves: Curves, dt: float, reshaper: Reshaper[C]
    ) -> None:
        self._euler, self._dt, self._reshaper = euler, dt, reshaper
        self._guesses = Guesses(euler.problem, curves)
        self._older_multiplier = self._largest_area = 0.0
        self._is_cut = False
        self.cut: C | None = None  #: what takes the place of the curves after the last step

    def advance(self, start: Start, stop: float) -> tuple[Start, Step, Start]:
        """Take a step that ends no later than ``stop``. Return its start, itself and its end."""
        given, scales = start.curves, None
        if self._reshaper.changes_topology:
            scales = self._reshaper.scales(start, self._largest_area)
            start, self._largest_area = self._on_fit_nodes(start, scales), scales.largest_area
        t, slack = start.t, SAME_TIME * min(self._dt, stop)
        t_new = (math.floor((t + min(slack, SAME_TIME * t)) / self._dt) + 1) * self._dt
        if t_new > stop - slack:
            t_new = stop
        for _ in range(self._reshaper.halvings):
            with contextlib.suppress(StepError):
                return self._step(start, t_new, slack, scales, start.curves is not given)
            t_new = (t + t_new) / 2
        return self._step(start, t_new, slack, scales, start.curves is not given)

    def _step(
        self, start: Start, t_new: float, slack: float, scales: Scales | None, is_remeshed: bool
    ) -> tuple[Start, Step, Start]:
        t = start.t
        whole = abs(t_new - t - self._dt) <= 2 * slack
        guess = self._guesses.next(start.curves) if whole else None
        if self._guesses.follows_corners:
            self._euler.newton.forget_jacobian()
        older, self._older_multiplier = self._older_multiplier, start.multiplier
        if older:
            start = start._replace(multiplier=2 * start.multiplier - older)
        step = self._euler.solve(start, self._dt if whole else t_new - t, guess)
        if scales is not None:
            self.cut = self._reshaper.cut(Trial(start, t_new - t, step.u, scales))
            step.remeshed = is_remeshed

        moved = start.curves.moved(step.u)
        if whole:
            self._guesses.observe(start.curves, moved, step)
        else:
            self._guesses.forget()
        return start, step, Start(t_new, moved, step.measures, step.multiplier)

    def _on_fit_nodes(self, start: Start, scales: Scales) -> Start:
        """The curves keep their nodes until they are cut, or lack too many."""
        if not (self._is_cut or self._reshaper.lacks_nodes(start, scales)):
            return start
        nothing, given = np.empty((0, *start.curves.points.shape)), start
        start, _ = self._reshaper.remeshed(start, nothing, scales, not start.t)
        if start is not given:
            self._guesses = Guesses(self._euler.problem, start.curves)
        self._is_cut &= self._reshaper.stays_adaptive
        return start

    def carry(self, cut: C) -> None:
        """Go on with the cut curves."""
        self._is_cut = True
        self._guesses = Guesses(self._euler.problem, cut.curves)

    def memory(self) -> dict[str, Array]:
        """What later nodes depend on. The guesses change a step only by Newton's tolerance."""
        if not self._reshaper.changes_topology:
            return {}
        return {"rho": self._euler.rho, "control": np.array([self._largest_area, self._is_cut])}

    def recall(self, curves: Curves, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        if self._reshaper.changes_topology:
            self._largest_area, self._is_cut = memory["control"][0], bool(memory["control"][1])
            self._euler.use_mesh(curves.topology, memory["rho"])
            self._guesses = Guesses(self._euler.problem, curves)
