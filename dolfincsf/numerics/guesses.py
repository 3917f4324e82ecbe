"""First guesses for Newton's method, extrapolated from the last steps of one size."""

import math

import numpy as np

from dolfincsf import polygon
from dolfincsf.numerics.fluxes import Fluxes, Logarithms, change
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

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

    def __init__(self, problem: Problem, curve: Array) -> None:
        self._problem = problem
        self._displacements = np.zeros((len(_WEIGHTS), curve.size))
        self._known = 0
        self._table: Fluxes | None = None  # built when a step is first hard
        self._fluxes: Logarithms | None = None  # of the present curve
        self._changes: list[Logarithms] = []

    @property
    def follows_corners(self) -> bool:
        """Whether edges turn so fast that a Jacobian is of no use to the next step."""
        return bool(self._changes)

    def next(self, curve: Array) -> Array | None:
        """The displacement to expect, if any step is known."""
        if self._changes and self._table is not None and self._fluxes is not None:
            fluxes = self._fluxes + _WEIGHTS[len(self._changes) - 1].dot(self._changes)
            mean = self._displacements[-1].reshape(-1, 2).mean(axis=0)
            return self._table.displacement(curve, fluxes, mean)
        if not self._known:
            return None
        return _WEIGHTS[self._known - 1].dot(self._displacements[-self._known :]).reshape(-1, 2)

    def observe(self, curve: Array, u: Array, iterations: int) -> None:
        """Learn from a step by ``u`` from ``curve``."""
        self._displacements[:-1] = self._displacements[1:]
        self._displacements[-1] = u.reshape(-1)
        self._known = min(self._known + 1, len(_WEIGHTS)) if iterations <= ERRATIC else 0
        if (self._changes or iterations >= HARD) and self._corners_cross_edges(curve, u):
            assert self._table is not None
            old = self._table.of(curve) if self._fluxes is None else self._fluxes
            self._fluxes = self._table.of(curve + u)
            self._changes = [*self._changes, change(self._fluxes, old)][-FLUX_ORDER:]
        else:
            self._fluxes, self._changes = None, []

    def forget(self) -> None:
        """Say that a step of another size has come between."""
        self._known, self._fluxes, self._changes = 0, None, []

    def _corners_cross_edges(self, curve: Array, u: Array) -> bool:
        self._table = self._table or Fluxes(self._problem, curve[0])
        if not self._table.are_sharp:
            return False
        edges, moves = (polygon.edges(each, self._problem.closed) for each in (curve, u))
        return bool((np.abs(polygon.cross(edges, moves)) > TURN * polygon.dot(edges, edges)).any())
