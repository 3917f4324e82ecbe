"""Moves a staircase of pixels onto smooth curves, without changing which grain any pixel is in.

As in ``raster.outlines``, each side of a pixel has a node that moves only on the line between the
two centres. A junction stays within the square of its four centres. So no curves can cross.
"""

import numpy as np

from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.maps.chains import positions
from dolfincsf.geometry.maps.fitting import fitted
from dolfincsf.geometry.maps.staircase import Staircase
from dolfincsf.geometry.maps.tiling import Edges
from dolfincsf.geometry.raster import Mask
from dolfincsf.geometry.vectors import Array, Indices, cross, dot, norms

#: How far a node may move towards a pixel's centre: in rough places, and on a smooth curve.
_ROUGH_LIMIT, _SMOOTH_LIMIT = 0.35, 0.48
#: The same for a junction, in x and in y, and for an edge that replaces several.
_JUNCTION_LIMIT, _CHORD_LIMIT = 0.45, 0.499
#: A node is dropped if its curve then moves by less than this many pixels.
_NEGLIGIBLE = 0.08
#: Over this many nodes a curve bends towards its junction.
_APPROACH = 6


def smoothed(stairs: Staircase) -> tuple[Array, Edges]:
    """The points and edges of the smooth curves. Each cuts off as much area as it adds."""
    curves = _Curves(stairs)
    curves.restore_areas(np.ones(len(curves.nodes), dtype=bool))
    kept = curves.needed(curves.is_anchor, _NEGLIGIBLE)
    for _ in range(2):
        curves.restore_areas(kept)
        kept = curves.needed(kept, np.inf)
    tails, heads = curves.segments(kept)
    sides = stairs.edges.sides[curves.edge[tails]]
    return curves.points, Edges(curves.nodes[tails], curves.nodes[heads], sides)


