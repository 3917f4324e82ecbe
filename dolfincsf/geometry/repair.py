"""From rings as they were given to the boundary of one valid area."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from dolfincsf.geometry import overlay, rings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.given import Ring
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import EPSILON, Array, cross, dot, norms
from dolfincsf.remarks import remark

#: Points this close, relative to their ring's size, are one. In single precision a computed
#: circle misses its own start by 6e-8.
SAME_POINT = 1e-7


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

    boundary = _joined(overlay.polygons(parts[sorted(holes_of | nested)]))
    if not len(boundary.points):
        raise ValueError(f"{given[0].name} has no area, as its holes cover it.")
    if names := [every[i].name for i in np.flatnonzero(is_repaired)]:
        count = "1 ring is" if len(names) == 1 else f"{len(names)} rings are"
        listed = "; ".join(names[:3]) + " and others" * (len(names) > 3)
        remark(
            f"{count} not valid and had to be repaired: {listed}. A valid ring neither crosses nor "
            "touches itself, and its holes lie apart inside it. Spikes were dropped and loops "
            f"were kept. The region has the area {boundary.areas.sum():.7g}."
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
        areas[i] = _wound_around(outlines[i])
    if (is_flat := shapely.area(areas) <= _least_areas(curves)).any():
        raise ValueError(
            f"{given[is_flat.argmax()].name} encloses no area: its points lie on a line, or it "
            "returns the way it came. Leave it out."
        )
    return areas, is_invalid


def _wound_around(outline: Any) -> Any:
    """The area that a ring winds around, in either direction.

    Where a ring retraces an edge, what ``make_valid`` keeps depends on rounding, so on the units.
    """
    pieces = shapely.union_all([outline], grid_size=overlay.grid(outline))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(pieces)))
    path = shapely.get_coordinates(outline)
    is_inside = np.zeros(len(faces), dtype=bool)
    for i, point in enumerate(shapely.point_on_surface(faces)):
        arms = path - shapely.get_coordinates(point)
        angle = np.arctan2(cross(arms[:-1], arms[1:]), dot(arms[:-1], arms[1:])).sum()
        is_inside[i] = abs(angle) > np.pi
    return overlay.union(faces[is_inside])


def _nested(areas: Any, bare: Any) -> dict[int, list[int]]:
    """Those of the bare rings that are parts, each with its holes."""
    outer, inner = bare[_pairs_within(areas[bare])]
    # The longest chain counts, not the number of rings around: those may overlap each other.
    depth = np.zeros(len(areas), dtype=np.intp)
    while (depth[inner] <= depth[outer]).any():
        np.maximum.at(depth, inner, depth[outer] + 1)
    holes = defaultdict(list)
    for part, hole in zip(outer.tolist(), inner.tolist(), strict=True):
        if depth[hole] == depth[part] + 1:
            holes[part].append(hole)
    return {part: sorted(holes[part]) for part in bare[depth[bare] % 2 == 0].tolist()}


def _pairs_within(areas: Any) -> Any:
    """Two rows of indices: an area, and a smaller one within it, which may touch its outline."""
    sizes, bounds = shapely.area(areas), shapely.bounds(areas)
    outer, inner = pairs = shapely.STRtree(areas).query(areas, predicate="intersects")
    slack = SAME_POINT * np.sqrt(sizes[inner, None])
    fits = ((bounds[inner] - bounds[outer]) * (-1, -1, 1, 1) < slack).all(axis=1)
    # A ring that is given twice is not its own hole.
    pairs = pairs[:, fits & (sizes[outer] > sizes[inner] * (1 + 2 * SAME_POINT))]
    return pairs[:, _fractions_outside(*areas[pairs]) < SAME_POINT]


def _fractions_outside(outer: Any, inner: Any) -> Array:
    """How much of each inner area lies outside its outer one. Rounding may push a little across."""
    shapely.prepare(outer)
    fractions = np.zeros(len(inner))
    for i in np.flatnonzero(~shapely.contains_properly(outer, inner)):
        fractions[i] = overlay.difference(inner[i], [outer[i]]).area / inner[i].area
    return fractions


def _with_holes(outer: Any, holes: Any) -> tuple[Any, bool]:
    """An area less its holes, and whether they fit in it as those of a valid polygon do."""
    outlines = shapely.get_rings(shapely.get_parts([outer, *holes]))
    if len(outlines) == 1 + len(holes):
        polygon = shapely.polygons(outlines[0], outlines[1:])
        if polygon.is_valid:
            return polygon, True
    # Some programs list further parts as if they were holes.
    is_outside = _fractions_outside(np.full(len(holes), outer), holes) > 1 - SAME_POINT
    rest = overlay.difference(outer, holes[~is_outside])
    return shapely.GeometryCollection([rest, *holes[is_outside]]), False


def _joined(parts: Any) -> Curves:
    """The boundary of the union of valid polygons, without repeated points or slivers."""
    for coarser in 8 ** np.arange(1, 6):
        if not len(parts):
            return rings.from_geometry(shapely.MultiPolygon())
        exact = rings.from_geometry(shapely.multipolygons(_union(parts)))
        boundary = _without_slivers(_without_repeats(exact), overlay.grid(parts))
        geometry = rings.as_geometry(boundary)
        if geometry.is_valid:
            return boundary
        # Dropping a point has moved an edge across another. Without rounding, the repair would
        # put that point back.
        parts = overlay.polygons(shapely.make_valid(shapely.get_parts(geometry)))
        parts = overlay.polygons(shapely.set_precision(parts, coarser * overlay.grid(parts)))
    raise ValueError(
        f"The shape cannot be repaired: {shapely.is_valid_reason(geometry)}. Round its "
        "coordinates with shapely.set_precision."
    )


def _union(parts: Any) -> Any:
    """The same area as polygons that are apart. One that meets no other keeps its points."""
    bounds, gap = shapely.bounds(parts), overlay.grid(parts)
    boxes = shapely.box(*(bounds + gap * np.array([-1, -1, 1, 1])).T)
    first, second = shapely.STRtree(parts).query(boxes)
    meets = shapely.minimum_clearance(parts) <= gap  # such a part meets itself
    for i, j in zip(first[first < second], second[first < second], strict=True):
        if not (meets[i] and meets[j]) and shapely.distance(parts[i], parts[j]) <= gap:
            meets[i] = meets[j] = True
    joined = overlay.union(parts[meets])
    return np.concatenate([parts[~meets], overlay.polygons(joined)])


def _resolution(curves: Curves) -> Array:
    """For each curve, the distance below which two of its points are the same."""
    starts = curves.topology.first_edges
    low, high = (f.reduceat(curves.points, starts) for f in (np.minimum, np.maximum))
    return SAME_POINT * norms(high - low) + 8 * EPSILON * np.maximum(high, -low).max(axis=1)


def _least_areas(curves: Curves) -> Array:
    """For each curve, the area that it would have if it were as thin as its resolution."""
    return _resolution(curves) * curves.curve_lengths / 2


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


def _without_slivers(boundary: Curves, grid: float) -> Curves:
    """The boundary without the rings of no width that joining leaves along a shore."""
    least = np.maximum(_least_areas(boundary), grid * boundary.topology.sums(boundary.lengths))
    is_wide = np.abs(boundary.areas) > least
    return rings.select(boundary, is_wide)[0]
