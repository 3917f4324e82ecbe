"""Whether a bare list of points goes round a closed curve."""

import numpy as np
from numpy.typing import NDArray

from dolfincsf.geometry.vectors import describe_point, size
from dolfincsf.readers.gaps import measure
from dolfincsf.readers.outline import Floats, Integers, Outline, distance
from dolfincsf.readers.rings import is_simple, last_ring_start, nest
from dolfincsf.remarks import remark

# In 39 outlines of cells and airfoils, the closing edge is at most 1.5 times the longest other.
_LONG_CLOSING_EDGE = 3


def check_order(points: Floats, where: str) -> None:
    """Refuse points that were sorted, and warn of long edges that may not be meant."""
    if not _check_sorted(points, where):
        if not _check_last_ring(points, where):
            _check_jumps(points, where)
        _check_closing_edge(points, where)


def _check_sorted(points: Floats, where: str) -> bool:
    """Whether a remark was made."""
    for axis, name in enumerate("xy"):
        steps = np.diff(points[:, axis])
        if len(points) < 6 or not ((steps >= 0).all() or (steps <= 0).all()):
            continue
        # Sorting makes the points jump between the two sides of the outline.
        across = np.sign(np.diff(points[:, 1 - axis]))
        reversals = np.count_nonzero(np.diff(across[across != 0]))
        if reversals < 3:
            continue
        zigzags, crosses = reversals >= len(points) / 5, not is_simple(points)
        message = (
            f"{where}: the points are sorted by {name}, so they do not go round a closed curve. "
            "Export them in their order along the outline, or read an open curve with closed=False"
        )
        if zigzags and crosses:
            raise ValueError(message)
        if zigzags or crosses:
            remark(message)
            return True
    return False


def _check_last_ring(points: Floats, where: str) -> bool:
    """Whether a remark was made."""
    if (row := last_ring_start(points)) is None:
        return False
    remark(
        f"{where}: the last point, {describe_point(points[-1])}, repeats point {row} (from 0) and "
        "not the first, as if a second ring started there, but all is read as one curve. If they "
        "are several, put an empty line between them; if not, repeat the first point at the end"
    )
    return True


def _check_closing_edge(points: Floats, where: str) -> None:
    gap, longest = distance(points[0], points[-1]), distance(points[1:], points[:-1]).max()
    # A short gap, such as a blunt trailing edge, hardly changes the area.
    if gap > _LONG_CLOSING_EDGE * longest and gap > 0.05 * size(points):
        remark(
            f"{where}: the curve looks open, as it does not close by itself. The straight edge "
            f"from {describe_point(points[-1])} to {describe_point(points[0])} that closes it is "
            f"{gap / longest:.0f} times as long as any other. If that is meant, repeat the first "
            "point at the end. If the border of an image cut the contour, pad the image first. "
            "For an open curve, set closed=False"
        )


def _check_jumps(points: Floats, where: str) -> None:
    """Warn of pieces that each close by themselves, with long edges from one to the next."""
    edges = distance(points, np.roll(points, -1, axis=0))
    is_long = edges > _LONG_CLOSING_EDGE * np.quantile(edges, 0.75)
    starts = _closing_pieces(points, is_long)
    if not starts.size:
        # Between coarse rings the jumps are shorter, so the shape must speak for them too.
        is_long = edges > 1.5 * np.maximum(np.roll(edges, 1), np.roll(edges, -1))
        starts = _closing_pieces(points, is_long)
        if not starts.size or not _are_rings(np.split(points, starts)):
            return
    remark(
        f"{where}: these look like {len(starts) + 1} curves, the second from "
        f"{describe_point(points[starts[0]])}, but are read as one. If they are several, put "
        "an empty line between them; if not, repeat the first point at the end"
    )


def _are_rings(pieces: list[Floats]) -> bool:
    """Whether simple pieces lie one inside another, or tangle only when they are joined."""
    if not all(map(is_simple, pieces)):
        return False
    has_hole = len(nest([Outline(piece, "") for piece in pieces])) < len(pieces)
    return has_hole or not is_simple(np.concatenate(pieces))


def _closing_pieces(points: Floats, is_jump: NDArray[np.bool_]) -> Integers:
    """The rows after the jumps, if each piece between them closes by itself; otherwise none."""
    starts = np.flatnonzero(is_jump[:-1]) + 1
    if not starts.size or not is_jump[-1]:
        return starts[:0]
    sizes, gaps, _, longest = measure(points, starts, closed=True)
    # A few points in a row, as on a thin spike, always seem to close.
    return starts if (sizes >= 6).all() and (gaps <= 1.5 * longest).all() else starts[:0]
