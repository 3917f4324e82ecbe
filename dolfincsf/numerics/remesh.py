"""Give a polygon the nodes that a tolerance asks for, without changing its shape.

New nodes go on the edges, so corners and thin arms stay as they are. Two nodes are merged only
where the curve is flat enough, into one that leaves the area on either side as it was.
"""

import numpy as np
from numpy.typing import NDArray

from dolfincsf import polygon
from dolfincsf.polygon import Array

#: Along the curve, the wanted edge length grows by at most this share of the distance.
GRADING = 0.4
#: Edges may be this many times too long, or the nodes too many, before the curve is remeshed.
TOO_LONG, TOO_MANY = 2.0, 1.7
#: An edge is merged away if it is shorter than this share of the wanted length.
SHORT = 0.55
#: Below this share it goes wherever it is: the tip of a spike squeezes its edges to nothing.
TINY = 1e-4


def wanted_lengths(
    points: Array, closed: bool, sagitta: float, longest: float, steepness: Array | float
) -> Array:
    """For each edge, the length at which it would stray by ``sagitta`` from the smooth curve.

    ``steepness`` is added to each edge's curvature, so that a varying energy is resolved too.
    """
    lengths = polygon.edge_lengths(points, closed)
    padded = np.concatenate([lengths[-1:], lengths, lengths[:1]])
    curvature = 2 * polygon.turns(points, closed) / (padded[1:] + padded[:-1])
    bending = np.maximum(curvature[1:], curvature[:-1]) + steepness
    wanted = np.sqrt(8 * sagitta / np.maximum(bending, 8 * sagitta / longest**2))
    return _graded(wanted, lengths, closed)


def _graded(wanted: Array, lengths: Array, closed: bool) -> Array:
    """The largest lengths below ``wanted`` that change slowly along the curve."""
    count = len(wanted)
    if closed:
        wanted, lengths = np.concatenate([wanted, wanted]), np.concatenate([lengths, lengths])
    rise = GRADING * (np.cumsum(lengths) - lengths / 2)
    forward = np.minimum.accumulate(wanted - rise) + rise
    backward = np.minimum.accumulate((wanted + rise)[::-1])[::-1] - rise
    return np.minimum(forward[-count:], backward[:count])


def is_unfit(points: Array, closed: bool, wanted: Array) -> bool:
    """Whether the nodes are far enough from those wanted to be worth changing."""
    shares = polygon.edge_lengths(points, closed) / wanted
    has_tiny = (shares if closed else shares[1:-1]).min(initial=1) < TINY
    return bool(has_tiny or shares.max() > TOO_LONG or len(shares) > TOO_MANY * shares.sum())


def remesh(
    points: Array, cells: Array, closed: bool, wanted: Array, sagitta: float
) -> tuple[Array, Array]:
    """Merge the edges that are much shorter than ``wanted``, and split those that are longer.

    ``cells`` are the edges' widths in ρ. They are merged and split along, so that the curve keeps
    its parametrisation. Columns of ``points`` after x and y are interpolated.
    """
    for sweep in range(200):
        j, merged = _merges(points, closed, wanted, sagitta, sweep)
        if not len(j) or len(points) - len(j) < 4:
            break
        points, cells, following = points.copy(), cells.copy(), (j + 1) % len(points)
        points[following] = merged
        cells[j - 1] += cells[j] / 2
        cells[following] += cells[j] / 2
        points, cells, wanted = (np.delete(each, j, axis=0) for each in (points, cells, wanted))
    return _split(points, cells, closed, wanted)


def _split(points: Array, cells: Array, closed: bool, wanted: Array) -> tuple[Array, Array]:
    edges = polygon.edges(points, closed)
    pieces = np.maximum(np.ceil(polygon.norms(edges) / wanted - 0.1), 1).astype(int)
    edge = np.repeat(np.arange(len(edges)), pieces)
    along = (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]
    split = points[edge] + along[:, None] * edges[edge]
    return (split if closed else np.concatenate([split, points[-1:]])), (cells / pieces)[edge]


def _merges(
    points: Array, closed: bool, wanted: Array, sagitta: float, sweep: int
) -> tuple[NDArray[np.intp], Array]:
    """Edges b–c, between a and d, that one node can replace, and those nodes. None are adjacent."""
    count = len(points)
    shares = polygon.edge_lengths(points, closed) / wanted
    j = np.flatnonzero(shares < SHORT)
    if not closed:
        j = j[(j > 0) & (j < count - 2)]
    a, b, c, d = (points[(j + offset) % count] for offset in (-1, 0, 1, 2))
    middle, chord = (b + c) / 2, d - a
    span = np.maximum(polygon.norms(chord), 1e-300)
    shift = (polygon.cross(b - a, c - a) + polygon.cross(c - b, chord) / 2) / span
    # A tip's chord is short, so that the new node would land far away.
    safe = (np.abs(shift) <= sagitta) & (span > polygon.norms(c - b))
    safe &= np.maximum(shares[j - 1], shares[(j + 1) % len(shares)]) + shares[j] / 2 < 1.1
    shift[~(np.abs(shift) <= sagitta)] = 0
    safe |= shares[j] < TINY

    # Of neighbouring candidates the shortest goes first; the dither decides between equals.
    rank = np.full(count, np.inf)
    rank[j[safe]] = shares[j[safe]] * (1 + 0.3 * ((j[safe] + sweep) % 3))
    for offset in (1, 2):
        safe &= (rank[j] < rank[j - offset]) & (rank[j] <= rank[(j + offset) % count])
    middle[:, :2] += (shift / span)[:, None] * chord[:, 1::-1] * (1, -1)
    return j[safe], middle[safe]
