"""Hold a network's ends on their walls while Newton's method moves them.

Before each iteration, an end looks from where it is a little way along the force on it. The nearest
place on the wall says which segment it slides on, or that it is held in a corner. Its equations are
then the balance along that segment, and its distance from it.
"""

import numpy as np
from petsc4py import PETSc

from dolfincsf.geometry.layout import Layout
from dolfincsf.geometry.vectors import Array, dot

#: How far an end looks, in edges, under a force as large as its curve's own. The solution does not
#: depend on this.
LOOK_AHEAD = 1e-3
#: The distance's weight, over the node's stiffness. The matrix keeps the force across the wall,
#: which the residual drops, so an iteration leaves the inverse of this.
RIGIDITY = 1e7


class Sliders:
    """The ends on walls, during one step."""

    def __init__(self, layout: Layout, x_old: Array, compliance: Array) -> None:
        """``compliance`` is about how far each of them moves under a unit force."""
        self._layout, self._walls, self._nodes = layout, layout.walls, layout.sliding
        self._x_old, self._compliance = x_old[self._nodes], compliance
        self._segments = self._walls.nearest(self._x_old).segments
        self._is_held = np.zeros(len(self._nodes), dtype=bool)
        self._ways = np.zeros(len(self._nodes))  # in which each has last passed a corner
        #: None has changed its segment in the last iteration.
        self.is_settled = True

    def constrain(self, u: Array, residual: Array) -> None:
        """Replace their rows of a residual."""
        walls, nodes, ahead = self._walls, self._nodes, LOOK_AHEAD * self._compliance
        u, forces, uncovering = u[nodes], residual[nodes], self._layout.uncovering
        target = self._x_old + u - ahead[:, None] * forces
        # One that turns back stops in the corner first. Else it could swing across it for ever.
        places, ways = walls.slide(target, self._segments, ahead * uncovering, self._ways)
        k, is_held = places.segments, walls.is_corner(places)
        self._ways = ways * ~is_held
        is_same = np.where(is_held, self._is_held, ~self._is_held & (k == self._segments))
        self._segments, self._is_held, self.is_settled = k, is_held, bool(is_same.all())
        self._tangents = t = walls.tangents[k] * ~is_held[:, None]
        # The old distance is taken first, so that its rounding is the same in each iteration.
        normals, old = t[:, ::-1] * (-1, 1), self._x_old - walls.starts[k]
        distances = (dot(old, normals) + dot(u, normals))[:, None] * normals
        distances[is_held] = (self._x_old - walls.points(places) + u)[is_held]
        along = dot(forces, t) + uncovering * walls.wetting[k]
        residual[nodes] = along[:, None] * t + (RIGIDITY / self._compliance)[:, None] * distances

    def stiffen(self, matrix: PETSc.Mat) -> None:
        """Add the derivative of the distances."""
        t, rows = self._tangents, (2 * self._nodes[:, None] + (0, 1)).astype(PETSc.IntType)
        blocks = (np.eye(2) - t[:, :, None] * t[:, None]) * (RIGIDITY / self._compliance)[
            :, None, None
        ]
        matrix.setValuesRCV(rows, rows, blocks.reshape(-1, 4), addv=True)
        matrix.assemble()
