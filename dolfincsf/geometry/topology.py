"""Which curves there are, and how each ends."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dolfincsf.geometry.vectors import Array, Indices


class Topology:
    """The connections of a set of curves. It answers for all curves at once, in index arrays.

    Edges are numbered curve by curve, and so are nodes. Each curve has its own interval of
    vertices. The multipoint map takes vertices to nodes: ends that are tied share one node.

    Args:
        edge_counts: How many edges each curve has.
        ties: Curve i has the ends 2i and 2i + 1. For each end, the first end that shares its node.
        pinned_ends: The ends that stay where they are.
    """

    def __init__(self, edge_counts: ArrayLike, ties: ArrayLike, pinned_ends: ArrayLike) -> None:
        self.edge_counts: Indices = np.asarray(edge_counts, dtype=np.intp)
        self._ties, self._pinned_ends = (np.asarray(a, dtype=np.intp) for a in (ties, pinned_ends))
        curves = np.arange(len(self.edge_counts))
        self.last_edges: Indices = self.edge_counts.cumsum() - 1
        self.first_edges: Indices = self.last_edges + 1 - self.edge_counts
        self.curve_of_edge: Indices = curves.repeat(self.edge_counts)
        self.edge_count = len(self.curve_of_edge)
        #: Edge j joins this vertex and the next.
        self.first_vertices: Indices = np.arange(self.edge_count) + self.curve_of_edge

        end_vertices = np.column_stack([self.first_edges + curves, self.last_edges + curves + 1])
        end_vertices = end_vertices.ravel()
        is_node = np.ones(self.edge_count + len(curves), dtype=bool)
        is_node[end_vertices] = self._ties == np.arange(len(end_vertices))
        node_of_vertex = is_node.cumsum() - 1
        self.node_count = int(is_node.sum())
        node_of_vertex[end_vertices] = node_of_vertex[end_vertices[self._ties]]
        #: The nodes at which each edge begins and ends.
        self.tails: Indices = node_of_vertex[self.first_vertices]
        self.heads: Indices = node_of_vertex[self.first_vertices + 1]
        self.end_nodes: Indices = node_of_vertex[end_vertices]
        self.pinned: Indices = self.end_nodes[self._pinned_ends]
        is_pair = np.bincount(self._ties, minlength=len(end_vertices))[::2] == 2
        self.is_closed = (self._ties[1::2] == 2 * curves) & is_pair
        #: The curves bound an area, as they do if all are closed.
        self.has_area = bool(self.is_closed.all())

    @classmethod
    def closed(cls, node_counts: ArrayLike) -> Self:
        """Closed curves with these numbers of nodes."""
        return cls(node_counts, 2 * np.arange(np.size(node_counts)).repeat(2), [])

    @classmethod
    def single(cls, node_count: int, closed: bool) -> Self:
        """What the keyword ``closed`` stands for: one closed curve, or one with pinned ends."""
        return cls.closed([node_count]) if closed else cls([node_count - 1], [0, 1], [0, 1])

    def with_edge_counts(self, edge_counts: ArrayLike) -> "Topology":
        """The same curves with the same ends, on other edges."""
        return Topology(edge_counts, self._ties, self._pinned_ends)

    def without_edges(self, edges: Indices) -> "Topology":
        """The same curves, each less those of these edges that are its own."""
        lost = np.bincount(self.curve_of_edge[edges], minlength=len(self.edge_counts))
        return self.with_edge_counts(self.edge_counts - lost)

    @cached_property
    def previous(self) -> Indices:
        """The edge before each edge; at the start of an open curve, the edge itself."""
        previous = np.arange(-1, self.edge_count - 1)
        previous[self.first_edges] = np.where(self.is_closed, self.last_edges, self.first_edges)
        return previous

    @cached_property
    def following(self) -> Indices:
        """The edge after each edge; at the end of an open curve, the edge itself."""
        following = np.arange(1, self.edge_count + 1)
        following[self.last_edges] = np.where(self.is_closed, self.first_edges, self.last_edges)
        return following

    @cached_property
    def is_inner(self) -> NDArray[np.bool_]:
        """Whether each edge has a neighbour on both sides."""
        edges = np.arange(self.edge_count)
        return (self.previous != edges) & (self.following != edges)

    @cached_property
    def node_edges(self) -> Indices:
        """Two rows: the edges that arrive at each node and leave it. An end has its edge twice."""
        edges, found = np.arange(self.edge_count), np.empty((2, self.node_count), dtype=np.intp)
        found[:, self.heads] = edges, self.following
        found[:, self.tails] = self.previous, edges
        return found

    def walk(self) -> tuple[Indices, Indices]:
        """The nodes of all curves, each from end to end, and where in that list each stops."""
        last = self.last_edges
        return np.insert(self.tails, last + 1, self.heads[last]), (self.edge_counts + 1).cumsum()

    def sums[T: np.ndarray](self, values: T) -> T:
        """The sum on each curve of its edges' values."""
        return np.add.reduceat(values, self.first_edges)  # type: ignore[return-value]

    def running_sums(self, values: Array) -> Array:
        """For each edge, the sum of the values from the start of its curve, its own included."""
        total = values.cumsum(axis=0)
        return total - (total - values)[self.first_edges][self.curve_of_edge]

    def parameter(self, cells: Array | None = None) -> Array:
        """ρ at the vertices: from 0 to 1 on each curve, in equal cells or in those proportions."""
        cells = np.ones(self.edge_count) if cells is None else cells
        ends, rho = self.running_sums(cells), np.zeros(self.edge_count + len(self.edge_counts))
        rho[self.first_vertices + 1] = ends / ends[self.last_edges][self.curve_of_edge]
        return rho

    def cells(self, rho: Array) -> Array:
        """Each edge's width in ρ."""
        return np.diff(rho)[self.first_vertices]
