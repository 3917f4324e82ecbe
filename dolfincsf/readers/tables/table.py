"""A text table as named columns of cells, whatever they mean.

Every line below the header is a row, a comment, empty or an error.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.outline import Floats, Integers, check_count
from dolfincsf.readers.tables.headers import read_header
from dolfincsf.readers.tables.layout import (
    BLANKS,
    DELIMITERS,
    Layout,
    filled_width,
    is_comment,
    sniff,
    split,
)
from dolfincsf.readers.tables.names import axis_columns
from dolfincsf.readers.tables.numerals import parse_columns

MAX_LINE = 10_000

_PLAIN_START = frozenset("0123456789+-.")


@dataclass(frozen=True)
class Lines:
    """The lines of a text, and the indices of those of each kind."""

    name: str
    text: list[str]
    delimiters: tuple[str, ...]  # those that the file may use
    content: list[int]
    comments: list[int]
    empty: list[int]


@dataclass(frozen=True)
class Table:
    """The data of a text file, as columns of cells."""

    name: str
    layout: Layout
    header_line: int  # 0 if there is none
    names: list[str]  # one for each column, empty where the header gives none
    columns: list[list[str]]
    lines: Integers  # the line number of each row
    empty_lines: Integers
    comment_lines: Integers

    def numbers(self, columns: list[int]) -> Floats:
        cells = [self.columns[i] for i in columns]
        return parse_columns(cells, self.lines, self.layout.delimiter, self.name)

    def rows_below(self, lines: Integers) -> list[int]:
        """For each line number, the first row that comes after it."""
        return np.searchsorted(self.lines, lines).tolist()

    def only(self, keep: NDArray[np.bool_]) -> "Table":
        """The table with some of its rows."""
        rows = np.flatnonzero(keep).tolist()
        columns = [[column[row] for row in rows] for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[keep])


def split_lines(text: str, name: str) -> Lines:
    check_count(text.count("\n"), "lines", name)
    lines = text.split("\n")
    delimiters: tuple[str, ...] = DELIMITERS
    if declared := re.fullmatch(r'"?sep=([^\w"])"?[,;\s]*', lines[0], re.IGNORECASE):
        delimiters, lines[0] = (declared[1],), ""
    content: list[int] = []
    comments: list[int] = []
    empty: list[int] = []
    for i, line in enumerate(lines):
        if line[:1] in _PLAIN_START:
            content.append(i)
        elif not line.strip(' \t\f\u00a0,;"'):
            empty.append(i)
        else:
            (comments if is_comment(line) else content).append(i)
    return Lines(name, lines, delimiters, content, comments, empty)


def parse_table(lines: Lines) -> Table:
    """The table in a text whose rows have two or more numbers."""
    name, text, rows, comments = lines.name, lines.text, lines.content, lines.comments
    layout = _layout(lines)
    start = next(k for k, i in enumerate(rows) if layout.starts_data(text[i]))
    above = sorted(rows[:start] + [i for i in comments if i < rows[start]])
    header_line, names = read_header(
        [(i + 1, text[i]) for i in above], layout, len(rows) - start, name
    )
    rows = rows[start:]
    if header_line:  # files that were joined repeat their header
        header = text[header_line - 1]
        comments = comments + [i for i in rows if text[i] == header]
        rows = [i for i in rows if text[i] != header]
    names, columns = _columns(text, rows, layout, header_line, names, name)
    numbers = (np.array(each, dtype=np.intp) + 1 for each in (rows, lines.empty, comments))
    return Table(name, layout, header_line, names, columns, *numbers)


def _layout(lines: Lines) -> Layout:
    name, text, rows = lines.name, lines.text, lines.content
    for i, line in enumerate(text):
        if len(line) > MAX_LINE:
            raise ValueError(
                f"{name}, line {i + 1} has {len(line):,} characters and the limit is "
                f"{MAX_LINE:,}; give each point a line of its own"
            )
    if not rows:
        raise ValueError(f"{name} holds no points")
    if layout := sniff([text[i] for i in rows], lines.delimiters):
        return layout
    i = next((i for i in rows if re.search(r"\d", text[i])), rows[0])
    raise ValueError(
        f"{name}, line {i + 1}: expected x and y, separated by a comma, a semicolon, a tab or "
        f"blanks, not {text[i][:60]!r}"
    )


def _columns(
    lines: list[str], rows: list[int], layout: Layout, header_line: int, names: list[str], name: str
) -> tuple[list[str], list[list[str]]]:
    """The names and the columns, once each row is known to have the cells that it should."""
    names = names[: filled_width(names)]
    first = [row[0] for row in layout.sample]
    counts = first[0] in ("0", "1") and all(map(str.isdigit, first)) and len(set(first)) > 1
    if len(names) == layout.width - 1 and counts and first == sorted(set(first), key=int):
        names = ["", *names]  # R and pandas leave the row numbers without a name
    x, y, _ = axis_columns(names)
    has_axes = x and y
    width = len(names) if has_axes else max(len(names), layout.width)
    # Only between blanks, or before the last number, can a missing cell shift the others.
    least = width if layout.delimiter == BLANKS else min(width, layout.numeric[-1] + 1)
    if layout.delimiter != BLANKS and len(x) == len(y) > 1:
        least = 2  # curves that stand side by side end at different rows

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
    return names, columns
