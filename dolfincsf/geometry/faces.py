"""The grains of a network, as the rounds that one makes along its curves and walls.

Each curve, and each piece of wall between corners and ends, can be walked in two directions. Walk
2i runs forward along line i, and walk 2i + 1 back. The curves come first, so that a curve's walk
has the number of the end from which it starts. A round keeps its grain on the left.
"""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.layout import OUTSIDE, arms, layout_of
from dolfincsf.geometry.vectors import EPSILON, Array, Indices, cross, dot, left_normals, norms


class Faces:
    """The rounds of a network. Those with a positive area enclose a face; the others are holes."""

    def __init__(self, curves: Curves) -> None:
        self.curves, self.layout = curves, layout_of(curves)
        self.end_count = len(self.layout.end_nodes)
        self.places = self.layout.walls.nearest(curves.points[self.layout.sliding])
        #: The nodes, and after them the walls' corners.
        self.points = np.vstack([curves.points, *self.layout.walls.segments.transpose(1, 0, 2)])
        self._put_corners_on_their_nodes()
        pieces, self.piece_segments = self._wall_pieces()
        #: The point from which each walk starts.
        self.origins = np.concatenate([self.layout.end_nodes, pieces.ravel()])
        #: The walk that comes after each, and the round to which each belongs.
        self.following = self._turn_left()
        self.first_walks, self.rounds = np.unique(_cycles(self.following), return_inverse=True)

    def _put_corners_on_their_nodes(self) -> None:
        """Else rounding would leave a piece between the two, which may cross its neighbours."""
        walls, (k, along) = self.layout.walls, self.places
        stops = np.where(walls.following[k] >= 0, walls.following[k], len(walls.lengths) + k)
        corners = len(self.curves.points) + np.where(along > 0, stops, k)
        is_corner = walls.is_corner(self.places)
        self.points[corners[is_corner]] = self.points[self.layout.sliding[is_corner]]

    def _wall_pieces(self) -> tuple[Indices, Indices]:
        """The two points of each piece, in the order of the walls, and its segment."""
        walls, count = self.layout.walls, len(self.layout.walls.lengths)
        corners = len(self.curves.points) + np.arange(count)
        stations = np.concatenate([corners, self.layout.sliding])
        segments = np.concatenate([np.arange(count), self.places.segments])
        order = np.lexsort((np.concatenate([np.full(count, -1.0), self.places.along]), segments))
        stations, segments = stations[order], segments[order]
        stops = np.where(walls.following >= 0, corners[walls.following], corners + count)
        is_last = np.diff(segments, append=-1) != 0
        heads = np.where(is_last, stops[segments], np.roll(stations, -1))
        return np.column_stack([stations, heads]), segments

    def _turn_left(self) -> Indices:
        layout, inward = self.layout, arms(self.curves)
        angles = np.arctan2(inward[:, 1], inward[:, 0])
        # On a wall the order is known: forward, the left bank, back, the right bank.
        ends, ahead = layout.wall_ends, layout.walls.directions(self.places)[0]
        banks, ahead = layout.links.banks[ends], ahead[layout.slider_of_end]
        off_wall = np.arctan2(banks * cross(ahead, inward[ends]), dot(ahead, inward[ends]))
        angles[ends] = 20 - 10 * banks + banks * (off_wall % (2 * np.pi))
        keys = np.concatenate([angles, np.tile([0, 20], len(self.piece_segments))])
        order = np.lexsort((keys, self.origins))
        around = self.origins[order]
        before = np.arange(len(order)) - 1
        before[np.diff(around, prepend=-1) != 0] = np.flatnonzero(np.diff(around, append=-1))
        following = np.empty_like(order)
        following[order ^ 1] = order[before]
        return following

    def sums(self, values: Array) -> Array:
        """The sum in each round of a value for each walk, or for the curves' walks alone."""
        return np.bincount(self.rounds[: len(values)], values, len(self.first_walks))

    @cached_property
    def areas(self) -> Array:
        """The signed area within each round."""
        return self.areas_of(self.curves)

    def areas_of(self, curves: Curves) -> Array:
        """The same, with the nodes moved to where these curves have them."""
        starts = self.starts(curves)
        local = starts - starts[self.first_walks][self.rounds]
        bulges = curves.areas.repeat(2) * self.layout.end_signs
        return self.sums(cross(local, local[self.following]) / 2) + self.sums(bulges)

    def walk_lengths(self, curves: Curves) -> Array:
        """The length of each walk, with the nodes where these curves have them."""
        starts = self.starts(curves)[self.end_count :]
        return np.concatenate([curves.curve_lengths, norms(starts[1::2] - starts[::2])]).repeat(2)

    def starts(self, curves: Curves) -> Array:
        """Where each walk starts, with the nodes where these curves have them."""
        return np.vstack([curves.points, self.points[len(curves.points) :]])[self.origins]

    @cached_property
    def pieces(self) -> Array:
        """The start and the stop of each piece of wall."""
        return self.points[self.origins[self.end_count :]].reshape(-1, 2, 2)

    @property
    def _piece_edges(self) -> Array:
        return self.pieces[:, 1] - self.pieces[:, 0]

    @cached_property
    def labels(self) -> Indices:
        """The label of each round."""
        links = self.layout.links
        by_walls = links.wall_sides[links.walls.chain[self.piece_segments]]
        return np.concatenate([links.sides, by_walls]).ravel()[self.first_walks]

    def wall_sides(self, labels: Indices) -> Indices:
        """For each chain, which of the rounds' ``labels`` covers the most of either bank."""
        chains, lengths = self.layout.walls.chain[self.piece_segments], norms(self._piece_edges)
        groups = 2 * chains[:, None] + (0, 1)
        found = _majorities(
            groups.ravel(), labels[self.rounds[self.end_count :]], lengths.repeat(2)
        )
        return found.reshape(-1, 2)

    @cached_property
    def grain_areas(self) -> tuple[Indices, Array]:
        """The grains' labels in order, and their areas."""
        return self.by_grain(self.areas)

    def by_grain(self, values: Array) -> tuple[Indices, Array]:
        """The grains' labels in order, and the sum for each of a value for each round."""
        is_grain = self.labels != OUTSIDE
        labels, own = np.unique(self.labels[is_grain], return_inverse=True)
        return labels, np.bincount(own, values[is_grain], len(labels)).astype(float)

    @cached_property
    def lines(self) -> Any:
        """The curves and the pieces of wall, as shapely lines that should meet only at ends."""
        walk, stops = self.layout.walk()
        starts_line = np.zeros(len(walk), dtype=np.intp)
        starts_line[stops[:-1]] = 1
        # GEOS takes the end of a loop for an inner point, so loops are cut in two.
        nodes = self.layout.end_nodes
        seams = (stops - 2)[nodes[::2] == nodes[1::2]]
        walk, starts_line = (
            np.insert(walk, seams, walk[seams]),
            np.insert(starts_line, seams + 1, 1),
        )
        own = shapely.linestrings(self.points[walk], indices=starts_line.cumsum())
        pieces = self.pieces[self._piece_edges.any(axis=1)]
        return np.concatenate([own, shapely.linestrings(pieces)])

    @cached_property
    def is_valid(self) -> bool:
        """Whether nothing crosses, and all curves of a face agree on its label."""
        sides = self.layout.links.sides.ravel()
        if (sides != self.labels[self.rounds[: self.end_count]]).any():
            return False
        if len(sides) and not shapely.is_simple(shapely.multilinestrings(self.lines)):
            return False
        # An island may have been passed by a boundary or a wall without crossing it.
        return not self.layout.links.is_map or bool((self.labels == self.host_labels).all())

    @cached_property
    def hosts(self) -> Indices:
        """For each round, the outline of its face: itself, that round an island, or −1 for none."""
        hosts = np.where(self.areas < 0, -1, np.arange(len(self.areas)))
        if (is_hole := (hosts < 0) & (self.labels != OUTSIDE)).any():
            polygons, beside = self.polygons()
            outlines, is_outline = np.full(len(polygons) + 1, -1), (self.areas > 0) & (beside >= 0)
            outlines[beside[is_outline]] = hosts[is_outline]
            hosts[is_hole] = outlines[beside[is_hole]]
        return hosts

    @property
    def host_labels(self) -> Indices:
        """The label of each round's host."""
        return np.append(self.labels, OUTSIDE)[self.hosts]

    def polygons(self) -> tuple[Any, Indices]:
        """The bounded faces as shapely polygons, and the one on each round's left, or −1."""
        polygons = shapely.get_parts(shapely.polygonize(self.lines))
        layout, found = self.layout, np.full(len(self.first_walks), -1)
        # Look just beside the longest of the edges with which the round's walks begin.
        pieces = self._piece_edges.repeat(2, axis=0)
        pieces[1::2] *= -1
        edges = np.vstack([arms(self.curves), pieces]) if len(layout.end_nodes) else pieces
        order = np.lexsort((norms(edges), self.rounds))
        walks = order[np.diff(self.rounds[order], append=-1) != 0]
        middles = self.points[self.origins[walks]] + edges[walks] / 2
        distances = 1e-7 * norms(edges[walks]) + 16 * EPSILON * norms(middles)
        probes = shapely.points(middles + distances[:, None] * left_normals(edges[walks]))
        tree = shapely.STRtree(polygons)
        rounds, faces = tree.query(probes, predicate="within")
        found[rounds] = faces
        # That look passes over a sliver, which its area tells from the others at its corner.
        is_sliver = (self.areas > 0) & (self.areas < 1e-5 * norms(edges[walks]) ** 2)
        for i in np.flatnonzero(is_sliver):
            near = tree.query(shapely.points(self.points[self.origins[walks[i]]]), "intersects")
            found[i] = near[np.abs(shapely.area(polygons[near]) - self.areas[i]).argmin()]
        return polygons, found


