"""Built-in energies γ(p), and energies from a function of the angle or from a table."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
import ufl
from numpy.typing import ArrayLike

from dolfincsf.arguments import count, positive, real
from dolfincsf.geometry.polygon import as_polygon, path, signed_area
from dolfincsf.geometry.vectors import cross
from dolfincsf.model.anisotropy import Anisotropy, UFLFunction
from dolfincsf.model.checks import CONVEX_ADVICE, NotConvexError
from dolfincsf.model.crystal import rounded_polygon
from dolfincsf.model.energy import derive
from dolfincsf.model.given import Given, from_rows, from_samples
from dolfincsf.model.gridded import GriddedWeight
from dolfincsf.model.rows import checked_rows
from dolfincsf.model.smoothing import sample_angles
from dolfincsf.model.symbols import Expr
from dolfincsf.model.tracing import Tracer
from dolfincsf.remarks import remark

__all__ = [
    "bgn",
    "convexified",
    "crystalline",
    "elliptic",
    "from_angle",
    "from_table",
    "isotropic",
    "kfold",
]

type Weight = UFLFunction | GriddedWeight | None


def isotropic(*, weight: Weight = None) -> Anisotropy:
    """γ = |p|: plain curve shortening."""

    def isotropic(z: Expr, p: Expr) -> Expr:
        return ufl.sqrt(ufl.dot(p, p))

    return Anisotropy(isotropic, weight)


def elliptic(delta: float, *, weight: Weight = None) -> Anisotropy:
    """γ = √(p₁² + δ² p₂²), whose Wulff shape is the ellipse with half-axes 1 and δ."""

    def elliptic(z: Expr, p: Expr, delta: Expr) -> Expr:
        return ufl.sqrt(p[0] ** 2 + delta**2 * p[1] ** 2)

    return Anisotropy(elliptic, weight, delta=positive("delta", delta))


def kfold(k: int, delta: float, angle: float = 0.0, *, weight: Weight = None) -> Anisotropy:
    """γ = |p| (1 + δ cos k(θ − angle)), strictly convex for |δ| < 1/(k² − 1)."""

    def kfold(z: Expr, p: Expr, k: int, harmonic: Expr) -> Expr:
        length = ufl.sqrt(ufl.dot(p, p))
        cos, sin = _multiple_angle(p[0] / length, p[1] / length, k)
        return length * (1 + harmonic[0] * cos + harmonic[1] * sin)

    k, delta, angle = count("k", k, least=1), real("delta", delta), real("angle", angle)
    harmonic = (delta * np.cos(k * angle), delta * np.sin(k * angle))
    return _KFold(kfold, weight, k=k, harmonic=harmonic)._shown_with(k=k, delta=delta, angle=angle)


def _multiple_angle(cos: Expr, sin: Expr, k: int) -> tuple[Expr, Expr]:
    """cos kθ and sin kθ as polynomials, which evaluate faster than atan2 and cos."""
    if k == 1:
        return cos, sin
    c, s = _multiple_angle(cos, sin, k // 2)
    c, s = c * c - s * s, 2 * c * s
    return (c * cos - s * sin, s * cos + c * sin) if k % 2 else (c, s)


class _KFold(Anisotropy):
    """Knows its exact range of δ, where the general check only samples."""

    def check(self, points: ArrayLike = (0, 0)) -> None:
        self._check_range()
        super().check(points)

    def _check_directions(self) -> None:
        super()._check_directions()
        self._check_range()

    def _check_range(self) -> None:
        k, delta, angle = (self.parameters[name] for name in ("k", "delta", "angle"))
        bound = max(k**2 - 1, 1)
        if abs(delta) >= 1 / bound:
            worst = np.degrees(angle + (np.pi / k if (delta < 0) == (k > 1) else 0))
            raise (NotConvexError if abs(delta) < 1 else ValueError)(
                f"γ must be {'strictly convex' if k > 1 else 'positive'}, but with delta = "
                f"{delta:g} it is not in the direction θ = {worst:.4g}°. For k = {k} the allowed "
                f"range is |delta| < 1/{bound} = {1 / bound:.6g}."
                + (CONVEX_ADVICE if abs(delta) < 1 else "")
            )


def bgn(matrices: ArrayLike, *, weight: Weight = None) -> Anisotropy:
    """γ = Σ √(Gₗ p·p), the sums of elliptic norms of Barrett, Garcke and Nürnberg.

    ``matrices`` holds one or more symmetric positive definite 2 × 2 matrices Gₗ.
    """

    def bgn(z: Expr, p: Expr, matrices: Expr) -> Expr:
        terms = range(matrices.ufl_shape[0])
        return sum(ufl.sqrt(ufl.dot(matrices[i, :, :] * p, p)) for i in terms)

    stack = np.array(matrices, dtype=float, ndmin=3)
    if stack.shape[1:] != (2, 2) or not len(stack):
        raise ValueError(f"matrices must be a list of 2 × 2 matrices, not shape {stack.shape}.")
    for i, G in enumerate(stack):
        symmetric = abs(G[0, 1] - G[1, 0]) <= 1e-12 * np.abs(G).max()
        if not (symmetric and G[0, 0] > 0 and np.linalg.det(G) > 0):
            raise ValueError(f"Matrix {i}, {G.tolist()}, must be symmetric and positive definite.")
    return Anisotropy(bgn, weight, matrices=stack)


def crystalline(polygon: ArrayLike, eps: float = 0.01, *, weight: Weight = None) -> Anisotropy:
    """The energy whose Wulff shape is a convex ``polygon`` around the origin, smoothed by ε.

    The crystalline γ = max(corner·p) has all its stiffness in the facets' normals. Here it is
    averaged over the angle with the Poisson kernel of width ε, which makes it strictly convex
    and keeps the polygon's perimeter and every symmetry, odd ones too.
    """
    corners = as_polygon(polygon, name="polygon")
    if signed_area(corners) < 0:
        corners = corners[::-1]
    sides = np.diff(path(corners), axis=0)
    before = np.roll(sides, 1, axis=0)
    turns = np.arctan2(cross(before, sides), (before * sides).sum(axis=1))
    if turns.min() < -1e-9 or not np.isclose(turns.sum(), 2 * np.pi):
        raise ValueError("The polygon must be convex, with its corners in order.")
    if not shapely.contains_xy(shapely.polygons(corners), 0, 0):
        raise ValueError("The polygon must contain the origin, or γ would not be positive.")
    steiner_point = turns @ corners / (2 * np.pi)
    eps = positive("eps", eps)
    energy = Anisotropy(rounded_polygon(corners, steiner_point, eps), weight)
    energy.name = "crystalline"
    return energy._shown_with(polygon=corners, eps=eps)


def from_angle(function: UFLFunction, /, weight: Weight = None, **parameters: Any) -> Anisotropy:
    """γ = |p| f(θ), where θ is the angle of the outward normal, from −π to π.

    ``function`` is f in UFL. It and the weight get the ``parameters`` that they name, as the
    functions of an :class:`Anisotropy` do.
    """
    energy = _OfAngle(function, weight, **parameters)
    below, above = energy.values([-np.pi, np.pi])
    if abs(above - below) > 1e-6 * abs(above):
        raise ValueError(
            f"gamma(theta) must have the period 2π, but it is {below:.7g} at θ = −π and "
            f"{above:.7g} at θ = π. Its argument is in radians, and runs from −π to π."
        )
    return energy


class _OfAngle(Anisotropy):
    """Its function takes θ in place of z and p."""

    def _trace_gamma(self, trace: Tracer, gamma: UFLFunction, z: Expr, p: Expr) -> Expr:
        return ufl.sqrt(ufl.dot(p, p)) * trace("gamma(theta)", gamma, ufl.atan2(p[1], p[0]))


def from_table(
    theta: ArrayLike,
    values: ArrayLike,
    eps: float = 0.01,
    *,
    period: float = 2 * np.pi,
    weight: Weight = None,
) -> Anisotropy:
    """γ from its ``values`` at the angles ``theta`` of the outward normal, in radians.

    The rows may be uneven, noisy and in any order, and must cover one ``period``. Exact rows are
    interpolated, and noisy ones smoothed. Only if the result has cusps or is not convex does it go
    through :func:`convexified` with ``eps``, and a warning says what that changed.
    """
    given = from_rows(checked_rows(theta, values, period), eps)
    return _of_rows(given, weight, rows=np.size(theta), eps=eps)


def _of_rows(given: Given, weight: Weight, **shown: object) -> Anisotropy:
    if given.needs_warning:
        remark(given.change)
    energy = Anisotropy(given.used, weight)
    energy.name, energy._given = "from_table", given
    if given.fold > 1:
        shown["period"] = 2 * np.pi / given.fold
    return energy._shown_with(**shown)


def convexified(gamma: Anisotropy, eps: float = 0.01) -> Anisotropy:
    """The convex envelope of a cusped or non-convex γ, averaged over angles of about ε.

    The envelope has the same Wulff shape. The average is that of :func:`crystalline`. The weight
    and the domain are kept, and a γ that is smooth and strictly convex is returned as it is.
    """
    if not isinstance(gamma, Anisotropy):
        raise ValueError(
            f"convexified needs an Anisotropy, not {gamma!r:.80}. Make one from a function with "
            "Anisotropy or from_angle."
        )
    theta = sample_angles(eps)
    if gamma._sampler.energy.gamma_varies:
        raise ValueError(
            f"convexified needs a γ that depends on the direction only, but {gamma!r} depends on "
            "z. A factor that depends on z can be the weight."
        )
    try:
        gamma._check_directions()
    except NotConvexError:
        given = from_samples(gamma.values(theta), eps)
    else:
        return gamma
    sampler = gamma._sampler
    definition = replace(sampler.energy.definition, gamma=given.used.EXPRESSION, Phi=None)
    energy = Anisotropy(given.used)
    energy._sampler = replace(sampler, energy=derive(definition), angles=given.used)
    energy.name, energy._given = "convexified", given
    return energy._shown_with(gamma=gamma, eps=eps)
