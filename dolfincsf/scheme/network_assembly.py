"""Assemble a network's form, with each curve's ℓ and the ends on walls."""

import math
from functools import cached_property

import numpy as np
from dolfinx import cpp
from petsc4py import PETSc

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import enclosed_area
from dolfincsf.geometry.layout import ANGLE, MOBILITY, TENSION, Layout
from dolfincsf.geometry.vectors import Array, cross, dot, norms, rotated
from dolfincsf.model import symbols
from dolfincsf.model.boundaries import wetting_energy
from dolfincsf.model.measures import Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.assembly import Assembler, BoundForm
from dolfincsf.scheme.kernels import Kernels
from dolfincsf.scheme.mesh import Intervals
from dolfincsf.scheme.sliding import Sliders
from dolfincsf.scheme.strategies import NETWORK_PLAN, Strategy

#: A curve's ℓ counts as at least this fraction of the old one. So a boundary that the step would
#: consume is left as a short spring, and the step has a solution. The energy bound still holds.
COLLAPSE = 0.01
#: With midway normals, a grain loses area at its exact rate even if it has too little left, so
#: there may be no solution. A curve takes the old ones once an edge shrinks to this fraction.
SHRINKING = 0.3
#: An update moves a node by at most this many times √(MγΔt), and half its displacement so far.
#: Otherwise one collapsing grain can throw the whole iteration off. Less would slow the others.
TRUST = 3


