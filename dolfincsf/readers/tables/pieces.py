"""Whether the rows of a table are one curve or several."""

from itertools import pairwise

import numpy as np

from dolfincsf.readers.gaps import all_apart, inner, may_be_apart, measure, runs_on
from dolfincsf.readers.outline import Floats, Integers, Outline
from dolfincsf.readers.rings import number_rings, ring_starts
from dolfincsf.readers.tables.names import words
from dolfincsf.readers.tables.table import Table

_CURVE_WORDS = {
    *("id", "fid", "curve", "contour", "outline", "cell", "shape", "polygon", "ring", "path"),
    *("object", "roi", "frame", "slice", "track"),
}


def divide(table: Table, points: Floats, used: list[int], closed: bool) -> list[Outline]:
    """The curves of a table.

    A column of curve ids comes first. Empty lines divide curves unless the points plainly run on
    across them. Comments and other columns do so only if the points plainly do not. Each piece
    that is found in these ways may still consist of several rings.
    """
    others = [i for i in range(len(table.columns)) if i not in used]
    blanks = table.rows_below(table.empty_lines)
    pieces = _by_id(table, points, others, set(blanks), closed)
    return number_rings(pieces or _by_gaps(table, points, others, blanks, closed))


def _by_gaps(
    table: Table, points: Floats, others: list[int], blanks: list[int], closed: bool
) -> list[list[Outline]]:
    marks = table.rows_below(table.comment_lines)
    starts, remarks = inner(blanks, points), []
    if starts.size and runs_on(points, starts, closed):
        line = table.lines[starts[0]]
        remarks.append(f"read as one curve, as it runs on across empty lines (above line {line})")
        starts = starts[:0]
    for hint in (marks, *(_changes(table.columns[i]) for i in others)):
        finer = inner([*starts, *hint], points)
        if len(finer) > len(starts) and all_apart(points, finer, closed):
            starts, remarks = finer, []
        elif len(finer) > len(starts) and may_be_apart(points, finer, closed):
            line = table.lines[np.setdiff1d(finer, starts)[0]]
            remarks.append(f"a comment or a new label at line {line} is not taken to start a curve")
    if starts.size and closed:
        sizes, gaps, jumps, longest = measure(points, starts, closed)
        doubtful = np.flatnonzero((sizes < 3) | ((gaps > 3 * longest) & (gaps > 1.5 * jumps)))
        if doubtful.size:
            remarks.append(
                f"the piece from line {table.lines[np.r_[0, starts][doubtful[0]]]} does not close "
                "but counts as a curve; check for an empty line inside a curve"
            )
    return [
        _rings(table, points, np.arange(a, b), ring_starts(points[a:b], closed), "", tuple(remarks))
        for a, b in pairwise([0, *starts, len(points)])
    ]


def _by_id(
    table: Table, points: Floats, others: list[int], blanks: set[int], closed: bool
) -> list[list[Outline]]:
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
    pieces = []
    for key, rows in groups.items():
        broken = rows[-1] - rows[0] >= len(rows) or not blanks.isdisjoint(rows[1:])
        remarks = ("its rows are not all adjacent, and are joined in order",) if broken else ()
        own = points[rows]
        starts = ring_starts(own, closed)
        # The rings of one id may also be told apart by a column such as R's 'hole' or 'piece'.
        hints = [_changes([table.columns[i][row] for row in rows]) for i in others]
        for hint in [[k for k, row in enumerate(rows) if row in blanks], *hints]:
            finer = inner([*starts, *hint], own)
            if closed and len(finer) > len(starts) and all_apart(own, finer, closed):
                starts = finer.tolist()
        where = f"{label} {', '.join(key)}"
        pieces.append(
            _rings(table, points, np.array(rows), starts, where, () if starts else remarks)
        )
    return pieces


def _rings(
    table: Table,
    points: Floats,
    rows: Integers,
    starts: list[int],
    where: str,
    remarks: tuple[str, ...],
) -> list[Outline]:
    """The rings in some rows. They are known by their lines, unless `where` names the only one."""
    if where and not starts:
        return [Outline(points[rows], where, remarks)]
    return [
        Outline(points[ring], f"lines {table.lines[ring[0]]} to {table.lines[ring[-1]]}", remarks)
        for ring in np.split(rows, starts)
    ]


def _changes(column: list[str]) -> list[int]:
    """The rows where a label changes or, in a column that counts, where the count starts again."""
    changes = [row for row, (a, b) in enumerate(pairwise(column), 1) if a != b]
    if len(changes) < len(column) / 2:
        return changes
    if column[:2] in (["0", "1"], ["1", "2"]) and all(map(str.isdigit, column)):
        return [row for row, cell in enumerate(column) if cell == column[0]]
    return []
