"""The connections of a network: its junctions, its walls, and what lies beside each boundary."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.geometry.walls import Walls

#: The label of all that is not a grain.
OUTSIDE = int(np.iinfo(np.int64).min)
#: The columns of a boundary's properties.
PROPERTIES = ("tension", "mobility", "angle")
TENSION, MOBILITY, ANGLE = range(3)


@dataclass(frozen=True, eq=False)
class Links:
    """All of a network but its nodes. Curve i has the ends 2i and 2i + 1."""

    ties: Indices  #: for each end, the first end that shares its node
    is_pinned: np.ndarray  #: for each end
    banks: Indices  #: for each end: +1 on a wall's left, −1 on its right, 0 on none
    sides: Indices  #: for each curve, the labels on its left and its right
    properties: Array  #: for each curve
    walls: Walls
    wall_sides: Indices  #: for each chain, the same labels; they count where no curve ends on it
    is_map: bool  #: the grains tile a domain, and the lower label lies on a boundary's right
    #: The properties of a boundary between two labels, if they depend on those.
    rule: Callable[[int, int], Array] | None = None


class Layout(Topology):
    """The topology of a network."""

    def __init__(self, edge_counts: ArrayLike, links: Links) -> None:
        super().__init__(edge_counts, links.ties, np.flatnonzero(links.is_pinned))
        self.links, self.walls = links, links.walls
        self.is_closed &= (links.banks[::2] == 0) & ~links.is_pinned[::2]
        self.has_area = False
        self.wall_ends = np.flatnonzero(links.banks)
        #: The nodes that slide on a wall, and which of them each of the ``wall_ends`` is.
        self.sliding, self.slider_of_end = np.unique(
            self.end_nodes[self.wall_ends], return_inverse=True
        )

    def with_edge_counts(self, edge_counts: ArrayLike) -> "Layout":
        """The same network, on other edges."""
        return Layout(edge_counts, self.links)

    def with_links(self, **changes: Any) -> "Layout":
        """The same edges, with other labels or properties."""
        return Layout(self.edge_counts, replace(self.links, **changes))

    @cached_property
    def end_edges(self) -> Indices:
        """The edge at each end."""
        return np.column_stack([self.first_edges, self.last_edges]).ravel()

    @cached_property
    def end_signs(self) -> Indices:
        """+1 where a curve starts and −1 where it stops, which makes its edge point inward."""
        return np.tile([1, -1], len(self.edge_counts))

    @cached_property
    def valences(self) -> Indices:
        """For each end, how many ends share its node."""
        return np.bincount(self.links.ties)[self.links.ties]

    @cached_property
    def is_at_junction(self) -> np.ndarray:
        """For each end, whether it meets other curves and is free to move in the plane."""
        return ~(self.is_closed.repeat(2) | self.links.is_pinned | (self.links.banks != 0))

    @cached_property
    def uncovering(self) -> Array:
        """For each sliding node, how much less of its wall is covered as it moves forward by 1."""
        ends = self.wall_ends
        signs = self.links.banks[ends] * self.end_signs[ends]
        return np.bincount(self.slider_of_end, signs, len(self.sliding)).astype(float)


def layout_of(curves: Curves) -> Layout:
    """The topology of curves that are a network's."""
    assert isinstance(curves.topology, Layout)
    return curves.topology


def arms(curves: Curves) -> Array:
    """For each end, its edge as a vector that points into the curve."""
    layout = layout_of(curves)
    return curves.edges[layout.end_edges] * layout.end_signs[:, None]


def ties_of(vertices: ArrayLike) -> Indices:
    """The ties of ends that have these numbers, which are equal where they meet."""
    _, first, own = np.unique(vertices, return_index=True, return_inverse=True)
    return first[own]


def from_walk(rows: Array, edge_counts: ArrayLike, links: Links) -> tuple[Array, Layout]:
    """The rows of the nodes and their layout, from the rows of each curve from end to end."""
    layout = Layout(edge_counts, links)
    at_nodes = np.empty((layout.node_count, rows.shape[1]))
    at_nodes[layout.walk()[0]] = rows
    return at_nodes, layout


_STORED = ("ties", "is_pinned", "banks", "sides", "properties", "wall_sides")


def as_arrays(curves: Curves) -> dict[str, Any]:
    """All of a network that can be stored, which is all but its rule."""
    layout = layout_of(curves)
    links, walls = layout.links, layout.walls
    return {
        "curve": curves.points,
        "edge_counts": layout.edge_counts,
        **{name: getattr(links, name) for name in _STORED},
        "wall_segments": walls.segments,
        "wall_wetting": walls.wetting,
        "wall_chain": walls.chain,
        "is_map": np.array(links.is_map),
        "has_rule": np.array(links.rule is not None),
    }


def from_arrays(arrays: Mapping[str, Any]) -> Curves:
    """The network in such arrays."""
    walls = Walls(arrays["wall_segments"], arrays["wall_wetting"], arrays["wall_chain"])
    counts, rule = arrays["edge_counts"], lost_rule if arrays["has_rule"] else None
    stored = {name: arrays[name] for name in _STORED}
    n = len(counts)
    shapes = [(2 * n,), (2 * n,), (2 * n,), (n, 2), (n, 3), (len(walls.firsts), 2)]
    if [each.shape for each in stored.values()] != shapes or (counts < 1).any():
        raise ValueError("the arrays of a saved network do not match its curves")
    layout = Layout(counts, Links(**stored, walls=walls, is_map=bool(arrays["is_map"]), rule=rule))
    if arrays["curve"].shape != (layout.node_count, 2):
        raise ValueError("the curves of a saved network do not match its nodes")
    return Curves(np.array(arrays["curve"], dtype=float, order="C"), layout)


def lost_rule(a: int, b: int) -> Array:
    """Stands for the functions of a network that was stored, since a result holds no code."""
    raise ValueError(
        "This network's boundaries took their properties from functions of the labels, which are "
        "not stored. Give them again: Network.from_polygons(network.grains, tension=...)."
    )
