"""Finds the edges that polygons share, to rounding, and refuses overlaps and gaps between them."""

from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.maps.chains import chained_between
from dolfincsf.geometry.maps.tiling import Edges
from dolfincsf.geometry.vectors import Array, Indices, describe_point, dot, left_normals, norms
from dolfincsf.remarks import remark

#: A gap is a sliver if it is narrower than this fraction of both its edge and its grain.
_SLIVER = 0.02
#: A hole between grains is suspect if it has less than this fraction of their mean area.
_PINHOLE = 0.01


def shared_edges(polygons: Any, labels: Indices, tolerance: float) -> tuple[Array, Edges, Edges]:
    """The points, the edges between two grains, and the edges between a grain and the outside."""
    _require_valid(polygons, labels, "is not a valid polygon")
    rings, polygon_of_ring = oriented_rings(polygons)
    coordinates, ring = shapely.get_coordinates(rings, return_index=True)
    points, nodes = _merged(coordinates, tolerance)
    is_edge = (ring[:-1] == ring[1:]) & (nodes[:-1] != nodes[1:])
    tails, heads, ring = nodes[:-1][is_edge], nodes[1:][is_edge], ring[:-1][is_edge]
    tails, heads, origin = _split_at_nodes(points, tails, heads, tolerance)
    ring = ring[origin]

    too_thin = f"has a part that is thinner than the rounding error, {tolerance:.2g}"
    if (collapsed := np.bincount(ring, minlength=len(rings)) < 3).any():
        place = describe_point(shapely.get_coordinates(rings[collapsed])[0])
        raise ValueError(f"Grain {labels[polygon_of_ring[collapsed][0]]} {too_thin}, at {place}.")
    exact = shapely.linearrings(points[tails], indices=ring)
    polygons = shapely.polygons(exact, indices=polygon_of_ring)
    _require_valid(polygons, labels, too_thin)

    owner, twin = polygon_of_ring[ring], _twins(tails, heads)
    sides = np.column_stack([labels[owner], np.where(twin < 0, OUTSIDE, labels[owner[twin]])])
    is_outer, is_inner = twin < 0, (twin >= 0) & (sides[:, 0] > sides[:, 1])
    inner, outer = (Edges(tails[i], heads[i], sides[i]) for i in (is_inner, is_outer))
    _refuse_overlaps(polygons, labels, np.unique(owner[is_outer]))
    areas = shapely.area(polygons)[owner[is_outer]]
    _refuse_slivers(points, outer, areas)
    _refuse_pinches(points, outer)
    _warn_of_gaps(points, inner, outer, areas)
    return points, inner, outer


def oriented_rings(polygons: Any) -> tuple[Any, Indices]:
    """All rings with their polygon on their left, and the index of that polygon."""
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    is_shell = np.diff(polygon_of_ring, prepend=-1) > 0
    is_right = shapely.is_ccw(rings) == is_shell
    return np.where(is_right, rings, shapely.reverse(rings)), polygon_of_ring


def _require_valid(polygons: Any, labels: Indices, fault: str) -> None:
    if not (valid := shapely.is_valid(polygons)).all():
        first = valid.argmin()
        reason = shapely.is_valid_reason(polygons[first]).replace("[", " at (").replace("]", ")")
        raise ValueError(f"Grain {labels[first]} {fault}: {reason}.")


def _merged(coordinates: Array, tolerance: float) -> tuple[Array, Indices]:
    """The distinct points, and for each given point the first of them that it is near."""
    distinct, nodes = np.unique(coordinates[:, 0] + 1j * coordinates[:, 1], return_inverse=True)
    points = np.column_stack([distinct.real, distinct.imag])
    boxes = shapely.box(*(points - tolerance).T, *(points + tolerance).T)
    one, other = shapely.STRtree(shapely.points(points)).query(boxes)
    first = np.arange(len(points))
    while (first[one] != first[other]).any():
        np.minimum.at(first, one, first[other])
        np.minimum.at(first, other, first[one])
    return points, first[nodes]


def _twins(tails: Indices, heads: Indices) -> Indices:
    """For each edge the one that runs the other way, or −1. No two edges have the same twin."""
    base = max(tails.max(initial=0), heads.max(initial=0)) + 1
    _, edges, twins = np.intersect1d(
        tails * base + heads, heads * base + tails, return_indices=True
    )
    twin = np.full(len(tails), -1)
    twin[edges] = twins
    return twin


