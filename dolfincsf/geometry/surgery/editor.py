"""A network that is open for local changes. Only the boundaries that are touched cost any time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.layout import from_walk, layout_of, ties_of
from dolfincsf.geometry.vectors import Array, Indices

NEUTRAL = (
    "The wall has a wetting energy, which is defined for two phases only. Junctions need a wall "
    "with wetting=0"
)


class TopologyError(Exception):
    """The network has come to a state from which it cannot go on. The message names it."""


@dataclass(eq=False)
class Boundary:
    """One curve. A vertex is where ends meet; it has its node's number, or a higher one."""

    rows: Array  # for each point: x, y, and the old node from which it comes
    vertices: list[int]  # at its start and its stop
    sides: list[int]  # the labels on its left and its right
    properties: Array
    rank: int  # its place in the order of the curves


class Arm(NamedTuple):
    """A boundary as it is seen from one of its ends."""

    boundary: Boundary
    end: int  # 0 at its start, 1 at its stop

    @property
    def rows(self) -> Array:
        """Its points, from this end."""
        return self.boundary.rows[:: 1 - 2 * self.end]

    def set_rows(self, rows: Array) -> None:
        """Replace them."""
        self.boundary.rows = rows[:: 1 - 2 * self.end]

    @property
    def left(self) -> int:
        """The label on the left, looking away from the end."""
        return self.boundary.sides[self.end]

    @property
    def right(self) -> int:
        """The label on the right."""
        return self.boundary.sides[1 - self.end]

    @property
    def far_vertex(self) -> int:
        """The vertex at the other end."""
        return self.boundary.vertices[1 - self.end]


class Editor:
    """Hands out a network's boundaries to be changed, and puts it together again."""

    def __init__(self, curves: Curves) -> None:
        self.curves, self.layout = curves, layout_of(curves)
        self.links, nodes = self.layout.links, self.layout.end_nodes
        walk, self._stops = self.layout.walk()
        self._rows = np.column_stack([curves.points[walk], walk])
        self._ends_by_node = nodes.argsort(kind="stable")
        self._sorted_nodes = nodes[self._ends_by_node]
        self._opened: dict[int, Boundary] = {}
        self._added: list[Boundary] = []
        self._changed: list[Boundary] = []
        self._removed: set[Boundary] = set()
        self._arms: dict[int, list[Arm]] = {}
        self._next_vertex = self.layout.node_count
        #: The bank of each vertex that is on a wall.
        on_wall = self.layout.wall_ends
        self.banks = dict(
            zip(nodes[on_wall].tolist(), self.links.banks[on_wall].tolist(), strict=True)
        )
        self.pinned = set(self.layout.pinned.tolist())
        #: The label of each of the given curves' rounds, from which bare walls take theirs.
        self.round_labels = faces_of(curves).labels
        #: Labels that are to be replaced by others.
        self.renamed: dict[int, int] = {}

    def boundary(self, curve: int) -> Boundary:
        """The boundary that was this curve."""
        if curve not in self._opened:
            stop, links = self._stops[curve], self.links
            self._opened[curve] = Boundary(
                self._rows[stop - self.layout.edge_counts[curve] - 1 : stop],
                self.layout.end_nodes[2 * curve : 2 * curve + 2].tolist(),
                links.sides[curve].tolist(),
                links.properties[curve],
                curve,
            )
        return self._opened[curve]

    def arms(self, vertex: int) -> list[Arm]:
        """The ends that meet at a vertex."""
        return list(self._own_arms(vertex))

    def _own_arms(self, vertex: int) -> list[Arm]:
        if vertex not in self._arms:
            first, stop = self._sorted_nodes.searchsorted([vertex, vertex + 1])
            ends = self._ends_by_node[first:stop].tolist()
            self._arms[vertex] = [Arm(self.boundary(end // 2), end % 2) for end in ends]
        return self._arms[vertex]

    def new_vertex(self, bank: int = 0) -> int:
        """A vertex without arms."""
        self._next_vertex += 1
        if bank:
            self.banks[self._next_vertex] = bank
        return self._next_vertex

    def attach(self, arm: Arm, vertex: int, point: Array) -> None:
        """Move an end to a vertex, which is at that point."""
        self._own_arms(arm.boundary.vertices[arm.end]).remove(arm)
        self._own_arms(vertex).append(arm)
        arm.boundary.vertices[arm.end], rows = vertex, arm.rows.copy()
        rows[0, :2] = point
        arm.set_rows(rows)
        self._changed.append(arm.boundary)

    def add(self, boundary: Boundary) -> None:
        """Put in a new boundary."""
        self._added.append(boundary)
        for end, vertex in enumerate(boundary.vertices):
            self._own_arms(vertex).append(Arm(boundary, end))
        self._changed.append(boundary)

    def remove(self, boundary: Boundary) -> None:
        """Take a boundary out, unless that has been done."""
        if boundary not in self._removed:
            for end, vertex in enumerate(boundary.vertices):
                self._own_arms(vertex).remove(Arm(boundary, end))
            self._removed.add(boundary)
            self._changed.append(boundary)

    @property
    def labels(self) -> set[int]:
        """Those beside the boundaries that were changed, and those that rounds were given."""
        given = self.round_labels[self.round_labels != faces_of(self.curves).labels]
        return {label for each in self._changed for label in each.sides} | set(given.tolist())

    def finish(self) -> tuple[Curves, Indices]:
        """The changed network, and the old node from which each of its nodes comes."""
        layout, links = self.layout, self.links
        own = [b for b in [*self._opened.values(), *self._added] if b not in self._removed]
        kept = np.delete(np.arange(len(layout.edge_counts)), list(self._opened))
        order = np.concatenate([kept, [b.rank for b in own]]).argsort(kind="stable")

        def merged(old: np.ndarray, new: Sequence[object]) -> np.ndarray:
            added = np.array(new, dtype=old.dtype).reshape(len(new), *old.shape[1:])
            return np.concatenate([old[kept], added])[order]

        sizes = [len(b.rows) for b in own]
        counts = merged(layout.edge_counts + 1, sizes)
        stops = merged(self._stops, (len(self._rows) + np.cumsum(sizes)).tolist())
        rows = np.concatenate([self._rows, *(b.rows for b in own)])
        rows = rows[np.arange(counts.sum()) + (stops - counts.cumsum()).repeat(counts)]
        vertices = merged(layout.end_nodes.reshape(-1, 2), [b.vertices for b in own]).ravel()
        banks = np.zeros(self._next_vertex + 1, dtype=np.intp)
        banks[list(self.banks)] = list(self.banks.values())
        sides, faces = merged(links.sides, [b.sides for b in own]), faces_of(self.curves)
        wall_sides = faces.wall_sides(self.round_labels)
        for old, new in self.renamed.items():
            sides[sides == old], wall_sides[wall_sides == old] = new, new
        links = replace(
            links,
            ties=ties_of(vertices),
            is_pinned=np.isin(vertices, layout.pinned),
            banks=banks[vertices],
            sides=sides,
            properties=merged(links.properties, [b.properties for b in own]),
            wall_sides=wall_sides,
        )
        at_nodes, layout = from_walk(rows, counts - 1, links)
        return Curves(at_nodes[:, :2].copy(), layout), at_nodes[:, 2].astype(np.intp)
