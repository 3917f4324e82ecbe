"""Areas to and from pixels. x is the column and y the row, with whole numbers at the centres."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dolfincsf.arguments import count
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array, dot, norms
from dolfincsf.remarks import remark

type Mask = NDArray[np.bool_]

#: How far smoothing, and then the area's correction, may move a node towards a pixel's centre.
_SMOOTHING_LIMIT, _LIMIT = 0.4, 0.45


def as_mask(array: ArrayLike) -> Mask:
    """Where a user's mask or array of labels is not zero."""
    values = np.asarray(array)
    if values.dtype.kind not in "biuf":
        hint = " To read a file, use read_region." if values.ndim == 0 else ""
        raise ValueError(f"A mask must hold booleans or numbers, not {values.dtype}.{hint}")
    if values.ndim != 2:
        raise ValueError(
            f"A mask must have the shape (rows, columns), not {values.shape}. Of a colour image "
            "or a stack, take one channel or slice."
        )
    if np.ma.is_masked(array) or not np.isfinite(values).all():
        raise ValueError("The mask has NaN, infinite or masked pixels. Set them to 0.")
    if (values < 0).any() or (values.dtype.kind == "f" and (values % 1).any()):
        raise ValueError(
            f"A mask holds booleans or labels from 0 up, but this has fractions or negative "
            f"numbers, from {values.min():g} to {values.max():g}. Say which pixels are inside, "
            "as in array > 0.5."
        )
    inside = values != 0
    if not inside.any():
        raise ValueError("The mask is empty: all its pixels are 0.")
    pairs = inside[:, 1:] & inside[:, :-1]
    changes = np.count_nonzero(pairs & (values[:, 1:] != values[:, :-1]))
    if changes > max(np.count_nonzero(pairs) / 2, 20) or (changes and inside.all()):
        remark(
            "The array looks like an image with shades, or has no background. Every pixel that is "
            "not 0 is read as inside. If that is not meant, threshold it, as in array > 128."
        )
    return inside


def outlines(mask: Mask) -> Curves:
    """The boundary of a mask. Each ring has exactly the area of the pixels within it.

    There is a node between each pixel inside and its neighbour outside, and it moves only on the
    line between their centres. So no rings can cross, and every centre stays on its own side.
    """
    import contourpy

    generator = contourpy.contour_generator(
        z=np.pad(mask, 1).astype(float), fill_type="ChunkCombinedOffsetOffset"
    )
    filled: Any = generator.filled(0.5, 2)
    points, ends = filled[0][0], filled[1][0].astype(np.intp)
    halves = np.round(2 * np.delete(points, ends[1:] - 1, axis=0)) / 2
    middles = Curves(halves - 1, Topology.closed(np.diff(ends) - 1))
    outward = np.sign(middles.area_gradient) * (middles.points % 1 != 0)
    # By the divergence theorem, as each node is the middle of a side of a pixel.
    pixel_counts = middles.topology.sums(dot(middles.points, outward)) / 2

    shifts = np.clip(_shifts_to_smooth(middles, outward), -_SMOOTHING_LIMIT, _SMOOTHING_LIMIT)
    smooth = middles.moved(shifts[:, None] * outward)
    missing = pixel_counts - smooth.areas
    curve = middles.topology.curve_of_edge
    room = (np.where(missing > 0, _LIMIT, -_LIMIT)[curve] - shifts)[:, None] * outward
    # The area is a quadratic in the fraction of that room which the nodes take.
    linear = middles.topology.sums(dot(smooth.area_gradient, room))
    square = smooth.moved(room).areas - smooth.areas - linear
    fraction = 2 * np.abs(missing) / (np.abs(linear) + np.sqrt(linear**2 + 4 * square * missing))
    return smooth.moved(fraction[curve, None] * room)


def _shifts_to_smooth(curves: Curves, directions: Array) -> Array:
    """How far each node must go in its direction to lie on a smoothed copy of its curve."""
    previous, following = curves.topology.previous, curves.topology.following

    def blurred(points: Array) -> Array:
        for _ in range(8):  # about a Gaussian with a deviation of two nodes
            points = (points.take(previous, 0) + 2 * points + points.take(following, 0)) / 4
        return points

    # Blurring shrinks a curve. Adding the blurred remainder undoes that to the leading order.
    once = blurred(curves.points)
    smooth = Curves(once + blurred(curves.points - once), curves.topology)
    normals = smooth.area_gradient / np.maximum(norms(smooth.area_gradient), 1e-300)[:, None]
    # A node that can only move along the curve gains nothing by going far.
    return dot(smooth.points - curves.points, normals) / np.maximum(dot(directions, normals), 0.5)


def image_shape(shape: Any) -> tuple[int, int]:
    """Return an argument that must be the shape of an image."""
    if np.shape(shape) != (2,):
        raise ValueError(f"shape must be (rows, columns), not {shape!r:.60}.")
    return count("rows", shape[0], 1), count("columns", shape[1], 1)


def covered(boundary: Curves, rows: int, columns: int) -> Mask:
    """Which centres of pixels the curves wind around. One on a curve counts on its low sides."""
    tails, heads = boundary.points, boundary.points[boundary.topology.heads]
    return windings(tails, heads, np.ones(len(tails), dtype=np.int16), rows, columns) > 0


def windings(
    tails: Array, heads: Array, weights: NDArray[Any], rows: int, columns: int
) -> NDArray[Any]:
    """How often closed rings of edges wind around each pixel's centre, times their weights."""
    # Each edge is taken upwards, so that two rings round a shared edge in the same way.
    falls = heads[:, 1:] < tails[:, 1:]
    low, high = np.where(falls, heads, tails), np.where(falls, tails, heads)
    start, stop = (np.clip(np.ceil(p[:, 1]), 0, rows).astype(np.intp) for p in (low, high))
    counts = stop - start
    edge = np.arange(len(counts)).repeat(counts)
    row = (stop - counts.cumsum())[edge] + np.arange(len(edge))
    along = (high - low)[edge]
    x = low[edge, 0] + (row - low[edge, 1]) / along[:, 1] * along[:, 0]
    winding = np.zeros((rows, columns + 1), dtype=weights.dtype)
    column = np.clip(np.ceil(x), 0, columns).astype(np.intp)
    np.add.at(winding, (row, column), np.where(falls[:, 0], weights, -weights)[edge])
    return winding.cumsum(axis=1, out=winding)[:, :-1]