class NetworkAssembler(Assembler):
    """Its unknowns are the nodes' displacements, and then one for each curve, with no residual."""

    plan, block_size = NETWORK_PLAN, 1

    def __init__(self, problem: Problem, kernels: Kernels, mesh: Intervals) -> None:
        layout = mesh.topology
        assert isinstance(layout, Layout) and problem.boundaries is not None
        by_edge = (symbols.OWN, symbols.ITERATION)
        super().__init__(problem, kernels, mesh, by_edge, spare=len(layout.edge_counts))
        self._layout, self._boundaries, own = layout, problem.boundaries, layout.links.properties
        values = [own[:, TENSION], own[:, MOBILITY], np.cos(own[:, ANGLE]), np.sin(own[:, ANGLE])]
        self._views[symbols.OWN.count()][:] = np.column_stack(values)[layout.curve_of_edge]
        self._iteration = self._views[symbols.ITERATION.count()]
        self._iteration[:, symbols.ELL_UNIT_INDEX] = self._boundaries.pull
        assert kernels.phi is not None
        self._phi = self._bind(kernels.phi, [mesh.cell_space(1)])
        self._strategy = self.plan.first
        self._sliders: Sliders | None = None

    @cached_property
    def _jacobian(self) -> BoundForm:
        return self._bind(self._kernels.jacobian, [self._mesh.space_with_ell()] * 2)

    def load(self, x_old: Array, t: float, dt: float, u: Array | None = None) -> None:
        """Put the old curves, the step's numbers and a displacement into the form."""
        self._old = Curves(x_old, self._layout)
        self.begin(self.plan.first)
        super().load(x_old, t, dt)
        self._old_ell, self._dt = self._ell(), dt
        if u is not None:
            self.u[:] = u

    def begin(self, strategy: Strategy) -> None:
        """Get ready to iterate in this way."""
        super().begin(strategy)
        self._strategy, self._last_edges, self._sliders = strategy, self._old.edges, None
        self._is_spring = np.zeros(len(self._layout.edge_counts), dtype=bool)
        self._iteration[:, symbols.MIDWAY_INDEX] = strategy.midway
        self._tabulated_u[:], self.unknowns[self.u.size :] = np.nan, 0

    def _normals(self, u: Array) -> dict[symbols.Expr, Array]:
        layout, change = self._layout, self._old.differences(u)
        midway = self._iteration[:, symbols.MIDWAY_INDEX, None]
        angles = np.pi / 2 - layout.links.properties[layout.curve_of_edge, ANGLE]
        return {
            symbols.AT_NEW_EDGE: rotated(self._old.edges + change, angles),
            symbols.AT_OLD_EDGE: rotated(self._old.edges + midway * change, angles),
        }

    def _ell(self) -> Array:
        cells = np.zeros(self._mesh.cells)
        cpp.fem.assemble_vector(cells, *self._phi.packed(self._current_values()))
        return np.sqrt(2 * self._layout.sums(cells))

    def _weigh(self) -> Array:
        """Put each curve's ℓ into the form. Return the true ones."""
        layout, strategy, ell = self._layout, self._strategy, self._ell()
        least = np.maximum(COLLAPSE * self._old_ell, self._boundaries.least_ell)
        is_spring, has_changed = ell < least, False
        if strategy.picard:
            least, is_spring[:] = np.maximum(least, self._old_ell), True
        elif strategy.line_search == "basic":
            # A full Newton step takes a collapsing curve through zero, and the next one back.
            edges = self._old.edges + self._old.differences(self.u)
            for before in (self._old.edges, self._last_edges):
                is_spring |= layout.sums(dot(edges, before)) < 0
            self._last_edges = np.where(
                is_spring[layout.curve_of_edge, None], self._old.edges, edges
            )
            has_changed = self._drop_midway_normals(edges)
        self._has_changed = has_changed or bool((is_spring != self._is_spring).any())
        self._is_spring, own = is_spring, layout.curve_of_edge
        self._iteration[:, symbols.ELL_INDEX] = np.where(is_spring, least, ell)[own]
        self._iteration[:, symbols.ELL_FOLLOWS_INDEX] = ~is_spring[own]
        return ell

    def _drop_midway_normals(self, edges: Array) -> bool:
        """Give the old normals to curves that shrink fast. Say whether any still had others."""
        layout, old, midway = self._layout, self._old, self._iteration[:, symbols.MIDWAY_INDEX]
        is_shrinking = layout.sums((dot(edges, old.edges) < SHRINKING * old.lengths**2) * 1) > 0
        is_dropped = is_shrinking[layout.curve_of_edge] & (midway > 0)
        if is_dropped.any():
            midway[is_dropped], self._tabulated_u[:] = 0, np.nan
        return bool(is_dropped.any())

    def damp(self, update: Array) -> None:
        """Shorten a flat Newton update at the nodes that it would throw far beyond their reach."""
        at_nodes, update[self.u.size :] = update[: self.u.size].reshape(-1, 2), 0
        reach = math.sqrt(self._dt * self._boundaries.typical_diffusivity(self._old))
        trusted = TRUST * reach + norms(self.u) / 2
        at_nodes *= (trusted / np.maximum(norms(at_nodes), trusted))[:, None]

    @property
    def is_settled(self) -> bool:
        """Whether the last iteration has kept the equations as they were."""
        return not self._has_changed and (not self._sliders or self._sliders.is_settled)

    def residual(self, out: Array) -> None:
        """Assemble the residual into a flat array."""
        self._weigh()
        super().residual(out)
        if len(self._layout.sliding):
            self._sliders = self._sliders or Sliders(self._layout, self.x_old, self._compliance())
            self._sliders.constrain(self.u, out[: self.u.size].reshape(-1, 2))

    def _compliance(self) -> Array:
        layout, boundaries, ends = self._layout, self._boundaries, self._layout.wall_ends
        own, h = layout.links.properties[ends // 2], self._old.lengths[layout.end_edges[ends]]
        drag = h / (boundaries.diffusivity * own[:, MOBILITY] * self._dt)
        return 1 / np.bincount(layout.slider_of_end, boundaries.pull * (own[:, TENSION] / h + drag))

    def create_matrix(self) -> PETSc.Mat:
        """An empty Jacobian."""
        return cpp.fem.petsc.create_matrix(self._jacobian.form, "aij")

    def jacobian(self, out: PETSc.Mat) -> None:
        """Assemble the Jacobian, at the displacement of the last residual."""
        super().jacobian(out)
        if self._sliders:
            self._sliders.stiffen(out)

    def confined(self, x_old: Array, u: Array) -> Array:
        """The displacement, with the ends put exactly on their walls."""
        walls, nodes, u = self._layout.walls, self._layout.sliding, u.copy()
        u[nodes] = walls.points(walls.nearest(x_old[nodes] + u[nodes])) - x_old[nodes]
        return u

    def free_area(self) -> float:
        """The most area that a curve has swept at no cost, by sliding along its old normals."""
        layout, lag = self._layout, 0.5 - self._iteration[:, symbols.MIDWAY_INDEX]
        swept = lag * cross(self.u[layout.tails], self.u[layout.heads])
        return float(np.abs(layout.sums(swept)).max())

    def measures(self) -> Measures:
        """The integrals over all cells, with what the walls add. ``phi`` is the bound Σ τᵢ ℓᵢ."""
        ell, new = self._weigh(), self._old.moved(self.u)
        measures, wetting = super().measures(), wetting_energy(new)
        measures.phi, measures.energy = self._bound(ell) + wetting, measures.energy + wetting
        measures.phi_old = self._bound(self._old_ell) + wetting_energy(self._old)
        measures.area = enclosed_area(new)
        return measures

    def _bound(self, ell: Array) -> float:
        least = self._boundaries.least_ell
        ell = np.where(ell < least, (ell**2 / least + least) / 2, ell)  # a spring's energy
        return float(self._layout.links.properties[:, TENSION] @ ell)
