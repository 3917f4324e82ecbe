"""Name the changes of topology in a cut, and say where they happened.

The parts always change by splits − merges − vanishings, and the holes by openings − closings.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.rings import as_geometry, part_numbers
from dolfincsf.geometry.vectors import Array, Indices, cross
from dolfincsf.geometry.winding import Cut


class Change(NamedTuple):
    """One change of topology."""

    kind: str
    position: Array
    fraction: float = 1.0  # of the step, at which it happened
    curve: int | None = None  # an old curve that is gone, whose own life says when


class Contact(NamedTuple):
    """Two stretches of the old boundary that have met, each by its first and last node."""

    kind: str
    stretches: tuple[tuple[int, int], ...]


def lost_curves(old: Curves, cut: Cut) -> np.ndarray:
    """The old curves of which no node is left."""
    return np.bincount(old.topology.curve_of_edge[cut.source], minlength=len(old.areas)) == 0


def in_lost_parts(old: Curves, is_lost: np.ndarray) -> np.ndarray:
    """The old curves whose part has lost all its curves."""
    parts = part_numbers(old)
    return np.bincount(parts, ~is_lost)[parts] == 0


def changes(old: Curves, u: Array, cut: Cut) -> list[Change]:
    """The changes that have led from ``old``, by u, to ``cut``."""
    found, topology = [_located(old, u, contact) for contact in contacts(old, cut)], old.topology
    is_lost = lost_curves(old, cut)
    is_gone = np.where(old.areas > 0, in_lost_parts(old, is_lost), is_lost)
    centers = topology.sums(old.points) / topology.edge_counts[:, None]
    kinds = np.where(old.areas > 0, "vanish", "hole_close")
    if (outer := np.flatnonzero(is_gone & (old.areas > 0))).size:
        # A part that has grown into another all round leaves no node either.
        covered = shapely.intersects_xy(
            as_geometry(cut.curves), old.points[topology.first_edges[outer]]
        )
        kinds[outer[covered]] = "merge"
    found += [Change(str(kinds[i]), centers[i], curve=i) for i in np.flatnonzero(is_gone).tolist()]

    # Several things may happen at one spot in one step. Then at least the counts are right.
    count = Counter(change.kind for change in found)
    spot = cut.curves.points[cut.is_old.argmin()] if len(cut.source) else centers[0]
    for sign, more, fewer, known in (
        (1, "split", "merge", count["split"] - count["merge"] - count["vanish"]),
        (-1, "hole_open", "hole_close", count["hole_open"] - count["hole_close"]),
    ):
        missing = int((sign * cut.curves.areas > 0).sum() - (sign * old.areas > 0).sum()) - known
        found += [Change(more if missing > 0 else fewer, spot)] * abs(missing)
    return found


def contacts(old: Curves, cut: Cut) -> list[Contact]:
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

    stretches = list(zip(cut.source[leave].tolist(), goes_on.tolist(), strict=True))
    is_concave = cross(new.edges[leave], new.edges[new.topology.following[leave]]) < 0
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
        found.append(Contact(kind, (stretches[i], stretches[j])))
    return found


def _located(old: Curves, u: Array, contact: Contact) -> Change:
    """When and where the two stretches first touch, if their nodes move straight."""
    topology, nodes = old.topology, []
    for first, last in contact.stretches:
        start, count = (
            a[topology.curve_of_edge[first]] for a in (topology.first_edges, topology.edge_counts)
        )
        nodes.append(start + (first - start + np.arange((last - first - 1) % count + 2)) % count)
    early, late = 0.0, 1.0
    for _ in range(8):
        middle = (early + late) / 2
        lines = [shapely.linestrings(old.points[i] + middle * u[i]) for i in nodes]
        early, late = (early, middle) if shapely.intersects(*lines) else (middle, late)
    lines = [shapely.linestrings(old.points[i] + early * u[i]) for i in nodes]
    return Change(
        contact.kind, shapely.get_coordinates(shapely.shortest_line(*lines)).mean(axis=0), late
    )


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
