"""Limits on a controlled step, for what its error estimate cannot show.

A step solves at a few times and positions only, and so could jump over a ridge or a pulse.
"""

import math

import numpy as np

from dolfincsf.geometry.vectors import Array, left_normals
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start
from dolfincsf.stepping.local_error import DOUBLING_ERROR
from dolfincsf.stepping.scales import Scales

#: The square of a step's mean change in log Φ is at most this many tolerances.
ENERGY_CHANGE = 4
#: The most pixels of a gridded weight that a step may cross.
PIXELS_PER_STEP = 2
#: The energy and the forcing are sampled at these fractions of a step, on about this many edges.
SAMPLE_TIMES, SAMPLED_EDGES = np.linspace(0, 1, 17)[:, None], 64


def limit_ratio(problem: Problem, start: Start, dt: float, u: Array, scales: Scales) -> float:
    """How much of its tightest limit the step by ``u`` uses. That grows about like dt²."""
    curves, tolerance, ratios = start.curves, scales.tolerance, [0.0]
    is_lone_curve = not problem.is_region and problem.boundaries is None
    if problem.varies or problem.varying_forcing or (problem.forced and is_lone_curve):
        # Uniform motion has no error of its own, and could jump over a ridge or the centre.
        longest = math.sqrt(tolerance) * scales.length / (2 * math.pi)
        longest = min(longest, PIXELS_PER_STEP * problem.pixel)
        ratios.append((np.abs(curves.normal_parts(u)).max() / longest) ** 2)
    energy = problem.energy
    has_formula = energy.varies and problem.pixel == math.inf
    has_mobility = energy.mobility_varies and energy.mobility is not energy.gamma
    if has_formula or has_mobility or problem.forcing is not None:
        some = slice(0, None, len(u) // SAMPLED_EDGES + 1)
        nodes, tangents = curves.topology.tails[some], problem.tangents(curves)[some]
        z = curves.points[nodes] + SAMPLE_TIMES[..., None] * u[nodes]
        if has_formula:
            ratios.append(_steepness_ratio(problem.sampler(energy.Phi, z, tangents), tolerance))
        if has_mobility:
            mobility = problem.sampler(energy.mobility, z, left_normals(tangents))
            ratios.append(_steepness_ratio(mobility**2, tolerance))
        if problem.forcing is not None:
            allowed = DOUBLING_ERROR * tolerance * scales.thickness
            ratios.append(_missed_forcing(problem, z, tangents, start.t, dt) / allowed)
    return float(max(ratios))


def _steepness_ratio(samples: Array, tolerance: float) -> float:
    """How far the logarithm of Φ or M² bulges on a node's way, or the square of its mean change.

    Where the energy is steep, a motion that is nothing in the plane can take a long time.
    """
    with np.errstate(all="ignore"):
        levels = np.log(samples)
        bulge = np.nan_to_num(_off_chord(levels)).max() / math.sqrt(tolerance)
        change = np.nan_to_num(np.abs(levels[-1] - levels[0])).mean()
        return float(max(bulge, change**2 / (ENERGY_CHANGE * tolerance)))


def _missed_forcing(problem: Problem, z: Array, tangents: Array, t: float, dt: float) -> float:
    """The motion from what the forcing does between the step's ends."""
    nu = left_normals(tangents)
    forcing = problem.forcing_at(z, nu, t + dt * SAMPLE_TIMES)
    return dt * float(
        _off_chord(forcing * problem.sampler(problem.energy.mobility, z[0], nu)).mean()
    )


def _off_chord(samples: Array) -> Array:
    return np.abs(samples - samples[0] - SAMPLE_TIMES * (samples[-1] - samples[0]))
