"""Labels as text: a line for each row of pixels."""

from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.grains.arrays import refuse_list_of_points
from dolfincsf.readers.source import Source
from dolfincsf.readers.tables.layout import DELIMITERS, is_comment, sniff, split
from dolfincsf.readers.tables.names import named
from dolfincsf.readers.tables.numerals import is_missing, parse_columns, value
from dolfincsf.remarks import remark

type Rows = dict[int, list[str]]  # the cells by the number of their line


def read(source: Source) -> NDArray[Any]:
    name = source.name
    lines = {i: line for i, line in enumerate(source.text.split("\n"), 1) if not is_comment(line)}
    filled = [line for line in lines.values() if line.strip()]
    layout = sniff(filled[:: len(filled) // 20 + 1], DELIMITERS)
    if layout is None:
        raise ValueError(f"{name} is not a label image, NumPy array, GeoJSON or matrix of labels")
    rows = {i: split(line, layout.delimiter) for i, line in lines.items()}
    _refuse_stack(rows, name)
    rows = _without_heading({i: row for i, row in rows.items() if any(row)}, name)
    cells = _without_numbering(_rectangle(rows, name), name)
    refuse_list_of_points(cells, name)
    with suppress(ValueError, OverflowError):  # the shortcut also keeps all 64 bits
        return cells.astype(np.int64)

    is_absent = np.isin(cells, [each for each in set(cells.flat) if not each or is_missing(each)])
    numbers = np.array(list(rows))[-len(cells) :]
    values = parse_columns(
        np.where(is_absent, "0", cells).T.tolist(), numbers, layout.delimiter, name
    )
    if (wrong := (values % 1 != 0) | (np.abs(values) >= 2**53)).any():
        row, column = np.argwhere(wrong)[0]
        raise ValueError(
            f"{name}, line {numbers[row]}: {cells[row, column]!r:.40} is not a label. A map "
            "needs a whole number for each pixel, in rows and columns"
        )
    if doubtful := [each for each in cells[is_absent] if each.lower() != "nan"]:
        remark(
            f"{name}: cells without a number, such as {doubtful[0]!r:.40}, are read as outside "
            f"the domain ({len(doubtful)} here)"
        )
    return np.ma.array(values, mask=is_absent)


def _is_data(row: list[str]) -> bool:
    """Whether a row is mostly numbers, so that one slip does not turn it into a heading."""
    is_number = [value(cell) is not None or is_missing(cell) for cell in row if cell]
    return 2 * sum(is_number) > len(is_number)


def _refuse_stack(rows: Rows, name: str) -> None:
    runs = [len(list(run)) for is_filled, run in groupby(rows.values(), any) if is_filled]
    if len(runs) > 1 and len(set(runs)) == 1 and runs[0] > 1:
        raise ValueError(
            f"{name} has {len(runs)} blocks of {runs[0]} rows, as a stack of maps has. Save one "
            "by itself, or remove the empty lines"
        )


def _without_heading(rows: Rows, name: str) -> Rows:
    first = next((i for i, row in rows.items() if _is_data(row)), None)
    if first is None:
        raise ValueError(f"{name} has no row of labels")
    heading = [i for i in rows if i < first]
    for i in heading:
        if named(rows[i], "x") and named(rows[i], "y"):
            raise ValueError(
                f"{name}, line {i}: the columns x and y make this a list of points. A map needs "
                "one label for each pixel, in rows and columns"
            )
    if heading:
        remark(f"{name}: the labels start on line {first}; the text above that is ignored")
    return {i: row for i, row in rows.items() if i >= first}


def _rectangle(rows: Rows, name: str) -> NDArray[Any]:
    """The cells, without the empty columns that a spreadsheet leaves on either side."""
    first = next(iter(rows))
    for i, row in rows.items():
        if len(row) != len(rows[first]):
            raise ValueError(
                f"{name}: line {i} has {len(row)} cells, but line {first} has {len(rows[first])}. "
                "Every row of a map needs the same number"
            )
    cells = np.array(list(rows.values()), dtype=object)
    used = np.flatnonzero((cells != "").any(axis=0))
    return cells[:, used[0] : used[-1] + 1]


def _without_numbering(cells: NDArray[Any], name: str) -> NDArray[Any]:
    """pandas and R write the numbers of the columns and rows beside the labels."""

    def counts_up(line: NDArray[Any]) -> bool:
        numbers = [str(i) for i in range(len(line) + 1)]
        return len(line) > 3 and line.tolist() in (numbers[:-1], numbers[1:])

    if min(cells.shape) < 2:
        return cells
    has_corner = not cells[0, 0]
    top = int(counts_up(cells[0, has_corner:]))
    left = int(counts_up(cells[top:, 0]))
    if top or left:
        which = " and ".join(["first row"] * top + ["first column"] * left)
        remark(f"{name}: the {which} only count the pixels, and are not read as labels")
    return cells[top:, left:]
