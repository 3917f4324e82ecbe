"""Curves in text tables. Every line below the header is a point, a comment, empty or an error."""

import re
from itertools import pairwise

import numpy as np

from dolfincsf.readers.outline import Outline, check_count
from dolfincsf.readers.tables import airfoils
from dolfincsf.readers.tables.columns import Table, coordinates
from dolfincsf.readers.tables.headers import named, read_header
from dolfincsf.readers.tables.layout import (
    BLANKS,
    DELIMITERS,
    Layout,
    filled_width,
    is_comment,
    sniff,
    split,
)
from dolfincsf.readers.tables.pieces import divide

MAX_LINE = 10_000

_PLAIN_START = frozenset("0123456789+-.")


def read_table(text: str, name: str, closed: bool) -> list[Outline]:
    check_count(text.count("\n"), "lines", name)
    lines = text.split("\n")
    delimiters: tuple[str, ...] = DELIMITERS
    if declared := re.fullmatch(r'"?sep=([^\w"])"?[,;\s]*', lines[0], re.IGNORECASE):
        delimiters, lines[0] = (declared[1],), ""
    rows, comments, empty = _classify(lines, name)

    layout = sniff([lines[i] for i in rows], delimiters)
    if layout is None:
        if not rows:
            raise ValueError(f"{name} holds no points")
        i = next((i for i in rows if re.search(r"\d", lines[i])), rows[0])
        raise ValueError(
            f"{name}, line {i + 1}: expected x and y, separated by a comma, a semicolon, a tab or "
            f"blanks, not {lines[i][:60]!r}"
        )
    start = next(k for k, i in enumerate(rows) if layout.starts_data(lines[i]))
    above = sorted(rows[:start] + [i for i in comments if i < rows[start]])
    header_line, names = read_header(
        [(i + 1, lines[i]) for i in above], layout, len(rows) - start, name
    )
    rows = rows[start:]
    if header_line:  # files that were joined repeat their header
        header = lines[header_line - 1]
        comments += [i for i in rows if lines[i] == header]
        rows = [i for i in rows if lines[i] != header]
    else:
        _check_not_column_numbers(lines[rows[0]], layout, f"{name}, line {rows[0] + 1}")

    table = _table(lines, rows, layout, header_line, names, name)
    points, used = coordinates(table)
    if (airfoil := airfoils.join_sides(points, table.lines, name)) is not None:
        return [Outline(airfoil, f"lines {rows[1] + 1} to {rows[-1] + 1}")]
    if (separators := airfoils.element_separators(points)).size:
        return [
            Outline(points[a + 1 : b], f"lines {rows[a + 1] + 1} to {rows[b - 1] + 1}")
            for a, b in pairwise([-1, *separators, len(points)])
            if b > a + 1
        ]
    blanks, marks = (np.searchsorted(table.lines - 1, i).tolist() for i in (empty, comments))
    outlines = divide(table, points, used, blanks, marks, closed)
    if closed and len(outlines) == 1:
        airfoils.check_not_two_sides(points, table.lines, name)
    return outlines


def _classify(lines: list[str], name: str) -> tuple[list[int], list[int], list[int]]:
    """The indices of the lines with content, of the comments and of the empty lines."""
    rows: list[int] = []
    comments: list[int] = []
    empty: list[int] = []
    for i, line in enumerate(lines):
        if len(line) > MAX_LINE:
            raise ValueError(
                f"{name}, line {i + 1} has {len(line):,} characters and the limit is "
                f"{MAX_LINE:,}; give each point a line of its own"
            )
        if line[:1] in _PLAIN_START:
            rows.append(i)
        elif not line.strip(' \t\f\u00a0,;"'):
            empty.append(i)
        else:
            (comments if is_comment(line) else rows).append(i)
    return rows, comments, empty


def _check_not_column_numbers(line: str, layout: Layout, where: str) -> None:
    """Refuse a first row 0,1 above floats: pandas writes that header for an unnamed array."""
    below = layout.sample[1:]
    floats = len(below) >= 5 and all(re.search("[.,e]", cell) for row in below for cell in row)
    if floats and layout.delimiter != BLANKS and split(line, layout.delimiter) == ["0", "1"]:
        raise ValueError(
            f"{where}: {line!r} may be a point or the numbers of the columns; "
            "write the point with decimals, or the header with x and y"
        )


def _table(
    lines: list[str], rows: list[int], layout: Layout, header_line: int, names: list[str], name: str
) -> Table:
    """The rows as columns, once each is known to have the cells that it should."""
    names = names[: filled_width(names)]
    first = [row[0] for row in layout.sample]
    counts = first[0] in ("0", "1") and all(map(str.isdigit, first)) and len(set(first)) > 1
    if len(names) == layout.width - 1 and counts and first == sorted(set(first), key=int):
        names = ["", *names]  # R and pandas leave the row numbers without a name
    has_axes = named(names, "x") and named(names, "y")
    width = len(names) if has_axes else max(len(names), layout.width)
    # Only between blanks, or before the last number, can a missing cell shift the others.
    least = width if layout.delimiter == BLANKS else min(width, layout.numeric[-1] + 1)

    cells: list[str] = []
    for i in rows:
        row = split(lines[i], layout.delimiter)
        if len(row) != width:
            if len(row) < least or filled_width(row) > width:
                like = f"the header on line {header_line} has" if has_axes else "most rows have"
                raise ValueError(
                    f"{name}, line {i + 1}: {like} {width} cells, but {lines[i].strip()[:60]!r} "
                    f"has {filled_width(row)}; correct it, or put # in front if it is not a point"
                )
            row = (row + [""] * width)[:width]
        cells += row
    columns = [cells[i::width] for i in range(width)]
    names = names + [""] * (width - len(names))
    return Table(name, layout, header_line, names, columns, np.array(rows) + 1)
