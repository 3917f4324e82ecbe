"""The integrals that are measured after each step."""

from dataclasses import dataclass, fields, replace
from typing import Self

import ufl
from ufl import dot, perp

from dolfincsf.model import symbols
from dolfincsf.model.energy import Energy
from dolfincsf.model.form import dx, mass, x, x_old, x_old_rho, x_rho
from dolfincsf.model.symbols import DT, U


def measurements(energy: Energy) -> ufl.Form:
    """A linear form whose vector holds, for each cell, the fields of :class:`Measures`."""
    integrands = [
        energy.Phi(x, x_rho),
        energy.Phi(x_old, x_old_rho),
        mass(energy.H(x_old, x_old_rho), U, U) / DT,
        energy.weight(x) * energy.gamma(x, perp(x_rho)),
        ufl.sqrt(dot(x_rho, x_rho)),
        dot((x_old - symbols.ORIGIN) + U, perp(x_rho)) / 2,
        dot(x_rho, x_rho) * dot(U, U),
        ufl.conditional(is_admissible(energy, perp(x_rho)), 0, 1),
        energy.mobility(x, perp(x_rho)),
    ]
    return by_cell(integrands)


def is_admissible(energy: Energy, normal: symbols.Expr) -> symbols.Expr:
    """The condition that the energy meets its assumptions on the new curve."""
    admissible = ufl.And(energy.domain(x) > 0, energy.weight(x) > 0)
    if energy.gamma_varies and energy.definition.Phi is None:  # metrics are convex where a > 0
        convex = ufl.And(energy.gamma(x, normal) > 0, energy.stiffness(x, normal) > 0)
        admissible = ufl.And(admissible, convex)
    if energy.mobility is not energy.gamma:
        admissible = ufl.And(admissible, energy.mobility(x, normal) > 0)
    return admissible


def by_cell(integrands: list[symbols.Expr]) -> ufl.Form:
    """A linear form whose vector holds these integrals over each cell."""
    cell = ufl.TestFunction(symbols.space(len(integrands), degree=0))
    return sum(integrand * cell[i] for i, integrand in enumerate(integrands)) * dx


@dataclass(slots=True)
class Measures:
    """Integrals over the curves at the end of a step. Checkpoints rely on their order."""

    phi: float
    phi_old: float
    dissipation: float
    energy: float
    length: float
    area: float
    motion: float  # what a unit of the splitting constant adds to the stability margin
    inadmissible: float  # the fraction of the curve where the energy breaks its assumptions
    ratio: float  # longest over shortest edge
    mobility: float  # ∫ M ds, the area that a unit of forcing adds in a unit of time

    @classmethod
    def of_nothing(cls, area: float = 0.0) -> Self:
        """Those that are left once the last curve has vanished."""
        return replace(cls(*[0.0] * len(fields(cls))), area=area)


MEASURES, LENGTH_COLUMN, INADMISSIBLE_COLUMN = 9, 4, 7
