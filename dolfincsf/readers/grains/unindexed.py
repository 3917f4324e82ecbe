"""Labels that are no grains: unindexed pixels, boundary lines and the background."""

from typing import NamedTuple

import numpy as np
import shapely

from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.vectors import Array, Indices, describe_point
from dolfincsf.remarks import remark

#: Besides 0 and negative numbers, programs mark pixels without a grain by these: white.
_WHITES = (0xFF, 0xFFFF, 0xFFFFFF)
#: A hole with fewer pixels than this is suspect.
_PINHOLE = 4.5


class _Shapes(NamedTuple):
    """Measures of each label's pixels."""

    labels: Indices
    pieces: Array  #: the number of pieces less that of holes: Euler's characteristic
    perimeters: Array
    widths: Array  #: twice the area over the perimeter
    border: Array  #: its fraction of the border of the image


def _shapes(pixels: Indices) -> _Shapes:
    labels, which = np.unique(pixels.ravel(), return_inverse=True)
    which = which.reshape(pixels.shape)

    def count(chosen: Indices) -> Array:
        return np.bincount(chosen.ravel(), minlength=len(labels))[labels != OUTSIDE].astype(float)

    down, along = which[1:] == which[:-1], which[:, 1:] == which[:, :-1]
    areas, pairs = count(which), count(which[1:][down]) + count(which[:, 1:][along])
    blocks = count(which[1:, 1:][down[:, 1:] & down[:, :-1] & along[1:]])
    rim = np.concatenate([which[0], which[-1], which[:, 0], which[:, -1]])
    perimeters = 4 * areas - 2 * pairs
    return _Shapes(
        labels[labels != OUTSIDE],
        areas - pairs + blocks,
        perimeters - count(rim),
        2 * areas / perimeters,
        count(rim) / len(rim),
    )


def refuse_drawing(pixels: Indices, name: str) -> None:
    """Refuse two colours, of which one draws thin lines that divide the other."""
    if not ((pixels == pixels.min()) | (pixels == pixels.max())).all():
        return
    shapes = _shapes(pixels)
    lines, paper = shapes.widths.argmin(), shapes.widths.argmax()
    if shapes.widths[lines] < shapes.widths[paper] / 2 and shapes.pieces[paper] >= 3:
        raise ValueError(
            f"{name} looks like a drawing of the boundaries in two colours, and would be read as "
            "two grains. Number the areas between the lines, as with scipy.ndimage.label, save "
            "that, and read it with fill=0. If it is two grains, use Network.from_labels"
        )


def warn_of_false_grains(pixels: Indices, name: str) -> None:
    """Warn of each label whose shape is unlike that of a grain."""
    labels, pieces, perimeters, widths, border = _shapes(pixels)
    is_marker = (labels <= 0) | (np.isin(labels, _WHITES) & (labels > 2 * len(labels)))
    # Only a label that lies between all others can have a part in most boundaries.
    is_between = (perimeters > 0.3 * perimeters.sum()) & (len(labels) > 4)
    is_web = is_between & (widths < np.median(widths))
    # Where labels are phases or orientations, all of them have many pieces.
    usual = np.median(pieces[~is_marker]) if not is_marker.all() else 1
    is_scattered = is_marker & (pieces > 3 * max(usual, 1))
    is_background = is_marker & (is_between | ((border > 0.5) & (len(labels) > 2)))
    for i in np.flatnonzero(is_web | is_scattered | is_background):
        label = labels[i]
        if is_scattered[i] or is_web[i]:
            looks = "is in many pieces or a thin web, as unindexed pixels and boundary lines are"
        else:
            looks = "surrounds the others, as a background does"
        remark(
            f"{name}: the label {label} {looks}, but it is read as a grain. fill={label} gives its "
            f"pixels to the nearest grains, and outside={label} leaves them out of the domain"
        )


def warn_of_pinholes(outlines: list[Array], name: str) -> None:
    """Missing pixels are seldom meant as pores, which would hold the boundaries back."""
    rings = [ring for ring in map(shapely.LinearRing, outlines) if not ring.is_ccw]
    if small := [ring for ring in rings if shapely.Polygon(ring).area < _PINHOLE]:
        remark(
            f"{name}: the domain has holes of a few pixels, {len(small)} in all, the first at "
            f"{describe_point(np.round(small[0].centroid.coords[0]))}. Each is a wall that holds "
            "boundaries back. fill=numpy.nan gives the pixels without a value to the nearest grains"
        )


def filled(pixels: Indices, labels: list[int]) -> Indices:
    """The pixels, where those with one of these labels have that of the nearest grain."""
    is_gap = np.isin(pixels, labels)
    if not is_gap.any():
        return pixels
    is_grain = ~is_gap & (pixels != OUTSIDE)
    around = np.pad(is_grain, 1, constant_values=True)
    is_inner = around[2:, 1:-1] & around[:-2, 1:-1] & around[1:-1, 2:] & around[1:-1, :-2]
    is_shore = is_grain & ~is_inner
    # The offset breaks all ties in the same way, so that a line of pixels leaves no ragged edge.
    gaps = shapely.points(np.argwhere(is_gap) + np.array([1e-5, 1.7e-5]))
    nearest = shapely.STRtree(shapely.points(np.argwhere(is_shore))).nearest(gaps)
    pixels = pixels.copy()
    pixels[is_gap] = pixels[is_shore][nearest]
    return pixels
