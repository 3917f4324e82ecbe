"""Tables whose points run along the lines.

Either one line holds every x and the next every y, as MATLAB writes [x; y], or each line is a curve
x, y, x, y, ..., as Cellpose writes its outlines.
"""

import re
from dataclasses import dataclass

import numpy as np

from dolfincsf.readers.arrays import split_points
from dolfincsf.readers.outline import Floats, Outline, check_count, distance, plane_points
from dolfincsf.readers.rings import is_simple
from dolfincsf.readers.source import Source
from dolfincsf.readers.tables.headers import check_x_comes_first
from dolfincsf.readers.tables.layout import filled_width, split
from dolfincsf.readers.tables.names import named
from dolfincsf.readers.tables.numerals import is_missing, parse_columns, value
from dolfincsf.readers.tables.table import Lines


@dataclass(frozen=True)
class _Row:
    line: int
    label: str
    cells: list[str]


def read_wide(lines: Lines, source: Source) -> list[Outline]:
    """The curves of such a table, or none if its points do not run along the lines."""
    # Up to four numbers can be one point: an index, x, y and z. But two such make no closed curve.
    least = 4 if source.closed else 5
    delimiter = _delimiter(lines, least)
    rows = _rows(lines, delimiter) if delimiter else []
    if not rows or (len(rows) > 2 and max(len(row.cells) for row in rows) < 5):
        return []
    name = source.name
    check_count(sum(len(row.cells) for row in rows) // 2, "points", name)
    labels, same_length = [row.label for row in rows], len({len(row.cells) for row in rows}) == 1
    axes = [i for axis in "xyz" for i in named(labels, axis)]
    is_labelled = len(axes) == len(rows) and len(named(labels, "x")) == len(named(labels, "y")) == 1
    if len(rows) > 3 and max(len(row.cells) for row in rows) < 8:
        return []
    if not is_labelled:
        check_x_comes_first(list(enumerate(lines.text[: rows[0].line - 1], 1)), name)
    values = _numbers(rows, delimiter, name)
    where = f"lines {rows[0].line} to {rows[-1].line}"

    if same_length and is_labelled:
        return _by_axis([values[i] for i in axes], where, source)
    if same_length and (len(rows) == 2 or (len(rows) == 3 and not np.ptp(values[2]))):
        if not _alternate(values[:2]):
            if any(label and not label.isdigit() for label in labels):
                raise ValueError(f"{name}, {where}: label the rows x and y, not {labels}")
            return _by_axis(values, where, source)
        if is_simple(np.column_stack(values[:2])):
            raise ValueError(
                f"{name}, {where}: these may be a row of x and a row of y, or two curves "
                "x, y, x, y, ...; start the rows with the labels x and y, or give each point a line"
            )
    if not _alternate(values) or (same_length and len(rows) > 2 and _run_down(values)):
        return []
    return [_interleaved(each, f"line {row.line}") for row, each in zip(rows, values, strict=True)]


def _is_number(cell: str) -> bool:
    return value(cell) is not None or is_missing(cell)


def _delimiter(lines: Lines, least: int) -> str:
    """The delimiter that cuts a long line into `least` numbers or more, after a label at most."""
    longest = max((lines.text[i] for i in lines.content[-2:]), key=len, default="")
    for delimiter in lines.delimiters:
        cells = [cell for cell in split(longest, delimiter) if cell]
        numbers = cells if cells and _is_number(cells[0]) else cells[1:]
        if len(numbers) >= least and all(map(_is_number, numbers[:50])):
            return delimiter
    return ""


def _rows(lines: Lines, delimiter: str) -> list[_Row]:
    """The lines below the titles, or none if a header names columns x and y."""
    rows: list[_Row] = []
    has_index = False
    for i in lines.content:
        cells = split(lines.text[i], delimiter)
        cells = cells[: filled_width(cells)]
        label = cells.pop(0) if cells and (has_index or not _is_number(cells[0])) else ""
        if not rows and len(cells) > 3 and cells == [str(n) for n in range(len(cells))]:
            below = len(lines.content) - lines.content.index(i) - 1
            if below >= 2:  # pandas numbers the columns, and the rows too if it leaves room
                has_index = split(lines.text[i], delimiter)[0] == ""
                continue
        if not rows and not label and len(cells) > 3 and not any(map(_is_number, cells)):
            has_index = split(lines.text[i], delimiter)[0] == ""  # R leaves room for row names
        elif len(cells) > 1 and all(map(_is_number, cells[:4])):
            if not rows and _has_header(lines.text[:i], len(cells), lines.delimiters):
                return []
            rows.append(_Row(i + 1, label, cells))
        elif rows:  # such as a header below a preamble of numbers
            return []
    return rows


def _has_header(above: list[str], width: int, delimiters: tuple[str, ...]) -> bool:
    headers = (split(re.sub(r"^\W+", "", line), each) for line in above for each in delimiters)
    return any(
        len(names) >= width - 1 and named(names, "x") and named(names, "y") for names in headers
    )


def _numbers(rows: list[_Row], delimiter: str, name: str) -> list[Floats]:
    """The numbers of each row, under one convention for all, with NaN for the missing ones."""
    cells = np.array([cell for row in rows for cell in row.cells], dtype=object)
    sizes = [len(row.cells) for row in rows]
    line_numbers = np.repeat([row.line for row in rows], sizes)
    given = np.array([not is_missing(cell) for cell in cells])
    values = np.full(len(cells), np.nan)
    if given.any():
        column = cells[given].tolist()
        values[given] = parse_columns([column], line_numbers[given], delimiter, name)[:, 0]
    return np.split(values, np.cumsum(sizes)[:-1])


def _step(rows: list[Floats], stride: int) -> float:
    """The mean difference between numbers that are `stride` apart in a row."""
    steps = np.concatenate([np.abs(row[stride:] - row[:-stride]) for row in rows])
    steps = steps[np.isfinite(steps)]
    return float(steps.mean()) if steps.size else 0.0


def _alternate(rows: list[Floats]) -> bool:
    """Whether x and y take turns, so that a number is nearer to the next but one than the next."""
    in_pairs = [len(row) % 2 == 0 and len(row) >= 6 for row in rows]
    return 2 * sum(in_pairs) >= len(rows) and _step(rows, 2) < _step(rows, 1)


def _run_down(rows: list[Floats]) -> bool:
    """Whether the numbers change less down the columns than along the rows, as in a usual table."""
    return _step(list(np.transpose(rows)), 1) < _step(rows, 2)


def _by_axis(rows: list[Floats], where: str, source: Source) -> list[Outline]:
    points = np.column_stack(rows)
    edges = distance(points, np.roll(points, -1, axis=0))
    if points[0, :2].tolist() in ([0, 1], [1, 2]) and edges[0] > 1.5 * edges[1:-1].max():
        raise ValueError(
            f"{source.name}, {where}: the first column may number the rows; remove it, or give "
            "each point a line if it is one"
        )
    if len(rows) == 3:
        points = plane_points(points, f"{source.name}, {where}")
    return split_points(points, where, source.closed)


def _interleaved(numbers: Floats, where: str) -> Outline:
    if len(numbers) % 2 or not len(numbers):
        return Outline.broken(where, f"{len(numbers)} numbers cannot be pairs of x and y")
    return Outline(numbers.reshape(-1, 2), where)
