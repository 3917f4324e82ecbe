"""The sides of pixels that lie between two labels. Whole x and y are the centres of pixels."""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.maps.chains import chained
from dolfincsf.geometry.maps.tiling import Edges
from dolfincsf.geometry.raster import Mask
from dolfincsf.geometry.vectors import Array, Indices

#: A right angle between two straight runs of this many pixels is no sample of a smooth curve.
_SHARP_RUN = 5


class Staircase(NamedTuple):
    """Edges of unit length, chain after chain. Each chain is to become one smooth curve."""

    corners: Array
    edges: Edges
    counts: Indices  #: the number of edges in each chain
    is_loop: Mask  #: by chain: whether it has no ends
    is_kept: Mask  #: by corner: whether it is a junction, or the end of a chain
    is_fixed: Mask  #: by corner, for x and for y: whether smoothing must leave it
    on_frame: Mask  #: by edge: whether it lies on the rectangle of the whole array


def staircase(labels: Indices) -> Staircase:
    """The exact boundaries of an array's pixels, with the greater label on the left."""
    corners, edges, is_pinch = _sides_of_pixels(labels)
    tails, heads, sides = edges
    steps = corners[heads] - corners[tails]
    is_fixed = (corners == -0.5) | (corners == np.array(labels.shape[::-1]) - 0.5)
    on_frame = (is_fixed[tails] & is_fixed[heads]).any(axis=1)
    is_junction = np.bincount(np.concatenate([tails, heads])) > 2

    # An outline is smooth through the ends of the boundaries, which are to slide along it.
    is_outer = sides[:, 1] == OUTSIDE
    arriving = np.full((2, len(corners)), -1)
    arriving[is_outer.astype(np.intp), heads] = np.arange(len(heads))
    previous = np.where(is_outer | ~is_junction[tails], arriving[is_outer * 1, tails], -1)

    turns = (previous >= 0) & (steps != steps[previous]).any(axis=1)
    runs = chained(np.where(turns, -1, previous))
    run_lengths = np.empty_like(tails)
    run_lengths[runs.edges] = runs.counts.repeat(runs.counts)
    is_sharp = turns & (np.minimum(run_lengths, run_lengths[previous]) >= _SHARP_RUN)
    is_sharp &= ~is_pinch[tails]
    is_fixed[tails[is_sharp]] = True
    previous[is_sharp | (turns & (on_frame | on_frame[previous]))] = -1

    is_kept = is_junction.copy()
    is_kept[tails[previous < 0]] = True
    chains = chained(previous)
    return Staircase(
        corners,
        Edges(*(each[chains.edges] for each in edges)),
        chains.counts,
        previous[chains.firsts] >= 0,
        is_kept,
        is_fixed,
        on_frame[chains.edges],
    )


def _sides_of_pixels(labels: Indices) -> tuple[Array, Edges, Mask]:
    """The corners, the sides between them, and at which corners the domain touches itself."""
    padded = np.pad(labels, 1, constant_values=OUTSIDE)
    width = padded.shape[1]
    # A corner has the number of the padded pixel that is below it in both x and y.
    flat = padded.ravel()
    beside, above = (np.flatnonzero(flat[:-step] != flat[step:]) for step in (1, width))
    left, right = np.concatenate([beside, above + width]), np.concatenate([beside + 1, above])
    ends = np.column_stack([np.r_[beside - width, above - 1], np.r_[beside, above]])
    pixels = np.column_stack([left, right])
    backwards = flat[left] < flat[right]
    ends[backwards], pixels[backwards] = ends[backwards, ::-1], pixels[backwards, ::-1]

    # Where the domain touches itself at a corner, the upper of its two pixels gets a copy of that.
    a, b, c, d = (flat[ends + step] == OUTSIDE for step in (0, 1, width, width + 1))
    is_pinch = (a == d) & (b == c) & (a != b)
    is_copy = is_pinch & (pixels[:, :1] >= ends + width)
    numbers, first, nodes = np.unique(
        (2 * ends + is_copy).ravel(), return_index=True, return_inverse=True
    )
    rows, columns = np.divmod(numbers // 2, width)
    edges = Edges(nodes[::2], nodes[1::2], flat[pixels])
    return np.column_stack([columns, rows]) - 0.5, edges, is_pinch.ravel()[first]
