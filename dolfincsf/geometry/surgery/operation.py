"""Make all changes of topology that a step calls for, and name them."""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.crossings import first_crossing
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.events import Change
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.layout import layout_of
from dolfincsf.geometry.surgery import overlaps
from dolfincsf.geometry.surgery.claims import Claims
from dolfincsf.geometry.surgery.contraction import Cluster, clusters, contract
from dolfincsf.geometry.surgery.editor import Arm, Editor, TopologyError
from dolfincsf.geometry.surgery.joining import tidy
from dolfincsf.geometry.surgery.parting import Forces, Parter
from dolfincsf.geometry.surgery.shrinking import spent
from dolfincsf.geometry.vectors import Array, Indices, describe_point, norms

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
    has_collided: bool = False  # boundaries have met between their ends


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
        if layout_of(moved).links.is_map:
            outcome = self._untangled(outcome, Claims(old, moved), reach)
        if not outcome.curves.lengths.all():
            raise TopologyError("an edge of a boundary has collapsed")
        if not faces_of(outcome.curves).is_valid:
            place = describe_point(first_crossing(faces_of(outcome.curves)))
            advice = "" if layout_of(moved).links.is_map else ONLY_IN_MAPS
            raise TopologyError(f"boundaries cross each other or a wall near {place}{advice}")
        if outcome.curves is moved:
            return None
        return _with_losses(moved, old, outcome) if outcome.has_collided else outcome

    def _untangled(self, outcome: Outcome, claims: Claims, reach: float) -> Outcome:
        """A map in which nothing crosses, and no grain has more than it claims."""
        for _ in range(MENDINGS):
            curves = outcome.curves
            if not curves.lengths.all():
                break
            if faces_of(curves).is_valid and not len(claims.exceeded(curves, reach)):
                break
            if (outcome := self._mended(outcome, claims, reach)).curves is curves:
                break
            outcome = outcome._replace(has_collided=True)
        return outcome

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

    def _mended(self, outcome: Outcome, claims: Claims, reach: float) -> Outcome:
        editor = Editor(outcome.curves)
        outcome.changes.extend(overlaps.cut_at_crossings(editor))
        outcome = _finished(editor, outcome)
        overlaps.drop_outside(editor := Editor(outcome.curves))
        outcome = _finished(editor, outcome)
        editor = Editor(outcome.curves)
        loose = overlaps.relabel(editor, claims, claims.exceeded(outcome.curves, reach))
        self._settle(editor, loose + _crowded(outcome.curves), reach, None)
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
    return before._replace(
        curves=curves, source=before.source[source], labels=before.labels | editor.labels
    )


def _with_losses(moved: Curves, old: Curves, outcome: Outcome) -> Outcome:
    """With an event for each grain that mending has taken."""
    layout, changes = layout_of(old), outcome.changes
    lost = np.setdiff1d(faces_of(old).grain_areas[0], faces_of(outcome.curves).grain_areas[0])
    sides, middles = layout.links.sides[layout.curve_of_edge], moved.along_edges(0.5)
    named = np.array([each.position for each in changes if each.kind == "vanish"]).reshape(-1, 2)
    places = np.array([middles[(sides == label).any(axis=1)].mean(axis=0) for label in lost])
    for point in named[: len(places)]:
        places = np.delete(places, norms(places - point).argmin(), axis=0)
    return outcome._replace(changes=changes + [Change("vanish", place, 0.5) for place in places])


def _meetings(editor: Editor, arms: list[Arm]) -> list[tuple[int, bool]]:
    """For each arm, the first of them that it meets, and whether that is on a wall."""
    vertices = [arm.boundary.vertices[arm.end] for arm in arms]
    return [(vertices.index(vertex), vertex in editor.banks) for vertex in vertices]
