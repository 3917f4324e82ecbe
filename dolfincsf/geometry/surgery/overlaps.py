"""Mend a map whose boundaries have crossed, as they do where a thin grain is pinched off.

The crossings become vertices, and what has left the domain is dropped. Each face then goes to the
grain that claims it. Of several, that is the one with the most of its outline.
"""

import numpy as np
import shapely

from dolfincsf.geometry.crossings import crossings
from dolfincsf.geometry.events import Change
from dolfincsf.geometry.faces import Faces, faces_of
from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.surgery.claims import Claims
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


def drop_outside(editor: Editor) -> None:
    """Remove the boundaries that lie on or beyond the map's outline, which none may cross."""
    layout = editor.layout
    domain = shapely.build_area(shapely.multilinestrings(layout.walls.segments))
    middles = editor.curves.along_edges(0.5)[(layout.first_edges + layout.last_edges) // 2]
    for curve in np.flatnonzero(~shapely.contains_xy(domain, middles)).tolist():
        editor.remove(editor.boundary(curve))


def relabel(editor: Editor, claims: Claims, doubted: Indices) -> list[int]:
    """Give each face one label, and remove what no longer divides two grains.

    Faces with the ``doubted`` labels may be wrong even if their outlines agree. Returns the
    vertices that have lost an arm.
    """
    faces, links, loose = faces_of(editor.curves), editor.links, []
    editor.round_labels = _owners(faces, claims, doubted)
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


def _owners(faces: Faces, claims: Claims, doubted: Indices) -> Indices:
    """The label for each round."""
    sides, hosts = faces.layout.links.sides.ravel(), faces.hosts[faces.rounds[: faces.end_count]]
    labels, lengths = np.append(faces.labels, OUTSIDE), faces.walk_lengths(faces.curves)
    is_doubted = np.isin(labels, doubted)
    is_doubted[hosts[sides != labels[hosts]]] = True
    for i in np.flatnonzero(is_doubted[:-1] & (faces.areas > 0)).tolist():
        (walks,) = np.nonzero(hosts == i)
        candidates = claims.at(_point_in(faces, i))
        candidates = candidates if len(candidates) else np.append(sides[walks], labels[i])
        labels[i] = candidates[((candidates[:, None] == sides[walks]) @ lengths[walks]).argmax()]
    labels = labels[faces.hosts]
    labels[faces.rounds[faces.end_count + 1 :: 2]] = OUTSIDE  # a map lies on its walls' left
    return labels


def _point_in(faces: Faces, outline: int) -> Array:
    """A point well within the face of that round."""
    face = _within(faces, outline)
    for hole in np.flatnonzero((faces.hosts == outline) & (faces.areas < 0)).tolist():
        face = face.difference(_within(faces, hole))
    if face.is_empty:
        return faces.points[faces.origins[faces.first_walks[outline]]]
    return shapely.get_coordinates(face.point_on_surface())[0]


def _within(faces: Faces, i: int) -> shapely.Geometry:
    layout, walk, nodes = faces.layout, faces.first_walks[i], []
    for _ in range(np.count_nonzero(faces.rounds == i)):
        if walk < faces.end_count:
            edges = slice(layout.first_edges[walk // 2], layout.last_edges[walk // 2] + 1)
            nodes += (layout.heads[edges][::-1] if walk % 2 else layout.tails[edges]).tolist()
        else:
            nodes.append(faces.origins[walk])
        walk = faces.following[walk]
    return shapely.make_valid(shapely.polygons(faces.points[nodes + nodes[:1] * 3]))
