"""What users add to the weak form: a forcing, or a term of their own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ufl

from dolfincsf.model import symbols
from dolfincsf.model.energy import Energy
from dolfincsf.model.form import dx, eta, nu, x, x_old
from dolfincsf.model.formula import Formula
from dolfincsf.model.symbols import DT, INTERVAL, Expr, P, Z, d_rho
from dolfincsf.model.tracing import Tracer, refuse_foreign_symbols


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
    H: Callable[[Expr, Expr], Expr]  #: H(z, p)
    Phi_p: Callable[[Expr, Expr], Expr]  #: Φ_p(z, p)


def trace_term(
    trace: Tracer, term: Callable[..., Any], energy_at: Callable[[Expr], Energy]
) -> ufl.Form:
    """The user's own part of the right-hand side. ``energy_at(p)`` is valid for the tangent p."""
    given = Symbols(
        x, x_old, eta, ufl.SpatialCoordinate(INTERVAL)[0], symbols.T_NEW, DT, dx, nu, d_rho,
        H=lambda z, p: energy_at(p).H(z, p),
        Phi_p=lambda z, p: energy_at(p).Phi_p(z, p),
    )  # fmt: skip
    return trace.result("term(symbols)", term, (given,), _as_linear_form)


def _as_linear_form(form: Any) -> ufl.Form:
    # A factor of zero takes the test function with it.
    if not isinstance(form, ufl.Form) or not (form.arguments() == (eta,) or _is_zero(form)):
        raise ValueError(
            "term(symbols) must return a form that is linear in the test function, such as "
            "ufl.dot(source, symbols.eta) * symbols.dx."
        )
    for integral in form.integrals():
        refuse_foreign_symbols("term(symbols)", integral.integrand())
        if (integral.integral_type(), integral.subdomain_id()) != ("cell", "everywhere"):
            raise ValueError("term(symbols) must integrate over the whole curve, with symbols.dx.")
    return form


def _is_zero(form: ufl.Form) -> bool:
    return all(isinstance(each.integrand(), ufl.classes.Zero) for each in form.integrals())


def trace_forcing(trace: Tracer, forcing: Callable[..., Any]) -> Formula:
    """The user's f(z, ν, t), with t the old time."""
    f = trace("forcing(z, nu, t)", forcing, ufl.variable(Z), ufl.variable(P), symbols.T_OLD)
    return Formula(f)
