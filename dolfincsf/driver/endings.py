"""Whether curves have vanished or come to rest."""

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import EPSILON, dot
from dolfincsf.model.measures import Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start, Step

#: A curve is a point once its length and its energy are this fraction of what they were.
#: It then has about 1e-8 of its life left.
EXTINCT = 1e-4


def can_vanish(problem: Problem, curves: Curves) -> bool:
    """Not if the area is preserved, or pinned ends lie apart."""
    ends = curves.points[curves.topology.pinned]
    return problem.area is None and not np.diff(ends, axis=0).any()


def is_extinct(problem: Problem, first: Measures, now: Start) -> bool:
    """Whether the curves have shrunk to a point, since they had the measures ``first``."""
    length, points = now.measures.length, now.curves.points
    if problem.is_region or problem.boundaries is not None:
        return not len(points)
    if length > 100 * EXTINCT * first.length or not can_vanish(problem, now.curves):
        return False
    if length <= EXTINCT * first.length and now.measures.energy <= EXTINCT * first.energy:
        return True
    # Far from the origin, the coordinates run out of digits sooner.
    return bool(length <= 1e3 * EPSILON * len(points) * np.abs(points[0]).max())


def is_steady(problem: Problem, now: Start, step: Step, farthest: float) -> bool:
    """Whether no node has moved across its curve by more than ``farthest`` in the last step.

    The motion along it does not count: the nodes slide long after the shape has settled.
    """
    curves, u, sampler = now.curves, step.u, problem.anisotropy._sampler  # without the tension
    energy = sampler.energy
    if problem.area is not None and not (problem.varying_forcing or problem.varies):
        # Nothing holds such a crystal in place, and uneven nodes make it creep.
        u = u - np.linalg.lstsq(curves.area_gradient, dot(u, curves.area_gradient))[0]
    moved = np.abs(curves.normal_parts(u)) * step.slowdown
    # A huge step is slow on average, however far the curve has moved in it.
    if moved.max() > min(farthest, 1e-3 * now.measures.length):
        return False
    if not energy.gamma_varies and energy.definition.Phi is None:
        return True
    # On a metric, a unit of length across the curve is γ long in the plane.
    normals = -problem.orientation * curves.area_gradient
    with np.errstate(invalid="ignore"):  # pinned ends have no normal
        unit = sampler(energy.gamma, curves.points, normals) / curves.widths
    return not (moved > farthest * unit).any()
