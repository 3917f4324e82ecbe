"""MATLAB's contour matrix, in which each line is headed by its level and its number of points."""

from collections.abc import Callable

import numpy as np

from dolfincsf.readers.outline import Floats, Outline, distance


def contour_lines(points: Floats, place: Callable[[int], str]) -> list[Outline]:
    """The lines of a contour matrix, or none if this is not one. `place` names a row."""
    blocks = _blocks(points)
    # In an outline of whole pixels the counts can add up by chance, so the geometry must agree.
    closes = [len(line) > 3 and (line[0] == line[-1]).all() for _, line in blocks]
    # Among fractions, several whole counts that add up are hardly chance, so less will do.
    is_likely = len(blocks) > 1 and (points[:, :2] % 0.5).any()
    apart = [
        _stands_apart(points[head], line)
        or _is_off_the_grid_path(points[head], line)
        or (is_likely and _sticks_out(points[head], line))
        for head, line in blocks
    ]
    agreeing = sum(a or b for a, b in zip(closes, apart, strict=True))
    if 2 * agreeing <= len(blocks):
        return []
    remarks: tuple[str, ...] = ()
    if len(blocks) == 1 and not closes[0]:
        if points[0, 0] == points[0, 1]:  # rather the counts of an airfoil that has lost a side
            return []
        remarks = (f"{place(0)} is read as a contour's level and number of points, not as a point",)
    levels = [f"level {points[head, 0]:g}" for head, _ in blocks]
    return [
        Outline(line, f"{level} from {place(head)}", remarks, revised=True, scene=level)
        for level, (head, line) in zip(levels, blocks, strict=True)
    ]


def doubts_on_heads(points: Floats, place: Callable[[int], str]) -> tuple[str, ...]:
    """A remark for points that are read as they stand, if they may yet be a contour matrix."""
    # Any few corners at whole numbers are a polygon, and its counts often add up.
    least = 3 if (points[:, :2] % 1).any() else 5
    for head, line in _blocks(points):
        if len(line) >= least and _sticks_out(points[head], line):
            return (
                f"{place(head)} is read as a point, but may be a contour's level and number of "
                f"points, as from MATLAB's contourc: its y is {len(line)}, and it is off the line "
                f"of the {len(line)} points that follow. If so, remove it",
            )
    return ()


def _blocks(points: Floats) -> list[tuple[int, Floats]]:
    """The row of each head and the points below it, if the counts add up; otherwise none."""
    if len(points) and (points[0] == points[-1]).all():
        return []
    blocks = []
    head = 0
    while head < len(points):
        count = points[head, 1]
        if count < 2 or count % 1 or head + count >= len(points):
            return []
        blocks.append((head, points[head + 1 : head + 1 + int(count)]))
        head += 1 + int(count)
    return blocks


def _is_off_the_grid_path(head: Floats, line: Floats) -> bool:
    """Whether the line goes from side to side of a grid's unit cells, and the head does not."""
    whole = line[:, :2] % 1 == 0
    if len(line) < 4 or not whole.any(axis=1).all() or whole.all():
        return False
    return bool(abs(np.diff(line[:, :2], axis=0)).max() <= 1 < abs(head - line[0])[:2].max())


def _sticks_out(head: Floats, line: Floats) -> bool:
    """Whether the head, as a point, would make by far the longest edge or the sharpest bend."""
    edges = np.diff(np.vstack([head, line])[:, :2], axis=0)
    lengths, bends = np.hypot(*edges.T), distance(edges[1:], edges[:-1])
    # On a straight line the other bends are mere rounding.
    usual_bend = max(bends[1:].max(initial=0), 0.1 * lengths[1])
    return bool(lengths[0] > 1.5 * lengths[1:].max() or bends[0] > 1.5 * usual_bend)


def _stands_apart(head: Floats, line: Floats) -> bool:
    longest = distance(line[1:], line[:-1]).max()
    return len(line) > 3 and bool(distance(head, line[[0, -1]]).min() > 3 * longest)
