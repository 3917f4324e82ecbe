"""Give polygons the nodes that a tolerance asks for, without changing their shape.

New nodes go on the edges, or on the smooth curve that these stand for, so corners and thin arms
stay as they are. Two nodes are merged only where the curve is flat enough, into one that leaves
the area on either side as it was.
"""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array, Indices, cross, dot, norms

#: Along a curve, the wanted edge length grows by at most this fraction of the distance.
GRADING = 0.4
#: Edges may be this many times too long, or the nodes too many, before the curves are remeshed.
TOO_LONG, TOO_MANY = 2.0, 1.7
#: So many further nodes cost a step less than its overhead, and are not worth a new mesh.
SPARE = 150
#: An edge is merged away if it is shorter than this fraction of the wanted length.
SHORT = 0.55
#: Below this fraction it goes wherever it is: a cut, or a spike's tip, leaves such edges.
TINY = 1e-4
FEWEST_EDGES, FEWEST_OPEN_EDGES = 4, 2


class Nodes(NamedTuple):
    """Curves with what they carry through a change of nodes."""

    values: Array  # a row for each node: x, y, and further columns to interpolate
    topology: Topology
    cells: Array  # each edge's width in ρ, merged and split with it to keep the parametrisation

    @property
    def curves(self) -> Curves:
        """The curves alone."""
        return Curves(np.ascontiguousarray(self.values[:, :2]), self.topology)

    @property
    def carried(self) -> Array:
        """The further columns, as vector fields."""
        return self.values.reshape(len(self.values), -1, 2).transpose(1, 0, 2)[1:].copy()


def wanted_lengths(
    curves: Curves, sagitta: float, longest: Array | float, steepness: Array | float
) -> Array:
    """For each edge, the length at which it would stray by ``sagitta`` from the smooth curve.

    ``steepness`` is added to each edge's curvature, so that a varying energy is resolved too.
    """
    curvature = bending(curves) + steepness
    return graded(curves, np.sqrt(8 * sagitta / np.maximum(curvature, 8 * sagitta / longest**2)))


def bending(curves: Curves, end_turns: Array | None = None) -> Array:
    """For each edge, the larger curvature at its two nodes.

    ``end_turns`` holds the angle by which each end's edge differs from the curve's true tangent.
    """
    topology = curves.topology
    curvature = curves.turns / curves.at_nodes(curves.lengths)
    found = np.maximum(curvature[topology.tails], curvature[topology.heads])
    if end_turns is not None:
        edges = np.column_stack([topology.first_edges, topology.last_edges]).ravel()
        np.maximum.at(found, edges, 2 * end_turns / curves.lengths[edges])
    return found


def graded(curves: Curves, wanted: Array) -> Array:
    """The largest lengths below ``wanted`` that change slowly along each curve."""
    topology, lengths = curves.topology, curves.lengths
    # The jump between two curves keeps one from refining the other.
    rise = GRADING * (lengths.cumsum() - lengths / 2) + wanted.max() * topology.curve_of_edge
    forward = np.minimum.accumulate(wanted - rise) + rise
    backward = np.minimum.accumulate((wanted + rise)[::-1])[::-1] - rise
    # A closed curve goes on from its last edge to its first.
    first, last, own = topology.first_edges, topology.last_edges, topology.curve_of_edge
    seam = np.where(topology.is_closed, GRADING * (lengths[first] + lengths[last]) / 2, np.inf)
    forward = np.minimum(forward, (forward[last] + seam - rise[first])[own] + rise)
    backward = np.minimum(backward, (backward[first] + seam + rise[last])[own] - rise)
    # Beside long curves, a speck's lengths could be lost in the rounding.
    return np.maximum(np.minimum(forward, backward), np.minimum.reduceat(wanted, first)[own])


def is_unfit(curves: Curves, wanted: Array) -> bool:
    """Whether the nodes are far enough from those wanted to be worth changing."""
    fill = curves.lengths / wanted
    has_tiny = fill.min(initial=1, where=curves.topology.is_inner) < TINY
    return bool(has_tiny or fill.max() > TOO_LONG or len(fill) > TOO_MANY * fill.sum() + SPARE)


def unfit_curves(curves: Curves, wanted: Array) -> np.ndarray:
    """The same for each curve by itself."""
    topology, fill = curves.topology, curves.lengths / wanted
    is_wrong = ((fill < TINY) & topology.is_inner) | (fill > TOO_LONG)
    return (topology.sums(is_wrong * 1) > 0) | (
        topology.edge_counts > TOO_MANY * topology.sums(fill)
    )


def remesh(nodes: Nodes, wanted: Array, sagitta: float, is_smooth: bool = False) -> Nodes:
    """Merge the edges that are much shorter than ``wanted``, and split those that are longer.

    If the polygons stand for smooth curves of the same area, new nodes follow those.
    """
    for sweep in range(200):
        j, merged = _merges(nodes, wanted, sagitta, sweep)
        if not len(j):
            break
        topology, cells = nodes.topology, nodes.cells.copy()
        cells[topology.previous[j]] += cells[j] / 2
        cells[topology.following[j]] += cells[j] / 2
        kept = np.delete(np.arange(topology.node_count), topology.tails[j])
        values, wanted = nodes.values.take(kept, axis=0), np.delete(wanted, j)
        values[kept.searchsorted(topology.heads[j])] = merged
        nodes = Nodes(values, topology.without_edges(j), np.delete(cells, j))
    return _split(nodes, wanted, is_smooth)


