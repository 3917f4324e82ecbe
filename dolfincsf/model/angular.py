"""A γ(θ) that is given by a table instead of a formula."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import ufl
from numpy.polynomial.polynomial import polyder

from dolfincsf.geometry.vectors import Array, norms
from dolfincsf.model.symbols import ANGLE_WIDTH, AT_P, Expr, P

#: Takes γ, hγ′ and h²γ″ at a piece's start, and what its end adds to them, to the t³, t⁴ and t⁵.
_QUINTIC = np.array([[10, -4, 0.5], [-15, 7, -1], [6, -3, 0.5]])
STIFFNESS_COLUMN = 2


class AngularTable:
    """γ, γ′ and γ″ at some angles, with quintic pieces between them.

    A kernel cannot look values up. For each edge it gets γ_p and the stiffness at the edge's normal
    instead, tabulated anew whenever the edge turns. γ and its two derivatives are then exact in the
    form, whose cost does not depend on the table.
    """

    EXPRESSION = (
        AT_P[0] * P[0] + AT_P[1] * P[1]
        + AT_P[2] / 2 * (AT_P[3] * P[1] - AT_P[4] * P[0]) ** 2 / ufl.sqrt(ufl.dot(P, P))
    )  # fmt: skip

    def __init__(
        self,
        theta: Array,
        values: Array,
        slopes: Array,
        second_derivatives: Array,
        formula: Callable[[Expr], Expr],
    ) -> None:
        """``theta`` increases within one turn. ``formula(p)`` is the same γ in plain UFL."""
        self.theta, self.formula = theta, formula
        h = np.diff(theta, append=theta[0] + 2 * np.pi)
        low = np.array([values, h * slopes, h**2 * second_derivatives / 2])
        # What the quadratic from each piece's start misses at its end.
        missed = [
            (np.roll(values, -1) - values) - low[1] - low[2],
            h * (np.roll(slopes, -1) - slopes) - 2 * low[2],
            h**2 * (np.roll(second_derivatives, -1) - second_derivatives),
        ]
        #: A column for each piece: its start, one over its width, and the coefficients of 1 … t⁵.
        self.pieces = np.vstack([theta, 1 / h, low, _QUINTIC @ missed])

    @cached_property
    def _polynomials(self) -> Array:
        """For each power of t, the coefficients of γ, γ′ and γ + γ″ on each piece."""
        scale, gamma = self.pieces[1], self.pieces[2:]
        slope = np.vstack([scale * polyder(gamma), 0 * scale])
        second = np.vstack([scale * polyder(slope), 0 * scale])
        return np.stack([gamma, slope, gamma + second], axis=1)

    def table(self, normals: Array) -> Array:
        """The rows that the symbol AT_P stands for, for normals of any length."""
        x, y, first = normals[..., 0], normals[..., 1], self.theta[0]
        theta = first + (np.arctan2(y, x) - first) % (2 * np.pi)
        i = self.theta[1:].searchsorted(theta, "right")
        t, c = (theta - self.theta[i]) * self.pieces[1, i], self._polynomials.take(i, axis=-1)
        gamma, slope, stiffness = c[0] + t * (
            c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5])))
        )
        rows, length = np.empty((*x.shape, ANGLE_WIDTH)), np.sqrt(x * x + y * y) + 1e-300
        cos, sin = x / length, y / length
        rows[..., 0], rows[..., 1] = gamma * cos - slope * sin, gamma * sin + slope * cos
        rows[..., STIFFNESS_COLUMN], rows[..., 3], rows[..., 4] = stiffness, cos, sin
        return rows

    @cached_property
    def staircase(self) -> tuple[Array, Array]:
        """The angles over five turns, and how far γ_p has gone round the Wulff shape at each."""
        theta = np.add.outer(2 * np.pi * np.arange(-2, 3), self.theta).ravel()
        theta -= 2 * np.pi * np.floor(self.theta[0] / (2 * np.pi) + 1)
        points = self.table(np.column_stack([np.cos(theta), np.sin(theta)]))[:, :2]
        # The second term keeps it rising through the corners, so that it has an inverse.
        steps = norms(np.diff(points, axis=0)) + 1e-9 * norms(points[1:]) * np.diff(theta)
        return theta, np.append(0, steps.cumsum())
