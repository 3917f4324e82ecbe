"""Von Neumann and Mullins' law for the area of each grain, as a check.

With equal isotropic boundaries, dA/dt is −Mγ times the angle by which the grain's boundaries turn.
That is a full turn less the corners of its outline, whose angles the forces fix.
"""

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import Faces, faces_of
from dolfincsf.geometry.layout import MOBILITY, TENSION, layout_of
from dolfincsf.geometry.vectors import Array, Indices, cross, dot
from dolfincsf.model.problem import Problem


def rate_errors(problem: Problem, old: Curves, moved: Curves, dt: float) -> tuple[Indices, Array]:
    """The grains' labels, and the errors of their dA/dt over Mγπ/3; NaN where there is no law."""
    faces, own, boundaries = faces_of(old), layout_of(old).links.properties, problem.boundaries
    assert boundaries is not None
    turns = faces.sums(_corners(faces, moved, boundaries.pull * own[0, TENSION]))
    turns -= 2 * np.pi * np.sign(faces.areas)
    rates = (faces.areas_of(moved) - faces.areas) / (mullins_rate(problem, old) * dt)
    labels, errors = faces.by_grain(rates - turns / (np.pi / 3))
    return labels, np.abs(errors)


def mullins_rate(problem: Problem, curves: Curves) -> float:
    """Mγπ/3, which each junction adds to a grain's dA/dt."""
    assert problem.boundaries is not None
    return problem.boundaries.typical_diffusivity(curves) * np.pi / 3


def has_law(problem: Problem, curves: Curves) -> bool:
    """Whether all boundaries are equal and isotropic, and nothing but their energy moves them."""
    own, boundaries = layout_of(curves).links.properties, problem.boundaries
    assert boundaries is not None
    is_equal = not np.ptp(own[:, [TENSION, MOBILITY]], axis=0).any()
    return is_equal and boundaries.is_isotropic and not (problem.forced or problem.varies)


def _corners(faces: Faces, moved: Curves, energy: float) -> Array:
    """The angle by which each round turns where each of its walks begins."""
    layout, walls, count = faces.layout, faces.layout.walls, faces.end_count
    ways = walls.tangents[faces.piece_segments].repeat(2, axis=0)
    ways[1::2] *= -1
    before = np.empty_like(faces.following)
    before[faces.following] = np.arange(len(before))
    angles = np.full(len(before), np.nan)
    angles[:count][layout.is_closed.repeat(2)] = 0
    angles[:count][layout.is_at_junction & (layout.valences == 3)] = np.pi / 3

    (walks,) = np.nonzero((before >= count) & (np.arange(len(before)) >= count))
    first, second = ways[before[walks] - count], ways[walks - count]
    angles[walks] = np.arctan2(cross(first, second), dot(first, second))

    # An end that is held in a corner of its wall, or passes one, has no fixed angle.
    then, now = faces.places, walls.nearest(moved.points[layout.sliding])
    is_free = (then.segments == now.segments) & ~walls.is_corner(then) & ~walls.is_corner(now)
    young = np.where(
        is_free, np.arccos((walls.wetting[then.segments] / energy).clip(-1, 1)), np.nan
    )
    ends = layout.wall_ends
    young = np.where(layout.valences[ends] == 1, young[layout.slider_of_end], np.nan)
    # A walk from a curve's start has the curve's left on its own left, and so turns by Young's θ.
    angles[ends] = np.where(ends % 2, np.pi - young, young)
    angles[faces.following[ends ^ 1]] = np.pi - angles[ends]
    return angles
