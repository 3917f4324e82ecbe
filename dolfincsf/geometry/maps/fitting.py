"""The smooth curve that a staircase of pixels is a sample of."""

import numpy as np

from dolfincsf.geometry.maps.chains import positions
from dolfincsf.geometry.raster import Mask
from dolfincsf.geometry.vectors import Array, Indices, dot, norms

#: The half-widths of the windows in which parabolas are fitted, in sides of pixels.
_WINDOWS = (4, 8, 16, 32, 64)
#: The true curve passes within 0.5 of each middle. A fit is trusted fully up to the first of these
#: distances, and not at all beyond the second.
_TRUSTED, _REJECTED = 0.56, 0.66


def fitted(
    middles: Array, across: Array, counts: Indices, is_loop: Mask
) -> tuple[Array, Array, Array]:
    """For the middle of each side, a point of the curve, its left normal, and a trust from 0 to 1.

    A wide window evens out the long steps of a shallow slope, but would cut off a bend. So each
    point takes the widest window whose fit still passes between the right pixels.
    """
    points, tangents = _parabolas(middles, counts, is_loop, _WINDOWS[0])
    trust = np.zeros(len(middles))
    for window in _WINDOWS[1:]:
        chosen = counts > np.where(is_loop, 2 * window, window / 2)
        if not chosen.any():
            break
        own, layout = np.flatnonzero(chosen.repeat(counts)), (counts[chosen], is_loop[chosen])
        wide, wide_tangents = _parabolas(middles[own], *layout, window)
        misses = _misses(wide - middles[own], wide_tangents, across[own])
        weight = _spread(np.interp(misses, (_TRUSTED, _REJECTED), (1, 0)), *layout, window // 4)
        points[own] += weight[:, None] * (wide - points[own])
        tangents[own] += weight[:, None] * (wide_tangents - tangents[own])
        trust[own] = np.maximum(trust[own], weight)

    line, slopes = _lines(middles, counts)
    worst = np.maximum.reduceat(_misses(line - middles, slopes, across), counts.cumsum() - counts)
    straight = ((worst < _TRUSTED) & ~is_loop).repeat(counts) & (dot(_left(slopes), across) >= 0)
    straight = np.logical_and.reduceat(straight, counts.cumsum() - counts).repeat(counts)
    points[straight], tangents[straight], trust[straight] = line[straight], slopes[straight], 1
    # A single side has no direction but its own.
    return points, np.where((counts == 1).repeat(counts)[:, None], across, _left(tangents)), trust


def _left(tangents: Array) -> Array:
    return tangents[:, ::-1] * (-1, 1) / np.maximum(norms(tangents), 1e-300)[:, None]


def _misses(offsets: Array, tangents: Array, across: Array) -> Array:
    """About how far a fit passes from each middle, towards the centre of a pixel."""
    normals = _left(tangents)
    return np.abs(dot(offsets, normals)) / np.maximum(dot(across, normals), 0.5)


def _lines(middles: Array, counts: Indices) -> tuple[Array, Array]:
    """The straight line of least squares through each chain, and its direction."""
    starts = counts.cumsum() - counts
    t = (positions(counts) - (counts.repeat(counts) - 1) / 2)[:, None]
    means = np.add.reduceat(middles, starts) / counts[:, None]
    slopes = np.add.reduceat(t * middles, starts) / np.maximum(np.add.reduceat(t * t, starts), 0.5)
    slopes = slopes.repeat(counts, axis=0)
    return means.repeat(counts, axis=0) + t * slopes, slopes


def _padded(counts: Indices, is_loop: Mask, margin: int) -> tuple[Indices, Mask, Mask]:
    """Chains with margins: each entry's source, whether it counts, and whether it is no margin.

    A loop continues round itself. The margins of any other chain repeat its ends.
    """
    sizes = counts + 2 * margin
    position, count = positions(sizes) - margin, counts.repeat(sizes)
    is_own, wraps = (position >= 0) & (position < count), is_loop.repeat(sizes)
    within = np.where(wraps, position % count, np.clip(position, 0, count - 1))
    return within + (counts.cumsum() - counts).repeat(sizes), is_own | wraps, is_own


def _parabolas(middles: Array, counts: Indices, is_loop: Mask, window: int) -> tuple[Array, Array]:
    """The value and slope at each point of the weighted least-squares parabola around it."""
    source, counted, is_own = _padded(counts, is_loop, window)
    t = np.arange(-window, window + 1) / (window + 1)

    def moments(values: Array, count: int) -> list[Array]:
        kernels = ((1 - t**2) ** 2 * t**power for power in range(count))
        return [np.correlate(values, kernel, "same")[is_own] for kernel in kernels]

    m0, m1, m2, m3, m4 = moments(counted.astype(float), 5)
    m2, m4 = m2 + 1e-9, m4 + 1e-6  # so that chains of one or two points have a fit too
    c00, c01, c02 = m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2
    c11, c12 = m0 * m4 - m2 * m2, m1 * m2 - m0 * m3
    determinant = m0 * c00 + m1 * c01 + m2 * c02
    firsts = middles[counts.cumsum() - counts].repeat(counts, axis=0)
    points, slopes = firsts.copy(), np.empty_like(middles)
    for axis in range(2):
        b0, b1, b2 = moments((middles - firsts)[source, axis] * counted, 3)
        points[:, axis] += (c00 * b0 + c01 * b1 + c02 * b2) / determinant
        slopes[:, axis] = (c01 * b0 + c11 * b1 + c12 * b2) / determinant / (window + 1)
    return points, slopes


def _spread(weights: Array, counts: Indices, is_loop: Mask, reach: int) -> Array:
    """Weights that are nowhere above the given ones, and change gradually along each chain."""
    source, _, is_own = _padded(counts, is_loop, 2 * reach)
    lowest = weights[source]
    for _ in range(reach):
        lowest[1:-1] = np.minimum(np.minimum(lowest[:-2], lowest[2:]), lowest[1:-1])
    kernel = np.hanning(2 * reach + 3)[1:-1]
    return np.correlate(lowest, kernel / kernel.sum(), "same")[is_own]
