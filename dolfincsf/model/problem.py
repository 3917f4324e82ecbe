"""What flows: the energy, the forces and the constraints, checked against the first curves."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import ufl
from ufl.corealg.traversal import unique_pre_traversal

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, left_normals, size
from dolfincsf.model import checks, terms
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.energy import Energy
from dolfincsf.model.formula import Formula, depends_on
from dolfincsf.model.sampling import by_component
from dolfincsf.model.symbols import STEP, T_NEW, T_OLD_INDEX, P, Z


class Problem:
    """The part of a run that does not depend on its steps or nodes. Making it checks it."""

    def __init__(
        self,
        curves: Curves,
        anisotropy: Anisotropy,
        *,
        forcing: float | Callable[..., Any] = 0.0,
        term: Callable[[terms.Symbols], Any] | None = None,
        preserve_area: bool = False,
        splitting: float | None = None,
    ) -> None:
        self.anisotropy, self.sampler = anisotropy, anisotropy._sampler
        self.energy: Energy = self.sampler.energy
        self.splitting = splitting
        self.constant_forcing = 0.0 if callable(forcing) else forcing
        self.forcing = terms.trace_forcing(forcing) if callable(forcing) else None
        self.term = None if term is None else terms.trace_term(self.energy, term)
        anisotropy.check(np.concatenate([curves.points, curves.along_edges(0.5)]))

        has_area, area = curves.topology.has_area, float(curves.areas.sum())
        #: +1 if x_ρ⊥ points outward as the nodes are numbered, else −1.
        self.orientation = -1 if has_area and area > 0 else 1
        self.crossed = curves.cross_themselves()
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
            bool(forcing or preserve_area) or not checks.is_even(self.sampler, curves.points)
        )
        self.uses_time = _uses_time(self.forcing, self.term)
        #: The spacing of a gridded weight.
        self.pixel = math.inf if self.sampler.grid is None else self.sampler.grid.spacing

        if preserve_area and not has_area:
            raise ValueError("preserve_area needs a closed curve.")
        if preserve_area and self.energy.weight_varies:
            raise ValueError(
                "preserve_area needs a constant weight, but this one (or this metric) varies with "
                "z. The area in the plane is then not the quantity to preserve."
            )
        if self.needs_outward and abs(area) <= 1e-9 * size(curves.points) ** 2:
            shape = "crosses itself and its loops' areas cancel"
            raise ValueError(
                f'The curve {shape if self.crossed else "encloses no area"}, so "outward" has no '
                "meaning. This run depends on it, through a forcing, preserve_area or a γ with "
                "γ(−p) ≠ γ(p)."
            )

    @functools.cached_property
    def roundness(self) -> float:
        """The least γ over the greatest; 1 if that depends on the position."""
        if self.energy.gamma_varies:
            return 1.0
        gamma = self.anisotropy.values(np.linspace(0, 2 * np.pi, 721))
        return float(gamma.min() / gamma.max())

    def tangents(self, curves: Curves) -> Array:
        """The edges, directed so that their perpendiculars p⊥ point outward."""
        return self.orientation * curves.edges

    def edge_energies(self, curves: Curves, fractions: Array | float = 0.5) -> Array:
        """Each edge's energy, by the value of aγ at these fractions of it."""
        places = curves.along_edges(fractions)
        return np.sqrt(2 * self.sampler(self.energy.Phi, places, self.tangents(curves)))

    def time_scale(self, curves: Curves, length: float) -> float:
        """About the time in which a circle of that radius vanishes."""
        return float(length / self.sampler(self.energy.gamma, curves.points[0])) ** 2

    def forcing_at(self, z: Array, nu: Array, t: Array | float) -> Array:
        """The forcing function's values. The arguments broadcast, with (x, y) last in z and ν."""
        assert self.forcing is not None
        step = np.zeros((*STEP.ufl_shape, *np.shape(t)))
        step[T_OLD_INDEX] = t
        values = {Z.count(): by_component(z), P.count(): by_component(nu)}
        shape = np.broadcast_shapes(z.shape[:-1], nu.shape[:-1])
        return np.nan_to_num(self.forcing.evaluate(values | {STEP.count(): step}, shape))

    def strongest_forcing(self, curves: Curves, t: float) -> float:
        """The largest |f| on the curves."""
        if self.forcing is None:
            return abs(self.constant_forcing)
        nu = left_normals(self.tangents(curves))
        return float(np.abs(self.forcing_at(curves.along_edges(0), nu, t)).max())


def _uses_time(forcing: Formula | None, term: ufl.Form | None) -> bool:
    if forcing is not None and depends_on(forcing.expression, STEP):
        return True
    integrals = () if term is None else term.integrals()
    return any(T_NEW in unique_pre_traversal(each.integrand()) for each in integrals)