class _Curves:
    """The chains as lists of nodes. A point is the middle of a side, or after those a corner."""

    def __init__(self, stairs: Staircase) -> None:
        tails, heads, _ = stairs.edges
        counts, corners = stairs.counts, stairs.corners
        middles = (corners[tails] + corners[heads]) / 2
        across = (corners[heads] - corners[tails])[:, ::-1] * (-1, 1)
        fit, normals, trust = fitted(middles, across, counts, stairs.is_loop)
        moved = _junctions(stairs, fit, normals, trust)

        # The distance to the fit, which is bent so that it runs into its junctions.
        gaps, taper = dot(fit - middles, normals), np.ones(len(middles))
        position, count = positions(counts), counts.repeat(counts)
        # A node that can only move along the curve gains nothing by going far.
        slant = np.maximum(dot(across, normals), 0.5)
        limits = np.where(stairs.on_frame, 0, _ROUGH_LIMIT + trust * (_SMOOTH_LIMIT - _ROUGH_LIMIT))
        unbent = middles + np.clip(gaps / slant, -limits, limits)[:, None] * across
        taper[_put_ends_on_outline(stairs, moved, unbent, trust)] = 0
        has_ends, lasts = ~stairs.is_loop.repeat(counts), counts.cumsum() - 1
        for edge, ends, distance in (
            (lasts + 1 - counts, tails, position + 0.5),
            (lasts, heads, count - position - 0.5),
        ):
            miss = dot(moved[ends[edge]] - fit[edge], normals[edge]).repeat(counts)
            reach = np.where(trust > 0.5, 4 * _APPROACH, _APPROACH / 2)
            gaps += has_ends * miss * np.maximum(1 - distance / np.minimum(count, reach), 0)
            taper *= np.where(has_ends, np.minimum(distance / _APPROACH, 1), 1)

        self.middles, self.across, self.limits = middles, across, limits
        self.shifts, self.mobility = np.clip(gaps / slant, -limits, limits), taper / slant
        self.points = np.vstack([middles + self.shifts[:, None] * across, moved])
        self._list_nodes(stairs)

        # The area to the origin of each staircase, joined to the junctions where they now are.
        links = stairs.is_kept * cross(moved, corners)
        twice = cross(corners[tails], corners[heads]) + links[tails] - links[heads]
        self.stretch = _stretches(stairs, trust)
        self.areas = np.bincount(self.stretch, twice) / 2

    def _list_nodes(self, stairs: Staircase) -> None:
        """Each side gives its tail if that is kept, its middle, and at the end the last node."""
        tails, heads, _ = stairs.edges
        sides, lasts = len(tails), stairs.counts.cumsum() - 1
        table = np.column_stack([sides + tails, np.arange(sides), sides + heads])
        is_listed = np.column_stack([stairs.is_kept[tails], table[:, 1] >= 0, table[:, 1] < 0])
        is_listed[lasts, 2] = True
        unmarked = ~stairs.is_kept[heads[lasts]]
        table[lasts[unmarked], 2] = (lasts + 1 - stairs.counts)[unmarked]
        self.nodes, self.edge = table[is_listed], np.nonzero(is_listed)[0]
        self.chain = np.arange(len(lasts)).repeat(stairs.counts)[self.edge]
        changes = np.diff(self.chain, prepend=-1, append=-1) != 0
        self.is_anchor = (self.nodes >= sides) | changes[:-1] | changes[1:]

    def segments(self, kept: Mask) -> tuple[Indices, Indices]:
        """The entries of the list at which the edges between kept nodes start and end."""
        entries = np.flatnonzero(kept)
        is_edge = np.diff(self.chain[entries]) == 0
        return entries[:-1][is_edge], entries[1:][is_edge]

    def restore_areas(self, kept: Mask) -> None:
        """Move the kept nodes of each stretch sideways, until it has the area of its staircase."""
        starts, ends = self.segments(kept)
        tails, heads, stretch = (
            self.nodes[starts],
            self.nodes[ends],
            self.stretch[self.edge[starts]],
        )
        is_free = tails < len(self.middles)
        free, own = tails[is_free], stretch[is_free]
        before = np.empty(len(self.points), dtype=np.intp)
        before[heads] = tails
        middles, across, limits = self.middles[free], self.across[free], self.limits[free]
        for _ in range(4):
            areas = np.bincount(stretch, cross(self.points[tails], self.points[heads])) / 2
            missing = (self.areas - areas)[own]
            chords = self.points[heads[is_free]] - self.points[before[free]]
            gradient = np.minimum(cross(across, chords) / 2, 0)
            has_room = -np.sign(missing) * self.shifts[free] < limits
            mobility = self.mobility[free] * has_room
            rate = np.minimum(np.bincount(own, gradient * mobility)[own], -1e-9)
            step = np.clip(mobility * missing / rate, -0.25, 0.25)
            self.shifts[free] = np.clip(self.shifts[free] + step, -limits, limits)
            self.points[free] = middles + self.shifts[free, None] * across

    def needed(self, kept: Mask, tolerance: float) -> Mask:
        """These nodes, and enough others that each edge is near its curve and between its pixels.

        This is Douglas and Peucker's method, for all edges at once.
        """
        kept, points = kept.copy(), self.points[self.nodes]
        starts, ends = self.segments(kept)
        while (is_long := ends - starts > 1).any():
            starts, ends = starts[is_long], ends[is_long]
            counts = ends - starts - 1
            entry = (starts + 1).repeat(counts) + positions(counts)
            node, tails = self.nodes[entry], points[starts].repeat(counts, axis=0)
            chords = points[ends].repeat(counts, axis=0) - tails
            lengths, offsets = norms(chords), points[entry] - tails
            away = np.where(lengths > 0, np.abs(cross(chords, offsets)), norms(offsets))
            away /= np.where(lengths > 0, lengths, 1)
            limits = np.where(self.limits[node] < _SMOOTH_LIMIT - 0.05, 0.45, _CHORD_LIMIT)
            room = limits * cross(chords, self.across[node])
            is_wrong = np.abs(cross(chords, self.middles[node] - tails)) >= room
            firsts = counts.cumsum() - counts
            is_split = np.logical_or.reduceat(is_wrong | (away > tolerance), firsts)
            is_farthest = away == np.maximum.reduceat(away, firsts).repeat(counts)
            splits = np.maximum.reduceat(entry * is_farthest, firsts)[is_split]
            kept[splits] = True
            starts, ends = np.r_[starts[is_split], splits], np.r_[splits, ends[is_split]]
        return kept


