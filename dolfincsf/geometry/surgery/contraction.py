"""Contract what has shrunk away to a point."""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.events import Change
from dolfincsf.geometry.surgery.editor import NEUTRAL, Arm, Editor, TopologyError
from dolfincsf.geometry.surgery.shrinking import Spent
from dolfincsf.geometry.vectors import Array, describe_point, norms

#: An arm loses its nodes within this many times the cluster's radius, so that it does not fold.
CLEARING = 1.5


class Cluster(NamedTuple):
    """Spent things that touch."""

    curves: list[int]
    nodes: list[int]
    grains: list[float]  # when each of its grains ended, as a fraction of the step
    fraction: float  # when the last of it did


def clusters(spent: list[Spent]) -> list[Cluster]:
    """Those that share a node go together."""
    groups: dict[int, list[Spent]] = {}
    for each in spent:
        touched = {id(group): group for node in each.nodes if (group := groups.get(node))}
        group = [*(other for group in touched.values() for other in group), each]
        groups |= {node: group for member in group for node in member.nodes}
    return [
        Cluster(
            sorted({curve for each in group for curve in each.curves}),
            sorted({node for each in group for node in each.nodes}),
            [each.fraction for each in group if each.is_grain],
            max(each.fraction for each in group),
        )
        for group in {id(group): group for group in groups.values()}.values()
    ]


class Contracted(NamedTuple):
    """What a cluster has become."""

    vertex: int
    point: Array
    properties: Array | None  # of its boundary, if it had just one
    vanished: list[Change]


def contract(editor: Editor, cluster: Cluster) -> Contracted:
    """Take the cluster's curves out, and lead all others that end there to one point."""
    walls, points = editor.links.walls, editor.curves.points[cluster.nodes]
    ashore = [node for node in cluster.nodes if node in editor.banks]
    inner = [editor.boundary(curve) for curve in cluster.curves]
    point, uncovering = points.mean(axis=0), _uncovering(editor, ashore)
    if ashore:
        place = walls.nearest(editor.curves.points[ashore].mean(axis=0)[None])
        point = walls.points(place)[0]
    elif len(cluster.nodes) == 1:
        point = np.concatenate([each.rows[1:, :2] for each in inner]).mean(axis=0)
    for each in inner:
        editor.remove(each)
    vertex = editor.new_vertex(editor.banks[ashore[0]] if ashore else 0)
    for node in cluster.nodes:
        for arm in editor.arms(node):
            editor.attach(arm, vertex, point)
    fractions = list(cluster.grains)
    for arm in editor.arms(vertex):
        _clear(arm, CLEARING * norms(points - point).max())
        if arm.end and arm.far_vertex == vertex and len(arm.rows) < 4:  # a loop without area
            editor.remove(arm.boundary)
            fractions.append(1.0)
    if ashore and walls.wetting[place.segments[0]] and _uncovering(editor, [vertex]) != uncovering:
        raise TopologyError(f"a junction reaches a wall at {describe_point(point)}. {NEUTRAL}")
    vanished = [Change("vanish", point, fraction) for fraction in fractions]
    return Contracted(vertex, point, inner[0].properties if len(inner) == 1 else None, vanished)


def _uncovering(editor: Editor, vertices: list[int]) -> int:
    return sum(1 - 2 * arm.end for vertex in vertices for arm in editor.arms(vertex))


def _clear(arm: Arm, radius: float) -> None:
    rows = arm.rows
    is_far = norms(rows[1:, :2] - rows[0, :2]) > radius
    first = int(is_far.argmax()) + 1 if is_far.any() else len(rows) - 1
    arm.set_rows(np.vstack([rows[:1], rows[first:]]))
