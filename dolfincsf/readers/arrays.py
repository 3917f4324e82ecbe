"""Curves in bare arrays of numbers, which have no header to say what they hold."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dolfincsf.readers.contour_matrix import contour_lines, doubts_on_heads
from dolfincsf.readers.gaps import inner, separates
from dolfincsf.readers.outline import Floats, Outline
from dolfincsf.readers.rings import number_rings, ring_starts
from dolfincsf.readers.source import Source


def array_outlines(array: Floats, source: Source) -> list[Outline]:
    """The curves in an array of shape (J, 2), (J, 3), (2, J), or a stack of the first two."""
    where = f"array of shape {array.shape}"
    if array.ndim == 3 and 1 in array.shape[:2]:  # OpenCV's contours are (J, 1, 2)
        array = array.reshape(-1, array.shape[2])
    if array.ndim == 3 and array.shape[2] in (2, 3):
        return [Outline(points, f"array[{i}]") for i, points in enumerate(array)]
    if array.ndim == 2 and array.shape[1] in (2, 3) and array.shape != (2, 3):
        return split_points(array, where, source.closed)
    if array.ndim == 2 and len(array) == 2 and array.shape[1] > 3:
        return [
            replace(outline, remarks=("its two rows are read as x and y", *outline.remarks))
            for outline in split_points(array.T, where, source.closed)
        ]
    raise ValueError(
        f"{source.name}: an {where}; save one of shape (J, 2), with a row for each point"
    )


def split_points(points: Floats, where: str, closed: bool) -> list[Outline]:
    """The curves in one list of points: contour lines, pieces between NaNs, or closed rings."""
    absent = np.isnan(points[:, :2]).all(axis=1)
    rows = np.flatnonzero(~absent)
    gaps = np.searchsorted(rows, np.flatnonzero(absent)).tolist()
    if not np.isfinite(points[rows]).all() or (gaps and not separates(points[rows], gaps, closed)):
        return [Outline(points, where)]  # the point that is not finite is named when it is picked
    if not gaps and (contours := contour_lines(points, lambda row: f"point {row}")):
        return contours
    pieces = [
        np.split(rows[a:b], ring_starts(points[rows[a:b]], closed))
        for a, b in pairwise([0, *inner(gaps, points[rows]), len(rows)])
    ]
    if len(pieces) == len(pieces[0]) == 1:
        return [
            Outline(
                points[rows], where, doubts_on_heads(points[rows], lambda i: f"point {rows[i]}")
            )
        ]
    return number_rings(
        [[Outline(points[r], f"points {r[0]} to {r[-1]}") for r in rings] for rings in pieces]
    )
