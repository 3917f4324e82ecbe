"""What flows: the energy, the forces and the constraints, checked against the first curve."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from ufl.corealg.traversal import unique_pre_traversal

from dolfincsf import anisotropies, polygon
from dolfincsf.arguments import real
from dolfincsf.model import checks, form
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.formula import Formula, depends_on
from dolfincsf.model.sampling import Sampler, directions
from dolfincsf.model.symbols import STEP, T_NEW, T_OLD_INDEX, P, Z
from dolfincsf.numerics.kernels import Kernels, kernels_for
from dolfincsf.polygon import Array

type Forcing = float | Callable[..., Any]
type Term = Callable[[form.Symbols], Any]


@dataclass(frozen=True, eq=False)
class Problem:
    """The part of a run that does not depend on its steps or nodes."""

    anisotropy: Anisotropy
    sampler: Sampler
    kernels: Kernels
    constant_forcing: float
    forcing: Formula | None  # the forcing function
    has_term: bool
    uses_time: bool
    closed: bool
    orientation: int  # +1 if x_ρ⊥ points outward as the nodes are numbered, else −1
    crossed: bool  # the first curve crosses itself
    needs_outward: bool  # reversing the normal would change the flow
    area: float | None  # the area to preserve
    splitting: float | None
    petsc_options: Mapping[str, object]

    @property
    def varying_forcing(self) -> bool:
        """Whether there is a forcing function, or the user's own term."""
        return self.forcing is not None or self.has_term

    @property
    def pixel(self) -> float:
        """The spacing of a gridded weight; infinite if there is none."""
        return math.inf if self.sampler.grid is None else self.sampler.grid.spacing

    @property
    def forced(self) -> bool:
        """Whether something does work on the curve, so that Φ may rise."""
        return self.constant_forcing != 0 or self.varying_forcing or self.area is not None

    @functools.cached_property
    def roundness(self) -> float:
        """The least γ over the greatest; 1 if that depends on the place."""
        energy, normals = self.sampler.energy, directions(np.linspace(0, 2 * np.pi, 721))
        if energy.gamma_varies:
            return 1.0
        gamma = self.sampler(energy.gamma, np.zeros(2), normals)
        return float(gamma.min() / gamma.max())

    def forcing_at(self, z: Array, nu: Array, t: Array | float) -> Array:
        """The forcing function's values. The arguments broadcast, with (x, y) last in z and ν."""
        assert self.forcing is not None
        step = np.zeros((*STEP.ufl_shape, *np.shape(t)))
        step[T_OLD_INDEX] = t
        values = {Z.count(): np.moveaxis(z, -1, 0), P.count(): np.moveaxis(nu, -1, 0)}
        shape = np.broadcast_shapes(z.shape[:-1], nu.shape[:-1])
        return np.nan_to_num(self.forcing.evaluate(values | {STEP.count(): step}, shape))

    def strongest_forcing(self, curve: Array, t: float) -> float:
        """The largest |f| on the curve."""
        if self.forcing is None:
            return abs(self.constant_forcing)
        nu = polygon.left_normals(self.orientation * polygon.edges(curve, self.closed))
        return float(np.abs(self.forcing_at(curve[: len(nu)], nu, t)).max())


def pose(
    curve: Array,
    anisotropy: Anisotropy | None,
    *,
    forcing: Forcing,
    term: Term | None,
    closed: bool,
    preserve_area: bool,
    splitting: float | None,
    petsc_options: Mapping[str, object] | None,
) -> Problem:
    """Check that the flow is well posed for this curve, and compile its forms."""
    anisotropy = anisotropies.isotropic() if anisotropy is None else anisotropy
    if not isinstance(anisotropy, Anisotropy):
        raise ValueError(
            f"anisotropy must be an Anisotropy, not {anisotropy!r}. Write Anisotropy(gamma) for "
            "a function of your own, and call a built-in, as in anisotropies.isotropic()."
        )
    if splitting is not None and (splitting := real("splitting", splitting)) < 0:
        raise ValueError(f"splitting must not be negative, but is {splitting:g}.")
    if not isinstance(petsc_options, Mapping | None):
        raise ValueError(f"petsc_options must be a dict, not {petsc_options!r}.")
    sampler = anisotropy._sampler
    constant_forcing = 0.0 if callable(forcing) else real("forcing", forcing)
    forcing_function = form.trace_forcing(forcing) if callable(forcing) else None
    own_term = None if term is None else form.trace_term(sampler.energy, term)

    midpoints = curve[: None if closed else -1] + polygon.edges(curve, closed) / 2
    anisotropy.check(np.concatenate([curve, midpoints]))
    if preserve_area and not closed:
        raise ValueError("preserve_area needs a closed curve.")
    if preserve_area and sampler.energy.weight_varies:
        raise ValueError(
            "preserve_area needs a constant weight, but this one (or this metric) varies with z. "
            "The area in the plane is then not the quantity to preserve."
        )

    area = polygon.signed_area(curve)
    crossed = polygon.crosses_itself(curve, closed)
    needs_outward = closed and (
        constant_forcing != 0
        or forcing_function is not None
        or preserve_area
        or not checks.is_even(sampler, curve)
    )
    if needs_outward and abs(area) <= 1e-9 * polygon.size(curve) ** 2:
        shape = "crosses itself and its loops' areas cancel" if crossed else "encloses no area"
        raise ValueError(
            f'The curve {shape}, so "outward" has no meaning. This run depends on it, through '
            "a forcing, preserve_area or a γ with γ(−p) ≠ γ(p)."
        )
    integrands = [] if own_term is None else [each.integrand() for each in own_term.integrals()]
    is_timed = forcing_function is not None and depends_on(forcing_function.expression, STEP)
    return Problem(
        anisotropy=anisotropy,
        sampler=sampler,
        kernels=kernels_for(sampler.energy, forcing_function, own_term),
        constant_forcing=constant_forcing,
        forcing=forcing_function,
        has_term=own_term is not None,
        uses_time=is_timed or any(T_NEW in unique_pre_traversal(each) for each in integrands),
        closed=closed,
        orientation=-1 if closed and area > 0 else 1,
        crossed=crossed,
        needs_outward=needs_outward,
        area=abs(area) if preserve_area else None,
        splitting=splitting,
        petsc_options={str(name).lstrip("-"): v for name, v in (petsc_options or {}).items()},
    )
