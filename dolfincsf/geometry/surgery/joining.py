"""Take away the vertices at which fewer than three boundaries are left."""

import numpy as np

from dolfincsf.geometry.layout import ANGLE
from dolfincsf.geometry.surgery.editor import Boundary, Editor, TopologyError
from dolfincsf.geometry.vectors import describe_point


def tidy(editor: Editor, vertex: int, is_reversible: bool) -> list[int]:
    """Join two boundaries, or remove a loose one. Return the vertices that this affects."""
    arms = editor.arms(vertex)
    if vertex in editor.banks or vertex in editor.pinned or len(arms) not in (1, 2):
        return []
    first, second = sorted([arms[0], arms[-1]], key=lambda arm: -arm.end)
    if first.boundary is second.boundary:
        if len(arms) == 2 and len(first.rows) > 3:
            return []
        editor.remove(first.boundary)  # nothing holds a loose end, so it runs back at once
        return [first.far_vertex]
    if (first.right, first.left) != (second.left, second.right):
        return []  # they cross others, which is mended first
    own, other = first.boundary.properties, second.boundary.properties
    is_alike = (
        np.allclose(own[:ANGLE], other[:ANGLE], rtol=1e-12, atol=0) and own[ANGLE] == other[ANGLE]
    )
    if not is_alike or (first.end == second.end and not is_reversible):
        raise TopologyError(
            f"two boundaries meet alone at {describe_point(first.rows[0])}, and differ in their "
            f"{'direction' if is_alike else 'tension, mobility or angle'}. Nothing then says "
            "where one ends and the other begins"
        )
    editor.remove(first.boundary)
    editor.remove(second.boundary)
    way = 1 if first.end else -1
    rows = np.vstack([first.rows[::-1], second.rows[1:]])[::way]
    vertices = [first.far_vertex, second.far_vertex][::way]
    rank = min(first.boundary.rank, second.boundary.rank)
    editor.add(Boundary(rows, vertices, first.boundary.sides, own, rank))
    return vertices[:1] if vertices[0] == vertices[1] else []
