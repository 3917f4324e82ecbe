"""The interval mesh, its periodic spaces, and assembly on them.

This is the only module that uses ``dolfinx.cpp``, which changes between releases. The Python layer
above it has no periodic map, and costs more than the kernels do on a few hundred nodes.
"""

import functools
from typing import Any

import numpy as np
from dolfinx import cpp, fem
from mpi4py import MPI
from petsc4py import PETSc

from dolfincsf.model import symbols
from dolfincsf.model.form import MEASURES
from dolfincsf.numerics.kernels import Kernel, Kernels
from dolfincsf.polygon import Array

COMM = MPI.COMM_SELF  # a curve is too small to share; ranks are better spent on cases


@functools.cache
def _element(components: int, degree: int) -> tuple[Any, Any]:
    described = symbols.space(components, degree).ufl_element()
    element = fem.finiteelement(cpp.mesh.CellType.interval, described, np.float64)._cpp_object
    return element, cpp.fem.create_element_dof_layout(element, [])


@functools.cache
def _coordinate_element() -> Any:
    return fem.coordinate_element(cpp.mesh.CellType.interval, 1)._cpp_object


class Interval:
    """A mesh of [0, 1] with the vertices ``rho``, numbered from left to right."""

    def __init__(self, rho: Array, periodic: bool) -> None:
        self.cells = len(rho) - 1
        self.nodes = self.cells if periodic else len(rho)
        ends = (np.arange(self.cells)[:, None] + (0, 1)).astype(np.int32)
        vertex_map = cpp.common.IndexMap(COMM, len(rho))
        self._cell_map = cpp.common.IndexMap(COMM, self.cells)
        topology = cpp.mesh.Topology(
            cpp.mesh.CellType.interval,
            vertex_map,
            self._cell_map,
            cpp.graph.AdjacencyList_int32(ends),
            None,
        )
        geometry = cpp.mesh.Geometry_float64(
            vertex_map, ends, _coordinate_element(), rho[:, None], np.arange(len(rho))
        )
        self.mesh = cpp.mesh.Mesh_float64(COMM, topology, geometry)
        # The multipoint map: on a closed curve, the last cell's last node is the first node.
        self._node_map = self._cell_map if periodic else vertex_map
        self._cell_nodes = ends % self.nodes

    def nodal_space(self, components: int) -> Any:
        """Continuous P1 vectors; row j of their values belongs to node j."""
        return self._space(components, 1, self._node_map, self._cell_nodes)

    def cell_space(self, components: int) -> Any:
        """Vectors that are constant on each cell."""
        own = np.arange(self.cells, dtype=np.int32)[:, None]
        return self._space(components, 0, self._cell_map, own)

    def _space(self, components: int, degree: int, index_map: Any, dofs: Any) -> Any:
        element, layout = _element(components, degree)
        dofs = cpp.graph.AdjacencyList_int32(dofs)
        dofmap = cpp.fem.DofMap(layout, index_map, components, dofs, components)
        return cpp.fem.FunctionSpace_float64(self.mesh, element, dofmap)


class Assembler:
    """Kernels bound to a mesh. Write to its arrays, then assemble."""

    def __init__(
        self, kernels: Kernels, interval: Interval, values: dict[int, Array], tabulated: bool
    ) -> None:
        self._interval = interval
        self._functions: dict[object, Any] = {}
        self._constants = {slot: cpp.fem.Constant_float64(v) for slot, v in values.items()}
        step = cpp.fem.Constant_float64(np.zeros(symbols.STEP.ufl_shape))
        self._constants[symbols.STEP.count()] = step
        self.step: Array = step.value

        V = interval.nodal_space(2)
        self.x_old, self.u = self._function(symbols.X_OLD, V), self._function(symbols.U, V)
        if tabulated:
            tables = interval.nodal_space(symbols.TABLE_WIDTH)
            self.table_old = self._function(symbols.TABLE_OLD, tables)
            self.table_new = self._function(symbols.TABLE_NEW, tables)
        self._residual = self._bind(kernels.residual, [V])
        self._jacobian = self._bind(kernels.jacobian, [V, V])
        self._measurements = self._bind(kernels.measurements, [interval.cell_space(MEASURES)])

    def _function(self, symbol: object, space: Any) -> Array:
        self._functions[symbol] = function = cpp.fem.Function_float64(space)
        return np.reshape(function.x.array, (self._interval.nodes, -1))

    def _bind(self, kernel: Kernel, spaces: list[Any]) -> Any:
        functions = [self._functions[symbol] for symbol in kernel.coefficients]
        constants = [self._constants[symbol.count()] for symbol in kernel.constants]
        return cpp.fem.Form_float64(
            [kernel.address], spaces, functions, constants, {}, [], self._interval.mesh
        )

    def create_matrix(self) -> PETSc.Mat:
        """An empty Jacobian, in 2 × 2 blocks."""
        return cpp.fem.petsc.create_matrix(self._jacobian, "baij")

    def residual(self, out: Array) -> None:
        """Assemble the residual into a flat array."""
        _assemble_vector(out, self._residual)

    def jacobian(self, out: PETSc.Mat) -> None:
        """Assemble the Jacobian."""
        form = self._jacobian
        out.zeroEntries()
        cpp.fem.petsc.assemble_matrix(
            out, form, cpp.fem.pack_constants(form), cpp.fem.pack_coefficients(form), []
        )
        out.assemble()

    def measurements(self) -> Array:
        """A row for each cell, with the integrals of ``form.measurements``."""
        out = np.empty(self._interval.cells * MEASURES)
        _assemble_vector(out, self._measurements)
        return out.reshape(-1, MEASURES)


def _assemble_vector(out: Array, form: Any) -> None:
    out.fill(0)
    cpp.fem.assemble_vector(
        out, form, cpp.fem.pack_constants(form), cpp.fem.pack_coefficients(form)
    )
