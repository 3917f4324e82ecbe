"""The weak form of one step: equation (2.3) of Deckelnick and Nürnberg."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ufl
from ufl import dot, perp

from dolfincsf.model import symbols
from dolfincsf.model.energy import Energy
from dolfincsf.model.formula import Formula
from dolfincsf.model.symbols import DT, INTERVAL, SPLITTING, X_OLD, Expr, P, U, X, Z
from dolfincsf.model.tracing import Tracer, refuse_foreign_symbols

#: The paper's lumped product (·,·)ʰ: the trapezoid rule on each cell.
dx = ufl.Measure("dx", INTERVAL, metadata={"quadrature_rule": "vertex", "quadrature_degree": 1})
eta = ufl.TestFunction(symbols.space(2))


def d_rho(v: Expr) -> Expr:
    """The derivative along the curve, taken clockwise so that x_ρ⊥ points outward."""
    return symbols.ORIENTATION * v.dx(0)


x, x_old = X, X_OLD
x_rho, x_old_rho = d_rho(x_old) + d_rho(U), d_rho(x_old)
nu = perp(x_old_rho) / ufl.sqrt(dot(x_old_rho, x_old_rho))


def residual(energy: Energy, forcing: Formula | None, term: ufl.Form | None) -> ufl.Form:
    """Left side minus right side. U is x − xᵐ; Φ⁻ is the user's own part minus ½ c |z|² |p|²."""
    H, Phi_p, Phi_z, Phi_minus_z = energy.H, energy.Phi_p, energy.Phi_z, energy.Phi_minus_z
    f = symbols.FORCING if forcing is None else symbols.FORCING + forcing(x_old, nu)

    # Φ⁺_z(x, x_ρ) + Φ⁻_z(xᵐ, x_ρ), with Φ⁺ = Φ − Φ⁻
    z_terms = Phi_z(x, x_rho) - Phi_minus_z(x, x_rho) + Phi_minus_z(x_old, x_rho)
    z_terms += SPLITTING * dot(x_rho, x_rho) * U

    # γ(xᵐ, ν), written as H has it so that the kernel evaluates γ only once
    gamma = energy.gamma(x_old, perp(x_old_rho)) / ufl.sqrt(dot(x_old_rho, x_old_rho))

    form = (
        dot(H(x_old, x_old_rho) * (U / DT + symbols.VELOCITY), eta)
        + dot(Phi_p(x_old, x_rho), d_rho(eta))
        + dot(z_terms, eta)
        - f * gamma * dot(H(x_old, x_old_rho) * nu, eta)
    ) * dx
    return form if term is None else form - term


def jacobian(energy: Energy, residual: ufl.Form) -> ufl.Form:
    """Newton's matrix; with PICARD = 1, that of a damped fixed-point iteration.

    The latter freezes Φ_z and stands an isotropic stiffness in for Φ_pp. It is positive definite
    and changes slowly, so it makes progress from where Newton's method does not.
    """
    v = ufl.TrialFunction(symbols.space(2))
    H = energy.H(x_old, x_old_rho)
    stiffness = 4 * energy.Phi(x_old, x_old_rho) / dot(x_old_rho, x_old_rho)
    picard = (
        dot(H * v / DT + SPLITTING * dot(x_rho, x_rho) * v, eta)
        + stiffness * dot(d_rho(v), d_rho(eta))
    ) * dx
    return (1 - symbols.PICARD) * ufl.derivative(residual, U, v) + symbols.PICARD * picard


def measurements(energy: Energy) -> ufl.Form:
    """A linear form whose vector holds, for each cell, the fields of :class:`Measures`."""
    admissible = ufl.And(energy.domain(x) > 0, energy.weight(x) > 0)
    if energy.gamma_varies and energy.definition.Phi is None:  # metrics are convex where a > 0
        convex = ufl.And(energy.gamma(x, perp(x_rho)) > 0, energy.stiffness(x, perp(x_rho)) > 0)
        admissible = ufl.And(admissible, convex)
    integrands = [
        energy.Phi(x, x_rho),
        energy.Phi(x_old, x_old_rho),
        dot(energy.H(x_old, x_old_rho) * U, U) / DT,
        energy.weight(x) * energy.gamma(x, perp(x_rho)),
        ufl.sqrt(dot(x_rho, x_rho)),
        dot((x_old - symbols.ORIGIN) + U, perp(x_rho)) / 2,
        dot(x_rho, x_rho) * dot(U, U),
        ufl.conditional(admissible, 0, 1),
    ]
    cell = ufl.TestFunction(symbols.space(len(integrands), degree=0))
    return sum(integrand * cell[i] for i, integrand in enumerate(integrands)) * dx


@dataclass(slots=True)
class Measures:
    """Integrals over the curve at the end of a step."""

    phi: float
    phi_old: float
    dissipation: float
    energy: float
    length: float
    area: float
    motion: float  # what a unit of the splitting constant adds to the stability margin
    inadmissible: float  # the share of the curve where the energy breaks its assumptions
    ratio: float  # longest over shortest edge


MEASURES, LENGTH_COLUMN = 8, 4


@dataclass(frozen=True, eq=False)
class Symbols:
    """What a ``term`` can use. The form that it returns is added to the right-hand side."""

    x: Expr  #: the new curve
    x_old: Expr  #: the old curve xᵐ
    eta: Expr  #: the test function
    rho: Expr  #: the parameter in [0, 1]; node j of a closed curve is at j/J
    t: Expr  #: the new time
    dt: Expr
    dx: ufl.Measure  #: the lumped product
    nu: Expr  #: the old curve's outward unit normal
    d_rho: Callable[[Expr], Expr]  #: ±d/dρ, signed so that ``ufl.perp(d_rho(x))`` points outward
    H: Formula  #: H(z, p)
    Phi_p: Formula  #: Φ_p(z, p)


def trace_term(energy: Energy, term: Callable[[Symbols], Any]) -> ufl.Form:
    """The user's own part of the right-hand side."""
    rho = ufl.SpatialCoordinate(INTERVAL)[0]
    given = Symbols(x, x_old, eta, rho, symbols.T_NEW, DT, dx, nu, d_rho, energy.H, energy.Phi_p)
    form = Tracer().call("term(symbols)", term, given)
    if not isinstance(form, ufl.Form) or form.arguments() != (eta,):
        raise ValueError(
            "term(symbols) must return a form that is linear in the test function, such as "
            "ufl.dot(source, symbols.eta) * symbols.dx."
        )
    for integral in form.integrals():
        refuse_foreign_symbols("term(symbols)", integral.integrand())
        if (integral.integral_type(), integral.subdomain_id()) != ("cell", "everywhere"):
            raise ValueError("term(symbols) must integrate over the whole curve, with symbols.dx.")
    return form


def trace_forcing(forcing: Callable[..., Any]) -> Formula:
    """The user's f(z, ν, t), with t the old time."""
    f = Tracer()("forcing(z, nu, t)", forcing, ufl.variable(Z), ufl.variable(P), symbols.T_OLD)
    return Formula(f)
