"""The interval mesh, its periodic spaces, and assembly on them.

Only this module and ``compat`` use ``dolfinx.cpp``, which changes between releases. The Python
layer above it has no periodic map, and costs more than the kernels do on a few hundred nodes.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from dolfinx import cpp, fem
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

from dolfincsf.model import symbols
from dolfincsf.model.form import MEASURES
from dolfincsf.numerics import compat
from dolfincsf.numerics.kernels import Kernel, Kernels
from dolfincsf.polygon import Array

COMM = MPI.COMM_SELF  # a curve is too small to share; ranks are better spent on cases


@functools.cache
def _element(components: int, degree: int) -> tuple[Any, Any]:
    element = compat.element(symbols.space(components, degree).ufl_element())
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
        topology = compat.topology(COMM, vertex_map, self._cell_map, ends)
        geometry = cpp.mesh.Geometry_float64(
            vertex_map, ends, _coordinate_element(), rho[:, None], np.arange(len(rho))
        )
        self.mesh = cpp.mesh.Mesh_float64(COMM, topology, geometry)
        # The multipoint map: on a closed curve, the last cell's last node is the first node.
        self._node_map = self._cell_map if periodic else vertex_map
        self.cell_nodes = ends % self.nodes
        self._spaces: dict[int, Any] = {}

    def nodal_space(self, components: int) -> Any:
        """Continuous P1 vectors; row j of their values belongs to node j."""
        if components not in self._spaces:
            self._spaces[components] = self._space(components, 1, self._node_map, self.cell_nodes)
        return self._spaces[components]

    def cell_space(self, components: int) -> Any:
        """Vectors that are constant on each cell."""
        own = np.arange(self.cells, dtype=np.int32)[:, None]
        return self._space(components, 0, self._cell_map, own)

    def _space(self, components: int, degree: int, index_map: Any, dofs: Any) -> Any:
        element, layout = _element(components, degree)
        dofs = cpp.graph.AdjacencyList_int32(dofs)
        dofmap = cpp.fem.DofMap(layout, index_map, components, dofs, components)
        return compat.function_space(self.mesh, element, dofmap)


class Assembler:
    """Kernels bound to a mesh. Write to its arrays, then assemble.

    The values of all symbols lie in one array. DOLFINx takes them packed cell by cell, and one
    NumPy gather from that array does so five times faster than its general routine.
    """

    def __init__(
        self, kernels: Kernels, interval: Interval, values: dict[int, Array], tabulated: bool
    ) -> None:
        self._interval = interval
        fields = [symbols.X_OLD, symbols.U, symbols.VELOCITY]
        fields += tabulated * [symbols.TABLE_OLD, symbols.TABLE_NEW]
        initial = {each.count(): np.zeros((interval.nodes, *each.ufl_shape)) for each in fields}
        initial |= {symbols.STEP.count(): np.zeros(symbols.STEP.ufl_shape)} | values
        self._values = np.concatenate([array.ravel() for array in initial.values()])
        self._positions: dict[int, NDArray[np.intp]] = {}
        views, start = {}, 0
        for slot, array in initial.items():
            self._positions[slot] = np.arange(start, start + array.size).reshape(array.shape)
            views[slot] = self._values[start : start + array.size].reshape(array.shape)
            start += array.size
        self.step = views[symbols.STEP.count()]
        self.x_old, self.u, self.velocity, *self.tables = (views[each.count()] for each in fields)

        V = interval.nodal_space(2)
        self._residual = self._bind(kernels.residual, [V])
        self._jacobian = self._bind(kernels.jacobian, [V, V])
        self._measurements = self._bind(kernels.measurements, [interval.cell_space(MEASURES)])

    def _bind(self, kernel: Kernel, spaces: list[Any]) -> "_BoundForm":
        interval = self._interval
        # The form wants objects of the right shapes, but never reads them.
        functions = [
            cpp.fem.Function_float64(interval.nodal_space(*symbol.ufl_shape))
            for symbol in kernel.coefficients
        ]
        constants = [cpp.fem.Constant_float64(np.zeros(c.ufl_shape)) for c in kernel.constants]
        form = compat.form(kernel.address, spaces, functions, constants, interval.mesh)
        by_cell = [
            self._positions[symbol.count()][interval.cell_nodes].reshape(interval.cells, -1)
            for symbol in kernel.coefficients
        ]
        shared = [self._positions[symbol.count()].ravel() for symbol in kernel.constants]
        return _BoundForm(form, np.concatenate(shared), np.hstack(by_cell))

    def create_matrix(self) -> PETSc.Mat:
        """An empty Jacobian, in 2 × 2 blocks."""
        return cpp.fem.petsc.create_matrix(self._jacobian.form, "baij")

    def residual(self, out: Array) -> None:
        """Assemble the residual into a flat array."""
        out.fill(0)
        cpp.fem.assemble_vector(out, *self._residual.packed(self._values))

    def jacobian(self, out: PETSc.Mat) -> None:
        """Assemble the Jacobian."""
        out.zeroEntries()
        cpp.fem.petsc.assemble_matrix(out, *self._jacobian.packed(self._values), [])
        out.assemble()

    def measurements(self) -> Array:
        """A row for each cell, with the integrals of ``form.measurements``."""
        out = np.zeros(self._interval.cells * MEASURES)
        cpp.fem.assemble_vector(out, *self._measurements.packed(self._values))
        return out.reshape(-1, MEASURES)


class _BoundForm(NamedTuple):
    """A DOLFINx form, and the positions of the values that it reads."""

    form: Any
    constants: NDArray[np.intp]
    coefficients: NDArray[np.intp]

    def packed(self, values: Array) -> tuple[Any, Array, dict[Any, Array]]:
        coefficients = {compat.ALL_CELLS: values.take(self.coefficients)}
        return self.form, values[self.constants], coefficients
