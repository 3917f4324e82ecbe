"""Joins loose edges into chains, for all chains at once."""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.vectors import Array, Indices, cross, dot, norms


class Chains(NamedTuple):
    """Edges in sequence, chain after chain."""

    edges: Indices
    counts: Indices  #: the number of edges in each chain

    @property
    def firsts(self) -> Indices:
        """The first edge of each chain."""
        return self.edges[self.counts.cumsum() - self.counts]

    def nodes(self, tails: Indices, heads: Indices) -> list[Indices]:
        """The nodes of each chain, from end to end."""
        ends = self.counts.cumsum()
        nodes = np.insert(tails[self.edges], ends, heads[self.edges[ends - 1]])
        return np.split(nodes, (self.counts + 1).cumsum())[:-1]


def positions(counts: Indices) -> Indices:
    """The numbers from 0 to count − 1, for one count after another."""
    return np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)


def chained(previous: Indices) -> Chains:
    """The chains of edges that each name the one before them, or −1. Loops are cut open."""
    own = np.arange(len(previous))
    # Each pass doubles how far back an edge sees, so a long chain costs few passes.
    back, lowest = np.where(previous < 0, own, previous), np.where(previous < 0, -1, own)
    while ((lower := np.minimum(lowest, lowest[back])) != lowest).any():
        back, lowest = back[back], lower
    is_first = (previous < 0) | (lowest == own)
    back, rank = np.where(is_first, own, previous), (~is_first).astype(np.intp)
    while not is_first[back].all():
        back, rank = back[back], rank + rank[back]
    return Chains(np.lexsort((rank, back)), np.bincount(back, minlength=len(own))[is_first])


def chained_between(tails: Indices, heads: Indices, stops: Indices) -> Chains:
    """The chains that pass through every node with two edges, except the nodes in ``stops``."""
    ends = np.concatenate([tails, heads, stops, stops])
    degrees = np.bincount(ends)
    arriving = np.full(len(degrees), -1)
    arriving[heads] = np.arange(len(heads))
    return chained(np.where(degrees[tails] == 2, arriving[tails], -1))


def straightened(ring: Array, tolerance: float) -> tuple[Array, Array]:
    """The corners of a ring with the first repeated, and all its points moved onto their sides."""
    before, after = np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0)
    is_corner = np.abs(cross(ring - before, after - before)) > tolerance * norms(after - before)
    is_corner |= dot(ring - before, after - ring) < 0
    if is_corner.sum() < 3:
        is_corner[:] = True
    corners = np.flatnonzero(is_corner)
    side = (is_corner.cumsum() - 1) % len(corners)
    start = ring[corners[side]]
    along = ring[np.roll(corners, -1)[side]] - start
    along /= norms(along)[:, None]
    offsets = cross(along, ring - start)
    # A finely sampled arc is straight at every point, but not as a whole.
    is_corner |= np.isin(side, side[np.abs(offsets) > 2 * tolerance])
    moved = ring + np.where(is_corner, 0, offsets)[:, None] * along[:, ::-1] * (1, -1)
    return np.vstack([ring[is_corner], ring[is_corner.argmax()]]), moved
