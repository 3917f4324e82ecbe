"""From rings as they were given to the boundary of one valid area."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry import rings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.given import Ring
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import EPSILON, Array, norms
from dolfincsf.remarks import remark

#: Points this close, relative to their ring's size, are one. In single precision a computed
#: circle misses its own start by 6e-8.
SAME_POINT = 1e-7
#: Parts this close, relative to the size of the whole, share a shore.
SAME_SHORE = 1e-12


def valid_boundary(given: Sequence[Ring]) -> Curves:
    """The boundary of all that the rings cover. What has to be repaired is named in one warning."""
    if not given:
        raise ValueError("The shape is empty, but a region needs at least one polygon or ring.")
    every = [ring for outer in given for ring in (outer, *(outer.holes or ()))]
    areas, is_repaired = _filled(every)

    holes_of: dict[int, list[int]] = {}
    bare, number = [], 0
    for ring in given:
        if ring.holes is None:
            bare.append(number)
        else:
            holes_of[number] = list(range(number + 1, number + 1 + len(ring.holes)))
        number += 1 + len(ring.holes or ())
    parts = areas.copy()
    nested = _nested(areas, np.array(bare, dtype=np.intp))
    for outer, holes in (holes_of | nested).items():
        if holes:
            parts[outer], fits = _with_holes(areas[outer], areas[holes])
            # Bare rings may overlap and touch as they like, but a polygon's holes may not.
            is_repaired[outer] |= not fits and outer in holes_of

    boundary = _joined(_polygons(parts[sorted(holes_of | nested)]))
    if not len(boundary.points):
        raise ValueError(f"{given[0].name} has no area, as its holes cover it.")
    if names := [every[i].name for i in np.flatnonzero(is_repaired)]:
        count = "1 ring is" if len(names) == 1 else f"{len(names)} rings are"
        listed = "; ".join(names[:3]) + " and others" * (len(names) > 3)
        remark(
            f"{count} not valid and had to be repaired: {listed}. A valid ring neither crosses nor "
            "touches itself, and its holes lie apart inside it. Spikes were dropped, and what a "
            f"ring encloses twice is outside. The region has the area {boundary.areas.sum():.7g}."
        )
    return boundary


def _filled(given: list[Ring]) -> tuple[Any, Any]:
    """The valid area within each ring, and whether the ring had to be repaired."""
    topology = Topology.closed([len(ring.points) for ring in given])
    curves = _without_repeats(Curves(np.concatenate([ring.points for ring in given]), topology))
    counts = curves.topology.edge_counts
    if counts[i := counts.argmin()] < 3:
        raise ValueError(f"{given[i].name} needs at least 3 distinct points, but has {counts[i]}.")
    outlines = shapely.linearrings(curves.points, indices=curves.topology.curve_of_edge)
    areas = shapely.polygons(outlines)
    is_invalid = ~shapely.is_valid(areas)
    for i in np.flatnonzero(is_invalid):
        areas[i] = shapely.MultiPolygon(list(_polygons(shapely.make_valid(areas[i]))))
    if (is_flat := shapely.area(areas) <= _least_areas(curves)).any():
        raise ValueError(
            f"{given[is_flat.argmax()].name} encloses no area: its points lie on a line, or it "
            "returns the way it came. Leave it out."
        )
    return areas, is_invalid


def _nested(areas: Any, bare: Any) -> dict[int, list[int]]:
    """Those of the bare rings that are parts, each with its holes."""
    sizes = shapely.area(areas)
    outer, inner = bare[shapely.STRtree(areas[bare]).query(areas[bare], predicate="covers")]
    is_larger = sizes[outer] > sizes[inner] * (1 + 1e-12)  # a ring given twice is not its own hole
    outer, inner = outer[is_larger], inner[is_larger]
    # The longest chain counts, not the number of rings around: those may overlap each other.
    depth = np.zeros(len(areas), dtype=np.intp)
    while (depth[inner] <= depth[outer]).any():
        np.maximum.at(depth, inner, depth[outer] + 1)
    holes = defaultdict(list)
    for part, hole in zip(outer.tolist(), inner.tolist(), strict=True):
        if depth[hole] == depth[part] + 1:
            holes[part].append(hole)
    return {part: sorted(holes[part]) for part in bare[depth[bare] % 2 == 0].tolist()}


def _with_holes(outer: Any, holes: Any) -> tuple[Any, bool]:
    """An area less its holes, and whether they fit in it as those of a valid polygon do."""
    outlines = shapely.get_rings(shapely.get_parts([outer, *holes]))
    if len(outlines) == 1 + len(holes):
        polygon = shapely.polygons(outlines[0], outlines[1:])
        if polygon.is_valid:
            return polygon, True
    # Some programs list further parts as if they were holes.
    is_outside = shapely.area(shapely.intersection(outer, holes)) == 0
    rest = outer.difference(shapely.union_all(holes[~is_outside]))
    return shapely.GeometryCollection([rest, *holes[is_outside]]), False


def _polygons(geometries: Any) -> Any:
    """The single polygons among these, without the lines and points that a repair leaves."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    return parts[shapely.area(parts) > 0]


