"""Assemble the residual, the Jacobian and the measurements on a mesh."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from dolfinx import cpp
from petsc4py import PETSc

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.model import symbols
from dolfincsf.model.measures import LENGTH_COLUMN, MEASURES, Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme import compat
from dolfincsf.scheme.kernels import Kernel, Kernels
from dolfincsf.scheme.mesh import Intervals
from dolfincsf.scheme.secants import Secants
from dolfincsf.scheme.strategies import PLAN, TABLE_PLAN, VARYING_PLAN, Plan, Strategy

_TABLES = ((symbols.TABLE_OLD, symbols.TABLE_NEW), (symbols.AT_OLD_EDGE, symbols.AT_NEW_EDGE))


class Assembler:
    """Kernels bound to a mesh. Load a step, change ``u`` or any other array, then assemble.

    The values of all symbols lie in one array. DOLFINx takes them packed cell by cell, and one
    NumPy gather from that array does so five times faster than its general routine.
    """

    block_size, is_lumped = 2, True

    def __init__(
        self,
        problem: Problem,
        kernels: Kernels,
        mesh: Intervals,
        by_edge: tuple[symbols.Expr, ...] = (),
        spare: int = 0,
    ) -> None:
        """A form may have further symbols ``by_edge``, and ``spare`` unknowns after ``u``."""
        self._problem, self._mesh, self._ones = problem, mesh, np.ones(mesh.cells)
        self._grid, self._angles = problem.sampler.grid, problem.sampler.angles
        fields = [symbols.X_OLD, symbols.VELOCITY, symbols.U]
        tables = bool(self._grid) * [symbols.TABLE_OLD, symbols.TABLE_NEW]
        self._secants: Secants | None = None
        self._by_edge = by_edge + bool(self._angles) * (symbols.AT_OLD_EDGE, symbols.AT_NEW_EDGE)
        initial: dict[int, Array] = {each.count(): np.zeros((mesh.nodes, 2)) for each in fields}
        initial[-1] = np.zeros(spare)
        initial |= {each.count(): np.zeros((mesh.nodes, *each.ufl_shape)) for each in tables}
        initial |= {each.count(): np.zeros((mesh.cells, *each.ufl_shape)) for each in self._by_edge}
        initial |= {symbols.STEP.count(): np.zeros(symbols.STEP.ufl_shape)} | problem.sampler.values
        self._values = np.concatenate([array.ravel() for array in initial.values()])
        self._positions: dict[int, Indices] = {}
        views, start = {}, 0
        for slot, array in initial.items():
            self._positions[slot] = np.arange(start, start + array.size).reshape(array.shape)
            views[slot] = self._values[start : start + array.size].reshape(array.shape)
            start += array.size
        self.step = views[symbols.STEP.count()]
        self.x_old, self.velocity, self.u = (views[each.count()] for each in fields)
        self._motion = self._values[self.u.size : 3 * self.u.size + spare]
        self.unknowns = self._motion[self.u.size :]
        self._views, self._tabulated_u = views, np.zeros_like(self.u)

        self._kernels, self._gathers = kernels, dict[tuple[int, ...], Indices]()
        self._measurements = self._bind(kernels.measurements, [mesh.cell_space(MEASURES)])

    @property
    def plan(self) -> Plan:
        """The ways to solve its form."""
        if self._angles is not None:
            return TABLE_PLAN
        return VARYING_PLAN if self._problem.energy.varies else PLAN

    @cached_property
    def _residual(self) -> "BoundForm":
        return self._bind(self._kernels.residual, [self._mesh.nodal_space(2)])

    @cached_property
    def _jacobian(self) -> "BoundForm":
        return self._bind(self._kernels.jacobian, [self._mesh.nodal_space(2)] * 2)

    def _bind(self, kernel: Kernel, spaces: list[Any]) -> "BoundForm":
        mesh, read = self._mesh, kernel.coefficients
        # The form wants objects of the right shapes, but never reads them.
        functions = [mesh.function(each.ufl_shape[0], each in self._by_edge) for each in read]
        constants = [cpp.fem.Constant_float64(np.zeros(c.ufl_shape)) for c in kernel.constants]
        form = compat.form(kernel.address, spaces, functions, constants, mesh.mesh)
        if (slots := tuple(each.count() for each in read)) not in self._gathers:
            self._gathers[slots] = np.hstack([self._by_cell(each) for each in read])
        shared = [self._positions[each.count()].ravel() for each in kernel.constants]
        return BoundForm(form, np.concatenate(shared), self._gathers[slots])

    def _by_cell(self, symbol: symbols.Expr) -> Indices:
        positions, mesh = self._positions[symbol.count()], self._mesh
        if symbol in self._by_edge:
            return positions
        return positions.take(mesh.cell_nodes, axis=0).reshape(mesh.cells, -1)

    def load(self, x_old: Array, t: float, dt: float, u: Array | None = None) -> None:
        """Put the old curves, the step's numbers and a displacement into the form."""
        self._motion.fill(0)
        self.x_old[:] = x_old
        if self._angles:  # only its lookups need the old edges
            self._old = Curves(x_old, self._mesh.topology)
        numbers = (dt, t, t + dt, self._problem.constant_forcing, 0, self._problem.orientation, 0)
        self.step[:] = (*numbers, *x_old[0].tolist(), not self.is_lumped)
        if self._grid or self._angles:
            self._tabulate()
            for old, new in _TABLES:
                if new.count() in self._views:
                    self._views[old.count()][:] = self._views[new.count()]
        if u is not None:
            self.u[:] = u

    def begin(self, strategy: Strategy) -> None:
        """Get ready to iterate in this way."""
        self.step[symbols.PICARD_INDEX] = strategy.picard
        self._secants = Secants(self._angles) if strategy.has_secants and self._angles else None

    def damp(self, update: Array) -> None:
        """Shorten a flat Newton update where it cannot be trusted."""

    @property
    def is_settled(self) -> bool:
        """Whether the last iteration has kept the equations as they were."""
        return True

    def _current_values(self) -> Array:
        """The values, with the tables looked up anew if the nodes have moved."""
        if (self._grid or self._angles) and (self.u != self._tabulated_u).any():
            self._tabulate()
        return self._values

    def _tabulate(self) -> None:
        u = self._tabulated_u = self.u.copy()
        if self._grid is not None:
            self._views[symbols.TABLE_NEW.count()][:] = self._grid.table(self.x_old + u)
        if self._angles is not None:
            for symbol, normals in self._normals(u).items():
                self._views[symbol.count()][:] = self._angles.table(normals)

    def _normals(self, u: Array) -> dict[symbols.Expr, Array]:
        """Those that move with u, and at which a table of γ(θ) is needed."""
        old, sign = self._old, self._problem.orientation
        return {symbols.AT_NEW_EDGE: (old.edges + old.differences(u))[:, ::-1] * (-sign, sign)}

    def create_matrix(self) -> PETSc.Mat:
        """An empty Jacobian, in 2 × 2 blocks."""
        return cpp.fem.petsc.create_matrix(self._jacobian.form, "baij")

    def residual(self, out: Array) -> None:
        """Assemble the residual into a flat array."""
        out.fill(0)
        cpp.fem.assemble_vector(out, *self._residual.packed(self._current_values()))

    def jacobian(self, out: PETSc.Mat) -> None:
        """Assemble the Jacobian."""
        values = self._current_values()
        if self._secants:
            self._secants.put_into(self._views[symbols.AT_NEW_EDGE.count()])
            self._tabulated_u[:] = np.nan
        out.zeroEntries()
        cpp.fem.petsc.assemble_matrix(out, *self._jacobian.packed(values), [])
        out.assemble()

    def confined(self, x_old: Array, u: Array) -> Array:
        """A copy of a displacement that exactly obeys the constraints on the nodes."""
        return u.copy()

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
        *sums, mobility = self._ones.dot(cells).tolist()
        return Measures(*sums, ratio, mobility)  # type: ignore[call-arg]


class BoundForm:
    """A DOLFINx form, and the positions of the values that it reads."""

    def __init__(self, form: Any, constants: Indices, coefficients: Indices) -> None:
        self.form, self._constants, self._coefficients = form, constants, coefficients
        self._packed = np.empty(coefficients.shape)
        self._by_domain = {compat.ALL_CELLS: self._packed}

    def packed(self, values: Array) -> tuple[Any, Array, dict[Any, Array]]:
        values.take(self._coefficients, out=self._packed, mode="clip")  # "raise" would copy
        return self.form, values[self._constants], self._by_domain
