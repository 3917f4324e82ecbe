"""Mend a map whose boundaries have crossed, as they do where a thin grain is pinched off.

The crossings become vertices. Each face then takes the label that most of its outline gives it, so
that an overlap goes to one of the grains that claim it.
"""

import numpy as np

from dolfincsf.geometry.crossings import crossings
from dolfincsf.geometry.events import Change
from dolfincsf.geometry.faces import Faces, faces_of, majorities
from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.surgery.editor import Arm, Boundary, Editor
from dolfincsf.geometry.vectors import Array, Indices


def cut_at_crossings(editor: Editor) -> list[Change]:
    """Cut the boundaries wherever they cross. Return a change for each pair that did so."""
    layout, found = editor.layout, crossings(faces_of(editor.curves))
    cuts: dict[int, list[tuple[float, int, Array]]] = {}
    changes: dict[tuple[int, ...], Change] = {}
    for *edges, fractions, point in zip(*found[:2], found.fractions.T, found.points, strict=True):
        if not np.isfinite(fractions).all():
            continue
        is_ashore = edges[1] >= layout.edge_count
        vertex = editor.new_vertex(int(is_ashore))
        curves = layout.curve_of_edge[edges[: 2 - is_ashore]].tolist()
        for curve, edge, fraction in zip(curves, edges, fractions, strict=False):
            place = edge - layout.first_edges[curve] + float(np.clip(fraction, 1e-9, 1 - 1e-9))
            cuts.setdefault(curve, []).append((place, vertex, point))
        changes[tuple(curves)] = Change("wall_join" if is_ashore else "split", point)
    for curve, own in cuts.items():
        whole = editor.boundary(curve)
        editor.remove(whole)
        rows, start, taken = whole.rows[:1], whole.vertices[0], 1
        for place, vertex, point in sorted(own, key=lambda cut: cut[0]):
            stop = int(place) + 1
            rows = np.vstack([rows, whole.rows[taken:stop], [*point, whole.rows[stop, 2]]])
            editor.add(Boundary(rows, [start, vertex], whole.sides, whole.properties, whole.rank))
            rows, start, taken = rows[-1:], vertex, stop
        rows, ends = np.vstack([rows, whole.rows[taken:]]), [start, whole.vertices[1]]
        editor.add(Boundary(rows, ends, whole.sides, whole.properties, whole.rank))
    return list(changes.values())


def relabel(editor: Editor) -> list[int]:
    """Give each face one label, and remove what no longer divides two grains.

    Returns the vertices that have lost an arm.
    """
    faces, links, loose = faces_of(editor.curves), editor.links, []
    editor.round_labels = _votes(faces)
    sides = editor.round_labels[faces.rounds[: faces.end_count]].reshape(-1, 2)
    for curve in np.flatnonzero((sides != links.sides).any(axis=1)).tolist():
        old, (left, right) = editor.boundary(curve), sides[curve].tolist()
        editor.remove(old)
        if left == right or OUTSIDE in (left, right):
            loose += old.vertices
            continue
        arm, pair = Arm(old, int(left < right)), sorted([left, right])
        properties = old.properties if links.rule is None else links.rule(*pair)
        ends = old.vertices[:: 1 - 2 * arm.end]
        editor.add(Boundary(arm.rows, ends, pair[::-1], properties, old.rank))
    return loose


def _votes(faces: Faces) -> Indices:
    """The label for each round."""
    sides, hosts = faces.layout.links.sides.ravel(), faces.hosts[faces.rounds[: faces.end_count]]
    labels, lengths = faces.labels.copy(), faces.walk_lengths(faces.curves)[: faces.end_count]
    labels[np.unique(hosts)] = majorities(hosts, sides, lengths)
    labels = labels[faces.hosts]
    labels[faces.rounds[faces.end_count + 1 :: 2]] = OUTSIDE  # a map lies on its walls' left
    return labels
