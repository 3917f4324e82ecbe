"""The rings in whatever a user gives as a region: shapely, GeoJSON, arrays, or lists of those."""

import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from dolfincsf.geometry.vectors import Array

_MEMBERS = {
    "FeatureCollection": "features",
    "GeometryCollection": "geometries",
    "MultiPolygon": "coordinates",
    "MultiLineString": "coordinates",
}


class Ring(NamedTuple):
    """A closed curve as it was given. Its points are finite, and nothing else is known of them."""

    points: Array
    name: str  #: for messages
    #: A polygon's holes. None for a bare ring, which is a hole if it lies inside another.
    holes: tuple["Ring", ...] | None = None


def rings_in(shape: Any, name: str = "shape") -> Iterator[Ring]:
    """The polygons and bare rings of a shape. Each is named as Python would reach it."""
    if isinstance(shape, shapely.Geometry):
        yield from _in_geometry(shape, name)
    elif hasattr(shape, "__geo_interface__"):
        yield from _in_geojson(shape.__geo_interface__, name)
    elif isinstance(shape, Mapping):
        yield from _in_geojson(shape, name)
    elif isinstance(shape, str | bytes | os.PathLike):
        raise ValueError(f"{name} is {shape!r:.60}, not a shape. To read a file, use read_region.")
    elif not isinstance(shape, Iterable) or getattr(shape, "ndim", None) == 0:
        raise ValueError(
            f"{name} is {shape!r:.60}. A region is made of shapely polygons, GeoJSON, or rings "
            "of shape (J, 2)."
        )
    else:
        members: Any = np.asanyarray(shape) if hasattr(shape, "__array__") else list(shape)
        if _is_one_ring(members):
            yield Ring(_points(members, name), name)
        else:
            for i, member in enumerate(members):
                yield from rings_in(member, f"{name}[{i}]")


def _is_one_ring(members: Any) -> bool:
    if isinstance(members, np.ndarray) and members.dtype != object:
        return members.ndim < 3 or members.shape[1] == 1  # OpenCV's contours are (J, 1, 2)
    first = members[0] if len(members) else None
    if isinstance(first, list | tuple) or getattr(first, "ndim", 0) > 0:
        first = next(iter(first), None)  # type: ignore[arg-type]
    return isinstance(first, numbers.Number)


def _in_geometry(geometry: Any, name: str) -> Iterator[Ring]:
    if geometry.is_empty:
        return
    if isinstance(geometry, shapely.Polygon):
        rings = shapely.get_rings(geometry)
        yield _polygon([shapely.get_coordinates(r, include_z=geometry.has_z) for r in rings], name)
    elif isinstance(geometry, shapely.LineString):
        yield _closed_line(shapely.get_coordinates(geometry, include_z=geometry.has_z), name)
    elif isinstance(geometry, shapely.Point):
        raise ValueError(f"{name} is a point, which has no area. Give it one with its buffer().")
    else:
        for i, part in enumerate(shapely.get_parts(geometry)):
            yield from _in_geometry(part, f"{name}.geoms[{i}]")


def _in_geojson(node: Any, name: str) -> Iterator[Ring]:
    kind = str(node.get("type")) if isinstance(node, Mapping) else None
    if kind == "Feature":
        if node.get("geometry") is not None:
            yield from rings_in(node["geometry"], f"{name}.geometry")
        return
    if kind not in ("Polygon", "LineString", "LinearRing", *_MEMBERS):
        raise ValueError(
            f"{name} has the GeoJSON type {kind}, but a region needs a Polygon, a MultiPolygon or "
            "a collection of them."
        )
    members = node.get(key := _MEMBERS.get(kind, "coordinates"))
    if not isinstance(members, list | tuple | np.ndarray):
        raise ValueError(f"{name} is a {kind} without a list {key!r}.")
    if kind in _MEMBERS:
        for i, member in enumerate(members):
            if kind.startswith("Multi"):
                member = {"type": kind.removeprefix("Multi"), "coordinates": member}
            yield from rings_in(member, f"{name}.{key}[{i}]")
    elif len(members):
        yield _polygon(members, name) if kind == "Polygon" else _closed_line(members, name)


def _polygon(rings: Any, name: str) -> Ring:
    names = [name, *(f"{name}, hole {i}" for i in range(len(rings) - 1))]
    outer, *holes = (Ring(_points(r, own), own) for r, own in zip(rings, names, strict=True))
    return outer._replace(holes=tuple(holes))


def _closed_line(given: Any, name: str) -> Ring:
    points = _points(given, name)
    if (points[0] != points[-1]).any():
        raise ValueError(
            f"{name} is a line that does not end where it starts, so it has no area. Close it, "
            "or leave it out."
        )
    return Ring(points, name)


def _points(given: Any, name: str) -> Array:
    try:
        if np.iscomplexobj(given):
            raise TypeError("it is complex")
        points = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers in the shape (J, 2): {error}") from None
    if points.shape[1:] == (1, 2):
        points = points[:, 0]
    if points.ndim != 2 or points.shape[1] not in (2, 3) or points.shape == (2, 3):
        hint = "Transpose it." if len(points) == 2 else "For a mask, use Region.from_mask."
        raise ValueError(
            f"{name} must have the shape (J, 2), not {points.shape}."
            + f" {hint}" * (points.ndim == 2)
        )
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked points. Remove them first.")
    if not np.isfinite(points).all():
        broken = np.isfinite(points).all(axis=1).argmin()
        raise ValueError(f"{name} must be finite, but its point {broken} is NaN or infinite.")
    if len(points) < 3:
        raise ValueError(f"{name} needs at least 3 distinct points, but has {len(points)}.")
    if points.shape[1] == 3 and np.ptp(points[:, 2]) > 1e-9 * np.ptp(points, axis=0).max():
        raise ValueError(
            f"{name} has a third coordinate that varies, but a region is plane. Keep only x and y "
            "if you mean its projection. For a mask, use Region.from_mask."
        )
    return points[:, :2]
