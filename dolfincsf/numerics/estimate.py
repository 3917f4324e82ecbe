"""Judge a controlled step: is it short enough for the tolerance?

Each measure is a share of what is allowed. The weights are set by experiment, so that the errors
come out near the tolerance: see benchmarks/accuracy.py.
"""

import math

import numpy as np

from dolfincsf import polygon
from dolfincsf.numerics.methods import Start
from dolfincsf.numerics.problem import Problem
from dolfincsf.numerics.scales import Scales
from dolfincsf.polygon import Array

#: The tolerance's share for one step. Doubling's estimate is of an error that it then cancels.
DOUBLING_SHARE, BDF_SHARE = 0.05, 0.02
#: BDF's errors add up, so each is also held to this many tolerances of its step's motion.
BDF_PER_MOTION = 3
#: An error along the curve leaves its shape alone, so it counts little.
SLIDE = 0.1
#: An error that cancels within this many nodes dies out at once, so it has only this weight.
NEIGHBOURS, RIPPLE = 8, 0.2
#: The weight of the error at sharp tips. BDF underrates it, and so has to leave tips to doubling.
DOUBLING_TIPS, BDF_TIPS = 0.2, 40
#: Below this tolerance the weight grows for BDF, whose errors at tips add up over more steps.
FINE = 1e-3
#: The square of a step's mean change in log Φ is at most this many tolerances.
CLIMB = 4
#: The most pixels of a gridded weight that a step may cross.
STRIDE = 2
#: Once a forcing is STRONG times the curvature, an edge's error is at most ZIGZAG of its length.
STRONG, ZIGZAG = 10, 0.01
#: Where, along a step, and on about how many edges, we look for what its solves did not see.
ALONG, EDGES = np.linspace(0, 1, 17)[:, None], 64


def truncations(
    problem: Problem, curve: Array, u: Array, errors: Array, scales: Scales
) -> list[float]:
    """A share for each method, from its ``errors`` in the step by ``u`` that led to ``curve``."""
    normals = polygon.area_gradient(curve, problem.closed)
    normals /= polygon.norms(normals).sum()
    # In complex numbers, one product gives the parts across and along the curve.
    parts = errors.view(complex)[..., 0] * normals.view(complex)[:, 0].conj()
    groups = np.arange(0, len(curve), min(NEIGHBOURS, len(curve) // 32 + 1))
    means, lasting = _weighted_sums(parts), _weighted_sums(np.add.reduceat(parts, groups, axis=1))
    motion = float(np.abs(polygon.dot(u, normals)).sum())
    # A step moves the tip of a hair by about √dt at most, however fast it should go. That
    # hardly shows in the mean, but holds back the area that the tip should have consumed.
    turns = polygon.turns(curve, problem.closed)[: len(curve)]
    tips = (polygon.dot(errors, errors) @ turns / (turns @ polygon.norms(u) + 1e-300)).tolist()

    # A long arm retracts in many steps that each move little. What extrapolation leaves of
    # their errors, about (mean/motion)² of the motion, adds up.
    allowed = DOUBLING_SHARE * scales.tolerance * scales.thickness
    for_mean = min(max(math.sqrt(scales.tolerance) * motion, allowed / 10), allowed)
    doubling = max(means[0] / for_mean, DOUBLING_TIPS * tips[0] / allowed)

    allowed = BDF_SHARE * scales.tolerance * scales.thickness
    for_mean = min(max(BDF_PER_MOTION * scales.tolerance * motion, allowed / 10), allowed)
    for_tips = allowed * min(math.sqrt(scales.tolerance / FINE), 1)
    return [doubling] + [
        max(lasting[i] / for_mean, RIPPLE * means[i] / allowed, BDF_TIPS * tips[i] / for_tips)
        for i in range(1, len(errors))
    ]


def _weighted_sums(parts: np.ndarray) -> list[float]:
    return list((np.abs(parts.real).sum(axis=1) + SLIDE * np.abs(parts.imag).sum(axis=1)).tolist())


def unseen(
    problem: Problem, start: Start, dt: float, u: Array, error: Array, scales: Scales
) -> float:
    """The share of what a step's own ``error`` may not show. It grows about like dt²."""
    curve, closed, tolerance = start.curve, problem.closed, scales.tolerance
    shares = [0.0]
    varies = problem.sampler.energy.varies
    if varies or problem.forced:
        # Uniform motion has no error of its own, and could jump over a ridge or the centre.
        longest = min(math.sqrt(tolerance) * scales.length / (2 * math.pi), STRIDE * problem.pixel)
        shares.append((polygon.normal_part(u, curve, closed).max() / longest) ** 2)
    if (varies and problem.pixel == math.inf) or problem.forcing is not None:
        edges = problem.orientation * polygon.edges(curve, closed)
        some = slice(0, len(edges), len(edges) // EDGES + 1)
        z, tangents = curve[some] + ALONG[..., None] * u[some], edges[some]
        if varies and problem.pixel == math.inf:
            shares.append(_unseen_energy(problem, z, tangents, tolerance))
        if problem.forcing is not None:
            allowed = DOUBLING_SHARE * tolerance * scales.thickness
            shares.append(_unseen_forcing(problem, z, tangents, start.t, dt) / allowed)
    if scales.forcing * scales.thickness > STRONG:
        # The forcing is explicit, so long steps grow zigzags that are too fine for the mean.
        zigzag = polygon.edge_lengths(error, closed) / polygon.edge_lengths(curve, closed)
        shares.append(zigzag.max() / ZIGZAG)
    return float(max(shares))


def _unseen_energy(problem: Problem, z: Array, tangents: Array, tolerance: float) -> float:
    """How far log Φ bulges on a node's way, or the square of its mean change.

    Where the energy is steep, a motion that is nothing in the plane can take a long time.
    """
    with np.errstate(all="ignore"):
        levels = np.log(problem.sampler(problem.sampler.energy.Phi, z, tangents))
        bulge = np.nan_to_num(_off_chord(levels)).max() / math.sqrt(tolerance)
        change = np.nan_to_num(np.abs(levels[-1] - levels[0])).mean()
        return float(max(bulge, change**2 / (CLIMB * tolerance)))


def _unseen_forcing(problem: Problem, z: Array, tangents: Array, t: float, dt: float) -> float:
    """The motion from what the forcing does between the step's ends."""
    nu, sampler = polygon.left_normals(tangents), problem.sampler
    speeds = problem.forcing_at(z, nu, t + dt * ALONG) * sampler(sampler.energy.gamma, z[0], nu)
    return dt * float(_off_chord(speeds).mean())


def _off_chord(samples: Array) -> Array:
    return np.abs(samples - samples[0] - ALONG * (samples[-1] - samples[0]))
