"""A γ(θ) that is given by a table instead of a formula."""

from collections.abc import Callable

import numpy as np
import ufl

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.symbols import ANGLE_WIDTH, AT_P, Expr, P

#: Takes γ, hγ′ and h²γ″ at a piece's start, and what its end adds to them, to the t³, t⁴ and t⁵.
_QUINTIC = np.array([[10, -4, 0.5], [-15, 7, -1], [6, -3, 0.5]])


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

    def table(self, normals: Array) -> Array:
        """The rows that the symbol AT_P stands for, for normals of any length."""
        x, y = normals[..., 0], normals[..., 1]
        first = self.theta[0]
        theta = first + (np.arctan2(y, x) - first) % (2 * np.pi)
        start, scale, *c = self.pieces.take(self.theta.searchsorted(theta, "right") - 1, axis=1)
        t = (theta - start) * scale
        gamma, slope, half_second = c[5], 0.0, 0.0
        for coefficient in c[4::-1]:  # Horner's rule, with two derivatives
            gamma, slope, half_second = (
                gamma * t + coefficient,
                slope * t + gamma,
                half_second * t + slope,
            )
        rows, length = np.empty((*x.shape, ANGLE_WIDTH)), np.hypot(x, y) + 1e-300
        cos, sin, slope = x / length, y / length, slope * scale
        rows[..., 0], rows[..., 1] = gamma * cos - slope * sin, gamma * sin + slope * cos
        rows[..., 2], rows[..., 3], rows[..., 4] = gamma + 2 * half_second * scale**2, cos, sin
        return rows
