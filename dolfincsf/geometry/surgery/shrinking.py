"""Find what a step has all but consumed: grains, boundaries, and the gaps between ends on a wall.

What would be gone within half another step goes now. So an event is as likely early as late, and
by no more than half a step.
"""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.layout import layout_of
from dolfincsf.geometry.vectors import Array, Indices

#: A quantity that falls steadily, and has this fraction left after a step, lasts half a step more.
LEFT = 1 / 3
#: As multiples of the reach: the longest perimeter of a grain that may go at once, which is that
#: of a triangle half a step from its end and a third more; and a length that counts as none.
PERIMETER, NOTHING = 8.0, 1e-3
#: A grain that keeps less than this fraction of its area has lost all of it.
FLAT = 0.02


class Spent(NamedTuple):
    """Something that is to be contracted to a point."""

    curves: list[int]
    nodes: list[int]
    is_grain: bool
    fraction: float  # of the step, at which it ended, or 1 if it is taken early


class Gaps(NamedTuple):
    """The stretches of wall between neighbouring ends."""

    nodes: Indices  # a pair for each
    before: Array
    after: Array  # negative if the two have passed each other


def gaps(old: Curves, moved: Curves) -> Gaps:
    """Their lengths, before and after a step."""
    layout, places = layout_of(old), faces_of(old).places
    walls, banks = layout.walls, np.zeros(len(layout.sliding), dtype=np.intp)
    banks[layout.slider_of_end] = layout.links.banks[layout.wall_ends]
    chains, (arcs, whole) = walls.chain[places.segments], walls.integral(places)
    shifts = walls.integral(walls.nearest(moved.points[layout.sliding]))[0] - arcs
    is_closed = walls.is_closed[chains]
    shifts -= is_closed * whole * np.rint(shifts / whole)
    order = np.lexsort((arcs, banks, chains))
    groups, following = (3 * chains + banks + 1)[order], np.roll(order, -1)
    is_last = np.diff(groups, append=-1) != 0
    following[is_last] = order[np.diff(groups, prepend=-1) != 0]
    before = arcs[following] - arcs[order] + is_last * whole[order]
    is_gap = (order != following) & (is_closed[order] | ~is_last)
    pairs, before = np.column_stack([order, following])[is_gap], before[is_gap]
    return Gaps(layout.sliding[pairs], before, before + shifts[pairs[:, 1]] - shifts[pairs[:, 0]])


def losses(old: Curves, moved: Curves) -> Array:
    """The fractions of themselves that the boundaries and the gaps lose in a step."""
    between, is_free = gaps(old, moved), _is_free(old)
    lengths = np.concatenate([old.curve_lengths[is_free], between.before])
    left = np.concatenate([moved.curve_lengths[is_free], between.after])
    return 1 - left[lengths > 0] / lengths[lengths > 0]


def spent(old: Curves, moved: Curves, reach: float) -> list[Spent]:
    """All that is to go. No boundary longer than ``reach`` goes alone, so that little changes."""
    layout, faces, found = layout_of(old), faces_of(old), []
    ends, is_free = layout.end_nodes.reshape(-1, 2), _is_free(old)
    before, after = old.curve_lengths, moved.curve_lengths
    # The moved curves may cross where they have collapsed, so the old rounds are followed.
    areas, perimeters = faces.areas_of(moved), faces.sums(faces.walk_lengths(moved))
    is_gone = (faces.areas > 0) & (areas < LEFT * faces.areas) & (perimeters < PERIMETER * reach)
    is_gone &= faces.sums(~is_free.repeat(2) * 1.0) == 0
    rounds = faces.rounds[: faces.end_count]
    is_short = is_free & (after < np.minimum(LEFT * before, reach))
    is_short |= is_free & (after < np.minimum(before, NOTHING * reach))
    # A grain cannot outlast all of its boundaries.
    is_gone |= (
        (faces.areas > 0)
        & (faces.sums(~is_short.repeat(2) * 1.0) == 0)
        & (perimeters < PERIMETER * reach)
    )
    walks = np.flatnonzero(is_gone[rounds])
    for i in np.unique(rounds[walks]):
        own = walks[rounds[walks] == i] // 2
        fraction = _fraction(faces.areas[i], areas[i])
        found.append(Spent(own.tolist(), ends[own].ravel().tolist(), True, fraction))
    for i in np.flatnonzero(is_short):
        found.append(Spent([int(i)], ends[i].tolist(), False, _fraction(before[i], after[i])))
    between = gaps(old, moved)
    for i in np.flatnonzero(between.after < np.minimum(LEFT * between.before, reach / 8)):
        fraction = _fraction(between.before[i], between.after[i])
        found.append(Spent([], between.nodes[i].tolist(), False, fraction))
    return found


def has_slivers(old: Curves, moved: Curves, reach: float) -> bool:
    """Whether a step has taken all of a grain's area, but left it too long to be contracted."""
    faces = faces_of(old)
    is_flat = (faces.areas > 0) & (faces.areas_of(moved) < FLAT * faces.areas)
    return bool((faces.sums(faces.walk_lengths(moved))[is_flat] >= PERIMETER * reach).any())


def _is_free(curves: Curves) -> np.ndarray:
    """A boundary with a pinned end stays however short it is: its junction may move off again."""
    return ~layout_of(curves).links.is_pinned.reshape(-1, 2).any(axis=1)


def _fraction(before: float, after: float) -> float:
    return float(before / max(before - after, before, 1e-300))
