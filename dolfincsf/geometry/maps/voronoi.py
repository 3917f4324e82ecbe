"""A random grain map."""

import numpy as np
import shapely

from dolfincsf import arguments
from dolfincsf.geometry.maps.polygons import tiled
from dolfincsf.geometry.maps.tiling import Tiling


def voronoi(count: int, seed: int | None) -> Tiling:
    """The Voronoi cells of uniformly random points in the unit square, labelled from 0."""
    count = arguments.count("count", count, 1)
    if seed is not None:
        arguments.count("seed", seed, 0)
    seeds = np.random.default_rng(None if seed is None else int(seed)).random((count, 2))
    square = shapely.box(0, 0, 1, 1)
    if count == 1:
        return tiled(np.array([square]), np.arange(1))
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=square)
    )
    # GEOS returns the cells in an order of its own.
    labels, cell = shapely.STRtree(cells).query(shapely.points(seeds), predicate="within")
    cells = cells[cell]
    at_edge = ~shapely.contains(square, cells)
    cells[at_edge] = shapely.intersection(cells[at_edge], square)
    return tiled(cells, labels)
