"""Unions and differences of polygons whose shores may differ by rounding.

In floating point, GEOS now and then loses a whole polygon beside such a shore. On a grid it does
not, but may leave a crack one cell wide. So each is taken on a fine grid, and the last union is
rounded to a coarser one, which closes the cracks.
"""

from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry.vectors import EPSILON

#: Shores this close, relative to the size of the whole, are one.
SAME_SHORE = 1e-11
#: The finest grid that GEOS can work on, relative to the coordinates.
_FINEST = 64 * EPSILON


def polygons(geometries: Any) -> Any:
    """The single polygons among these, without any lines and points."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    return parts[shapely.area(parts) > 0]


def grid(geometries: Any) -> float:
    """A spacing well above their rounding errors. As a power of 2, it keeps whole numbers."""
    bounds = shapely.total_bounds(geometries)
    size = np.hypot(*(bounds[2:] - bounds[:2]))
    return _power_of_two(max(SAME_SHORE * size, _FINEST * np.abs(bounds).max()))


def union(areas: Any) -> Any:
    """The MultiPolygon that they cover together, rounded to their ``grid``."""
    if not len(areas):
        return shapely.MultiPolygon()
    coarse = grid(areas)
    origin = np.round(shapely.total_bounds(areas)[:2] / coarse) * coarse
    local = shapely.transform(areas, lambda points: points - origin)  # allows a finer grid
    joined = _as_one(shapely.union_all(local, grid_size=_fine_grid(local)))
    rounded = _as_one(shapely.set_precision(joined, coarse))
    return shapely.transform(rounded, lambda points: points + origin)


def difference(area: Any, others: Any) -> Any:
    """The MultiPolygon that is left of an area without the others. It may have cracks."""
    fine = _fine_grid([area, *others])
    cut = _as_one(shapely.union_all(others, grid_size=fine))
    return _as_one(shapely.difference(area, cut, grid_size=fine))


def _fine_grid(geometries: Any) -> float:
    return _power_of_two(_FINEST * np.abs(shapely.total_bounds(geometries)).max())


def _as_one(geometry: Any) -> Any:
    return shapely.MultiPolygon(list(polygons(geometry)))


def _power_of_two(least: float) -> float:
    return float(2 ** np.ceil(np.log2(least)))