def _stretches(stairs: Staircase, trust: Array) -> Indices:
    """Number the parts that keep their area: the chains, and rough outlines grain by grain."""
    lasts = stairs.counts.cumsum() - 1
    firsts = lasts + 1 - stairs.counts
    is_start = stairs.is_kept[stairs.edges.tails] & (trust < 0.5)
    wraps = stairs.is_loop & ~is_start[firsts]
    is_start[firsts] = True
    stretch = is_start.cumsum() - 1
    merged = np.arange(stretch[-1] + 1)
    merged[stretch[lasts[wraps]]] = stretch[firsts[wraps]]
    return merged[stretch]


def _junctions(stairs: Staircase, fit: Array, normals: Array, trust: Array) -> Array:
    """Each corner, moved to the point that is nearest to the tangents of the curves at it."""
    corners, (tails, heads, sides) = stairs.corners, stairs.edges
    # A long curve knows its place better than a short one, and an outline must get no kink.
    weights = np.minimum(stairs.counts, 20).repeat(stairs.counts) / 4
    weights *= np.where(sides[:, 1] == OUTSIDE, 0.02 + 20 * trust**2, 1)
    matrices, forces = np.tile(0.3 * np.eye(2), (len(corners), 1, 1)), np.zeros_like(corners)
    for ends in (tails, heads):
        edge = np.flatnonzero(stairs.is_kept[ends])
        corner, pull = ends[edge], weights[edge, None] * normals[edge]
        free = ~stairs.is_fixed[corner]
        gaps = dot(fit[edge] - corners[corner], normals[edge])
        np.add.at(matrices, corner, (free * pull)[:, :, None] * (free * normals[edge])[:, None])
        np.add.at(forces, corner, free * pull * gaps[:, None])
    moved, kept = corners.copy(), stairs.is_kept
    moved[kept] += _least_in_square(matrices[kept], forces[kept], _JUNCTION_LIMIT)
    return moved


def _put_ends_on_outline(stairs: Staircase, moved: Array, nodes: Array, trust: Array) -> Indices:
    """Move each junction within a smooth outline between its two nodes. A kink would pin it.

    Returns those nodes, which must then stay where they are.
    """
    (tails, _, sides), counts = stairs.edges, stairs.counts
    is_first = positions(counts) == 0
    is_within = stairs.is_kept[tails] & (~is_first | stairs.is_loop.repeat(counts))
    is_smooth = (trust > 0.5) & (counts.repeat(counts) > 4 * _APPROACH) & ~stairs.on_frame
    (after,) = np.nonzero(is_within & is_smooth & (sides[:, 1] == OUTSIDE))
    before = after - 1 + (is_first * counts.repeat(counts))[after]
    chords = nodes[after] - nodes[before]
    along = dot(moved[tails[after]] - nodes[before], chords) / dot(chords, chords)
    moved[tails[after]] = nodes[before] + along.clip(0.3, 0.7)[:, None] * chords
    return np.concatenate([before, after])


def _least_in_square(matrices: Array, forces: Array, limit: float) -> Array:
    """The x within ±limit that minimises x·Ax/2 − f·x. It is the free minimum, or on a side."""
    tries = np.tile(np.linalg.solve(matrices, forces[..., None])[..., 0], (2, 1, 1))
    for held, free in (0, 1), (1, 0):
        x = tries[held]
        x[:, held] = np.clip(x[:, held], -limit, limit)
        x[:, free] = (forces[:, free] - matrices[:, 0, 1] * x[:, held]) / matrices[:, free, free]
    tries = np.clip(tries, -limit, limit)
    costs = dot(tries, np.einsum("nij,knj->kni", matrices, tries) / 2 - forces)
    return tries[costs.argmin(axis=0), np.arange(len(forces))]
