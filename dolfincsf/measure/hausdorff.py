"""The Hausdorff distance between polygons, by branch and bound.

The farthest point may lie inside an edge. But along a straight line, the distance to any one edge
is convex. So two edges of the other polygon that are near the ends of a piece bound the distance on
all of it, and only a piece whose bound exceeds the largest distance so far is cut in two.

Shapely's ``hausdorff_distance`` looks only at the nodes, and takes quadratic time.
"""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import EPSILON, Array, Indices

type Points = NDArray[np.complex128]  # x + iy: NumPy is several times slower on rows of two

#: The nearest edge is looked up for about this many nodes, and guessed for those in between.
_SAMPLES = 128
#: A cut leaves at least this fraction of a piece on each side, so that the pieces shrink.
_LEAST_CUT = 0.02


def hausdorff(a: Curves, b: Curves) -> float:
    """The largest distance from a point of either set of curves to the other set."""
    if not (len(a.points) and len(b.points)):
        return math.inf if len(a.points) or len(b.points) else 0.0
    a, b = (Curves(each.points - a.points[0], each.topology) for each in (a, b))
    rounding = 16 * EPSILON * max(np.abs(each.points).max() for each in (a, b))
    return _Search(a, _Search(b, 0.0, rounding).farthest(a), rounding).farthest(b)


class _Search:
    """Looks for a point that is more than ``found`` away from the target."""

    def __init__(self, target: Curves, found: float, rounding: float) -> None:
        self._found, self._rounding = found, rounding
        ends = target.points[np.column_stack([target.topology.tails, target.topology.heads])]
        self._tree = shapely.STRtree(shapely.linestrings(ends))
        self._tails, self._edges = _complex(ends[:, 0]), _complex(target.edges)
        self._inverses = self._edges.conj() / np.maximum(target.lengths**2, 1e-300)

    def farthest(self, curves: Curves) -> float:
        """The largest distance of a point on the curves, or ``found`` if that is more."""
        nodes = _complex(curves.points)
        stride = math.ceil(len(nodes) / _SAMPLES)
        guesses = self._nearest_edges(nodes[::stride]).repeat(stride)[: len(nodes)]
        reach = 2 * stride * math.ceil(len(self._edges) / len(nodes))
        near = self._near_edges(nodes, guesses, reach)
        tails, heads = curves.topology.tails, curves.topology.heads
        # The pieces run from p, which is near the edge i, to q, which is near the edge j.
        p, q, i, j = nodes[tails], nodes[heads], near[tails], near[heads]
        while len(p):
            cut, bound = self._cuts_and_bounds(p, q, i, j)
            is_open = (bound > self._found + 2 * self._rounding) & (abs(q - p) > self._rounding)
            p, q, cut, i, j = p[is_open], q[is_open], cut[is_open], i[is_open], j[is_open]
            guesses = np.where(self._distances(cut, i) < self._distances(cut, j), i, j)
            k = self._near_edges(cut, guesses, int(abs(i - j).max(initial=0)))
            p, q = np.concatenate([p, cut]), np.concatenate([cut, q])
            i, j = np.concatenate([i, k]), np.concatenate([k, j])
        return self._found

    def _cuts_and_bounds(
        self, p: Points, q: Points, i: Indices, j: Indices
    ) -> tuple[Points, Array]:
        """About where on each piece the edge j gets nearer than i, and a bound on its distance."""
        p_i, p_j, q_i, q_j = (self._distances(x, edge) for x in (p, q) for edge in (i, j))
        lead, lag = abs(p_j - p_i), abs(q_i - q_j)
        fraction = lead / np.maximum(lead + lag, 1e-300)
        cut = p + fraction * (q - p)
        by_both = np.max([p_i, self._distances(cut, i), self._distances(cut, j), q_j], axis=0)
        bound = np.min([by_both, np.maximum(p_i, q_i), np.maximum(p_j, q_j)], axis=0)
        return p + fraction.clip(_LEAST_CUT, 1 - _LEAST_CUT) * (q - p), bound

    def _near_edges(self, points: Points, guesses: Indices, reach: int) -> Indices:
        """For each point an edge within ``found``, which grows if there is none.

        The tree is slow, most of all for a point that many edges are about as far from. So each
        guess first moves downhill along the target, by up to about ``reach`` edges.
        """
        edges, distances = guesses, self._distances(points, guesses)
        for power in reversed(range(reach.bit_length())):
            for tried in ((edges + step) % len(self._edges) for step in (2**power, -(2**power))):
                new = self._distances(points, tried)
                edges, distances = np.where(new < distances, tried, edges), np.fmin(new, distances)
        # The farthest come first, since they may settle the rest.
        waiting, batch = np.argsort(-distances), 16
        while len(waiting := waiting[distances[waiting] > self._found + self._rounding]):
            edges[waiting[:batch]] = self._nearest_edges(points[waiting[:batch]])
            waiting, batch = waiting[batch:], 2 * batch
        return edges

    def _nearest_edges(self, points: Points) -> Indices:
        edges = self._tree.nearest(shapely.points(points.real, points.imag))
        self._found = max(self._found, float(self._distances(points, edges).max()))
        return np.asarray(edges)

    def _distances(self, points: Points, edges: Indices) -> Array:
        offsets = points - self._tails[edges]
        along = (offsets * self._inverses[edges]).real.clip(0, 1)
        return np.abs(offsets - along * self._edges[edges])


def _complex(vectors: Array) -> Points:
    return vectors[:, 0] + 1j * vectors[:, 1]
