"""The boundaries between polygons that tile their union."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry.given import rings_in
from dolfincsf.geometry.maps.chains import chained_between, positions, straightened
from dolfincsf.geometry.maps.coverage import Edges, shared_edges
from dolfincsf.geometry.maps.tiling import OUTSIDE, Tiling
from dolfincsf.geometry.vectors import EPSILON, Array, Indices, norms, size

#: Points nearer than this fraction of the map's size are the same point.
_ROUNDING = 1e-8
_EDGES_ON_MEAN_PATH = 6


def from_polygons(polygons: Any) -> Tiling:
    """The tiling by a sequence or collection of polygons, or by a mapping from labels to them."""
    parts, labels = [], []
    for label, shape in _labelled(polygons):
        rings = list(rings_in(shape, f"grain {label}"))
        if not rings:
            raise ValueError(f"Grain {label} is empty. Leave it out.")
        parts += [shapely.Polygon(r.points, [h.points for h in r.holes or ()]) for r in rings]
        labels += [label] * len(rings)
    if not parts:
        raise ValueError("A grain map needs at least one polygon.")
    return tiled(np.array(parts), np.array(labels, dtype=np.intp))


def _labelled(polygons: Any) -> Iterable[tuple[int, Any]]:
    if isinstance(polygons, shapely.Geometry):
        return enumerate(shapely.get_parts(polygons))
    polygons = getattr(polygons, "__geo_interface__", polygons)
    if isinstance(polygons, Mapping):
        if "type" in polygons:
            return enumerate(_members(polygons))
        return [(_label(key), shape) for key, shape in polygons.items()]
    if isinstance(polygons, str | bytes | os.PathLike) or not isinstance(polygons, Iterable):
        raise ValueError(
            f"polygons must be a list of polygons, or a dict of them by label, not "
            f"{polygons!r:.60}. To read a file, use read_network."
        )
    return enumerate(polygons)


def _members(geojson: Mapping[str, Any]) -> Any:
    match geojson:
        case {"type": "FeatureCollection", "features": [*members]}:
            return members
        case {"type": "GeometryCollection", "geometries": [*members]}:
            return members
        case {"type": "MultiPolygon", "coordinates": [*members]}:
            return [{"type": "Polygon", "coordinates": rings} for rings in members]
    return [geojson]


def _label(key: Any) -> int:
    is_whole = isinstance(key, numbers.Integral) or (isinstance(key, float) and key.is_integer())
    if not is_whole or abs(int(key)) >= -OUTSIDE:
        raise ValueError(f"A label must be a whole number below 2**63 in size, not {key!r:.60}.")
    return int(key)


def tiled(polygons: Any, labels: Indices) -> Tiling:
    """The tiling by an array of shapely Polygons. Those with the same label are one grain."""
    corners = shapely.bounds(polygons).reshape(-1, 2)
    tolerance = _ROUNDING * size(corners) + 8 * EPSILON * np.abs(corners).max()
    points, inner, outer = shared_edges(polygons, labels, tolerance)

    rings = chained_between(outer.tails, outer.heads, np.empty(0, np.intp))
    outlines = []
    for nodes in rings.nodes(outer.tails, outer.heads):
        outline, points[nodes[:-1]] = straightened(points[nodes[:-1]], tolerance)
        outlines.append(outline)
    paths, sides = _paths(points, inner, outer.tails)
    return Tiling(paths, sides, outlines, outer.sides[rings.firsts, 0])


def _paths(points: Array, inner: Edges, stops: Indices) -> tuple[list[Array], Indices]:
    """The chains of inner edges, with each long edge cut into equal ones."""
    if not len(inner.tails):
        return [], inner.sides
    chains = chained_between(inner.tails, inner.heads, stops)
    tails, heads = points[inner.tails[chains.edges]], points[inner.heads[chains.edges]]
    lengths = norms(heads - tails)
    pieces = np.rint(lengths * _EDGES_ON_MEAN_PATH * len(chains.counts) / lengths.sum())
    # A path has at least two edges, and one round a triangle at least four.
    lasts = chains.counts.cumsum() - 1
    is_loop = inner.tails[chains.firsts] == inner.heads[chains.edges[lasts]]
    is_short = chains.counts < np.where(is_loop, 4, 2)
    cuts = np.maximum(pieces, 1 + is_short.repeat(chains.counts)).astype(np.intp)
    edge = np.arange(len(cuts)).repeat(cuts)
    nodes = tails[edge] + (positions(cuts) / cuts[edge])[:, None] * (heads - tails)[edge]
    ends = cuts.cumsum()[lasts]
    nodes = np.insert(nodes, ends, heads[lasts], axis=0)
    return np.split(nodes, ends + 1 + np.arange(len(ends)))[:-1], inner.sides[chains.firsts]
