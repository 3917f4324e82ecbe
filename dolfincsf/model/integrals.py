"""The user's own integrals over the curves, which are measured after each step.

Their integrands are formulas in the position and the normal, as a forcing is. So they are sampled
at the quadrature points of the edges, and need neither a mesh nor a compiler.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import ufl

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.layout import TENSION, Layout
from dolfincsf.geometry.vectors import Array, left_normals
from dolfincsf.model.formula import Formula
from dolfincsf.model.symbols import INTERVAL, Expr, P, Parameter, Z
from dolfincsf.model.tracing import Tracer, as_expression

_TIME, _TENSION = Parameter(60), Parameter(61)
#: Three Gauss points on each edge.
_DEGREE = 5


@dataclass(frozen=True, eq=False)
class Symbols:
    """What a function in ``integrals`` can use.

    There is no curvature: new nodes lie on old edges, so ∫ κ² ds would jump with each remeshing.
    """

    x: Expr  #: the position
    nu: Expr  #: the edge's outward unit normal
    tension: Expr  #: that of a network's boundary, and otherwise 1
    t: Expr
    ds: ufl.Measure  #: the arc length


class Integrals:
    """Named integrals. Making it calls the user's functions, and checks what they return."""

    def __init__(self, trace: Tracer, functions: Mapping[str, Callable[..., Any]]) -> None:
        self.names, self._values = tuple(functions), trace.values
        self._parts = [_traced(trace, f"{name}(s)", each) for name, each in functions.items()]

    def __call__(self, curves: Curves, orientation: int, t: float) -> tuple[float, ...]:
        """Their values. ``orientation`` is −1 if the outward normal is to the right."""
        topology = curves.topology
        if not topology.edge_count:
            return (0.0,) * len(self.names)
        values = self._values | {
            P.count(): left_normals(orientation * curves.edges).T,
            _TIME.count(): np.array(t),
            _TENSION.count(): np.array(1.0),
        }
        if isinstance(topology, Layout):
            values[_TENSION.count()] = topology.links.properties[topology.curve_of_edge, TENSION]

        def integrate(integrand: Formula, rule: Array) -> float:
            fractions, weights = rule
            values[Z.count()] = curves.along_edges(fractions).transpose(2, 0, 1)
            samples = integrand.evaluate(values, (len(weights), topology.edge_count))
            return float(weights @ samples @ curves.lengths)

        with np.errstate(all="ignore"):  # a NaN shows in the diagnostic
            return tuple(sum((integrate(*part) for part in parts), 0.0) for parts in self._parts)


def _traced(trace: Tracer, role: str, function: Callable[..., Any]) -> list[tuple[Formula, Array]]:
    """Each integrand with its quadrature rule."""
    role, ds = f"The integral {role}", ufl.Measure("dx", INTERVAL)
    symbols = Symbols(ufl.variable(Z), ufl.variable(P), _TENSION, _TIME, ds)

    def checked(form: Any) -> ufl.Form:
        if not isinstance(form, ufl.Form) or form.arguments():
            raise ValueError(f"{role} must return a scalar times s.ds, such as s.x[0] * s.ds.")
        for each in form.integrals():
            as_expression(role, each.integrand(), ())
            if (each.integral_type(), each.subdomain_id()) != ("cell", "everywhere"):
                raise ValueError(f"{role} must integrate over all curves, with s.ds.")
        return form

    integrals = trace.result(role, function, (symbols,), checked).integrals()
    return [(Formula(each.integrand()), _rule(role, each.metadata())) for each in integrals]


def _rule(role: str, metadata: Mapping[str, Any]) -> Array:
    """Two rows: the points as fractions of an edge, and their weights."""
    scheme = metadata.get("quadrature_rule", "default")
    degree = metadata.get("quadrature_degree", _DEGREE)
    if scheme not in ("default", "vertex") or degree not in range(100):
        raise ValueError(f'{role} can use s.ds(degree=n) with n < 100, or s.ds(scheme="vertex").')
    if scheme == "vertex":
        return np.array([[0, 1], [0.5, 0.5]])
    points, weights = np.polynomial.legendre.leggauss(int(degree) // 2 + 1)
    return np.array([points + 1, weights]) / 2
