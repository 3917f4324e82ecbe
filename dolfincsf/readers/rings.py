"""Closed rings: where they end in a list of points, and which are holes of others."""

from dataclasses import replace

import numpy as np
import shapely

from dolfincsf.geometry.polygon import path, signed_area
from dolfincsf.readers.outline import Floats, Outline, distance


def is_simple(points: Floats) -> bool:
    """Whether the closed polygon neither crosses nor touches itself."""
    points = points[np.isfinite(points).all(axis=1), :2]
    return len(points) > 2 and bool(shapely.is_simple(shapely.linestrings(path(points))))


def ring_starts(points: Floats) -> list[int]:
    """The rows where a further ring starts, if rings follow each other with nothing between them.

    A curve may pass through its first point again, as a figure of eight does. So the list is
    divided only if all that follows the first ring is rings too.
    """
    points = points[:, :2]
    rounding = 1e-12 * np.ptp(points, axis=0).max() + 8 * np.finfo(float).eps * abs(points).max()
    starts = [0]
    while (end := _ring_end(points, starts[-1], rounding)) is not None:
        if end == len(points) or (end == len(points) - 1 and (points[end] == points[0]).all()):
            break
        starts.append(end)
    else:
        if len(starts) == 1 or not _is_a_ring_apart(points[starts[-1] :], points[starts[-1] - 1]):
            return []
    # The border of a set of pixels can go out to an island and back along the same diagonal.
    is_pixel_chain = (points % 1 == 0).all() and (abs(np.diff(points, axis=0)) <= 1).all()
    return [] if is_pixel_chain else starts[1:]


def _ring_end(points: Floats, start: int, rounding: float) -> int | None:
    """The row after the first return to `start` that encloses an area."""
    for chunk in range(start + 3, len(points), 1024):  # so that many rings take linear time
        returns = distance(points[chunk : chunk + 1024], points[start]) <= rounding
        for end in chunk + 1 + np.flatnonzero(returns):
            ring = points[start:end]
            if abs(signed_area(ring)) > rounding * np.ptp(ring, axis=0).max():
                return _after_repeats(points, int(end), rounding)
    return None


def _after_repeats(points: Floats, end: int, rounding: float) -> int:
    """Skip copies of a ring's last point, unless one starts a ring that returns to it."""
    if end == len(points) or distance(points[end], points[end - 1]) > rounding:
        return end
    same = distance(points[end:], points[end - 1]) <= rounding
    copies = len(same) if same.all() else int(same.argmin())
    return end if same[copies:].any() else end + copies


def _is_a_ring_apart(points: Floats, before: Floats) -> bool:
    """Whether points that do not repeat their first still close, away from the point before."""
    if len(points) < 3:
        return False
    longest = distance(points[1:], points[:-1]).max()
    closes = distance(points[0], points[-1]) <= 1.5 * longest
    return bool(closes and distance(points[[0, -1]], before).min() > 2 * longest)


def nest(rings: list[Outline]) -> list[Outline]:
    """The parts of a shape. A ring directly inside a part is its hole, whatever its direction."""
    usable = [
        i
        for i, ring in enumerate(rings)
        if len(ring.points) > 2 and ring.closed is not False and np.isfinite(ring.points).all()
    ]
    if len(usable) < 2:
        return rings
    areas = shapely.make_valid([shapely.polygons(rings[i].points[:, :2]) for i in usable])
    sizes = shapely.area(areas)
    around: dict[int, list[int]] = {}
    for outer, inner in shapely.STRtree(areas).query(areas, predicate="covers").T:
        if sizes[outer] > sizes[inner]:
            around.setdefault(inner, []).append(outer)
    holes: dict[int, list[Outline]] = {}
    is_hole = set()
    for inner, outers in sorted(around.items()):
        if len(outers) % 2:  # a ring inside a hole is a part again
            part = usable[min(outers, key=lambda outer: sizes[outer])]
            holes.setdefault(part, []).append(rings[usable[inner]])
            is_hole.add(usable[inner])
    return [
        replace(ring, holes=tuple(holes.get(i, ())))
        for i, ring in enumerate(rings)
        if i not in is_hole
    ]


def number_rings(pieces: list[list[Outline]]) -> list[Outline]:
    """The curves of a file whose pieces, such as the rows of one id, may hold several rings.

    Piece i is curve i whatever the others hold, so further parts are numbered after all pieces.
    """
    firsts: list[Outline] = []
    further: list[Outline] = []
    for rings in pieces:
        first, *others = nest([replace(ring, revised=len(rings) > 1) for ring in rings])
        if others and len(pieces) > 1:
            number = len(pieces) + len(further)
            note = f"it is the first of {len(others) + 1} parts; the next is curve {number}"
            first = replace(first, remarks=(*first.remarks, note))
        firsts.append(first)
        further += others
    return firsts + further
