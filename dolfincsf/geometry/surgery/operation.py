"""Make all changes of topology that a step calls for, and name them."""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.crossings import first_crossing
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.events import Change
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.layout import layout_of
from dolfincsf.geometry.surgery import overlaps
from dolfincsf.geometry.surgery.contraction import Cluster, clusters, contract
from dolfincsf.geometry.surgery.editor import Arm, Editor, TopologyError
from dolfincsf.geometry.surgery.joining import tidy
from dolfincsf.geometry.surgery.parting import Forces, Parter
from dolfincsf.geometry.surgery.shrinking import spent
from dolfincsf.geometry.vectors import Array, Indices, describe_point

#: A new boundary's first length, as a fraction of the reach.
GAP = 0.003
#: Mending one overlap may uncover another.
MENDINGS = 4
ONLY_IN_MAPS = (
    ". Only in a grain map can they meet between their ends: see Network.from_polygons, or use a "
    "Region"
)


class Outcome(NamedTuple):
    """A valid network, and how it comes from one that was moved."""

    curves: Curves
    source: Indices  # for each node, an old one near it
    changes: list[Change]
    labels: set[int]  # of the grains whose outlines were cut or joined


class Surgeon:
    """Operates on networks that have one energy."""

    def __init__(self, forces: Forces, least_gain: float) -> None:
        self._forces, self._least_gain = forces, least_gain

    def operate(self, old: Curves, moved: Curves, reach: float) -> Outcome | None:
        """The network after a step from ``old`` to ``moved``, or None if that is still it.

        ``reach`` is the distance within which the geometry may be altered.
        """
        outcome = Outcome(moved, np.arange(len(moved.points)), [], set())
        gone = clusters(spent(old, moved, reach))
        if gone or _crowded(moved):
            editor, changes = Editor(moved), outcome.changes
            for cluster in gone:
                changes += self._remove(editor, cluster, reach)
            for node in _crowded(moved):
                kinds = self._settle(editor, [node], reach, None)
                changes += [Change(kind, moved.points[node]) for kind in kinds if kind][:1]
            outcome = _finished(editor, outcome)
        for _ in range(MENDINGS):
            if not outcome.curves.lengths.all():
                raise TopologyError("an edge of a boundary has collapsed")
            if faces_of(outcome.curves).is_valid:
                return None if outcome.curves is moved else outcome
            if not layout_of(moved).links.is_map:
                break
            outcome = self._mended(outcome, reach)
        place = describe_point(first_crossing(faces_of(outcome.curves)))
        advice = "" if layout_of(moved).links.is_map else ONLY_IN_MAPS
        raise TopologyError(f"boundaries cross each other or a wall near {place}{advice}")

    def _remove(self, editor: Editor, cluster: Cluster, reach: float) -> list[Change]:
        """Contract and part again. That is no event if it only restores what was there."""
        inner = [editor.boundary(curve) for curve in cluster.curves]
        arms = [arm for node in cluster.nodes for arm in editor.arms(node)]
        arms = [arm for arm in arms if arm.boundary not in inner]
        before = _meetings(editor, arms)
        is_landing = len({node in editor.banks for node in cluster.nodes}) == 2
        vertex, point, inherited, vanished = contract(editor, cluster)
        kinds = self._settle(editor, [vertex], reach, inherited)
        if not (arms or vanished):
            return [Change("vanish", point, cluster.fraction)]
        if vanished or _meetings(editor, arms) == before:
            return vanished
        kind = "wall_join" if is_landing else next(filter(None, kinds), "switch")
        return [Change(kind, point, cluster.fraction)]

    def _mended(self, outcome: Outcome, reach: float) -> Outcome:
        editor = Editor(outcome.curves)
        outcome.changes.extend(overlaps.cut_at_crossings(editor))
        outcome = _finished(editor, outcome)
        editor = Editor(outcome.curves)
        self._settle(editor, overlaps.relabel(editor) + _crowded(outcome.curves), reach, None)
        return _finished(editor, outcome)

    def _settle(
        self, editor: Editor, vertices: list[int], reach: float, inherited: Array | None
    ) -> list[str]:
        """Part and join at these vertices until they are regular. Return how they were parted."""
        parter, kinds = Parter(editor, self._forces, GAP * reach, self._least_gain), []
        while vertices:
            vertex = vertices.pop()
            if (parted := parter.part(vertex, inherited)) is None:
                vertices += tidy(editor, vertex, self._forces.is_reversible)
            else:
                vertices += [vertex, parted.vertex]
                kinds.append(parted.kind)
        return kinds


def _crowded(curves: Curves) -> list[int]:
    """The nodes at which other than three ends meet, or more than one on a wall."""
    layout = layout_of(curves)
    is_odd = layout.is_at_junction & (layout.valences != 3)
    is_odd |= (layout.links.banks != 0) & (layout.valences > 1)
    return np.unique(layout.end_nodes[is_odd]).tolist()


def _finished(editor: Editor, before: Outcome) -> Outcome:
    if not editor.labels:
        return before
    curves, source = editor.finish()
    return Outcome(curves, before.source[source], before.changes, before.labels | editor.labels)


def _meetings(editor: Editor, arms: list[Arm]) -> list[tuple[int, bool]]:
    """For each arm, the first of them that it meets, and whether that is on a wall."""
    vertices = [arm.boundary.vertices[arm.end] for arm in arms]
    return [(vertices.index(vertex), vertex in editor.banks) for vertex in vertices]
