"""What flows: the energy, the forces and the constraints, checked against the first curves."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import ufl
from ufl.corealg.traversal import unique_pre_traversal

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.layout import Layout, layout_of
from dolfincsf.geometry.vectors import Array, left_normals, size
from dolfincsf.model import checks, terms
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.boundaries import Boundaries, preserved_area
from dolfincsf.model.energy import Energy, derive
from dolfincsf.model.formula import Formula, depends_on
from dolfincsf.model.integrals import Integrals
from dolfincsf.model.mobility import area_loss, check_mobility, with_law
from dolfincsf.model.sampling import by_component, directions, even_angles
from dolfincsf.model.symbols import (
    FIRST_SLOT_OF_THE_LAW,
    MOBILITY,
    STEP,
    T_NEW,
    T_OLD_INDEX,
    TABULATED_NORMALS,
    TENSION,
    Expr,
    P,
    Z,
)
from dolfincsf.model.tracing import Tracer


class Problem:
    """The part of a run that does not depend on its steps or nodes. Making it checks it."""

    def __init__(
        self,
        curves: Curves,
        anisotropy: Anisotropy,
        *,
        is_region: bool = False,
        mobility: float | Callable[..., Any] | None = None,
        tension: float | None = None,
        forcing: float | Callable[..., Any] = 0.0,
        term: Callable[..., Any] | None = None,
        parameters: Mapping[str, Any] | None = None,
        preserve_area: bool = False,
        splitting: float | None = None,
        integrals: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        self.anisotropy, self.splitting, own = anisotropy, splitting, anisotropy._sampler
        trace, self._tension = Tracer(parameters, FIRST_SLOT_OF_THE_LAW), tension or 1.0
        numbers = {TENSION.count(): np.array(self._tension)}
        M = None if mobility is None else MOBILITY
        if callable(mobility):
            M = trace("mobility(z, nu)", mobility, ufl.variable(Z), ufl.variable(P))
        elif mobility is not None:
            numbers[MOBILITY.count()] = np.array(mobility)
        self._law = (M, None if tension is None else TENSION)
        #: The anisotropy's energy times the tension, with the mobility.
        self.energy = derive(with_law(own.energy.definition, *self._law))
        self.constant_forcing = 0.0 if callable(forcing) else forcing
        self.forcing = terms.trace_forcing(trace, forcing) if callable(forcing) else None
        self.term = None if term is None else terms.trace_term(trace, term, self._energy_at)
        self.integrals = Integrals(trace, integrals or {})
        trace.refuse_unused_parameters()
        self.sampler = replace(own, energy=self.energy, values=own.values | numbers | trace.values)

        places = np.concatenate([curves.points, curves.along_edges(0.5)])
        anisotropy.check(places)
        if callable(mobility):
            check_mobility(self.sampler, places)
        #: The energy or the mobility depends on the position.
        self.varies = self.energy.varies or self.energy.mobility_varies
        self._area_loss = 0.0
        self._gamma_and_mobility: list[float] | None = None

        has_area, area = curves.topology.has_area, float(curves.areas.sum())
        #: +1 if x_ρ⊥ points outward as the nodes are numbered, else −1.
        self.orientation = -1 if has_area and area > 0 else 1
        #: The curves bound a region, so they are cut wherever they cross.
        self.is_region = is_region
        self.crossed = (
            len(curves.topology.edge_counts) == 1 and not is_region and curves.cross_themselves()
        )
        #: The curves enclose an area, which is a measure of their size.
        self.has_inside = has_area and not self.crossed
        #: The area to preserve.
        self.area = abs(area) if preserve_area else None
        #: There is a forcing function, or the user's own term.
        self.varying_forcing = self.forcing is not None or self.term is not None
        #: Something does work on the curves, so that Φ may rise.
        self.forced = self.constant_forcing != 0 or self.varying_forcing or preserve_area
        #: Reversing the normal would change the flow.
        self.needs_outward = has_area and (
            bool(forcing or preserve_area) or not self._is_even(curves.points)
        )
        self.uses_time = _uses_time(self.forcing, self.term)
        #: The spacing of a gridded weight.
        self.pixel = math.inf if self.sampler.grid is None else self.sampler.grid.spacing

        #: The energy of a network's boundaries, if the curves are one.
        self.boundaries: Boundaries | None = None
        if isinstance(curves.topology, Layout):
            is_reversible = not (self.forced or curves.topology.walls.wetting.any())
            is_reversible = is_reversible and self._is_even(curves.points)
            self.boundaries = Boundaries(self.sampler, curves, is_reversible)
            self.area = preserved_area(curves) if preserve_area else None
        elif preserve_area and not has_area:
            raise ValueError("preserve_area needs a closed curve.")
        if preserve_area and self.energy.weight_varies:
            raise ValueError(
                "preserve_area needs a constant weight, but this one (or this metric) varies with "
                "z. The area in the plane is then not the quantity to preserve."
            )
        if self.needs_outward and not is_region and abs(area) <= 1e-9 * size(curves.points) ** 2:
            shape = "crosses itself and its loops' areas cancel"
            raise ValueError(
                f'The curve {shape if self.crossed else "encloses no area"}, so "outward" has no '
                "meaning. This run depends on it, through a forcing, preserve_area or a γ or "
                "mobility that differs between ν and −ν."
            )

    @property
    def only_smooths(self) -> bool:
        """Whether nothing but curvature moves the curves, by a law that is the same everywhere."""
        return not (self.forced or self.varies or self.boundaries)

    def _energy_at(self, tangent: Expr) -> Energy:
        """The energy, with a table's γ written out unless the table knows that tangent."""
        own = self.anisotropy._sampler
        if own.angles is None or ufl.perp(tangent) in TABULATED_NORMALS:
            return self.energy
        definition = replace(own.energy.definition, gamma=own.angles.formula(P))
        return derive(with_law(definition, *self._law))

    def _is_even(self, points: Array) -> bool:
        formulas = {self.energy.gamma, self.energy.mobility}
        return all(checks.is_even(self.sampler, formula, points) for formula in formulas)

    @functools.cached_property
    def gamma_range(self) -> tuple[float, float]:
        """The least and the greatest γ, times the tension; the tension alone if γ depends on z."""
        if self.energy.gamma_varies:
            return self._tension, self._tension
        gamma = self._tension * self.anisotropy.values(np.linspace(0, 2 * np.pi, 721))
        return float(gamma.min()), float(gamma.max())

    @functools.cached_property
    def mobility_ratio(self) -> float:
        """The least M over the greatest, if M does not depend on z."""
        M = self.sampler(self.energy.mobility, (0, 0), directions(even_angles(360)))
        return float(M.min() / M.max())

    def tangents(self, curves: Curves) -> Array:
        """The edges, directed so that their perpendiculars p⊥ point outward."""
        return self.orientation * curves.edges

    def edge_energies(self, curves: Curves, fractions: Array | float = 0.5) -> Array:
        """Each edge's energy, by the value of aγ at these fractions of it."""
        places = curves.along_edges(fractions)
        if self.boundaries is not None:
            own = layout_of(curves).links.properties[curves.topology.curve_of_edge]
            return self.boundaries.energies(places, curves.edges, own)
        return np.sqrt(2 * self.sampler(self.energy.Phi, places, self.tangents(curves)))

    def time_scale(self, curves: Curves, length: float) -> float:
        """About the time in which a circle of that radius vanishes."""
        if self.boundaries is not None:
            return length**2 / self.boundaries.typical_diffusivity(curves)
        if self.varies or self._gamma_and_mobility is None:
            formulas = self.energy.gamma, self.energy.mobility
            self._gamma_and_mobility = [float(self.sampler(f, curves.points[0])) for f in formulas]
        gamma, M = self._gamma_and_mobility
        return length / gamma * length / M

    def typical_force(self, phi: float, length: float) -> float:
        """The size of the forces whose differences are the residual: for a curve, that of Φ_p."""
        return 2 * phi / length if self.boundaries is None else self.boundaries.typical_force

    def area_loss(self, z: Array) -> float:
        """The rate at which curvature takes area from a curve, were the law everywhere as at z."""
        if self.varies or not self._area_loss:
            self._area_loss = area_loss(self.sampler, z)
        return self._area_loss

    def least_drag(self, points: Array) -> float:
        """The size a²γ/M of H, for a tangent of unit length, where it is least."""
        energy, z = self.energy, points[: None if self.varies else 1]
        a, gamma, M = (self.sampler(f, z) for f in (energy.weight, energy.gamma, energy.mobility))
        return float((a**2 * gamma / M).min())

    def forcing_at(self, z: Array, nu: Array, t: Array | float) -> Array:
        """The forcing function's values. The arguments broadcast, with (x, y) last in z and ν."""
        assert self.forcing is not None
        step = np.zeros((*STEP.ufl_shape, *np.shape(t)))
        step[T_OLD_INDEX] = t
        values = {Z.count(): by_component(z), P.count(): by_component(nu)}
        shape = np.broadcast_shapes(z.shape[:-1], nu.shape[:-1])
        return np.nan_to_num(
            self.forcing.evaluate(self.sampler.values | values | {STEP.count(): step}, shape)
        )

    def strongest_forcing(self, curves: Curves, t: float) -> float:
        """The largest |f| on the curves, as the curvature that would balance it."""
        if self.forcing is None:
            return self.constant_forcing and abs(self.constant_forcing) / self.gamma_range[1]
        nu = left_normals(self.tangents(curves))
        return (
            float(np.abs(self.forcing_at(curves.along_edges(0), nu, t)).max()) / self.gamma_range[1]
        )


def _uses_time(forcing: Formula | None, term: ufl.Form | None) -> bool:
    if forcing is not None and depends_on(forcing.expression, STEP):
        return True
    integrals = () if term is None else term.integrals()
    return any(T_NEW in unique_pre_traversal(each.integrand()) for each in integrals)
