"""The weak form of one step of a network.

The paper's form pulls on a free end with Φ_p, which is the true force times the speed of the
parametrisation, so it gives wrong angles. Here only motion across a curve costs anything, and the
terms in Φ of curve i are divided by ℓᵢ = √(2 (Φ(x, x_ρ), 1)ʰ), which is about its energy. Given xᵐ,
find x such that for all η

    Σᵢ (a/(mᵢ M) (x − xᵐ)·n/Δt, n·η)ʰ + τᵢ/ℓᵢ [(Φ_p(xᵐ, x_ρ), η_ρ)ʰ + (Φ⁺_z + Φ⁻_z, η)ʰ]
        = Σᵢ (a f n, η)ʰ + Σ_ends σ t·η

τᵢ and mᵢ are the boundary's tension and mobility, and Φ and M see its tangent turned back by its
angle. n = ½ (x + xᵐ)_ρ⊥, so that (x − xᵐ)·n is exactly the area that an edge sweeps. No angle is
prescribed: Herring's and Young's are the natural conditions. The last sum has no integral, and
``scheme/sliding.py`` adds it.
"""

import basix.ufl
import ufl
from ufl import dot, perp

from dolfincsf.model import symbols
from dolfincsf.model.energy import Energy
from dolfincsf.model.form import dx, x, x_old, x_rho, z_terms
from dolfincsf.model.formula import Formula
from dolfincsf.model.measures import by_cell, is_admissible
from dolfincsf.model.symbols import (
    DT,
    ELL,
    MIDWAY_TANGENT,
    OWN_MOBILITY,
    OWN_TENSION,
    U,
    d_rho,
    turned,
)

n, p = perp(MIDWAY_TANGENT), turned(x_rho)

#: The nodes' displacements, and for each curve the change of its ℓ.
_PARTS = [symbols.space(2).ufl_element(), basix.ufl.element("DG", "interval", 0)]
WITH_ELL = ufl.FunctionSpace(symbols.INTERVAL, basix.ufl.mixed_element(_PARTS))


def residual(energy: Energy, forcing: Formula | None, eta: symbols.Expr) -> ufl.Form:
    """Left side minus right side. U is x − xᵐ."""
    f = (
        symbols.FORCING
        if forcing is None
        else symbols.FORCING + forcing(x_old, n / ufl.sqrt(dot(n, n)))
    )
    return (
        (_drag(energy) * dot(U, n) / DT - energy.weight(x_old) * f) * dot(n, eta)
        + OWN_TENSION / ELL * _force(energy, eta)
    ) * dx


def _drag(energy: Energy) -> symbols.Expr:
    M = OWN_MOBILITY * energy.mobility(x_old, perp(turned(MIDWAY_TANGENT)))  # times |n|
    return energy.weight(x_old) / M


def _force(energy: Energy, eta: symbols.Expr) -> symbols.Expr:
    return dot(energy.Phi_p(x_old, p), turned(d_rho(eta))) + dot(z_terms(energy, p), eta)


def jacobian(energy: Energy, forcing: Formula | None) -> ufl.Form:
    """Newton's matrix. ℓ ties all nodes of a curve; as an unknown, it keeps this sparse."""
    (eta, mu), (v, change) = ufl.TestFunctions(WITH_ELL), ufl.TrialFunctions(WITH_ELL)
    # As lengths, the new unknowns do not upset the norm of an update.
    mu, change = symbols.ELL_UNIT * mu, symbols.ELL_UNIT * change
    weight, follows = OWN_TENSION / ELL, symbols.ELL_FOLLOWS / ELL
    # Nothing resists the sliding of a point at which just two curves meet in a line.
    inertia = 1e-9 * _drag(energy) * dot(n, n) / DT * dot(v, eta)
    return (
        ufl.derivative(residual(energy, forcing, eta), U, v)
        + (inertia + weight * (mu - follows * _force(energy, eta)) * change) * dx
        - ufl.derivative(weight * follows * mu * energy.Phi(x, p) * dx, U, v)
    )


def phi(energy: Energy) -> ufl.Form:
    """Φ on each cell, from which ℓ is summed."""
    return by_cell([energy.Phi(x, p)])


def measurements(energy: Energy) -> ufl.Form:
    """The fields of ``Measures`` on each cell, but for those that are not sums over cells."""
    return by_cell([
        0,
        0,
        _drag(energy) * dot(U, n) ** 2 / DT,
        OWN_TENSION * energy.weight(x) * energy.gamma(x, perp(p)),
        ufl.sqrt(dot(x_rho, x_rho)),
        0,
        OWN_TENSION / ELL * dot(x_rho, x_rho) * dot(U, U),
        ufl.conditional(is_admissible(energy, perp(p)), 0, 1),
        OWN_MOBILITY * energy.mobility(x, perp(p)),
    ])  # fmt: skip
