"""The mobility M and the tension, in the law V = M (tension κ_γ + f)."""

import dataclasses

import numpy as np
import ufl

from dolfincsf.geometry.vectors import Array, describe_point, norms
from dolfincsf.model.checks import DIRECTIONS, DIRECTIONS_A_PLACE, PLACES
from dolfincsf.model.energy import Definition
from dolfincsf.model.sampling import Sampler, directions, even_angles
from dolfincsf.model.symbols import Expr, P
from dolfincsf.model.wulff import convex_area


def with_law(definition: Definition, mobility: Expr | None, tension: Expr | None) -> Definition:
    """The energy times ``tension``, with the ``mobility`` M(Z, P) of a unit normal P."""
    if mobility is not None:
        length = ufl.sqrt(ufl.dot(P, P))
        mobility = length * ufl.replace(mobility, {P: P / length})
    if tension is None:
        return dataclasses.replace(definition, mobility=mobility)
    Phi, concave = (
        None if each is None else tension**2 * each
        for each in (definition.Phi, definition.Phi_minus)
    )
    return dataclasses.replace(
        definition,
        gamma=tension * definition.gamma,
        mobility=definition.gamma if mobility is None else mobility,
        Phi=Phi,
        Phi_minus=concave,
    )


def check_mobility(sampler: Sampler, points: Array) -> None:
    """Raise a ValueError that says where the mobility is not positive."""
    varies = sampler.energy.mobility_varies
    theta = even_angles(DIRECTIONS_A_PLACE if varies else DIRECTIONS)
    # Every point is tried in some direction, and some points in every direction.
    some = points[:: -(-len(points) // PLACES)] if varies else points[:1]
    for z, angles in ((some, theta), (points, theta[:1])):
        values = sampler(sampler.energy.mobility, z[:, None], directions(angles))
        if not ((values > 0) & np.isfinite(values)).all():
            i, j = np.unravel_index(
                np.where(np.isinf(values), np.nan, values).argmin(), values.shape
            )
            where = f" at z = {describe_point(z[i])}" if varies else ""
            raise ValueError(
                f"The mobility must be positive and finite, but it is {values[i, j]:.6g} in the "
                f"direction θ = {np.degrees(angles[j]):.4g}°{where}."
            )


def area_loss(sampler: Sampler, z: Array) -> float:
    """∫ M (γ + γ″) dθ, the rate at which an unforced curve loses area. For M = γ it is 2|W|."""
    if sampler.energy.mobility is sampler.energy.gamma:
        return 2 * convex_area(sampler, z)
    # (γ + γ″) dθ is the arc length of the Wulff shape, whose chords miss no narrow peak.
    normals, step = directions(even_angles(2 * DIRECTIONS)), 2 * np.pi / DIRECTIONS
    wulff = sampler(sampler.energy.gamma_p, z, normals[::2])
    arcs = norms(np.diff(wulff, axis=0, append=wulff[:1])) * step / (2 * np.sin(step / 2))
    return float(sampler(sampler.energy.mobility, z, normals[1::2]) @ arcs)
