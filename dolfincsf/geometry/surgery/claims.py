"""Which grains of a map claim a point after a step, however its boundaries have crossed.

Each grain's outline is followed to where the step has taken it. The grain claims what that winds
round. Where a thin grain has been turned inside out, both its neighbours do, and it does not.
"""

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.layout import OUTSIDE, layout_of
from dolfincsf.geometry.vectors import Array, Indices, cross

#: Contracting what is spent gives a grain less than this many times the squared reach.
GAIN = 16


class Claims:
    """Those of the grains of ``old``, once its nodes are where ``moved`` has them."""

    def __init__(self, old: Curves, moved: Curves) -> None:
        self._faces, self._moved = faces_of(old), moved

    def at(self, z: Array) -> Indices:
        """The labels that claim a point."""
        faces, points, layout = self._faces, self._moved.points, layout_of(self._moved)
        walls = faces.starts(self._moved)[faces.end_count :]
        tails = np.vstack([points[layout.tails], walls[::2]]) - z
        heads = np.vstack([points[layout.heads], walls[1::2]]) - z
        # Count the edges that cross the ray from z to the right, upwards less downwards.
        ways = (heads[:, 1] > 0) * 1 - (tails[:, 1] > 0)
        (edges,) = np.nonzero(ways * cross(tails, heads) > 0)
        by_walls = faces.labels[faces.rounds[faces.end_count :]].reshape(-1, 2)
        sides = np.vstack([layout.links.sides[layout.curve_of_edge], by_walls])[edges]
        labels, own = np.unique(sides, return_inverse=True)
        windings = np.bincount(own.ravel(), np.outer(ways[edges], (1, -1)).ravel(), len(labels))
        return labels[(windings > 0) & (labels != OUTSIDE)]

    def exceeded(self, curves: Curves, reach: float) -> Indices:
        """The labels that have more area in these curves than they claim."""
        areas = self._faces.areas_of(self._moved)
        labels, claimed = self._faces.by_grain(areas)
        present, held = faces_of(curves).grain_areas
        claimed = claimed[labels.searchsorted(present)]
        return present[held > np.maximum(claimed, 0) + GAIN * reach**2]
