"""Which columns of a table are x and y, and what the others say."""

import re

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.outline import Floats, distance, off_plane
from dolfincsf.readers.rings import is_simple
from dolfincsf.readers.tables.layout import BLANKS
from dolfincsf.readers.tables.names import axis_columns, is_polar, named, words
from dolfincsf.readers.tables.numerals import is_missing
from dolfincsf.readers.tables.table import Table
from dolfincsf.remarks import remark

_POLAR = {"r", "rho", "radius", "theta", "phi", "angle", "θ", "φ", "ρ"}
_COUNTERS = {"index", "idx", "id", "no", "nr"}
_TOTALS = re.compile(
    r"(?:(?:grand |sub)?totals?|summe|sum|gesamt|mean|average|median|centroid):?", re.IGNORECASE
)


def coordinate_columns(table: Table) -> list[list[int]]:
    """The columns of x, y and perhaps z. Curves that stand side by side have a set each."""
    x, y, z = axis_columns(table.names)
    if not (x and y):
        return [_by_position(table)]
    if len(x) != len(y) or set(x) & set(y) or (len(x) > 1 and len(z) not in (0, len(x))):
        listed = ", ".join(repr(table.names[i]) for i in sorted({*x, *y}))
        raise ValueError(
            f"{table.name}, line {table.header_line}: several columns could be x and y ({listed}); "
            "name just one 'x' and one 'y'"
        )
    return [
        [x[k], y[k], *(i for i in z[k : k + 1] if any(table.columns[i]))] for k in range(len(x))
    ]


def rows_without_a_point(table: Table, used: list[int]) -> NDArray[np.bool_]:
    """Whether both x and y are empty or NaN, for each row."""
    x, y = (table.columns[i] for i in used[:2])
    absent = {cell for cell in x if not cell[-1:].isdigit() and (not cell or is_missing(cell))}
    if not absent:
        return np.zeros(len(x), dtype=bool)
    return np.array([a in absent and (not b or is_missing(b)) for a, b in zip(x, y, strict=True)])


def coordinates(table: Table, used: list[int]) -> Floats:
    """The points in the columns of x, y and perhaps z."""
    _check_no_totals(table)
    values = table.numbers(used)
    if len(used) == 3 and (row := off_plane(values[:, :2], values[:, 2])) is not None:
        raise ValueError(
            f"{table.name}, line {table.lines[row]}: column {used[2] + 1}, taken for z, changes "
            f"from {values[0, 2]} to {values[row, 2]}, but the curve must be planar. To ignore the "
            "column, remove it or give the table a header such as 'x,y,other'"
        )
    return values[:, :2]


def check_first_row(table: Table, points: Floats, closed: bool) -> None:
    """Refuse a first row that numbers the columns, as pandas does for an array without names."""
    first = [column[0] for column in table.columns]
    counts = any(first == [str(n + i) for i in range(len(first))] for n in (0, 1))
    if table.header_line or not counts or len(first) > 3 or len(points) < 4:
        return
    rest = points[1:]
    others = np.concatenate([rest, rest[:1]]) if closed else rest
    is_repeated = (points[0] == points[-1]).all()
    edges = distance(points[0], rest[[0, -1]] if closed else rest[:1])
    nearest, farthest = edges.min(), edges.max()
    # Not on the outline: its edges are the longest by far, or the outline closes without it.
    stands_apart = nearest > 1.5 * distance(others[1:], others[:-1]).max()
    stands_apart |= closed and (rest[0] == rest[-1]).all()
    from_pandas = first == ["0", "1"] and table.layout.delimiter != BLANKS
    below = (cell for row in table.layout.sample[1:] for cell in row)
    above_floats = from_pandas and all(re.search("[.,e]", cell) for cell in below)

    doubt = (
        f"{table.name}, line {table.lines[0]}: {', '.join(first)} may be a point or the numbers of "
        "the columns; write the point with decimals, or the header with x and y"
    )
    if len(rest) >= 5 and (above_floats or (stands_apart and not is_repeated)):
        raise ValueError(doubt)
    if first == ["0", "1"] and not is_repeated:
        # Among whole numbers nothing tells a header from a point, unless they are adjacent pixels.
        may_hide = len(rest) >= 5 and (rest % 1 == 0).all() and farthest > 1.5
        outside = distance(points[0], np.clip(points[0], rest.min(axis=0), rest.max(axis=0))) > 1
        tangles = closed and is_simple(rest) and not is_simple(points)
        if stands_apart or tangles or (from_pandas and closed and (outside or may_hide)):
            remark(f"{doubt}. It is read as a point")


def _check_no_totals(table: Table) -> None:
    """Refuse a spreadsheet's summary row, whose numbers would pass for a point."""
    for column in table.columns:
        for line, cell in zip(table.lines[-10:], column[-10:], strict=True):
            if _TOTALS.fullmatch(cell) and cell != column[0]:
                raise ValueError(
                    f"{table.name}, line {line}: {cell!r} marks a summary, not a point; "
                    "remove the row, or its label if it is a point"
                )


def _by_position(table: Table) -> list[int]:
    """The columns of x, y and perhaps z, where no header names both x and y."""
    # A column such as '1.5mm' is a coordinate that must fail, not a label that can be passed over.
    used = [
        i
        for i, column in enumerate(table.columns)
        if i in table.layout.numeric or column[0].lstrip("+-.$€£(")[:1].isdigit()
    ]
    filled = table.only(~rows_without_a_point(table, used[1:])) if len(used) > 2 else table
    if len(used) > 2 and _counts_rows(filled.numbers(used[:1])[:, 0]):
        rest = filled.numbers(used[1:3])
        # With a constant third column, the first is an x that happens to rise in steps of 1.
        if np.ptp(rest[:, 1]) > 0:
            remark(f"{table.name}: column {used[0] + 1} counts the rows, so it is not read as x")
            used = used[1:]
    if len(used) > 3:
        raise ValueError(
            f"{table.name}, line {table.lines[0]}: {len(used)} columns of numbers, and no header "
            "names x and y. Add one, and give each point a row; numbers with decimal commas need "
            "semicolons between them"
        )

    names = [table.names[i] for i in used[:2]]
    if any(names):
        where = f"{table.name}, line {table.header_line}: the columns {names[0]!r} and {names[1]!r}"
        reversed_ = named(names, "y") == [0] or named(names, "x") == [1]
        if is_polar(names):
            raise ValueError(
                f"{where} do not look like x and y, as one is an angle. Convert polar coordinates "
                "to x = r cos θ and y = r sin θ; if the columns are x and y, name them so"
            )
        if reversed_ or any(set(words(name)) & (_POLAR | _COUNTERS) for name in names):
            raise ValueError(f"{where} do not look like x and y; if they are, name them so")
        remark(f"{where} are read as x and y")
    return used


def _counts_rows(column: Floats) -> bool:
    """Whether a column is an index, allowing for rows deleted or repeated, the first included."""
    steps = np.diff(column[:-1] if column[-1] == column[0] else column)
    whole = (column == np.round(column)).all()
    return bool(whole and steps.size and (steps >= 0).all() and (steps == 1).mean() >= 0.5)
