"""The CSV file of a napari Shapes layer."""

import numpy as np

from dolfincsf.readers.outline import Floats, Outline
from dolfincsf.readers.shapes import ellipse
from dolfincsf.readers.tables.names import words
from dolfincsf.readers.tables.table import Table


def holds_shapes(table: Table) -> bool:
    names = [words(name) for name in table.names]
    return ["shape", "type"] in names and ["vertex", "index"] in names and ["axis", "0"] in names


def shapes(table: Table, points: Floats) -> list[Outline]:
    names = [words(name) for name in table.names]
    kinds = table.columns[names.index(["shape", "type"])]
    vertices = table.numbers([names.index(["vertex", "index"])])[:, 0]
    outlines = []
    for rows in np.split(np.arange(len(points)), np.flatnonzero(np.diff(vertices) <= 0) + 1):
        kind, own = kinds[rows[0]].lower(), points[rows]
        where = f"{kind} on lines {table.lines[rows[0]]} to {table.lines[rows[-1]]}"
        if kind == "ellipse" and len(own) != 4:
            outlines.append(Outline.broken(where, f"it has {len(own)} corners, not 4"))
            continue
        if kind == "ellipse":  # stored as the corners of the rectangle around it
            own = ellipse(own.mean(axis=0), (own[1] - own[0]) / 2, (own[3] - own[0]) / 2)
        outlines.append(Outline(own, where, closed=kind not in ("line", "path")))
    return outlines
