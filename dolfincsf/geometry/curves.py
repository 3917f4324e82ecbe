"""A set of polygonal curves: the positions of the nodes, and their connections."""

from functools import cached_property
from typing import Self

import numpy as np
import shapely

from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array, dot, norms, size


class Curves:
    """Nodes on a topology. The points never change, so what follows from them is kept."""

    def __init__(self, points: Array, topology: Topology) -> None:
        self.points, self.topology = points, topology

    @classmethod
    def single(cls, points: Array, closed: bool = True) -> Self:
        """One curve through these points."""
        return cls(points, Topology.single(len(points), closed))

    def moved(self, u: Array) -> "Curves":
        """The curves with each node displaced."""
        return Curves(self.points + u, self.topology)

    def differences(self, values: Array) -> Array:
        """How values at the nodes change along each edge."""
        return values.take(self.topology.heads, axis=0) - values.take(self.topology.tails, axis=0)

    @cached_property
    def edges(self) -> Array:
        """Each edge as a vector."""
        return self.differences(self.points)

    @cached_property
    def lengths(self) -> Array:
        """The length of each edge."""
        return norms(self.edges)

    @cached_property
    def curve_lengths(self) -> Array:
        """The length of each curve."""
        return self.topology.sums(self.lengths)

    def along_edges(self, fractions: Array | float) -> Array:
        """The points at these fractions of each edge."""
        return self.points[self.topology.tails] + np.multiply.outer(fractions, self.edges)

    @cached_property
    def turns(self) -> Array:
        """How far the unit tangent jumps at each node: about the angle, and at most 2."""
        tangents = _complex(self.edges) * (1 / np.maximum(self.lengths, 1e-300))
        before, after = tangents.take(self.topology.node_edges)
        return np.abs(after - before)

    @cached_property
    def area_gradient(self) -> Array:
        """d(signed area)/d(node): the node's normal to the right, times its width."""
        before, after = _complex(self.edges).take(self.topology.node_edges)
        gradient = -0.5j * (before + after)
        gradient[self.topology.pinned] = 0
        return gradient.view(float).reshape(-1, 2)

    @cached_property
    def widths(self) -> Array:
        """The area that each node sweeps when it moves across the curve by one."""
        return norms(self.area_gradient)

    def normal_parts(self, vectors: Array) -> Array:
        """The component of each node's vector across the curve, to the right."""
        return dot(vectors, self.area_gradient) / np.maximum(self.widths, 1e-300)

    @cached_property
    def areas(self) -> Array:
        """The area within each curve and its chord, positive for counter-clockwise nodes."""
        topology = self.topology
        # From the curve's own first node, to keep the digits of a small curve far away.
        tails = _complex(self.points.take(topology.tails, axis=0))
        local = tails - tails[topology.first_edges].repeat(topology.edge_counts)
        return topology.sums((local.conj() * _complex(self.edges)).imag) / 2

    def at_nodes(self, values: Array) -> Array:
        """The mean at each node of its two edges' values."""
        return values.take(self.topology.node_edges, axis=0).mean(axis=0)

    def shift_to_area(self, area: float) -> Array:
        """The small shift along the normals that gives the curves this signed area in all."""
        normals, distance = self.area_gradient / np.maximum(self.widths, 1e-300)[:, None], 0.0
        for _ in range(2):
            distance -= (self.moved(distance * normals).areas.sum() - area) / self.widths.sum()
        return distance * normals

    def shifts_to_areas(self, areas: Array) -> Array:
        """To first order, the shift along the normals that gives each curve its own signed area."""
        topology, widths = self.topology, np.maximum(self.widths, 1e-300)
        distances = (areas - self.areas) / topology.sums(widths[topology.tails])
        at_nodes = distances[topology.curve_of_edge][topology.node_edges[1]]
        return (at_nodes / widths)[:, None] * self.area_gradient

    def paths(self) -> list[Array]:
        """Each curve's points from end to end, so a closed one repeats its first."""
        walk, ends = self.topology.walk()
        return np.split(self.points[walk], ends)[:-1]

    def cross_themselves(self) -> bool:
        """Whether a curve passes through itself. A closed one may touch or retrace itself."""
        walk, ends = self.topology.walk()
        lines = shapely.linestrings(
            self.points[walk], indices=ends.searchsorted(range(len(walk)), "right")
        )
        for i in np.flatnonzero(~shapely.is_simple(lines)):
            path, is_closed, area = (
                shapely.get_coordinates(lines[i]),
                self.topology.is_closed[i],
                self.areas[i],
            )
            local = (path - path[0]) / size(path)
            if not is_closed:
                return True
            # The area with an odd winding number is the signed area only if it winds 0 or 1 times.
            odd_area = shapely.make_valid(shapely.polygons(local)).area
            if abs(odd_area - abs(area) / size(path) ** 2) > 1e-12:
                return True
        return False


def _complex(vectors: Array) -> np.ndarray:
    """The same memory as x + iy. NumPy is several times slower on rows of two."""
    return vectors.view(complex)[:, 0]