def faces_of(curves: Curves) -> Faces:
    """The faces of a network's curves. They are kept with the curves, which never change."""
    if "faces" not in vars(curves):
        vars(curves)["faces"] = Faces(Curves(curves.points, curves.topology))  # no cycle to collect
    return vars(curves)["faces"]


def enclosed_area(curves: Curves) -> float:
    """The area of all grains; where the curves only part two phases, of those on their right."""
    layout = layout_of(curves)
    if layout.links.is_map:
        starts = layout.walls.starts - layout.walls.starts[0]
        return float(cross(starts, layout.walls.stops - layout.walls.starts).sum() / 2)
    labels, areas = faces_of(curves).grain_areas
    is_right = np.isin(labels, layout.links.sides[:, 1])
    is_all = layout.is_at_junction.any() or not is_right.any()
    return float(areas[is_right | is_all].sum())


def _majorities(groups: Indices, labels: Indices, weights: Array) -> Indices:
    """For each group that has members, in their order, the label with the most weight in it."""
    pairs, own = np.unique(np.column_stack([groups, labels]), axis=0, return_inverse=True)
    order = np.lexsort((np.bincount(own.ravel(), weights, len(pairs)), pairs[:, 0]))
    return pairs[order][np.diff(pairs[order, 0], append=-1) != 0, 1]


def _cycles(following: Indices) -> Indices:
    """The least member of each element's cycle in a permutation."""
    least = np.arange(len(following))
    while (least[following] < least).any():
        least, following = np.minimum(least, least[following]), following[following]
    return least
