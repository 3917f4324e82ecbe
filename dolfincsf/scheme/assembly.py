"""Assemble the residual, the Jacobian and the measurements on a mesh."""

import math
from typing import Any

import numpy as np
from dolfinx import cpp
from petsc4py import PETSc

from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.model import symbols
from dolfincsf.model.measures import LENGTH_COLUMN, MEASURES, Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme import compat
from dolfincsf.scheme.kernels import Kernel, Kernels
from dolfincsf.scheme.mesh import Intervals


class Assembler:
    """Kernels bound to a mesh. Load a step, change ``u`` or any other array, then assemble.

    The values of all symbols lie in one array. DOLFINx takes them packed cell by cell, and one
    NumPy gather from that array does so five times faster than its general routine.
    """

    def __init__(self, problem: Problem, kernels: Kernels, mesh: Intervals) -> None:
        self._problem, self._mesh, self._grid = problem, mesh, problem.sampler.grid
        self._ones = np.ones(mesh.cells)
        fields = [symbols.X_OLD, symbols.U, symbols.VELOCITY]
        fields += bool(self._grid) * [symbols.TABLE_OLD, symbols.TABLE_NEW]
        initial = {each.count(): np.zeros((mesh.nodes, *each.ufl_shape)) for each in fields}
        initial |= {symbols.STEP.count(): np.zeros(symbols.STEP.ufl_shape)} | problem.sampler.values
        self._values = np.concatenate([array.ravel() for array in initial.values()])
        self._positions: dict[int, Indices] = {}
        views, start = {}, 0
        for slot, array in initial.items():
            self._positions[slot] = np.arange(start, start + array.size).reshape(array.shape)
            views[slot] = self._values[start : start + array.size].reshape(array.shape)
            start += array.size
        self.step = views[symbols.STEP.count()]
        self.x_old, self.u, self.velocity, *self._tables = (views[each.count()] for each in fields)

        V = mesh.nodal_space(2)
        self._residual = self._bind(kernels.residual, [V])
        self._jacobian = self._bind(kernels.jacobian, [V, V])
        self._measurements = self._bind(kernels.measurements, [mesh.cell_space(MEASURES)])

    def _bind(self, kernel: Kernel, spaces: list[Any]) -> "_BoundForm":
        mesh = self._mesh
        # The form wants objects of the right shapes, but never reads them.
        functions = [
            cpp.fem.Function_float64(mesh.nodal_space(*symbol.ufl_shape))
            for symbol in kernel.coefficients
        ]
        constants = [cpp.fem.Constant_float64(np.zeros(c.ufl_shape)) for c in kernel.constants]
        form = compat.form(kernel.address, spaces, functions, constants, mesh.mesh)
        by_cell = [
            self._positions[symbol.count()][mesh.cell_nodes].reshape(mesh.cells, -1)
            for symbol in kernel.coefficients
        ]
        shared = [self._positions[symbol.count()].ravel() for symbol in kernel.constants]
        return _BoundForm(form, np.concatenate(shared), np.hstack(by_cell))

    def load(self, x_old: Array, t: float, dt: float, u: Array | None = None) -> None:
        """Put the old curves, the step's numbers and a displacement into the form."""
        self.x_old[:], self.velocity[:], self.u[:] = x_old, 0, 0 if u is None else u
        if self._grid is not None:
            self._tables[0][:] = self._tables[1][:] = self._grid.table(x_old)
        numbers = (dt, t, t + dt, self._problem.constant_forcing, 0, self._problem.orientation, 0)
        self.step[:] = (*numbers, *x_old[0].tolist())

    def _current_values(self) -> Array:
        """The values, with a gridded weight tabulated anew if the nodes have moved."""
        if self._grid is not None and ((x := self.x_old + self.u) != self._tables[1][:, :2]).any():
            self._tables[1][:] = self._grid.table(x)
        return self._values

    def create_matrix(self) -> PETSc.Mat:
        """An empty Jacobian, in 2 × 2 blocks."""
        return cpp.fem.petsc.create_matrix(self._jacobian.form, "baij")

    def residual(self, out: Array) -> None:
        """Assemble the residual into a flat array."""
        out.fill(0)
        cpp.fem.assemble_vector(out, *self._residual.packed(self._current_values()))

    def jacobian(self, out: PETSc.Mat) -> None:
        """Assemble the Jacobian."""
        out.zeroEntries()
        cpp.fem.petsc.assemble_matrix(out, *self._jacobian.packed(self._current_values()), [])
        out.assemble()

    def measurements(self) -> Array:
        """A row for each cell, with the integrals of ``measurements``."""
        out = np.zeros(self._mesh.cells * MEASURES)
        cpp.fem.assemble_vector(out, *self._measurements.packed(self._current_values()))
        return out.reshape(-1, MEASURES)

    def measures(self) -> Measures:
        """Their sums over all cells."""
        cells = self.measurements()
        lengths = cells[:, LENGTH_COLUMN]
        shortest = float(lengths[lengths.argmin()])
        ratio = float(lengths[lengths.argmax()]) / shortest if shortest else math.inf
        return Measures(*self._ones.dot(cells).tolist(), ratio)  # type: ignore[call-arg]


class _BoundForm:
    """A DOLFINx form, and the positions of the values that it reads."""

    def __init__(self, form: Any, constants: Indices, coefficients: Indices) -> None:
        self.form, self._constants, self._coefficients = form, constants, coefficients
        self._packed = np.empty(coefficients.shape)
        self._by_domain = {compat.ALL_CELLS: self._packed}

    def packed(self, values: Array) -> tuple[Any, Array, dict[Any, Array]]:
        values.take(self._coefficients, out=self._packed, mode="clip")  # "raise" would copy
        return self.form, values[self._constants], self._by_domain
