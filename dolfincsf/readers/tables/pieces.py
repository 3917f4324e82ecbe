"""Whether the rows of a table are one curve or several."""

from itertools import pairwise

import numpy as np

from dolfincsf.readers.outline import Floats, Integers, Outline, distance
from dolfincsf.readers.tables.columns import Table
from dolfincsf.readers.tables.headers import words

_CURVE_WORDS = {
    *("id", "fid", "curve", "contour", "outline", "cell", "shape", "polygon", "ring", "path"),
    *("object", "roi", "frame", "slice", "track"),
}


def divide(
    table: Table, points: Floats, used: list[int], blanks: list[int], marks: list[int], closed: bool
) -> list[Outline]:
    """The curves of a table. `blanks` and `marks` are the rows after an empty line or a comment.

    A column of curve ids settles the matter. Empty lines divide curves unless the points plainly
    run on across them. Comments and other columns do so only if the points plainly do not.
    """
    others = [i for i in range(len(table.columns)) if i not in used]
    if outlines := _by_id(table, points, others, set(blanks)):
        return outlines

    starts, remarks = _inner(blanks, points), []
    if starts.size and _runs_on(points, starts, closed):
        line = table.lines[starts[0]]
        remarks.append(f"read as one curve, as it runs on across empty lines (above line {line})")
        starts = starts[:0]
    for hint in (marks, *(_changes(table.columns[i]) for i in others)):
        finer = _inner([*starts, *hint], points)
        if len(finer) > len(starts) and _all_apart(points, finer, closed):
            starts, remarks = finer, []
        elif len(finer) > len(starts) and _may_be_apart(points, finer, closed):
            line = table.lines[np.setdiff1d(finer, starts)[0]]
            remarks.append(f"a comment or a new label at line {line} is not taken to start a curve")
    if starts.size and closed:
        sizes, gaps, jumps, longest = _measure(points, starts, closed)
        doubtful = np.flatnonzero((sizes < 3) | ((gaps > 3 * longest) & (gaps > 1.5 * jumps)))
        if doubtful.size:
            remarks.append(
                f"the piece from line {table.lines[np.r_[0, starts][doubtful[0]]]} does not close "
                "but counts as a curve; check for an empty line inside a curve"
            )
    return [
        Outline(points[a:b], f"lines {table.lines[a]} to {table.lines[b - 1]}", tuple(remarks))
        for a, b in pairwise([0, *starts, len(points)])
    ]


def _by_id(table: Table, points: Floats, others: list[int], blanks: set[int]) -> list[Outline]:
    """The curves that id columns tell apart, in order of appearance; none if there is just one."""
    ids = [
        i
        for i in others
        if set(words(table.names[i])) & _CURVE_WORDS
        and 1 < len(set(table.columns[i])) < len(points) / 2  # more would number the points
    ]
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*(table.columns[i] for i in ids), strict=True)):
        if "" in key:
            raise ValueError(
                f"{table.name}, line {table.lines[row]}: {table.names[ids[key.index('')]]!r} "
                "is empty, so the row belongs to no curve"
            )
        groups.setdefault(key, []).append(row)
    label = ", ".join(table.names[i] for i in ids)
    outlines = []
    for key, rows in groups.items():
        broken = rows[-1] - rows[0] >= len(rows) or not blanks.isdisjoint(rows[1:])
        remarks = ("its rows are not all adjacent, and are joined in order",) if broken else ()
        outlines.append(Outline(points[rows], f"{label} {', '.join(key)}", remarks))
    return outlines


def _changes(column: list[str]) -> list[int]:
    """The rows where a label changes or, in a column that counts, where the count starts again."""
    changes = [row for row, (a, b) in enumerate(pairwise(column), 1) if a != b]
    if len(changes) < len(column) / 2:
        return changes
    if column[:2] in (["0", "1"], ["1", "2"]) and all(map(str.isdigit, column)):
        return [row for row, cell in enumerate(column) if cell == column[0]]
    return []


def _inner(rows: list[int], points: Floats) -> Integers:
    starts = np.unique(np.array(rows, dtype=np.intp))
    return starts[(starts > 0) & (starts < len(points))]


def _measure(
    points: Floats, starts: Integers, closed: bool
) -> tuple[Integers, Floats, Floats, Floats]:
    """For each piece: size, gap between its ends, longer jump to a neighbour, longest edge."""
    first, last = np.r_[0, starts], np.r_[starts, len(points)] - 1
    edges = distance(points, np.roll(points, -1, axis=0))
    onward = edges[last]
    if not closed:
        onward[-1] = 0
    edges[last] = 0
    return (
        last - first + 1,
        distance(points[first], points[last]),
        np.maximum(onward, np.roll(onward, 1)),
        np.maximum.reduceat(edges, first),
    )


def _runs_on(points: Floats, starts: Integers, closed: bool) -> bool:
    """Whether each piece ends an ordinary edge from the next, and is no curve by itself."""
    sizes, gaps, jumps, longest = _measure(points, starts, closed)
    could_be_curve = sizes >= 3
    if not could_be_curve.any():
        return closed or bool(sizes.min() == 1)  # pairs of points may be open segments
    steps = distance(points[starts - 1], points[starts])
    if steps.max() > 2 * longest.max():
        return False
    # The last edge of a closed curve may be a long chord, so the jumps are measured without it.
    jumps = _measure(points, starts, False)[2]
    return bool(could_be_curve.sum() == 1 or (gaps > 1.5 * jumps)[could_be_curve].all())


def _may_be_apart(points: Floats, starts: Integers, closed: bool) -> bool:
    sizes = np.diff([0, *starts, len(points)])
    return bool(sizes.min() >= (3 if closed else 2)) and not _runs_on(points, starts, closed)


def _all_apart(points: Floats, starts: Integers, closed: bool) -> bool:
    """Whether each piece is a curve by itself: it closes, or it lies far from the next."""
    sizes, gaps, jumps, longest = _measure(points, starts, closed)
    closes = (gaps <= 1.5 * jumps) & (gaps <= 1.5 * longest) & (sizes >= 3)
    far = distance(points[starts - 1], points[starts]) > 3 * longest.max()
    return bool(closes.all() or (far.all() and (sizes >= 3).all()))
