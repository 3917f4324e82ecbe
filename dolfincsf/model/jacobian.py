"""The matrix with which the weak form is solved."""

import ufl
from ufl import dot

from dolfincsf.model import symbols
from dolfincsf.model.energy import Energy
from dolfincsf.model.form import dx, eta, x_old, x_old_rho, x_rho
from dolfincsf.model.symbols import DT, SPLITTING, U, d_rho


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
