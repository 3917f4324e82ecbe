"""First guesses for Newton's method, extrapolated from the last steps of one size."""

import math

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, cross
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Step
from dolfincsf.stepping.fluxes import Fluxes, Logarithms, change

#: Polynomial extrapolation from the last one to five values, oldest first.
_WEIGHTS = [
    np.array([(-1.0) ** (n - 1 - i) * math.comb(n, i) for i in range(n)]) for n in range(1, 6)
]
#: After this many iterations, the last steps are no guide to the next.
ERRATIC = 8
#: Fluxes take over after this many iterations, while an edge turns by this angle in a step.
HARD, TURN = 7, 0.03
#: How many changes of the fluxes are extrapolated. More would amplify their kinks.
FLUX_ORDER = 3


class Guesses:
    """Extrapolates the nodes' displacements, or the edges' fluxes while corners cross edges."""

    def __init__(self, problem: Problem, curves: Curves) -> None:
        self._problem = problem
        self._displacements = np.zeros((len(_WEIGHTS), curves.points.size))
        self._known = 0
        self._table: Fluxes | None = None  # built when a step is first hard
        self._fluxes: Logarithms | None = None  # of the present curve
        self._changes: list[Logarithms] = []

    @property
    def follows_corners(self) -> bool:
        """Whether edges turn so fast that a Jacobian is of no use to the next step."""
        return bool(self._changes)

    def next(self, curves: Curves) -> Array | None:
        """The displacement to expect, if any step is known."""
        if self._changes and self._table is not None and self._fluxes is not None:
            fluxes = self._fluxes + _WEIGHTS[len(self._changes) - 1].dot(self._changes)
            return self._table.displacement(curves, fluxes, self._displacements[-1].reshape(-1, 2))
        if not self._known:
            return None
        return _WEIGHTS[self._known - 1].dot(self._displacements[-self._known :]).reshape(-1, 2)

    def observe(self, old: Curves, new: Curves, step: Step) -> None:
        """Learn from a step."""
        self._displacements[:-1] = self._displacements[1:]
        self._displacements[-1] = step.u.reshape(-1)
        self._known = min(self._known + 1, len(_WEIGHTS)) if step.iterations <= ERRATIC else 0
        if self._changes or (step.iterations >= HARD and self._problem.boundaries is None):
            table = self._table = self._table or Fluxes(self._problem, old.points[0])
            if (
                table.are_sharp
                and (np.abs(cross(old.edges, new.edges)) > TURN * old.lengths**2).any()
            ):
                before = table.of(old) if self._fluxes is None else self._fluxes
                self._fluxes = table.of(new)
                self._changes = [*self._changes, change(self._fluxes, before)][-FLUX_ORDER:]
                return
        self._fluxes, self._changes = None, []

    def forget(self) -> None:
        """Say that a step of another size has come between."""
        self._known, self._fluxes, self._changes = 0, None, []
