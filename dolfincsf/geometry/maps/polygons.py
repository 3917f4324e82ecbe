"""The boundaries between polygons that tile their union."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry.given import rings_in
from dolfincsf.geometry.maps.coverage import shared_edges
from dolfincsf.geometry.maps.tiling import Tiling, as_label, joined
from dolfincsf.geometry.vectors import EPSILON, Indices, size

#: Points nearer than this fraction of the map's size are the same point.
_ROUNDING = 1e-8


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
        return [(as_label("A label", key), shape) for key, shape in polygons.items()]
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


def tiled(polygons: Any, labels: Indices) -> Tiling:
    """The tiling by an array of shapely Polygons. Those with the same label are one grain."""
    corners = shapely.bounds(polygons).reshape(-1, 2)
    tolerance = _ROUNDING * size(corners) + 8 * EPSILON * np.abs(corners).max()
    return joined(*shared_edges(polygons, labels, tolerance), tolerance)
