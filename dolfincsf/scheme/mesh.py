"""The mesh of intervals, and the spaces in which its tied ends share a node.

This package uses ``dolfinx.cpp``. The Python layer above it has no multipoint map, and costs more
than the kernels do on a few hundred nodes.
"""

import functools
from typing import Any

import numpy as np
from dolfinx import cpp, fem
from mpi4py import MPI

from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array
from dolfincsf.model import symbols
from dolfincsf.model.network_form import WITH_ELL
from dolfincsf.scheme import compat

COMM = MPI.COMM_SELF  # a curve is too small to share; ranks are better spent on cases


_described = functools.cache(symbols.space)


@functools.cache
def _element(space: Any) -> tuple[Any, Any, int]:
    element = compat.element(described := space.ufl_element())
    return element, cpp.fem.create_element_dof_layout(element, []), described.block_size


@functools.cache
def _coordinate_element() -> Any:
    return fem.coordinate_element(cpp.mesh.CellType.interval, 1)._cpp_object


class Intervals:
    """An interval for each curve and a cell for each edge, with vertices at ``rho``."""

    def __init__(self, topology: Topology, rho: Array) -> None:
        self.topology, self.cells, self.nodes = topology, topology.edge_count, topology.node_count
        ends = (topology.first_vertices[:, None] + (0, 1)).astype(np.int32)
        vertex_map = cpp.common.IndexMap(COMM, len(rho))
        self._cell_map = cpp.common.IndexMap(COMM, self.cells)
        connections = compat.topology(COMM, vertex_map, self._cell_map, ends)
        geometry = cpp.mesh.Geometry_float64(
            vertex_map, ends, _coordinate_element(), rho[:, None], np.arange(len(rho))
        )
        self.mesh = cpp.mesh.Mesh_float64(COMM, connections, geometry)
        # The multipoint map is the spaces' dofmap.
        self._node_map = cpp.common.IndexMap(COMM, self.nodes)
        self.cell_nodes = np.column_stack([topology.tails, topology.heads]).astype(np.int32)
        self._spaces: dict[int, Any] = {}
        self._functions: dict[tuple[int, bool], Any] = {}

    def nodal_space(self, components: int) -> Any:
        """Continuous P1 vectors; row j of their values belongs to node j."""
        if components not in self._spaces:
            self._spaces[components] = self._space(
                _described(components), self._node_map, self.cell_nodes
            )
        return self._spaces[components]

    def cell_space(self, components: int) -> Any:
        """Vectors that are constant on each cell."""
        own = np.arange(self.cells, dtype=np.int32)[:, None]
        return self._space(_described(components, 0), self._cell_map, own)

    def space_with_ell(self) -> Any:
        """P1 vectors, and after them a number for each curve, which all its cells share."""
        nodal = (2 * self.cell_nodes[:, :, None] + np.arange(2)).reshape(-1, 4)
        dofs = np.column_stack([nodal, 2 * self.nodes + self.topology.curve_of_edge])
        index_map = cpp.common.IndexMap(COMM, 2 * self.nodes + len(self.topology.edge_counts))
        return self._space(WITH_ELL, index_map, dofs.astype(np.int32))

    def function(self, components: int, by_cell: bool) -> Any:
        """Some function of such a space; always the same."""
        if (components, by_cell) not in self._functions:
            space = self.cell_space(components) if by_cell else self.nodal_space(components)
            self._functions[components, by_cell] = cpp.fem.Function_float64(space)
        return self._functions[components, by_cell]

    def _space(self, described: Any, index_map: Any, dofs: Any) -> Any:
        element, layout, block = _element(described)
        dofmap = cpp.fem.DofMap(
            layout, index_map, block, cpp.graph.AdjacencyList_int32(dofs), block
        )
        return compat.function_space(self.mesh, element, dofmap, described.value_shape)
