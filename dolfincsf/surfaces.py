"""Riemannian metrics as energies, so that the flow is geodesic curvature flow.

The curve lives in the plane of the coordinates z, and its energy is its length on the surface.
As for :class:`Anisotropy`, each function gets the parameters that it names.
"""

import math
from collections.abc import Callable
from typing import Any

import ufl

from dolfincsf.arguments import positive
from dolfincsf.model.anisotropy import Anisotropy, UFLFunction
from dolfincsf.model.energy import Definition
from dolfincsf.model.symbols import Expr, P, Z
from dolfincsf.model.tracing import Tracer

__all__ = [
    "graph",
    "hyperbolic_disc",
    "hyperbolic_half_plane",
    "metric",
    "parametrised",
    "sphere",
    "three_mountains",
    "torus",
]


class _Metric(Anisotropy):
    """γ = √(G⁻¹p·p) and a = √det G, so that Φ = ½ Gp·p."""

    def __init__(
        self,
        function: UFLFunction,
        geometry: Callable[[Tracer, Expr], tuple[Expr, Expr | None]],
        domain: UFLFunction | None,
        parameters: dict[str, Any],
    ) -> None:
        trace, z = Tracer(parameters), ufl.variable(Z)
        G, embedding = geometry(trace, z)
        definition = Definition(
            gamma=ufl.sqrt(ufl.dot(G * ufl.perp(P), ufl.perp(P)) / ufl.det(G)),
            weight=ufl.sqrt(ufl.det(G)),
            domain=None if domain is None else trace("domain(z)", domain, z),
            Phi=ufl.dot(G * P, P) / 2,
            embedding=embedding,
        )
        self._define(function, definition, trace, parameters)


def metric(G: UFLFunction, *, domain: UFLFunction | None = None, **parameters: Any) -> Anisotropy:
    """The metric G(z), a positive definite 2 × 2 matrix, where ``domain(z)`` is positive."""

    def geometry(trace: Tracer, z: Expr) -> tuple[Expr, None]:
        return ufl.sym(trace("G(z)", G, z, shape=(2, 2))), None

    return _Metric(G, geometry, domain, parameters)


def parametrised(
    F: UFLFunction, *, domain: UFLFunction | None = None, **parameters: Any
) -> Anisotropy:
    """The surface F(z) in ℝ³, with G = ∇Fᵀ∇F."""

    def geometry(trace: Tracer, z: Expr) -> tuple[Expr, Expr]:
        return _induced(trace("F(z)", F, z, shape=(3,)), z)

    return _Metric(F, geometry, domain, parameters)


def graph(phi: UFLFunction, *, domain: UFLFunction | None = None, **parameters: Any) -> Anisotropy:
    """The surface of height φ(z), with G = I + ∇φ ⊗ ∇φ."""

    def geometry(trace: Tracer, z: Expr) -> tuple[Expr, Expr]:
        return _induced(ufl.as_vector([z[0], z[1], trace("phi(z)", phi, z)]), z)

    return _Metric(phi, geometry, domain, parameters)


def _induced(F: Expr, z: Expr) -> tuple[Expr, Expr]:
    tangents = ufl.diff(F, z)
    return tangents.T * tangents, F


def three_mountains(heights: tuple[float, float, float] = (1.0, 3.0, 4.0)) -> Anisotropy:
    """The paper's graph Σ λᵢ ψ(2|z − μᵢ|²), with peaks μ at (0, 0), (2, 0) and (1, √3).

    ``heights`` are the λᵢ, and ψ(s) = exp(−1/(1 − s)) for s < 1, else 0.
    """

    def three_mountains(z: Expr, heights: Expr) -> Expr:
        # The mountains do not overlap, so one exponential serves whichever lies under z.
        gap, height = ufl.as_ufl(1), ufl.as_ufl(0)
        for i, (x, y) in enumerate([(0, 0), (2, 0), (1, math.sqrt(3))]):
            s = 2 * ((z[0] - x) ** 2 + (z[1] - y) ** 2)
            gap = ufl.conditional(s < 1, 1 - s, gap)
            height = ufl.conditional(s < 1, heights[i], height)
        return height * ufl.exp(-1 / gap)

    if not hasattr(heights, "__len__") or len(heights) != 3:
        raise ValueError(f"heights must be three numbers, not {heights!r}.")
    return graph(three_mountains, heights=heights)


def sphere(radius: float = 1.0) -> Anisotropy:
    """A sphere in stereographic coordinates: z = 0 is the north pole and |z| = 1 the equator."""

    def sphere(z: Expr, radius: Expr) -> Expr:
        squared = ufl.dot(z, z)
        return radius / (1 + squared) * ufl.as_vector([2 * z[0], 2 * z[1], 1 - squared])

    def off_the_south_pole(z: Expr) -> Expr:
        return 1e8 - ufl.dot(z, z)

    return parametrised(sphere, domain=off_the_south_pole, radius=positive("radius", radius))


def torus(major: float = 2.0, minor: float = 1.0) -> Anisotropy:
    """A torus: z₁ is the angle round its axis, z₂ that round the tube, from the outer equator."""

    def torus(z: Expr, major: Expr, minor: Expr) -> Expr:
        ring = major + minor * ufl.cos(z[1])
        return ufl.as_vector([ring * ufl.cos(z[0]), ring * ufl.sin(z[0]), minor * ufl.sin(z[1])])

    major, minor = positive("major", major), positive("minor", minor)
    if minor >= major:
        raise ValueError(f"A torus needs minor < major, not {minor:g} ≥ {major:g}.")
    return parametrised(torus, major=major, minor=minor)


def hyperbolic_disc() -> Anisotropy:
    """Poincaré's disc |z| < 1, of curvature −1."""

    def hyperbolic_disc(z: Expr) -> Expr:
        return 4 / (1 - ufl.dot(z, z)) ** 2 * ufl.Identity(2)

    return metric(hyperbolic_disc, domain=lambda z: 1 - ufl.dot(z, z))


def hyperbolic_half_plane() -> Anisotropy:
    """Poincaré's half-plane z₂ > 0, of curvature −1."""

    def hyperbolic_half_plane(z: Expr) -> Expr:
        return ufl.Identity(2) / z[1] ** 2

    return metric(hyperbolic_half_plane, domain=lambda z: z[1])
