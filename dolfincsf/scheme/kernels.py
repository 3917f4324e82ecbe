"""The compiled residual, Jacobian and measurements of one kind of problem."""

from dataclasses import dataclass
from typing import Any

import ufl

from dolfincsf.model import form, network_form
from dolfincsf.model.jacobian import jacobian
from dolfincsf.model.measures import measurements
from dolfincsf.model.problem import Problem
from dolfincsf.model.symbols import Expr
from dolfincsf.model.tracing import fingerprint
from dolfincsf.scheme.jit import compile_cached


@dataclass(frozen=True, eq=False)
class Kernel:
    """A compiled form, and the symbols that it reads, in its order."""

    module: Any  # keeps the machine code loaded
    address: int
    coefficients: list[Expr]
    constants: list[Expr]


@dataclass(frozen=True, eq=False)
class Kernels:
    """They hold no mesh and no values, so they serve every curve and parameter."""

    residual: Kernel
    jacobian: Kernel
    measurements: Kernel
    phi: Kernel | None = None  # of a network


_compiled: dict[object, Kernels] = {}


def kernels_for(problem: Problem) -> Kernels:
    """Build and compile the forms, or return those of an earlier run."""
    energy, forcing, term = problem.energy, problem.forcing, problem.term
    integrals = () if term is None else term.integrals()
    key = (
        energy,
        problem.boundaries is None,
        fingerprint([forcing and forcing.expression, *(each.integrand() for each in integrals)]),
        tuple(repr(integral.metadata()) for integral in integrals),
    )
    if key not in _compiled:
        forms = _forms(problem)
        compiled, module = compile_cached(forms)
        _compiled[key] = Kernels(*map(_kernel, forms, compiled, [module] * len(forms)))
    return _compiled[key]


def _forms(problem: Problem) -> list[ufl.Form]:
    energy, forcing = problem.energy, problem.forcing
    if problem.boundaries is None:
        residual = form.residual(energy, forcing, problem.term)
        return [residual, jacobian(energy, residual), measurements(energy)]
    return [
        network_form.residual(energy, forcing, form.eta),
        network_form.jacobian(energy, forcing),
        network_form.measurements(energy),
        network_form.phi(energy),
    ]


def _kernel(source: ufl.Form, compiled: Any, module: Any) -> Kernel:
    positions = compiled.original_coefficient_positions
    return Kernel(
        module,
        int(module.ffi.cast("uintptr_t", module.ffi.addressof(compiled))),
        [source.coefficients()[positions[i]] for i in range(compiled.num_coefficients)],
        list(source.constants()),
    )
