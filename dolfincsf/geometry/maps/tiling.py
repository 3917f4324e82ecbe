"""The boundaries of grains that fill a domain, as plain arrays."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.maps.chains import chained_between, positions, straightened
from dolfincsf.geometry.vectors import Array, Indices, norms

_EDGES_ON_MEAN_PATH = 6


class Tiling(NamedTuple):
    """What a network is built from, whatever the source of the map."""

    #: Each boundary between two grains, from end to end. It ends only at a junction or on an
    #: outline, and ends that meet are identical. An island repeats its first point.
    paths: list[Array]
    #: The labels on each path's left and on its right. The left is the greater.
    sides: Indices
    #: The domain's boundary, with the domain on its left: its corners, and the first one again.
    outlines: list[Array]
    #: For each outline, the label of a grain that touches it.
    outline_labels: Indices

    def placed(self, spacing: float, origin: Array) -> "Tiling":
        """The tiling scaled by the spacing, and then moved to the origin."""
        return self._replace(
            paths=[origin + spacing * path for path in self.paths],
            outlines=[origin + spacing * outline for outline in self.outlines],
        )


class Edges(NamedTuple):
    """Straight edges between numbered points."""

    tails: Indices
    heads: Indices
    sides: Indices  #: the labels on the left and on the right


def as_label(name: str, value: Any) -> int:
    """Return an argument that must be a label as an int."""
    is_whole = isinstance(value, numbers.Real) and value % 1 == 0 and not isinstance(value, bool)
    if not is_whole or abs(int(value)) >= -OUTSIDE:
        raise ValueError(f"{name} must be a whole number below 2**63 in size, not {value!r:.60}.")
    return int(value)


def joined(points: Array, inner: Edges, outer: Edges, tolerance: float, step: float = 0) -> Tiling:
    """The tiling by edges between grains and edges of the domain.

    Outlines lose the points that are in line to the tolerance. Long edges between grains are cut
    into pieces of about ``step``, or longer.
    """
    points = points.copy()
    rings = chained_between(outer.tails, outer.heads, np.empty(0, np.intp))
    outlines = []
    for nodes in rings.nodes(outer.tails, outer.heads):
        outline, points[nodes[:-1]] = straightened(points[nodes[:-1]], tolerance)
        outlines.append(outline)
    paths, sides = _paths(points, inner, outer.tails, step)
    return Tiling(paths, sides, outlines, outer.sides[rings.firsts, 0])


def _paths(points: Array, inner: Edges, stops: Indices, step: float) -> tuple[list[Array], Indices]:
    """The chains of inner edges, with each long edge cut into equal ones."""
    if not len(inner.tails):
        return [], inner.sides
    chains = chained_between(inner.tails, inner.heads, stops)
    tails, heads = points[inner.tails[chains.edges]], points[inner.heads[chains.edges]]
    lengths = norms(heads - tails)
    pieces = np.rint(lengths / max(step, lengths.sum() / len(chains.counts) / _EDGES_ON_MEAN_PATH))
    # A path has at least two edges, and one round a triangle at least four.
    lasts = chains.counts.cumsum() - 1
    is_loop = inner.tails[chains.firsts] == inner.heads[chains.edges[lasts]]
    is_short = chains.counts < np.where(is_loop, 4, 2)
    cuts = np.maximum(pieces, 1 + is_short.repeat(chains.counts)).astype(np.intp)
    edge = np.arange(len(cuts)).repeat(cuts)
    nodes = tails[edge] + (positions(cuts) / cuts[edge])[:, None] * (heads - tails)[edge]
    ends = cuts.cumsum()[lasts]
    nodes = np.insert(nodes, ends, heads[lasts], axis=0)
    return np.split(nodes, ends + 1 + np.arange(len(ends)))[:-1], inner.sides[chains.firsts]
