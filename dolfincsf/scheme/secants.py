"""Keep Newton's method from overshooting the facets of a table's γ.

Near a crystal, γ_p is a staircase in the normal's angle, and its tangent says nothing of the next
stair. So each iteration predicts γ_p from its own linear model, as a primal–dual method does. The
next one takes the secant to the angle which has that γ_p. The residual is left as it is.
"""

import numpy as np

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.angular import STIFFNESS_COLUMN, AngularTable

#: Within this angle, which is about a table's finest spacing, the tangent is the better slope.
NEAR = 1e-3
#: The first iteration has no prediction, and takes at least this many times γ as the stiffness.
#: From the corners' own, which is next to none, it would turn their edges far round.
FIRST_STIFFNESS = 3


class Secants:
    """The stiffnesses for the Jacobians of one solve."""

    def __init__(self, table: AngularTable) -> None:
        self._angles, self._arcs = table.staircase
        self._last: tuple[Array, Array, Array] | None = None

    def put_into(self, rows: Array) -> None:
        """Replace the stiffness in the table's rows for the present edges."""
        stiffness, angles = rows[:, STIFFNESS_COLUMN], np.arctan2(rows[:, -1], rows[:, -2])
        if self._last is None:
            np.maximum(stiffness, FIRST_STIFFNESS * np.hypot(*rows[:, :2].T), out=stiffness)
        else:
            old_angles, old_arcs, slopes = self._last
            turns = (angles - old_angles + np.pi) % (2 * np.pi) - np.pi
            turned, predicted = old_angles + turns, old_arcs + slopes * turns
            gaps = turned - np.interp(predicted, self._arcs, self._angles)
            rises = np.interp(turned, self._angles, self._arcs) - predicted
            np.divide(rises, gaps, out=stiffness, where=np.abs(gaps) > NEAR)
        self._last = angles, np.interp(angles, self._angles, self._arcs), stiffness.copy()
