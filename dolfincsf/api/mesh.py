"""A shape as a mesh for the user's own DOLFINx program."""

from typing import Any

import numpy as np

from dolfincsf.measure.given import Given, curves_of, has_normal_on_the_right
from dolfincsf.scheme import compat


def to_dolfinx(shape: Given, *, closed: bool = True) -> Any:
    """A ``dolfinx.mesh.Mesh`` of intervals in the plane, on ``MPI.COMM_SELF``.

    It has a vertex for each node and a cell for each edge, and ``ufl.CellNormal`` points outward.
    DOLFINx renumbers the nodes: ``mesh.geometry.input_global_indices`` has their old numbers.

    Args:
        shape: A (J, 2) array of nodes, a :class:`Region` or a :class:`Network`.
        closed: If False, the array is an open curve, and outward is to the left of its direction.
    """
    curves = curves_of(shape, closed)
    if not len(curves.points):
        raise ValueError("The shape is empty, so it has no mesh.")
    cells = np.column_stack([curves.topology.tails, curves.topology.heads])
    # UFL's normal is to the left of a cell.
    return compat.plane_mesh(
        curves.points, cells[:, ::-1] if has_normal_on_the_right(shape, curves) else cells
    )
