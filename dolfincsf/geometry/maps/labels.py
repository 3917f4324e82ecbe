"""The boundaries between the labels of an array of pixels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive
from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.maps.smoothing import smoothed
from dolfincsf.geometry.maps.staircase import staircase
from dolfincsf.geometry.maps.tiling import Edges, Tiling, joined
from dolfincsf.geometry.vectors import Indices, pair


def from_labels(array: ArrayLike, spacing: float = 1.0, origin: ArrayLike = (0, 0)) -> Tiling:
    """The tiling in which ``array[row, column]`` is the grain at origin + spacing * (column, row).

    Masked and NaN pixels are outside the domain.
    """
    spacing, origin = positive("spacing", spacing), pair("origin", origin)
    points, edges = smoothed(staircase(as_labels(array)))
    is_outer = edges.sides[:, 1] == OUTSIDE
    inner, outer = (Edges(*(each[chosen] for each in edges)) for chosen in (~is_outer, is_outer))
    return joined(points, inner, outer, tolerance=1e-11, step=2).placed(spacing, origin)


def as_labels(array: Any) -> Indices:
    """A user's array as integers, with ``OUTSIDE`` for masked and NaN pixels."""
    values = np.asarray(array)
    if values.dtype.kind not in "biuf":
        hint = " To read a file, use read_network." if values.ndim == 0 else ""
        raise ValueError(f"Labels must be whole numbers, not {values.dtype}.{hint}")
    if values.ndim != 2:
        raise ValueError(
            f"An array of labels must have the shape (rows, columns), not {values.shape}. Of a "
            "stack, take one slice. To read a colour image, use read_network."
        )
    inside = ~np.isnan(values)
    if np.ma.isMaskedArray(array):
        inside &= ~np.ma.getmaskarray(array)
    if not inside.any():
        raise ValueError("The array of labels is empty, or all its pixels are masked or NaN.")
    with np.errstate(invalid="ignore"):
        labels = values.astype(np.int64)
    if (wrong := inside & ((labels != values) | (labels == OUTSIDE))).any():
        row, column = np.argwhere(wrong)[0]
        raise ValueError(
            f"Labels must be whole numbers below 2**63 in size, but row {row}, column {column} "
            f"has {values[row, column]}. Give each grain a number of its own."
        )
    return np.where(inside, labels, OUTSIDE)
