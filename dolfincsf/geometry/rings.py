"""Closed curves that bound an area, to and from shapely, with no loop over the curves.

The area is on the left of each curve, so a part runs counter-clockwise. Its holes follow it.
"""

from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Indices


def part_numbers(rings: Curves) -> Indices:
    """The part that each curve belongs to."""
    return (rings.areas > 0).cumsum() - 1


def as_geometry(rings: Curves) -> Any:
    """The MultiPolygon within these curves. It is not checked."""
    if not len(rings.points):
        return shapely.MultiPolygon()
    outlines = shapely.linearrings(rings.points, indices=rings.topology.curve_of_edge)
    return shapely.multipolygons(shapely.polygons(outlines, indices=part_numbers(rings)))


def from_geometry(geometry: Any) -> Curves:
    """The boundary of a valid Polygon or MultiPolygon."""
    outlines, parts = shapely.get_rings(shapely.get_parts(geometry), return_index=True)
    counts = shapely.get_num_coordinates(outlines) - 1
    points = np.delete(shapely.get_coordinates(outlines), (counts + 1).cumsum() - 1, axis=0)
    topology = Topology.closed(counts)
    is_outer = np.diff(parts, prepend=-1) > 0
    is_backward = ((Curves(points, topology).areas > 0) != is_outer)[topology.curve_of_edge]
    mirror, nodes = (
        (topology.first_edges + topology.last_edges)[topology.curve_of_edge],
        topology.tails,
    )
    return Curves(points.take(np.where(is_backward, mirror - nodes, nodes), axis=0), topology)


def select(rings: Curves, chosen: np.ndarray) -> tuple[Curves, Indices]:
    """The curves for which ``chosen`` is true, and the numbers that their nodes had."""
    nodes = np.flatnonzero(chosen[rings.topology.curve_of_edge])
    return Curves(
        rings.points.take(nodes, axis=0), Topology.closed(rings.topology.edge_counts[chosen])
    ), nodes
