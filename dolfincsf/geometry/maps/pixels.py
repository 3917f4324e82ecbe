"""The label image of a network's grains."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive
from dolfincsf.geometry.maps.coverage import oriented_rings
from dolfincsf.geometry.maps.tiling import as_label
from dolfincsf.geometry.raster import image_shape, windings
from dolfincsf.geometry.vectors import Indices, pair


def to_labels(
    grains: Mapping[int, Any], shape: Any, spacing: float, origin: ArrayLike, outside: int
) -> Indices:
    """The label of the shapely polygons that hold each pixel's centre."""
    rows, columns = image_shape(shape)
    spacing, origin = positive("spacing", spacing), pair("origin", origin)
    outside = as_label("outside", outside)
    if not grains:
        raise ValueError("The network encloses no grain, so it has no label image.")
    polygons, grain = shapely.get_parts(list(grains.values()), return_index=True)
    rings, polygon = oriented_rings(polygons)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points, edges = (points - origin) / spacing, np.flatnonzero(ring[:-1] == ring[1:])
    numbers = (grain[polygon[ring[edges]]] + 1).astype(np.int32)
    found = windings(points[edges], points[edges + 1], numbers, rows, columns)
    if outside in grains and not found.all():
        raise ValueError(
            f"Some pixels are in no grain, but outside={outside} is the label of a grain. "
            "Choose another value for outside."
        )
    return np.array([outside, *grains], dtype=np.intp)[found]
