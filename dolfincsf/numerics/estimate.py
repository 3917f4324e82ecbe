"""Judge a controlled step: is it short enough for the tolerance?"""

import math

import numpy as np

from dolfincsf import polygon
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

# The weights are set by experiment, so that the errors come out near the tolerance: see
# benchmarks/accuracy.py.
#: The tolerance's share for one step.
TIME_SHARE = 0.05
#: An error along the curve leaves its shape alone, so it counts little.
SLIDE = 0.1
#: The weight of the error at sharp tips.
TIPS = 0.2
#: The most pixels of a gridded weight that a step may cross.
STRIDE = 2
#: Once a forcing is STRONG times the curvature, an edge's error is at most ZIGZAG of its length.
STRONG, ZIGZAG = 10, 0.01
#: Where, along a step, and on about how many edges, we look for what its solves did not see.
ALONG, EDGES = np.linspace(0, 1, 17)[:, None], 64


class Estimate:
    """Each measure is a share of what is allowed, and grows about like the step's square."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        grid = problem.sampler.grid
        self.pixel = math.inf if grid is None else grid.spacing

    def error(
        self,
        curve: Array,
        t: float,
        dt: float,
        u: Array,
        correction: Array,
        tolerance: float,
        thickness: float,
    ) -> float:
        """At most 1 if the step by ``u``, to be extrapolated by ``correction``, will do."""
        problem, allowed = self._problem, TIME_SHARE * tolerance * thickness
        shares = [self._truncation(curve + u, u, correction, tolerance, allowed)]
        varies = problem.sampler.energy.varies
        if varies or problem.forced:
            # Uniform motion has no error of its own, and could jump over a ridge or the centre.
            radius = polygon.edge_lengths(curve, problem.closed).sum() / (2 * math.pi)
            longest = min(math.sqrt(tolerance) * radius, STRIDE * self.pixel)
            shares.append((polygon.normal_part(u, curve, problem.closed).max() / longest) ** 2)
        if (varies and self.pixel == math.inf) or problem.forcing is not None:
            edges = problem.orientation * polygon.edges(curve, problem.closed)
            some = slice(0, len(edges), len(edges) // EDGES + 1)
            z, tangents = curve[some] + ALONG[..., None] * u[some], edges[some]
            if varies and self.pixel == math.inf:
                shares.append(self._unseen_energy(z, tangents) / math.sqrt(tolerance))
            if problem.forcing is not None:
                shares.append(self._unseen_forcing(z, tangents, t, dt) / allowed)
        if problem.strongest_forcing(curve, t) * thickness > STRONG:
            # The forcing is explicit, so long steps grow zigzags that are too fine for the mean.
            zigzag = polygon.edge_lengths(correction, problem.closed)
            shares.append((zigzag / polygon.edge_lengths(curve, problem.closed)).max() / ZIGZAG)
        return float(max(shares))

    def _truncation(
        self, curve: Array, u: Array, correction: Array, tolerance: float, allowed: float
    ) -> float:
        """Backward Euler's error, as a share of the distance ``allowed``."""
        normals = polygon.area_gradient(curve, self._problem.closed)
        normals /= polygon.norms(normals).sum()
        mean = np.abs(polygon.dot(correction, normals)).sum()
        mean += SLIDE * np.abs(polygon.cross(correction, normals)).sum()
        # A long arm retracts in many steps that each move little. What extrapolation leaves of
        # their errors, about (mean/motion)² of the motion, adds up.
        motion = np.abs(polygon.dot(u, normals)).sum()
        mean /= min(max(math.sqrt(tolerance) * motion, allowed / 10), allowed)
        # A step moves the tip of a hair by about √dt at most, however fast it should go. That
        # hardly shows in the mean, but holds back the area that the tip should have consumed.
        turns = polygon.turns(curve, self._problem.closed)[: len(curve)]
        tips = turns @ polygon.dot(correction, correction) / (turns @ polygon.norms(u) + 1e-300)
        return float(max(mean, TIPS * tips / allowed))

    def _unseen_energy(self, z: Array, tangents: Array) -> float:
        """How far log Φ strays, on a node's way, from the parabola through the solves' samples."""
        sampler = self._problem.sampler
        with np.errstate(all="ignore"):
            levels = np.log(sampler(sampler.energy.Phi, z, tangents))
            start, middle, end = levels[:: len(ALONG) // 2]
            bulge = 4 * ALONG * (1 - ALONG) * (middle - (start + end) / 2)
            return float(
                np.nan_to_num(np.abs(levels - start - ALONG * (end - start) - bulge)).max()
            )

    def _unseen_forcing(self, z: Array, tangents: Array, t: float, dt: float) -> float:
        """The motion from what the forcing does besides the line through its two samples."""
        nu, sampler = polygon.left_normals(tangents), self._problem.sampler
        speeds = self._problem.forcing_at(z, nu, t + dt * ALONG)
        speeds *= sampler(sampler.energy.gamma, z[0], nu)
        line = speeds[0] + 2 * ALONG * (speeds[len(ALONG) // 2] - speeds[0])
        return dt * float(np.abs(speeds - line).mean())
