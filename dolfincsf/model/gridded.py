"""A weight a(z) that is given on a grid instead of by a formula."""

import numpy as np
import ufl
from numpy.typing import ArrayLike

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.symbols import TABLE, TABLE_WIDTH, Z

_DERIVATIVES = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
_dx, _dy = Z[0] - TABLE[0], Z[1] - TABLE[1]


class GriddedWeight:
    """The exponential of a bicubic spline through log a, so twice differentiable and positive.

    A kernel cannot look values up. It gets the spline's Taylor polynomial at each node instead,
    tabulated anew whenever the node moves: a, ∇a and the Hessian are then exact in the form.
    """

    EXPRESSION = ufl.exp(
        TABLE[2] + TABLE[3] * _dx + TABLE[4] * _dy
        + (TABLE[5] * _dx * _dx + 2 * TABLE[6] * _dx * _dy + TABLE[7] * _dy * _dy) / 2
    )  # fmt: skip
    INSIDE = TABLE[8]

    def __init__(self, values: Array, x: Array, y: Array) -> None:
        """``values[row, column]`` is the weight at ``(x[column], y[row])``."""
        from scipy.interpolate import NdBSpline, make_interp_spline

        self.values, self.x, self.y = values, x, y
        self.spacing = float(min(x[1] - x[0], y[1] - y[0]))
        along_y = make_interp_spline(y, np.log(values))
        along_x = make_interp_spline(x, along_y.c.T)
        self._spline = NdBSpline((along_x.t, along_y.t), along_x.c, 3)
        # The values are at the pixels' centres, so the image reaches half a pixel further.
        margin = np.array([x[1] - x[0], y[1] - y[0]]) / 2
        self._low, self._high = np.array([x[0], y[0]]) - margin, np.array([x[-1], y[-1]]) + margin

    def table(self, z: Array) -> Array:
        """The rows that the symbol TABLE stands for, at the points z."""
        # Newton's trial points may stray outside, where a cubic would soon overflow.
        nearest = np.clip(z, self._low, self._high)
        rows = np.empty((*z.shape[:-1], TABLE_WIDTH))
        rows[..., :2] = z
        for column, orders in enumerate(_DERIVATIVES, start=2):
            rows[..., column] = self._spline(nearest, nu=orders)
        rows[..., 8] = (nearest == z).all(axis=-1)
        return rows

    def __call__(self, z: ArrayLike) -> Array:
        """The weight at the points z, and NaN outside the grid."""
        if isinstance(z, ufl.core.expr.Expr):
            raise ValueError("a gridded weight must be passed as the weight itself")
        rows = self.table(np.asarray(z, dtype=float))
        return np.where(rows[..., 8] > 0, np.exp(rows[..., 2]), np.nan)
