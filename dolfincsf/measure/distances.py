"""How far two shapes are apart."""

from typing import Any, Literal

import numpy as np
import shapely

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array, norms
from dolfincsf.measure.given import Given, curves_of
from dolfincsf.measure.hausdorff import hausdorff


def distance(
    a: Given,
    b: Given,
    kind: Literal["hausdorff", "area"] = "hausdorff",
    *,
    closed: bool = True,
) -> float:
    """The distance between two shapes, whatever the number and direction of their nodes.

    Args:
        a: A (J, 2) array of nodes, a :class:`Region` or a :class:`Network`.
        b: Another, of any kind.
        kind: "hausdorff" is the largest distance from a point on the polygons of one shape to
            those of the other. "area" is the area that lies in exactly one of the two shapes,
            between two open curves, or in grains of two networks whose labels differ.
        closed: If False, arrays are open curves.
    """
    if kind not in ("hausdorff", "area"):
        raise ValueError(f'kind must be "hausdorff" or "area", not {kind!r}.')
    first, second = curves_of(a, closed, "first curve"), curves_of(b, closed, "second curve")
    if kind == "hausdorff":
        return hausdorff(first, second)
    if isinstance(a, Network) or isinstance(b, Network):
        return _area_of_other_labels(a, b)
    if not closed:
        return _area_between(first.points, second.points)
    insides = _inside(a, first, "first"), _inside(b, second, "second")
    return float(shapely.symmetric_difference(*insides).area)


def _inside(shape: Given, curves: Curves, which: str) -> Any:
    if isinstance(shape, Region):
        return shape.geometry
    if (polygon := shapely.Polygon(curves.points)).is_valid:
        return polygon
    if curves.cross_themselves():
        raise ValueError(
            f"The {which} curve crosses itself, so it has no inside. Use the Hausdorff distance, "
            "or make it a Region."
        )
    return _odd_faces(curves.points)  # it touches itself


def _area_of_other_labels(a: Given, b: Given) -> float:
    if not (isinstance(a, Network) and isinstance(b, Network)):
        raise ValueError(
            'kind="area" compares the labels of grains, so a network can be compared only to '
            "another network. Use the Hausdorff distance."
        )
    first, second = a.grains, b.grains
    if not (first or second) and (a.curves or b.curves):
        raise ValueError("These networks enclose no grains. Use the Hausdorff distance.")
    partners = [second.get(label, shapely.Polygon()) for label in first]
    lost = shapely.area(shapely.difference(list(first.values()), partners)).sum() if first else 0
    # What only the second network labels at all.
    covered = [shapely.union_all(list(grains.values())) for grains in (second, first)]
    return float(lost + shapely.difference(*covered).area)


def _area_between(a: Array, b: Array) -> float:
    """Straight lines join their ends, in the shorter of the two ways."""
    along, against = (norms(a[[0, -1]] - b[ends]).sum() for ends in ([0, -1], [-1, 0]))
    return float(_odd_faces(np.concatenate([a, b[::-1] if along <= against else b])).area)


def _odd_faces(ring: Array) -> Any:
    """What a ring winds round an odd number of times. make_valid counts a retraced line once."""
    polygon = shapely.Polygon(ring)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(polygon.exterior)]))
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    shapely.prepare(polygon)
    return shapely.multipolygons(faces[shapely.contains_xy(polygon, *inner.T)])