def _split_at_nodes(
    points: Array, tails: Indices, heads: Indices, tolerance: float
) -> tuple[Indices, Indices, Indices]:
    """Cut edges where a neighbour has a node on them. Also returns the edge that each came from."""
    single = np.flatnonzero(_twins(tails, heads) < 0)
    loose = np.union1d(tails[single], heads[single])
    lines = shapely.linestrings(np.stack([points[tails[single]], points[heads[single]]], axis=1))
    edge, node = shapely.STRtree(shapely.points(points[loose])).query(lines, "dwithin", tolerance)
    edge, node = single[edge], loose[node]
    along = points[heads[edge]] - points[tails[edge]]
    fraction = dot(points[node] - points[tails[edge]], along) / dot(along, along)
    within = (fraction > 0) & (fraction < 1) & (node != heads[edge])
    origin = np.concatenate([np.arange(len(tails)), edge[within]])
    order = np.lexsort((np.concatenate([np.zeros(len(tails)), fraction[within]]), origin))
    origin, starts = origin[order], np.concatenate([tails, node[within]])[order]
    is_last = np.diff(origin, append=-1) != 0
    return starts, np.where(is_last, heads[origin], np.roll(starts, -1)), origin


def _refuse_overlaps(polygons: Any, labels: Indices, suspects: Indices) -> None:
    """Every overlap is bounded by edges without a twin, so only their polygons are suspects."""
    one, other = shapely.STRtree(polygons).query(polygons[suspects], predicate="intersects")
    one = suspects[one]
    overlap = (one != other) & ~shapely.touches(polygons[one], polygons[other])
    if overlap.any():
        one, other = one[overlap], other[overlap]
        common = shapely.intersection(polygons[one], polygons[other])
        worst = shapely.area(common).argmax()
        place = shapely.get_coordinates(shapely.point_on_surface(common[worst]))[0]
        a, b = sorted(labels[[one[worst], other[worst]]])
        names = f"Grains {a} and {b}" if a != b else f"Two parts of grain {a}"
        raise ValueError(
            f"{names} overlap near {describe_point(place)}, by an area of "
            f"{common[worst].area:.3g}. Neighbours must share their boundary."
        )


def _refuse_slivers(points: Array, outer: Edges, areas: Array) -> None:
    """Look outwards from the middle of each outer edge, for another grain just beyond it."""
    tails, heads = points[outer.tails], points[outer.heads]
    middles, widths = (tails + heads) / 2, np.sqrt(areas)
    reach = _SLIVER * np.clip(norms(heads - tails), widths / 10, widths)
    tips = middles - reach[:, None] * left_normals(heads - tails)
    lines = shapely.linestrings(np.stack([tails, heads], axis=1))
    probes = shapely.linestrings(np.stack([middles, tips], axis=1))
    one, other = shapely.STRtree(lines).query(probes, predicate="intersects")
    if (apart := outer.sides[one, 0] != outer.sides[other, 0]).any():
        one, other = one[apart][0], other[apart][0]
        a, b = sorted(outer.sides[[one, other], 0])
        raise ValueError(
            f"There is a thin gap between grains {a} and {b} at {describe_point(middles[one])}, "
            f"{shapely.Point(middles[one]).distance(lines[other]):.3g} wide. Neighbours must "
            "share their boundary."
        )


def _refuse_pinches(points: Array, outer: Edges) -> None:
    if (passes := np.bincount(outer.tails)).max() > 1:
        names = " and ".join(map(str, np.unique(outer.sides[outer.tails == passes.argmax(), 0])))
        raise ValueError(
            f"The outline of the map touches itself at {describe_point(points[passes.argmax()])}, "
            f"in grain {names}. Fill the gap beside that point, or separate the polygons there."
        )


def _warn_of_gaps(points: Array, inner: Edges, outer: Edges, areas: Array) -> None:
    """Outlines that were traced grain by grain leave holes at junctions, or never meet at all."""
    if not len(inner.tails) and np.ptp(outer.sides[:, 0]):
        remark("No two grains share a boundary, so nothing will move. Close the gaps between them.")
    rings = chained_between(outer.tails, outer.heads, np.empty(0, np.intp))
    ring = np.arange(len(rings.counts)).repeat(rings.counts)
    lines = shapely.linearrings(points[outer.tails[rings.edges]], indices=ring)
    beside = np.bincount(ring, areas[rings.edges]) / rings.counts
    is_small = shapely.area(shapely.polygons(lines)) < _PINHOLE * beside
    has_ends = np.bincount(ring, np.diff(outer.sides[rings.edges, 0], prepend=0) != 0) > 1
    if (suspect := is_small & has_ends & ~shapely.is_ccw(lines)).any():
        place = describe_point(points[outer.tails[rings.firsts[suspect][0]]])
        remark(
            f"The polygons leave small holes between grains: {suspect.sum()}, the first at "
            f"{place}. Each is a wall that holds the boundaries back. If they are not meant, "
            "close them."
        )
