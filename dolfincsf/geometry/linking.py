"""Find how the curves that a user gives are connected, and what they enclose."""

from collections.abc import Callable

import numpy as np
import shapely

from dolfincsf.geometry.crossings import first_crossing
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import Faces, faces_of
from dolfincsf.geometry.layout import OUTSIDE, Links, from_walk, layout_of, ties_of
from dolfincsf.geometry.vectors import (
    EPSILON,
    Array,
    Indices,
    cross,
    describe_point,
    dot,
    norms,
    size,
)
from dolfincsf.geometry.walls import Wall, Walls

#: As fractions of the curves' size: ends this close to each other or to a wall meet there. Those
#: that miss by less than the second would be pinned, which can hardly be meant.
MEETING, NEAR_MISS = 1e-6, 1e-3


def of_curves(paths: list[Array], walls: list[Wall], properties: Array) -> Curves:
    """Ends that coincide form a junction, those on a wall slide, and the others are pinned."""
    all_walls, rows = Walls.of(walls), np.concatenate(paths)
    ends = np.array([path[[0, -1]] for path in paths]).reshape(-1, 2)
    inner = np.array([path[[1, -2]] for path in paths]).reshape(-1, 2)
    shortest, extent = norms(inner - ends), size(rows)
    reach = np.minimum(MEETING * extent, shortest / 4) + 4 * EPSILON * norms(ends)
    points, ties = shapely.points(ends), np.arange(len(ends))
    end, other = shapely.STRtree(points).query(points, "dwithin", reach)
    is_mutual = norms(ends[end] - ends[other]) <= reach[other]
    np.minimum.at(ties, end[is_mutual], other[is_mutual])
    ties = ties_of(ties[ties])
    on_wall = np.zeros(len(ends), dtype=bool)
    if walls:
        on_wall = (norms(all_walls.points(all_walls.nearest(ends)) - ends) <= reach)[ties]
    is_pinned = (np.bincount(ties)[ties] == 1) & ~on_wall
    _refuse_near_misses(paths, all_walls, is_pinned, np.minimum(NEAR_MISS * extent, shortest / 4))
    sides = np.full((len(paths), 2), OUTSIDE)
    wall_sides = np.full((len(all_walls.firsts), 2), OUTSIDE)
    banks = _banks(all_walls, ends, inner, on_wall)
    links = Links(ties, is_pinned, banks, sides, properties, all_walls, wall_sides, is_map=False)
    return _labelled(_checked(_assembled(paths, links)))


def of_map(
    paths: list[Array],
    sides: Indices,
    outlines: list[Array],
    outline_labels: Indices,
    properties: Array,
    rule: Callable[[int, int], Array] | None,
) -> Curves:
    """The boundaries of a tiling. Each outline is a neutral wall, with the grains on its left."""
    walls = Walls.of([Wall(outline) for outline in outlines])
    ends = np.array([path[[0, -1]] for path in paths]).reshape(-1, 2)
    ties = ties_of(ends[:, 0] + 1j * ends[:, 1])
    gaps = norms(walls.points(walls.nearest(ends)) - ends)
    on_wall = (np.bincount(ties)[ties] == 1) | (gaps <= 1e-9 * size(walls.starts))
    wall_sides = np.column_stack([outline_labels, np.full(len(outlines), OUTSIDE)])
    is_pinned, banks = np.zeros(len(ends), dtype=bool), on_wall.astype(np.intp)
    links = Links(ties, is_pinned, banks, sides, properties, walls, wall_sides, True, rule)
    return _checked(_assembled(paths, links))


def _assembled(paths: list[Array], links: Links) -> Curves:
    rows = np.concatenate([np.empty((0, 2)), *paths])
    points, layout = from_walk(rows, [len(path) - 1 for path in paths], links)
    points[layout.sliding] = links.walls.points(links.walls.nearest(points[layout.sliding]))
    return Curves(points, layout)


def _banks(walls: Walls, ends: Array, inner: Array, on_wall: np.ndarray) -> Indices:
    ahead, behind = walls.directions(walls.nearest(ends[on_wall]))
    arm, back = (
        np.arctan2(cross(ahead, way), dot(ahead, way)) % (2 * np.pi)
        for way in ((inner - ends)[on_wall], behind)
    )
    banks = np.zeros(len(ends), dtype=np.intp)
    banks[on_wall] = np.where(arm < back, 1, -1)
    return banks


def _refuse_near_misses(
    paths: list[Array], walls: Walls, is_pinned: np.ndarray, distances: Array
) -> None:
    lines = [*map(shapely.LineString, paths), *shapely.linestrings(walls.segments)]
    tree = shapely.STRtree(lines)
    for end in np.flatnonzero(is_pinned):
        path = paths[end // 2][:: -1 if end % 2 else 1]
        point = shapely.Point(path[0])
        for i in tree.query(point, "dwithin", distances[end]):
            gap = norms(path[-1] - path[0]) if i == end // 2 else point.distance(lines[i])
            if gap <= distances[end]:
                raise ValueError(
                    f"Curve {end // 2} ends at {describe_point(path[0])}, within {gap:.2g} of "
                    f"{f'curve {i}' if i < len(paths) else 'a wall'}, and would be pinned there. "
                    "Ends slide only if they lie on a wall, and form a junction only with other "
                    "ends at the same point: move it there, and cut a curve that it meets in two."
                )


def _checked(curves: Curves) -> Curves:
    if not (faces := faces_of(curves)).is_valid:
        raise ValueError(
            "The curves of a network may meet each other and the walls only at their ends, but "
            f"they cross or touch at {describe_point(first_crossing(faces))}. Cut them there."
        )
    return curves


def _labelled(curves: Curves) -> Curves:
    """Each face that the curves enclose is a grain. They are numbered as the curves come."""
    faces = Faces(curves)
    polygons, polygon_of_round = faces.polygons()
    beside = polygon_of_round[faces.rounds[: faces.end_count]].reshape(-1, 2)
    in_order = list(dict.fromkeys(beside[:, ::-1][beside[:, ::-1] >= 0].tolist()))
    labels = np.full(len(polygons) + 1, OUTSIDE)
    labels[in_order] = np.arange(len(in_order))
    wall_sides = faces.wall_sides(labels[polygon_of_round])
    return Curves(
        curves.points, layout_of(curves).with_links(sides=labels[beside], wall_sides=wall_sides)
    )
