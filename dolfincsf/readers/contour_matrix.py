"""MATLAB's contour matrix, in which each line is headed by its level and its number of points."""

from collections.abc import Callable

from dolfincsf.readers.outline import Floats, Outline, distance


def contour_lines(points: Floats, place: Callable[[int], str]) -> list[Outline]:
    """The lines of a contour matrix, or none if this is not one. `place` names a row."""
    blocks = []
    head = 0
    while head < len(points):
        count = points[head, 1]
        if count < 2 or count % 1 or head + count >= len(points):
            return []
        blocks.append((head, points[head + 1 : head + 1 + int(count)]))
        head += 1 + int(count)

    # In an outline of whole pixels the counts can add up by chance, so the geometry must agree.
    closes = [len(line) > 3 and (line[0] == line[-1]).all() for _, line in blocks]
    apart = [_stands_apart(points[head], line) for head, line in blocks]
    agreeing = sum(a or b for a, b in zip(closes, apart, strict=True))
    if 2 * agreeing <= len(blocks) or (points[0] == points[-1]).all():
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


def _stands_apart(head: Floats, line: Floats) -> bool:
    longest = distance(line[1:], line[:-1]).max()
    return len(line) > 3 and bool(distance(head, line[[0, -1]]).min() > 3 * longest)
