"""The public face of an energy: its definition, its parameters and its NumPy values."""

import numbers
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import ufl
from numpy.typing import ArrayLike

from dolfincsf.arguments import constant_weight, count, function_name
from dolfincsf.geometry.vectors import Array
from dolfincsf.model import checks, wulff
from dolfincsf.model.angular import AngularTable
from dolfincsf.model.energy import Definition, derive
from dolfincsf.model.given import Given
from dolfincsf.model.gridded import GriddedWeight
from dolfincsf.model.parameters import literal
from dolfincsf.model.sampling import Sampler, directions, even_angles
from dolfincsf.model.symbols import Expr, P, Parameter, Z
from dolfincsf.model.thumbnail import thumbnail
from dolfincsf.model.tracing import Tracer

type UFLFunction = Callable[..., Any]


class Anisotropy:
    """The energy E = ∫ a(z) γ(z, ν) ds of a curve with outward normal ν.

    Args:
        gamma: γ(z, p) in UFL: positive, 1-homogeneous and strictly convex in p.
        weight: a(z) > 0 in UFL, or a weight from :mod:`dolfincsf.images`. By default 1.
        domain: A UFL function of z that is positive where the energy is defined.
        phi_minus: Φ⁻(z, p) in UFL, the part of Φ that is concave in z and taken at the old curve.
        parameters: Each function gets those that it names. Floats and arrays become run-time
            constants, so a new value compiles nothing; an int is passed as it is.

    The functions are called here, and never again.
    """

    def __init__(
        self,
        gamma: UFLFunction | AngularTable,
        weight: UFLFunction | GriddedWeight | None = None,
        *,
        domain: UFLFunction | None = None,
        phi_minus: UFLFunction | None = None,
        **parameters: Any,
    ) -> None:
        if isinstance(weight, numbers.Real):
            raise ValueError(f"weight must be a function of z or a grid. {constant_weight(weight)}")
        trace = Tracer(parameters)
        z, p = ufl.variable(Z), ufl.variable(P)  # so that the functions can use ufl.diff
        inside = None if domain is None else trace("domain(z)", domain, z)
        grid = weight if isinstance(weight, GriddedWeight) else None
        if isinstance(weight, GriddedWeight):
            a = weight.EXPRESSION
            inside = weight.INSIDE if inside is None else ufl.min_value(inside, weight.INSIDE)
        else:
            a = ufl.as_ufl(1) if weight is None else trace("weight(z)", weight, z)
        concave = None if phi_minus is None else trace("phi_minus(z, p)", phi_minus, z, p)
        if isinstance(gamma, AngularTable):
            definition = Definition(gamma.EXPRESSION, a, inside, concave)
        else:
            definition = Definition(self._trace_gamma(trace, gamma, z, p), a, inside, concave)
        self._define(gamma, definition, trace, parameters, grid)
        if weight is not None:
            self._weight_name = "grid" if grid else function_name(weight)

    def _trace_gamma(self, trace: Tracer, gamma: UFLFunction, z: Expr, p: Expr) -> Expr:
        return trace("gamma(z, p)", gamma, z, p)

    def _define(
        self,
        function: UFLFunction | AngularTable,
        definition: Definition,
        trace: Tracer,
        parameters: Mapping[str, Any],
        grid: GriddedWeight | None = None,
    ) -> None:
        trace.refuse_unused_parameters()
        self.name: str = function_name(function).strip("_")
        self._weight_name = ""
        self._given: Given | None = None
        self.parameters: Mapping[str, Any] = MappingProxyType(dict(parameters))
        angles = function if isinstance(function, AngularTable) else None
        self._sampler = Sampler(derive(definition), trace.values, grid, angles)

    def _shown_with(self, **parameters: Any) -> Self:
        """Show a built-in's own arguments, not the constants that it derives from them."""
        self.parameters = MappingProxyType(parameters)
        return self

    def __repr__(self) -> str:
        values = [f"{name}={_plain(value)}" for name, value in self.parameters.items()]
        if self._weight_name:
            values.append(f"weight={self._weight_name}")
        return f"{self.name}({', '.join(values)})"

    def _repr_svg_(self) -> str | None:
        """What a notebook shows: γ and the Wulff shape at the origin, or else only the text."""
        theta = even_angles(720)
        with np.errstate(all="ignore"):
            gamma = self.values(theta)
        if not (np.isfinite(gamma) & (gamma > 0)).all():
            return None
        title = repr(self) + " at z = (0, 0)" * self._sampler.energy.gamma_varies
        return thumbnail(title, gamma[:, None] * directions(theta), self.wulff_shape(len(theta)))

    def gamma(self, z: Expr, p: Expr) -> Expr:
        """γ as a UFL function with this anisotropy's values, for a forcing or a new anisotropy."""
        if self._sampler.angles is not None:
            return self._sampler.angles.formula(p)
        values = {Parameter(slot, v.shape): literal(v) for slot, v in self._sampler.values.items()}
        # Values first: z and p may hold the parameters of another anisotropy, in the same slots.
        fixed = ufl.replace(self._sampler.energy.gamma.expression, values)
        return ufl.replace(fixed, {Z: z, P: p})

    def values(self, theta: ArrayLike, z: ArrayLike = (0, 0)) -> Array:
        """γ at the place z, for unit normals at the angles ``theta``."""
        return self._sampler(self._sampler.energy.gamma, z, directions(theta))

    def stiffness(self, theta: ArrayLike, z: ArrayLike = (0, 0)) -> Array:
        """γ + d²γ/dθ², which is positive where γ is strictly convex."""
        return self._sampler(self._sampler.energy.stiffness, z, directions(theta))

    def wulff_shape(self, nodes: int = 512, z: ArrayLike = (0, 0)) -> Array:
        """The Wulff shape's boundary, at equal steps of the normal's angle.

        That is γ_p(z, ν) if γ is convex. If not, the missing directions share a corner.
        """
        return wulff.boundary(self._sampler, np.asarray(z, dtype=float), _angles(nodes))

    def wulff_area(self, z: ArrayLike = (0, 0)) -> float:
        """The area |W| of the Wulff shape, which is ½ ∫ γ² − γ'² dθ if γ is convex."""
        return wulff.area(self._sampler, np.asarray(z, dtype=float))

    def frank_diagram(self, nodes: int = 512, z: ArrayLike = (0, 0)) -> Array:
        """The curve γ(z, p) = 1."""
        theta = _angles(nodes)
        return directions(theta) / self.values(theta, z)[:, None]

    def check(self, points: ArrayLike = (0, 0)) -> None:
        """Raise a ValueError unless the scheme's assumptions hold at these points."""
        checks.check(self._sampler, np.reshape(np.asarray(points, dtype=float), (-1, 2)))

    def _check_directions(self) -> None:
        """:meth:`check` without the weight and the domain, for a γ that does not depend on z."""
        checks.check_directions(self._sampler)


def _plain(value: object) -> str:
    if callable(value):
        return function_name(value)
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _angles(nodes: int) -> Array:
    return even_angles(count("nodes", nodes, least=3))
