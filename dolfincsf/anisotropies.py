"""Built-in energies γ(p). Each is written as a user would write one."""

import numpy as np
import shapely
import ufl
from numpy.typing import ArrayLike

from dolfincsf.arguments import count, positive, real
from dolfincsf.geometry.polygon import as_polygon, path, signed_area
from dolfincsf.geometry.vectors import cross, left_normals, norms
from dolfincsf.model.anisotropy import Anisotropy, UFLFunction
from dolfincsf.model.gridded import GriddedWeight
from dolfincsf.model.symbols import Expr

__all__ = ["bgn", "crystalline", "elliptic", "isotropic", "kfold"]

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
        k, delta, angle = (self.parameters[name] for name in ("k", "delta", "angle"))
        bound = max(k**2 - 1, 1)
        if abs(delta) >= 1 / bound:
            worst = np.degrees(angle + (np.pi / k if (delta < 0) == (k > 1) else 0))
            raise ValueError(
                f"γ must be {'strictly convex' if k > 1 else 'positive'}, but with delta = "
                f"{delta:g} it is not in the direction θ = {worst:.4g}°. For k = {k} the allowed "
                f"range is |delta| < 1/{bound} = {1 / bound:.6g}."
            )
        super().check(points)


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

    def crystalline(z: Expr, p: Expr, facets: Expr, center: Expr, eps: Expr) -> Expr:
        length, r = ufl.sqrt(ufl.dot(p, p)), ufl.exp(-eps)
        total = 0
        for i in range(facets.ufl_shape[0]):
            normal, width = ufl.as_vector([facets[i, 0], facets[i, 1]]), facets[i, 2]
            cos, sin = ufl.dot(normal, p) / length, ufl.dot(ufl.perp(normal), p) / length
            total += width * (
                (1 / r + r) * sin * ufl.atan(r * sin / (1 - r * cos))
                - (1 / r - r) * cos * ufl.ln((1 - r * cos) ** 2 + (r * sin) ** 2) / 2
            )
        return r * ufl.dot(center, p) + length * total / (2 * ufl.pi)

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
    facets = np.column_stack([-left_normals(sides), norms(sides)])
    steiner_point = turns @ corners / (2 * np.pi)
    eps = positive("eps", eps)
    energy = Anisotropy(crystalline, weight, facets=facets, center=steiner_point, eps=eps)
    return energy._shown_with(polygon=corners, eps=eps)