def _split(nodes: Nodes, wanted: Array, is_smooth: bool) -> Nodes:
    values, old, curves = nodes.values, nodes.topology, nodes.curves
    pieces = np.maximum(np.ceil(curves.lengths / wanted - 0.1), 1).astype(int)
    edge, new = np.repeat(np.arange(old.edge_count), pieces), old.with_edge_counts(old.sums(pieces))
    along = (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]
    split = np.empty((new.node_count, values.shape[1]))
    split[new.heads[new.last_edges]] = values[old.heads[old.last_edges]]
    rows, inner = values.take(old.tails[edge], axis=0), np.flatnonzero(along)
    rows[inner] += along[inner, None] * (values[old.heads[edge[inner]]] - rows[inner])
    if is_smooth:
        # On the chords, they would take a dozen short steps to find their places.
        bends = _second_differences(nodes)
        shifts = curves.at_nodes(bends * ((1 - 1 / pieces**2) / 12)[:, None])
        tails, heads, t = shifts[old.tails[edge]], shifts[old.heads[edge]], along[:, None]
        rows += tails + t * (heads - tails) - t * (1 - t) / 2 * bends[edge]
    split[new.tails] = rows
    found = Nodes(split, new, (nodes.cells / pieces)[edge])
    if is_smooth:
        split[:, :2] += found.curves.shifts_to_areas(curves.areas)
    return found


def _second_differences(nodes: Nodes) -> Array:
    """Of the values across each edge's cell. They are zero beside a corner, and at an open end."""
    topology, curves, cells = nodes.topology, nodes.curves, nodes.cells[:, None]
    before, after = (curves.differences(nodes.values) / cells).take(topology.node_edges, axis=0)
    at_nodes = (after - before) / curves.at_nodes(cells)
    a, b = at_nodes[topology.tails] * cells**2, at_nodes[topology.heads] * cells**2
    agreement = np.maximum(dot(a, b), 0) / (dot(a, a) + dot(b, b) + 1e-300)
    return agreement[:, None] * (a + b)


def _merges(nodes: Nodes, wanted: Array, sagitta: float, sweep: int) -> tuple[Indices, Array]:
    """Edges b–c, between a and d, that one node can replace, and those nodes. None are adjacent."""
    topology, fill = nodes.topology, nodes.curves.lengths / wanted
    j = np.flatnonzero((fill < SHORT) & topology.is_inner)
    before, after = topology.previous[j], topology.following[j]
    corners = (topology.tails[before], topology.tails[j], topology.heads[j], topology.heads[after])
    a, b, c, d = (nodes.values[corner] for corner in corners)
    middle, chord = (b + c) / 2, d - a
    span = np.maximum(norms(chord), 1e-300)
    shift = (cross(b - a, c - a) + cross(c - b, chord) / 2) / span
    # A tip's chord is short, so that the new node would land far away.
    safe = (np.abs(shift) <= sagitta) & (span > norms(c - b))
    safe &= np.maximum(fill[before], fill[after]) + fill[j] / 2 < 1.1
    shift[~(np.abs(shift) <= sagitta)] = 0
    middle[:, :2] += (shift / span)[:, None] * chord[:, 1::-1] * (1, -1)
    safe |= fill[j] < TINY

    rank = np.full(topology.edge_count, np.inf)
    # The shortest go first. Without the dither, steadily growing edges would go one in a sweep.
    rank[j[safe]] = fill[j[safe]] * (1 + 0.3 * ((j[safe] + sweep) % 3))
    safe &= _first_among_neighbours(topology, rank)[j]
    return j[safe], middle[safe]


def _first_among_neighbours(topology: Topology, rank: Array) -> np.ndarray:
    """The edges that rank before the two on either side, where their curve can spare them."""
    before, after, is_first = topology.previous, topology.following, np.isfinite(rank)
    for earlier, later in ((before, after), (before[before], after[after])):
        is_first &= (rank < rank[earlier]) & (rank <= rank[later])
    is_loop = topology.end_nodes[::2] == topology.end_nodes[1::2]
    spare = topology.edge_counts - np.where(is_loop, FEWEST_EDGES, FEWEST_OPEN_EDGES)
    return is_first & (topology.running_sums(is_first.astype(int)) <= spare[topology.curve_of_edge])


def without_whiskers(curves: Curves, width: float) -> Curves:
    """The curves without the spikes that run back on themselves, within that width.

    The flow removes such a spike at once, but its tip would take hundreds of steps to follow.
    """
    while True:
        topology = curves.topology
        back, on = curves.edges[topology.previous], curves.edges
        longer = np.maximum(norms(back), curves.lengths)
        is_tip = (dot(back, on) <= 0) & (np.abs(cross(back, on)) <= width * longer)
        is_tip &= topology.previous != np.arange(topology.edge_count)
        is_tip &= ~is_tip[topology.previous]  # the next pass takes the neighbour
        spare = (topology.edge_counts - 3)[topology.curve_of_edge]
        (j,) = np.nonzero(is_tip & (topology.running_sums(is_tip.astype(int)) <= spare))
        if not len(j):
            return curves
        points = np.delete(curves.points, topology.tails[j], axis=0)
        curves = Curves(points, topology.without_edges(j))
