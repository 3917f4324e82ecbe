"""The outlines of the objects in an array of pixels. x is the column, and y the row.

A pixel's centre has whole coordinates, and an outline passes between the centres.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dolfincsf.geometry.polygon import signed_area
from dolfincsf.readers.outline import Floats, Outline


def trace(inside: NDArray[Any], where: str, origin: tuple[float, float] = (0, 0)) -> list[Outline]:
    """The parts where an array of values from 0 to 1 is above ½, the largest first."""
    import contourpy

    rows, columns = (np.flatnonzero((inside > 0).any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        return []
    # A margin of zeros closes the outline of an object that reaches the border.
    box = np.pad(inside[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].astype(float), 1)
    corner = np.add(origin, (columns[0] - 1, rows[0] - 1))
    filled: Any = contourpy.contour_generator(z=box, fill_type="OuterOffset").filled(0.5, 2)
    parts: list[list[Floats]] = [
        np.split(points + corner, offsets[1:-1]) for points, offsets in zip(*filled, strict=True)
    ]
    outlines = []
    of_pixels = inside.dtype.kind != "f" and not np.mod(origin, 1).any()
    for outer, *inner in sorted(parts, key=lambda rings: -abs(signed_area(rings[0]))):
        place = f"{where} of area {abs(signed_area(outer)):.7g}"
        holes = (Outline(hole, f"{place}, hole {i}", closed=True) for i, hole in enumerate(inner))
        outlines.append(Outline(outer, place, holes=tuple(holes), closed=True, of_pixels=of_pixels))
    return outlines


def trace_labels(labels: NDArray[Any], background: float) -> list[Outline]:
    """The parts of each label but the background, in the order of the labels."""
    rows, columns = np.nonzero(labels != background)
    values = labels[rows, columns]
    order = np.argsort(values, kind="stable")
    names, starts = np.unique(values[order], return_index=True)
    outlines = []
    # Each label is traced in its own box, so the time does not grow with labels × pixels.
    for label, own in zip(names, np.split(order, starts[1:]), strict=True):
        top, left = rows[own].min(), columns[own].min()
        box = labels[top : rows[own].max() + 1, left : columns[own].max() + 1]
        where = f"label {label:.10g}" if len(names) > 1 else "object"
        outlines += trace(box == label, where, (left, top))
    return outlines


def with_border_remarks(outlines: list[Outline], shape: tuple[int, ...]) -> list[Outline]:
    """Add a remark to each outline that the border of an image of this shape cuts."""
    note = "the object reaches the border of the image, and its outline follows the border there"
    last = np.array(shape[::-1]) - 1
    return [
        replace(each, remarks=(*each.remarks, note))
        if (each.points < 0).any() or (each.points > last).any()
        else each
        for each in outlines
    ]