def _joined(parts: Any) -> Curves:
    """The boundary of the union of valid polygons, without repeated points or slivers."""
    for _ in range(5):
        if not len(parts):
            return rings.from_geometry(shapely.MultiPolygon())
        exact = rings.from_geometry(shapely.multipolygons(_union(parts)))
        boundary = _without_slivers(_without_repeats(exact))
        geometry = rings.as_geometry(boundary)
        if geometry.is_valid:
            return boundary
        # Dropping a point has moved an edge across another.
        parts = _polygons(shapely.make_valid(shapely.get_parts(geometry)))
    raise ValueError(
        f"The shape cannot be repaired: {shapely.is_valid_reason(geometry)}. Round its "
        "coordinates with shapely.set_precision."
    )


def _union(parts: Any) -> Any:
    """The same area as polygons that are apart. One that meets no other keeps its points."""
    bounds = shapely.bounds(parts)
    size = np.hypot(*(bounds[:, 2:].max(axis=0) - bounds[:, :2].min(axis=0)))
    gap = max(SAME_SHORE * size, 64 * EPSILON * np.abs(bounds).max())
    boxes = shapely.box(*(bounds + gap * np.array([-1, -1, 1, 1])).T)
    first, second = shapely.STRtree(parts).query(boxes)
    meets = np.zeros(len(parts), dtype=bool)
    for i, j in zip(first[first < second], second[first < second], strict=True):
        if not (meets[i] and meets[j]) and shapely.distance(parts[i], parts[j]) <= gap:
            meets[i] = meets[j] = True
    # On a grid, shores that differ by rounding become one. A power of two keeps round numbers.
    joined = shapely.set_precision(shapely.union_all(parts[meets]), 2.0 ** np.ceil(np.log2(gap)))
    return np.concatenate([parts[~meets], _polygons(joined)])


def _resolution(curves: Curves) -> Array:
    """For each curve, the distance below which two of its points are the same."""
    starts = curves.topology.first_edges
    low, high = (f.reduceat(curves.points, starts) for f in (np.minimum, np.maximum))
    return SAME_POINT * norms(high - low) + 8 * EPSILON * np.maximum(high, -low).max(axis=1)


def _least_areas(curves: Curves) -> Array:
    """For each curve, the area that it would have if it were as thin as its resolution."""
    return _resolution(curves) * curves.topology.sums(curves.lengths) / 2


def _without_repeats(curves: Curves) -> Curves:
    """The curves without points that repeat their neighbour. Each keeps its first point."""
    resolution = _resolution(curves)
    while True:
        topology = curves.topology
        curve = topology.curve_of_edge
        is_short = (curves.lengths <= resolution[curve]) & (topology.edge_counts[curve] > 1)
        if not is_short.any():
            return curves
        # Only every other one in a row, or many short edges together would leave a long gap.
        edges = np.flatnonzero(is_short & ~(is_short[topology.previous] & (topology.tails % 2 > 0)))
        nodes = np.unique(np.minimum(edges + 1, topology.last_edges[curve[edges]]))
        curves = Curves(np.delete(curves.points, nodes, axis=0), topology.without_edges(nodes))


def _without_slivers(boundary: Curves) -> Curves:
    """The boundary without the rings of no width that joining leaves along a shore."""
    is_wide = np.abs(boundary.areas) > _least_areas(boundary)
    return rings.select(boundary, is_wide)[0]
