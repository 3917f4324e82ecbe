"""Whether a list of points runs on, or falls apart, at the rows where new pieces may start."""

import numpy as np

from dolfincsf.readers.outline import Floats, Integers, distance


def inner(rows: list[int], points: Floats) -> Integers:
    """The rows at which a piece can start, in order."""
    starts = np.unique(np.array(rows, dtype=np.intp))
    return starts[(starts > 0) & (starts < len(points))]


def measure(
    points: Floats, starts: Integers, closed: bool
) -> tuple[Integers, Floats, Floats, Floats]:
    """For each piece: size, gap between its ends, longer jump to a neighbour, longest edge."""
    first, last = np.r_[0, starts], np.r_[starts, len(points)] - 1
    edges = distance(points, np.roll(points, -1, axis=0))
    onward = edges[last]
    if not closed:
        onward[-1] = 0
    edges[last] = 0
    return (
        last - first + 1,
        distance(points[first], points[last]),
        np.maximum(onward, np.roll(onward, 1)),
        np.maximum.reduceat(edges, first),
    )


def runs_on(points: Floats, starts: Integers, closed: bool) -> bool:
    """Whether each piece ends an ordinary edge from the next, and is no curve by itself."""
    sizes, gaps, jumps, longest = measure(points, starts, closed)
    could_be_curve = sizes >= 3
    if not could_be_curve.any():
        return closed or bool(sizes.min() == 1)  # pairs of points may be open segments
    steps = distance(points[starts - 1], points[starts])
    if steps.max() > 2 * longest.max():
        return False
    # The last edge of a closed curve may be a long chord, so the jumps are measured without it.
    jumps = measure(points, starts, False)[2]
    return bool(could_be_curve.sum() == 1 or (gaps > 1.5 * jumps)[could_be_curve].all())


def may_be_apart(points: Floats, starts: Integers, closed: bool) -> bool:
    sizes = np.diff([0, *starts, len(points)])
    return bool(sizes.min() >= (3 if closed else 2)) and not runs_on(points, starts, closed)


def all_apart(points: Floats, starts: Integers, closed: bool) -> bool:
    """Whether each piece is a curve by itself: it closes, or it lies far from the next."""
    sizes, gaps, jumps, longest = measure(points, starts, closed)
    closes = (gaps <= 1.5 * jumps) & (gaps <= 1.5 * longest) & (sizes >= 3)
    far = distance(points[starts - 1], points[starts]) > 3 * longest.max()
    return bool(closes.all() or (far.all() and (sizes >= 3).all()))


def separates(points: Floats, rows: list[int], closed: bool) -> bool:
    """Whether rows of NaN, taken out above these rows, divide curves and are no lost points."""
    starts = inner(rows, points)
    if starts.size:
        return may_be_apart(points, starts, closed)
    return len(points) > 3 and bool((points[0] == points[-1]).all())
