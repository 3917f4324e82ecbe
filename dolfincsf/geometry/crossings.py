"""Where the curves of a network cross each other or a wall."""

from typing import NamedTuple

import numpy as np
import shapely

from dolfincsf.geometry.faces import Faces
from dolfincsf.geometry.vectors import Array, Indices, cross


class Crossings(NamedTuple):
    """Pairs of edges. A number from the count of edges on is that of a piece of wall."""

    first: Indices
    second: Indices
    fractions: Array  # two rows: how far along each edge they cross; NaN if they are parallel
    points: Array


def crossings(faces: Faces) -> Crossings:
    """All edges that meet an edge or a wall with which they share no node."""
    layout = faces.layout
    pieces = faces.origins[faces.end_count :].reshape(-1, 2)
    nodes = np.vstack([np.column_stack([layout.tails, layout.heads]), pieces])
    ends = faces.points[nodes]
    lines = shapely.linestrings(ends)
    a, b = shapely.STRtree(lines).query(lines[: layout.edge_count])
    is_apart = (a < b) & (ends[a][:, :, None] != ends[b][:, None]).any(axis=3).all(axis=(1, 2))
    a, b = a[is_apart], b[is_apart]
    meets = shapely.intersects(lines[a], lines[b])
    a, b = a[meets], b[meets]
    u, v, gap = ends[a, 1] - ends[a, 0], ends[b, 1] - ends[b, 0], ends[b, 0] - ends[a, 0]
    with np.errstate(all="ignore"):
        fractions = np.array([cross(gap, v), cross(gap, u)]) / cross(u, v)
    return Crossings(a, b, fractions, ends[a, 0] + np.nan_to_num(fractions[0])[:, None] * u)


def first_crossing(faces: Faces) -> Array:
    """A point at which a network that is not valid goes wrong."""
    if len(found := crossings(faces).points):
        return found[0]
    layout = faces.layout
    is_wrong = layout.links.sides.ravel() != faces.labels[faces.rounds[: faces.end_count]]
    return faces.points[layout.end_nodes[is_wrong.argmax()]]
