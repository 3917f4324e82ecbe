"""Name the changes of topology in a cut, and say where they happened.

The parts always change by splits − merges − vanishings, and the holes by openings − closings.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.rings import part_numbers
from dolfincsf.geometry.vectors import Array, Indices, cross
from dolfincsf.geometry.winding import Cut


class Change(NamedTuple):
    """One change of topology."""

    kind: str
    position: Array
    curve: int | None = None  # the old curve that has shrunk away, if that is what happened


def lost_curves(old: Curves, cut: Cut) -> np.ndarray:
    """The old curves of which no node is left."""
    return np.bincount(old.topology.curve_of_edge[cut.source], minlength=len(old.areas)) == 0


def changes(old: Curves, cut: Cut) -> list[Change]:
    """The kind and the position of each change that has led from ``old`` to ``cut``."""
    found, topology = contacts(old, cut), old.topology
    centers = topology.sums(old.points) / topology.edge_counts[:, None]
    parts, is_lost = part_numbers(old), lost_curves(old, cut)
    is_part_left = np.bincount(parts, ~is_lost) > 0
    is_closed, is_gone = is_lost & (old.areas < 0), (old.areas > 0) & ~is_part_left[parts]
    for kind, which in (("hole_close", is_closed), ("vanish", is_gone)):
        found += [Change(kind, centers[i], i) for i in np.flatnonzero(which).tolist()]

    # Several things may happen at one spot in one step. Then at least the counts are right.
    count = Counter(change.kind for change in found)
    spot = found[-1].position if found else cut.curves.points[cut.is_old.argmin()]
    for sign, more, fewer, known in (
        (1, "split", "merge", count["split"] - count["merge"] - count["vanish"]),
        (-1, "hole_open", "hole_close", count["hole_open"] - count["hole_close"]),
    ):
        missing = int((sign * cut.curves.areas > 0).sum() - (sign * old.areas > 0).sum()) - known
        found += [Change(more if missing > 0 else fewer, spot)] * abs(missing)
    return found


def contacts(old: Curves, cut: Cut) -> list[Change]:
    """Where the boundary has met itself, from either side.

    There the new boundary jumps from one stretch of the old to another. Following the old one on
    from a jump leads to the next jump of the same contact; past a loop, to the same jump.
    """
    new, kept = cut.curves, np.flatnonzero(cut.is_old)
    new_curve, old_curve = new.topology.curve_of_edge, old.topology.curve_of_edge
    after = _next_on_curve(kept, new_curve)
    is_jump = cut.source[after] != old.topology.heads[cut.source[kept]]
    leave, enter = kept[is_jump], after[is_jump]
    survivors = np.flatnonzero(np.bincount(cut.source[kept]))
    goes_on = _next_on_curve(survivors, old_curve)[survivors.searchsorted(cut.source[leave])]
    jump_into = dict(zip(cut.source[enter].tolist(), range(len(enter)), strict=True))
    partners = [jump_into.get(node, i) for i, node in enumerate(goes_on.tolist())]

    corners = new.points[new.topology.heads[leave]]
    is_concave = cross(new.edges[leave], new.edges[new.topology.previous[enter]]) < 0
    old_parts = part_numbers(old)[old_curve[cut.source[leave]]].tolist()
    new_parts = part_numbers(new)[new_curve[leave]].tolist()
    joined_old, joined_new, one_contact, found = _Groups(), _Groups(), _Groups(), []
    for i, j in enumerate(partners):
        if not one_contact.join(i, j):
            continue
        if is_concave[i]:  # they have grown together
            kind = "merge" if joined_old.join(old_parts[i], old_parts[j]) else "hole_open"
        else:  # they have been eaten through
            kind = "split" if joined_new.join(new_parts[i], new_parts[j]) else "hole_close"
        found.append(Change(kind, (corners[i] + corners[j]) / 2))
    return found


def _next_on_curve(nodes: Indices, curve_of_node: Indices) -> Indices:
    """For some nodes in increasing order, the next of them on each one's closed curve."""
    own, following = curve_of_node[nodes], np.roll(nodes, -1)
    following[np.diff(own, append=-1) != 0] = nodes[np.diff(own, prepend=-1) != 0]
    return following


class _Groups:
    """Numbers that are joined into groups, pair by pair."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def join(self, a: int, b: int) -> bool:
        """Join their groups, and say whether those were two."""
        if (a := self._root(a)) == (b := self._root(b)):
            return False
        self._parents[b] = a
        return True

    def _root(self, a: int) -> int:
        parents = self._parents
        while a in parents:
            parents[a], a = parents.get(parents[a], parents[a]), parents[a]
        return a
