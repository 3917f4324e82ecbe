"""Closed rings: where they end in a list of points, and which are holes of others."""

from dataclasses import replace

import numpy as np
import shapely

from dolfincsf.geometry.polygon import path, signed_area
from dolfincsf.readers.outline import Floats, Integers, Outline, distance


def is_simple(points: Floats) -> bool:
    """Whether the closed polygon neither crosses nor touches itself."""
    points = points[np.isfinite(points).all(axis=1), :2]
    return len(points) > 2 and bool(shapely.is_simple(shapely.linestrings(path(points))))


def ring_starts(points: Floats, closed: bool) -> list[int]:
    """The rows where a further ring starts, if rings follow each other with nothing between them.

    A curve may pass through a point twice, as a figure of eight does. So the list is divided only
    if all of it is rings, and those that do not repeat their first point lie apart from the next.
    """
    points = points[:, :2]
    rounding = _rounding(points)
    starts, revisited = [0], None
    while True:
        start = starts[-1]
        if (end := _ring_end(points, start, rounding)) is None:
            if revisited is None:
                revisited = _revisited(points, rounding)
            end = _unrepeated_ring_end(points, start, revisited, rounding, closed)
        if end is None:
            if not start or not _lies_apart(points[start:], points[starts[-2] : start], closed):
                return []
            break
        if end == len(points) or (end == len(points) - 1 and (points[end] == points[0]).all()):
            break
        starts.append(end)
    return [] if _is_pixel_chain(points) else starts[1:]


def last_ring_start(points: Floats) -> int | None:
    """The row that the last point repeats, if that is not the first and may start a second ring."""
    rounding = _rounding(points)
    same = distance(points, points[-1]) <= rounding
    rows = np.flatnonzero(same[:-3])
    if same[0] or not rows.size or rows[0] < 3 or _is_pixel_chain(points):
        return None
    row = int(rows[0])
    if not (_has_area(points[:row], rounding) and _has_area(points[row:], rounding)):
        return None
    crosses = _is_smooth(points[row - 1 : row + 2]) and _is_smooth(points[[-2, -1, 0]])
    return None if crosses else row


def _rounding(points: Floats) -> float:
    return float(1e-12 * np.ptp(points, axis=0).max() + 8 * np.finfo(float).eps * abs(points).max())


def _is_pixel_chain(points: Floats) -> bool:
    """The border of a set of pixels can go out to an island and back along the same diagonal."""
    return bool((points % 1 == 0).all() and (abs(np.diff(points, axis=0)) <= 1).all())


def _has_area(ring: Floats, rounding: float) -> bool:
    return bool(abs(signed_area(ring)) > rounding * np.ptp(ring, axis=0).max())


def _is_smooth(three: Floats) -> bool:
    """Whether two edges in a row have about the same length and direction."""
    a, b, c = three
    return bool(distance(b - a, c - b) < 0.75 * min(distance(a, b), distance(b, c)))


def _revisited(points: Floats, rounding: float) -> Integers:
    """The rows whose point comes again, at least three rows later."""
    cells = np.round((points - points[0]) / (100 * rounding or 1.0))
    order = np.lexsort(cells.T)
    is_new = np.r_[True, np.diff(cells[order], axis=0).any(axis=1)]
    first, last = order[is_new], order[np.roll(is_new, -1)]
    return np.sort(first[last - first >= 3])


def _unrepeated_ring_end(
    points: Floats, start: int, revisited: Integers, rounding: float, closed: bool
) -> int | None:
    """Where a ring that does not repeat its first point gives way to one that does."""
    later = revisited[np.searchsorted(revisited, start + 3) :]
    if not later.size or (end := _ring_end(points, int(later[0]), rounding)) is None:
        return None
    row = int(later[0])
    # Amid a curve, a loop is usual: it is a pinch or a crossing. Only long jumps set it apart.
    is_last = closed and end == len(points)
    loose, ring = points[start:row][::-1], points[row:end][::-1]
    return row if _has_area(loose, rounding) and _lies_apart(loose, ring, is_last) else None


def _ring_end(points: Floats, start: int, rounding: float) -> int | None:
    """The row after the first return to `start` that encloses an area."""
    for chunk in range(start + 3, len(points), 1024):  # so that many rings take linear time
        returns = distance(points[chunk : chunk + 1024], points[start]) <= rounding
        for end in chunk + 1 + np.flatnonzero(returns):
            if _has_area(points[start:end], rounding):
                return _after_repeats(points, int(end), rounding)
    return None


def _after_repeats(points: Floats, end: int, rounding: float) -> int:
    """Skip copies of a ring's last point, unless one starts a ring that returns to it."""
    if end == len(points) or distance(points[end], points[end - 1]) > rounding:
        return end
    same = distance(points[end:], points[end - 1]) <= rounding
    copies = len(same) if same.all() else int(same.argmin())
    return end if same[copies:].any() else end + copies


def _lies_apart(points: Floats, before: Floats, by_shape: bool) -> bool:
    """Whether points that do not repeat their first still close, away from the ring before them.

    Between coarse rings the jump is no longer than an edge. With `by_shape`, it is also enough
    that one ring is inside the other, or that the jump cuts across either.
    """
    if len(points) < 3:
        return False
    longest = distance(points[1:], points[:-1]).max()
    if distance(points[0], points[-1]) > 1.5 * longest:
        return False
    if distance(points[[0, -1]], before[-1]).min() > 2 * longest:
        return True
    if not (by_shape and is_simple(points) and is_simple(before[:-1])):
        return False
    if _is_smooth(np.array([before[-2], before[-1], points[0]])):
        return False
    own, other = shapely.polygons(points), shapely.polygons(before)
    if shapely.contains_properly([own, other], [other, own]).any():
        return True
    jump = shapely.LineString([before[-1], points[0]])
    cuts = jump.crosses(other) or not is_simple(np.concatenate([before[-1:], points]))
    return bool(cuts and own.disjoint(other))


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
