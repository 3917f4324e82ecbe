"""The weak form of one step: equation (2.3) of Deckelnick and Nürnberg, with a forcing.

Given xᵐ, find x such that for all η

    (H(xᵐ, xᵐ_ρ) (x − xᵐ)/Δt, η)ʰ + (Φ_p(xᵐ, x_ρ), η_ρ)ʰ + (Φ⁺_z(x, x_ρ) + Φ⁻_z(xᵐ, x_ρ), η)ʰ
        = (f M(xᵐ, ν) H(xᵐ, xᵐ_ρ) ν, η)ʰ

The paper has the mobility M = γ; another one multiplies H by γ/M. Its printed forcing lacks the
factor M: see docs/method.md. A user's term is added on the right, and VELOCITY is zero except in a
multistep method. ``energy`` derives Φ and H, and ``symbols`` explains the names in capitals.
"""

import ufl
from ufl import dot, perp

from dolfincsf.model import symbols
from dolfincsf.model.energy import Energy
from dolfincsf.model.formula import Formula
from dolfincsf.model.symbols import DT, INTERVAL, SPLITTING, X_OLD, U, X, d_rho

#: The paper's lumped product (·,·)ʰ: the trapezoid rule on each cell.
dx = ufl.Measure("dx", INTERVAL, metadata={"quadrature_rule": "vertex", "quadrature_degree": 1})
eta = ufl.TestFunction(symbols.space(2))
x, x_old = X, X_OLD
x_rho, x_old_rho = d_rho(x), d_rho(x_old)
nu = perp(x_old_rho) / ufl.sqrt(dot(x_old_rho, x_old_rho))


def residual(energy: Energy, forcing: Formula | None, term: ufl.Form | None) -> ufl.Form:
    """Left side minus right side. U is x − xᵐ."""
    H, Phi_p = energy.H, energy.Phi_p
    f = symbols.FORCING if forcing is None else symbols.FORCING + forcing(x_old, nu)

    # M(xᵐ, ν), written as H has it so that the kernel evaluates it only once
    M = energy.mobility(x_old, perp(x_old_rho)) / ufl.sqrt(dot(x_old_rho, x_old_rho))

    form = (
        mass(H(x_old, x_old_rho), U / DT + symbols.VELOCITY, eta)
        + dot(Phi_p(x_old, x_rho), d_rho(eta))
        + dot(z_terms(energy, x_rho), eta)
        - f * M * dot(H(x_old, x_old_rho) * nu, eta)
    ) * dx
    return form if term is None else form - term


def mass(H: symbols.Expr, v: symbols.Expr, w: symbols.Expr) -> symbols.Expr:
    """Hv·w, lumped as in the paper, or else less the trapezoid rule's error for linear v and w.

    Lumping makes a node at which the polygon turns by θ too slow by the fraction θ²/6.
    """
    error = ufl.CellVolume(INTERVAL) ** 2 / 6 * dot(H * v.dx(0), w.dx(0))
    return dot(H * v, w) - symbols.CONSISTENT_MASS * error


def z_terms(energy: Energy, p: symbols.Expr) -> symbols.Expr:
    """Φ⁺_z(x, p) + Φ⁻_z(xᵐ, p). Φ⁺ is Φ − Φ⁻, and Φ⁻ the user's own part minus ½ c |z|² |p|²."""
    Phi_z, Phi_minus_z = energy.Phi_z, energy.Phi_minus_z
    return Phi_z(x, p) - Phi_minus_z(x, p) + Phi_minus_z(x_old, p) + SPLITTING * dot(p, p) * U
