"""A weight a(z) that is given on a grid instead of by a formula."""

import math

import numpy as np
import ufl
from numpy.typing import ArrayLike

from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.model.symbols import TABLE, TABLE_WIDTH, Z

_X_ORDERS, _Y_ORDERS = (0, 1, 0, 2, 1, 0), (0, 0, 1, 0, 1, 2)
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
        from scipy.interpolate import make_interp_spline

        self.values, self.x, self.y = values, x, y
        self.spacing = float(min(x[1] - x[0], y[1] - y[0]))
        along_y = make_interp_spline(y, np.log(values))
        along_x = make_interp_spline(x, along_y.c.T)
        self._coefficients, self._bases = along_x.c.ravel(), (_Basis(along_x.t), _Basis(along_y.t))
        self._patch = np.add.outer(len(y) * np.arange(4), np.arange(4))[..., None]
        # The values are at the pixels' centres, so the image reaches half a pixel further.
        margin = np.array([x[1] - x[0], y[1] - y[0]]) / 2
        self._low, self._high = np.array([x[0], y[0]]) - margin, np.array([x[-1], y[-1]]) + margin

    def table(self, z: Array) -> Array:
        """The rows that the symbol TABLE stands for, at the points z."""
        # Newton's trial points may stray outside, where a cubic would soon overflow.
        nearest = np.minimum(np.maximum(z, self._low), self._high)
        rows = np.empty((*z.shape[:-1], TABLE_WIDTH))
        rows[..., :2] = z
        (i, in_x), (j, in_y) = (
            basis(nearest[..., k].ravel()) for k, basis in enumerate(self._bases)
        )
        # With the points last, since NumPy is slow on many small matrices.
        patches = self._coefficients.take(i * len(self.y) + j + self._patch)
        derivatives = np.einsum("ajn,bjn->abn", np.einsum("ain,ijn->ajn", in_x, patches), in_y)
        rows[..., 2:8] = derivatives[_X_ORDERS, _Y_ORDERS].T.reshape(*z.shape[:-1], 6)
        rows[..., 8] = (nearest == z).all(axis=-1)
        return rows

    def __call__(self, z: ArrayLike) -> Array:
        """The weight at the points z, and NaN outside the grid."""
        if isinstance(z, ufl.core.expr.Expr):
            raise ValueError("a gridded weight must be passed as the weight itself")
        rows = self.table(np.asarray(z, dtype=float))
        return np.where(rows[..., 8] > 0, np.exp(rows[..., 2]), np.nan)


class _Basis:
    """The four cubic B-splines that are not zero at a point, with two derivatives.

    SciPy's NdBSpline would find them anew for each of the six derivatives.
    """

    def __init__(self, knots: Array) -> None:
        from scipy.interpolate import BSpline

        count, self._starts = len(knots) - 4, knots[3:-4]
        # Column m sums every fourth B-spline from m on, of which only one reaches any point.
        sums = BSpline(knots, np.eye(4)[np.arange(count) % 4], 3)
        pieces = np.arange(count - 3)
        own = (pieces + np.arange(4)[:, None]) % 4
        at_starts = [sums(self._starts, order)[pieces, own] for order in range(4)]
        #: By power, order of the derivative, B-spline and piece: the coefficients of the cubics.
        self._cubics = np.zeros((4, 3, 4, len(pieces)))
        for order in range(3):
            for power in range(4 - order):
                self._cubics[power, order] = at_starts[order + power] / math.factorial(power)

    def __call__(self, x: Array) -> tuple[Indices, Array]:
        """The number of the first at each of n points, and their values, (3, 4, n)."""
        first = self._starts[1:].searchsorted(x, "right")
        c, t = self._cubics.take(first, axis=-1), x - self._starts[first]
        return first, c[0] + t * (c[1] + t * (c[2] + t * c[3]))
