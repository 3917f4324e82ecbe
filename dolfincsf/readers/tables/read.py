"""Curves in text tables."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dolfincsf.readers.contour_matrix import contour_lines, doubts_on_heads
from dolfincsf.readers.gaps import separates
from dolfincsf.readers.outline import Floats, Outline
from dolfincsf.readers.source import Source
from dolfincsf.readers.tables import airfoils, napari
from dolfincsf.readers.tables.columns import (
    check_first_row,
    coordinate_columns,
    coordinates,
    rows_without_a_point,
)
from dolfincsf.readers.tables.names import named, named_plainly
from dolfincsf.readers.tables.pieces import divide
from dolfincsf.readers.tables.table import Table, parse_table, split_lines
from dolfincsf.readers.tables.wide import read_wide


def read(source: Source) -> list[Outline]:
    lines = split_lines(source.text, source.name)
    if outlines := read_wide(lines, source):
        return outlines
    table = parse_table(lines)
    sets = coordinate_columns(table)
    if len(sets) > 1:
        return [each for used in sets for each in _side_by_side(table, used, source.closed)]
    (used,) = sets
    outlines = _in_columns(table, used, source.closed)
    by_pixel = any(named(table.names, axis) != named_plainly(table.names, axis) for axis in "xy")
    if by_pixel and used[:2] != [0, 1]:
        return [replace(outline, revised=True) for outline in outlines]
    return outlines


def _side_by_side(table: Table, used: list[int], closed: bool) -> list[Outline]:
    """The curves in one of several pairs of columns, which may end above the others."""
    where = f"columns {used[0] + 1} and {used[1] + 1}"
    filled = np.flatnonzero(~rows_without_a_point(table, used))
    if not filled.size:
        return [Outline.broken(where, "they hold no points")]
    own = table.only(np.arange(len(table.lines)) <= filled[-1])
    try:
        outlines = _in_columns(own, used, closed)
    except ValueError as error:
        return [Outline.broken(where, str(error).removeprefix(f"{table.name}, "))]
    return [replace(outline, where=f"{where}, {outline.where}") for outline in outlines]


def _in_columns(table: Table, used: list[int], closed: bool) -> list[Outline]:
    table, points = _points(table, used, closed)
    name, lines = table.name, table.lines
    if napari.holds_shapes(table):
        return napari.shapes(table, points)
    if contours := contour_lines(points, lambda row: f"line {lines[row]}"):
        return contours
    check_first_row(table, points, closed)
    if (airfoil := airfoils.join_sides(points, lines, name)) is not None:
        return [Outline(airfoil, f"lines {lines[1]} to {lines[-1]}")]
    if (separators := airfoils.element_separators(points)).size:
        return [
            Outline(points[a + 1 : b], f"lines {lines[a + 1]} to {lines[b - 1]}")
            for a, b in pairwise([-1, *separators, len(points)])
            if b > a + 1
        ]
    outlines = divide(table, points, used, closed)
    if closed and len(outlines) == 1:
        airfoils.check_not_two_sides(points, lines, name)
    doubts = doubts_on_heads(points, lambda row: f"line {lines[row]}")
    return [replace(outlines[0], remarks=outlines[0].remarks + doubts), *outlines[1:]]


def _points(table: Table, used: list[int], closed: bool) -> tuple[Table, Floats]:
    """The points, and the table with empty lines in place of the rows of NaN between curves."""
    absent = rows_without_a_point(table, used)
    if absent.any() and not absent.all():
        gaps = table.lines[absent]
        # Where NaN separates the curves, an empty line means no more than a comment does.
        marks = np.union1d(table.comment_lines, table.empty_lines)
        rest = replace(table.only(~absent), empty_lines=gaps, comment_lines=marks)
        points = coordinates(rest, used)
        if separates(points, rest.rows_below(gaps), closed):
            return rest, points
        raise ValueError(
            f"{table.name}, line {gaps[0]}: a row without numbers, and not every such row lies "
            "between two curves. Correct or remove those that are lost points; keep those that "
            "separate curves"
        )
    return table, coordinates(table, used)
