"""What is left of a region after a step: all points whose winding number is positive.

That one rule merges and splits parts, opens holes, and cuts off the loops that form at corners.
"""

from typing import NamedTuple

import numpy as np
import shapely

from dolfincsf.geometry import rings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, Indices, dot

#: A curve goes below this fraction of the least radius, since rounding may hide its motion.
SPECK = 1e-6


class Cut(NamedTuple):
    """A valid boundary, and how it comes from one that was moved."""

    curves: Curves
    source: Indices  # each node's old number; for a crossing, that of the last old node before it
    is_old: np.ndarray  # False at the crossings
    overlap: float  # the area that was covered twice, less that which was turned inside out
    removed: float  # the area of the curves that the step has all but consumed


def cut(old: Curves, u: Array, least_radius: float, spare_steps: float) -> Cut | None:
    """The boundary of the region after its curves have moved by u, or None if that is still it.

    A curve thinner than ``least_radius`` goes if ``spare_steps`` more such steps would consume it.
    """
    moved, source = old.moved(u), old.topology.tails
    curves, is_old = moved, np.ones(len(u), dtype=bool)
    if (moved.areas * old.areas <= 0).any() or not shapely.is_valid(rings.as_geometry(moved)):
        curves = _where_positive(moved)
        source, is_old = _sources(moved.points, curves)
    tangents = (old.edges / old.lengths[:, None]).take(source, axis=0)
    is_consumed, is_thin = _spent(
        curves, u.take(source, axis=0), tangents, least_radius, spare_steps
    )
    spent = is_consumed | is_thin
    spent = _with_those_inside(curves, spent | (curves.topology.sums(is_old.astype(int)) == 0))
    if curves is moved and not spent.any():
        return None
    left, nodes = rings.select(curves, ~spent)
    overlap, removed = (
        moved.areas.sum() - curves.areas.sum(),
        np.abs(curves.areas[spent & ~is_thin]).sum(),
    )
    return Cut(left, source[nodes], is_old[nodes], float(overlap), float(removed))


def _where_positive(moved: Curves) -> Curves:
    """A buffer of width 0 counts +1 for each shell round a point and −1 for each hole, anywhere."""
    outlines = shapely.linearrings(moved.points, indices=moved.topology.curve_of_edge)
    parts = shapely.polygons(outlines[moved.areas > 0])
    if not len(parts):
        return rings.from_geometry(shapely.MultiPolygon())
    parts[0] = shapely.Polygon(parts[0].exterior, list(outlines[moved.areas < 0]))
    return rings.from_geometry(shapely.buffer(shapely.multipolygons(parts), 0))


def _sources(points: Array, curves: Curves) -> tuple[Indices, np.ndarray]:
    """GEOS keeps the coordinates of the nodes that it keeps, which is how they are found again."""
    keys, wanted = (each[:, 0] + np.pi * each[:, 1] for each in (points, curves.points))
    order = keys.argsort()
    found = order[keys[order].searchsorted(wanted).clip(max=len(keys) - 1)]
    is_old = keys[found] == wanted
    # Each crossing looks back along its curve, and round the end of it if need be.
    topology, nodes = curves.topology, curves.topology.tails
    last = np.maximum.accumulate(np.where(is_old, nodes, -1))
    own = topology.curve_of_edge
    last = np.where(last < topology.first_edges[own], last[topology.last_edges][own], last)
    return found[last], is_old


def _spent(
    curves: Curves, u: Array, old_tangents: Array, least_radius: float, spare_steps: float
) -> tuple[np.ndarray, np.ndarray]:
    """The curves that the step has turned round or half of it would consume; and the thin ones.

    A curve that passes through its own centre is turned by 180°, and keeps its winding number.
    """
    sums, areas = curves.topology.sums, np.abs(curves.areas)
    lengths = curves.curve_lengths
    inward = -np.sign(curves.areas) * sums(dot(u, curves.area_gradient)) / lengths
    is_turned = sums(dot(old_tangents, curves.edges)) < 0
    thinnest = np.clip(max(spare_steps, 1) * inward, SPECK * least_radius, least_radius)
    is_thin = 2 * areas / lengths < thinnest
    return is_turned | (np.sqrt(areas / np.pi) < inward / 2), is_thin


def _with_those_inside(curves: Curves, spent: np.ndarray) -> np.ndarray:
    if not spent.any():
        return spent
    gone, _ = rings.select(curves, spent)
    insides = shapely.polygons(
        shapely.linearrings(gone.points, indices=gone.topology.curve_of_edge)
    )
    firsts = shapely.points(curves.along_edges(0.5)[curves.topology.first_edges])
    spent[shapely.STRtree(firsts).query(insides, predicate="contains")[1]] = True
    return spent
