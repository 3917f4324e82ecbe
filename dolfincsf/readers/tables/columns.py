"""Which columns of a table are x and y, and what the others say."""

import re
from dataclasses import dataclass

import numpy as np

from dolfincsf.readers.outline import Floats, Integers, off_plane
from dolfincsf.readers.tables.headers import named, words
from dolfincsf.readers.tables.layout import Layout
from dolfincsf.readers.tables.numerals import parse_columns
from dolfincsf.remarks import remark

_POLAR = {"r", "rho", "radius", "theta", "phi", "angle", "θ", "φ", "ρ"}
_COUNTERS = {"index", "idx", "id", "no", "nr"}
_TOTALS = re.compile(
    r"(?:(?:grand |sub)?totals?|summe|sum|gesamt|mean|average|median|centroid):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    """The data of a text file, as columns of cells."""

    name: str
    layout: Layout
    header_line: int
    names: list[str]  # one for each column, empty where the header gives none
    columns: list[list[str]]
    lines: Integers  # of each row

    def numbers(self, columns: list[int]) -> Floats:
        cells = [self.columns[i] for i in columns]
        return parse_columns(cells, self.lines, self.layout.delimiter, self.name)


def coordinates(table: Table) -> tuple[Floats, list[int]]:
    """The points of a table, and the columns that they come from, with that of z."""
    x, y, z = (named(table.names, axis) for axis in "xyz")
    if len(x) == len(y) == 1 and x != y:
        used = x + y + [i for i in z[:1] if any(table.columns[i])]
    elif x and y:
        listed = ", ".join(repr(table.names[i]) for i in sorted({*x, *y}))
        raise ValueError(
            f"{table.name}, line {table.header_line}: several columns could be x and y ({listed}); "
            "name just one 'x' and one 'y'"
        )
    else:
        used = _by_position(table)
    _check_no_totals(table)
    values = table.numbers(used)
    if len(used) == 3 and (row := off_plane(values[:, :2], values[:, 2])) is not None:
        raise ValueError(
            f"{table.name}, line {table.lines[row]}: column {used[2] + 1}, taken for z, changes "
            f"from {values[0, 2]} to {values[row, 2]}, but the curve must be plane. To ignore the "
            "column, remove it or give the table a header such as 'x,y,other'"
        )
    return values[:, :2], used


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
    if len(used) > 2 and _counts_rows(table.numbers(used[:1])[:, 0]):
        rest = table.numbers(used[1:3])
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
        if reversed_ or any(set(words(name)) & (_POLAR | _COUNTERS) for name in names):
            raise ValueError(f"{where} do not look like x and y; if they are, name them so")
        remark(f"{where} are read as x and y")
    return used


def _counts_rows(column: Floats) -> bool:
    """Whether a column is an index, allowing for rows deleted or repeated, the first included."""
    steps = np.diff(column[:-1] if column[-1] == column[0] else column)
    whole = (column == np.round(column)).all()
    return bool(whole and steps.size and (steps >= 0).all() and (steps == 1).mean() >= 0.5)
