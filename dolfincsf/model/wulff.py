"""The Wulff shape: all x with x·n ≤ γ(n) for every direction n."""

import numpy as np
import shapely

from dolfincsf.geometry.polygon import path, signed_area
from dolfincsf.geometry.vectors import Array, cross, dot
from dolfincsf.model.sampling import Sampler, directions, even_angles

#: The polygon of this many tangents has the area of a smooth Wulff shape to about 1e-8.
TANGENTS = 2**14


def boundary(sampler: Sampler, z: Array, theta: Array) -> Array:
    """The shape's outermost point in each direction. Directions that it lacks share a corner."""
    normals = directions(theta)
    corners, angles = _polygon(sampler, z)
    outermost = corners[np.searchsorted(angles, theta, side="right") - 1]
    # Where γ touches its convex envelope, γ_p is that point exactly.
    gamma_p = sampler(sampler.energy.gamma_p, z, normals)
    is_exact = dot(gamma_p - outermost, normals) <= 1e-12 * np.abs(corners).max()
    return np.where(is_exact[:, None], gamma_p, outermost)


def area(sampler: Sampler, z: Array) -> float:
    """|W|, for any γ."""
    of_polygon, if_convex = signed_area(_polygon(sampler, z)[0]), convex_area(sampler, z)
    return if_convex if abs(if_convex - of_polygon) < 1e-6 * of_polygon else of_polygon


def convex_area(sampler: Sampler, z: Array) -> float:
    """|W| = ½ ∫ γ² − γ'² dθ, for a γ that is smooth and convex."""
    normals = directions(even_angles(TANGENTS // 4))
    gamma_p = sampler(sampler.energy.gamma_p, z, normals)
    return float(np.pi * np.mean(dot(normals, gamma_p) ** 2 - cross(normals, gamma_p) ** 2))


def _polygon(sampler: Sampler, z: Array) -> tuple[Array, Array]:
    """The corners where the tangents meet, and the angle from which on each is outermost.

    The tangents that touch the shape are the corners of the Frank diagram's convex hull.
    """
    theta = even_angles(TANGENTS)
    normals = directions(theta)
    gamma = sampler(sampler.energy.gamma, z, normals)
    known = np.isfinite(gamma)  # a formula may fail in single directions
    if known.mean() < 0.99:
        angle = np.degrees(theta[~known][0])
        raise ValueError(
            f"γ has no Wulff shape: it is not finite in the direction θ = {angle:.4g}°."
        )
    normals, gamma = normals[known], gamma[known]
    # A term c·p only shifts the shape.
    center = np.zeros(2) if gamma.min() > 0 else 2 * gamma @ normals / len(gamma)
    gamma = gamma - normals @ center
    if gamma.min() <= 0:
        angle = np.degrees(theta[known][gamma.argmin()])
        raise ValueError(
            f"γ has no Wulff shape: it is too small in the direction θ = {angle:.4g}°."
        )
    hull = shapely.convex_hull(shapely.linestrings(normals / gamma[:, None]))
    frank = shapely.get_coordinates(hull)[1:]
    angles = np.arctan2(frank[:, 1], frank[:, 0]) % (2 * np.pi)
    frank, angles = frank[angles.argsort()], np.sort(angles)
    sides = np.diff(path(frank), axis=0)
    return center + sides[:, ::-1] * (1, -1) / cross(frank, sides)[:, None], angles
