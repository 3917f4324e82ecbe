"""Steps and nodes that are chosen to meet a tolerance.

Each step is taken whole and in two halves. The difference estimates the error of backward Euler,
and adding it to the halves cancels that error, which leaves a method of second order.
"""

import math
from collections.abc import Mapping

import numpy as np

from dolfincsf import polygon
from dolfincsf.model.form import Measures
from dolfincsf.numerics import remesh
from dolfincsf.numerics.estimate import TIME_SHARE, Estimate
from dolfincsf.numerics.euler import BackwardEuler, Step, StepError
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import EPSILON, Array

DEFAULT_TOLERANCE = 1e-3
#: The tolerance's shares for an edge's distance from the smooth curve, and for Newton's method.
SPACE_SHARE, NEWTON_SHARE = 0.15, 0.2
#: A shrinking curve's share of the tolerance grows up to this, so that it vanishes in few steps.
LOOSEST = 0.05
#: The most pixels of a gridded weight that an edge may span.
SPAN = 4
#: The least area of a closed curve, as a share of its squared length. The cost grows as it falls.
THINNEST = 1e-5
MOST_NODES = 1_000_000
MOST_REJECTIONS = 40


class ControlledSteps:
    """Step doubling with extrapolation, on nodes that follow the curve's shape."""

    def __init__(
        self, problem: Problem, curve: Array, tolerance: float, keep_nodes: bool, t_end: float
    ) -> None:
        length = polygon.edge_lengths(curve, problem.closed).sum()
        is_simple = problem.closed and not problem.crossed
        if is_simple and not keep_nodes and abs(polygon.signed_area(curve)) < THINNEST * length**2:
            raise ValueError(
                "The curve encloses next to no area, so it vanishes at once, and its nodes cannot "
                "be chosen. If it is open, pass closed=False; else give dt or nodes."
            )
        self.euler = BackwardEuler(problem, curve)
        self._problem, self._tolerance, self._keep_nodes = problem, tolerance, keep_nodes
        self._estimate = Estimate(problem)
        # The estimate samples a step at a few times only, so a step must not span a whole pulse.
        self._longest_step = t_end * math.sqrt(tolerance) if problem.uses_time else math.inf
        self._dt = 0.0  # the step to try next
        self._largest_area = 0.0
        self._velocity = np.zeros_like(curve)
        self._multiplier = 0.0

    def memory(self) -> dict[str, Array]:
        """All that the next steps depend on, besides the time and the curve."""
        numbers = np.array([self._dt, self._largest_area, self._multiplier])
        return {"control": numbers, "rho": self.euler.rho, "velocity": self._velocity}

    def recall(self, curve: Array, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        self._dt, self._largest_area, self._multiplier = memory["control"].tolist()
        self._velocity = memory["velocity"]
        self._use_cells(curve, memory["rho"])

    def advance(
        self, t: float, curve: Array, before: Measures, stop: float
    ) -> tuple[float, Array, Step]:
        """The next time, which is at most ``stop``, the curve then, and the step to it."""
        area = self._area_scale(before)
        self._largest_area = max(self._largest_area, area)
        loosened = self._tolerance * math.sqrt(self._largest_area / area)
        tolerance = min(loosened, max(self._tolerance, LOOSEST))
        thickness = 2 * area / before.length  # a circle's radius, a strip's width

        remeshed = (
            None if self._keep_nodes else self._remesh(t, curve, before, tolerance, thickness)
        )
        if remeshed is not None:
            curve, before = remeshed, self.euler.measure(remeshed)
        if not self._dt:
            self._dt = tolerance * TIME_SHARE * self._time_scale(curve, thickness)

        iterations, trouble = 0, ""
        for _ in range(MOST_REJECTIONS):
            # Two even steps to a stop are better than a long one and a sliver.
            left, self._dt = stop - t, min(self._dt, self._longest_step)
            dt = left if left <= 1.05 * self._dt else min(self._dt, left / 2)
            if dt < left and dt < 16 * EPSILON * t:
                break
            try:
                step, error = self._try(t, curve, before, dt, tolerance, thickness)
            except StepError as failure:
                self._dt, trouble = dt / 4, str(failure)
                self._velocity[:] = 0
                continue
            iterations += step.iterations
            proposal = dt * min(max(0.9 / math.sqrt(error + 1e-30), 0.1), 3)
            if error <= 1:
                self._dt = max(proposal, self._dt) if dt < self._dt and error < 0.8 else proposal
                step.iterations, step.remeshed = iterations, remeshed is not None
                self._velocity, self._multiplier = step.u / dt, step.multiplier
                return (stop if dt == left else t + dt), curve + step.u, step
            self._dt, trouble = proposal, "its error does not fall to the tolerance"
        raise StepError(f"even with steps as short as {dt:.3g}, {trouble or 'time stands still'}")

    def _try(
        self,
        t: float,
        curve: Array,
        before: Measures,
        dt: float,
        tolerance: float,
        thickness: float,
    ) -> tuple[Step, float]:
        """The extrapolated step, and its error estimate as a share of what is allowed."""
        euler, problem, half = self.euler, self._problem, dt / 2
        accuracy = min(NEWTON_SHARE * self._tolerance, 1e-3)
        euler.newton.forget_jacobian()  # so that a resumed run repeats this one exactly
        guess = self._velocity * half
        first = euler.solve(curve, before, t, half, guess, self._multiplier, accuracy)
        middle, guess = curve + first.u, first.u
        second = euler.solve(
            middle, first.measures, t + half, half, guess, first.multiplier, accuracy
        )
        halves = first.u + second.u
        whole = euler.solve(curve, before, t, dt, halves, second.multiplier, accuracy)

        correction = halves - whole.u
        error = self._estimate.error(curve, t, dt, halves, correction, tolerance, thickness)
        if math.isnan(error):
            raise StepError("its error estimate is not finite")
        solves = (first, second, whole)
        step = Step(
            halves + correction,
            second.measures,
            sum(solve.iterations for solve in solves),
            max(solve.splitting for solve in solves),
            second.multiplier,
        )
        if error <= 1:
            if problem.area is not None:
                step.u += self._onto_constraint(curve + step.u)
            step.measures = euler.measure(curve, step.u, dt)
            if not problem.forced and step.measures.phi > step.measures.phi_old:
                # The halves are the paper's steps, so they cannot raise Φ.
                step.u, step.measures = halves, euler.measure(curve, halves, dt)
            euler.require_admissible(step.measures)
        return step, error

    def _onto_constraint(self, curve: Array) -> Array:
        """The area is quadratic, so an extrapolation of curves that have it misses it slightly."""
        assert self._problem.area is not None
        normals = polygon.area_gradient(curve)
        shift = np.zeros_like(curve)
        for _ in range(2):
            miss = (
                polygon.signed_area(curve + shift) + self._problem.orientation * self._problem.area
            )
            shift -= miss * normals / (normals**2).sum()
        return shift

    def _area_scale(self, measures: Measures) -> float:
        """The enclosed area; where that means nothing, the area of a fairly round curve."""
        if not self._problem.closed or self._problem.crossed:
            return max(abs(measures.area), measures.length**2 / 200)
        return max(abs(measures.area), THINNEST * measures.length**2)

    def _time_scale(self, curve: Array, thickness: float) -> float:
        sampler = self._problem.sampler
        return float(thickness / sampler(sampler.energy.gamma, curve[0])) ** 2

    def _remesh(
        self, t: float, curve: Array, before: Measures, tolerance: float, thickness: float
    ) -> Array | None:
        """The curve on better nodes, or None if these will do."""
        closed = self._problem.closed
        sagitta = SPACE_SHARE * tolerance * thickness
        if force := self._problem.strongest_forcing(curve, t):
            # A forcing drives corners into shocks of width 1/f, which fold over if unresolved.
            sagitta = min(sagitta, 0.1 / force)
        on_a_circle = math.sqrt(8 * sagitta * before.length / (2 * math.pi))
        longest = min(2 * on_a_circle, before.length / 16, SPAN * self._estimate.pixel)
        steepness = self._steepness(t, curve, thickness)
        wanted = remesh.wanted_lengths(curve, closed, sagitta, longest, steepness)
        if self._dt and not remesh.is_unfit(curve, closed, wanted):
            return None
        if (polygon.edge_lengths(curve, closed) / wanted).sum() > MOST_NODES:
            raise StepError(f"the tolerance needs more than {MOST_NODES:,} nodes")
        # At first, cells in proportion to the edges' energies: they make Φ least, and let graded
        # nodes stay put. After that ρ is kept, as it gathers in tips and eases their motion.
        cells = np.diff(self.euler.rho) if self._dt else self._energies(curve)
        state = np.hstack([curve, self._velocity])
        state, cells = remesh.remesh(state, cells, closed, wanted, sagitta)
        curve, self._velocity = state[:, :2].copy(), state[:, 2:].copy()
        self._use_cells(curve, np.concatenate([[0], np.cumsum(cells)]) / cells.sum())
        return curve

    def _steepness(self, t: float, curve: Array, thickness: float) -> Array | float:
        """For each edge, one over the length on which the energy or the forcing changes."""
        problem, sampler = self._problem, self._problem.sampler
        if not sampler.energy.varies and problem.forcing is None:
            return 0.0
        walk = polygon.path(curve, problem.closed)
        ends, tangents = (
            np.stack([walk[:-1], walk[1:]]),
            problem.orientation * np.diff(walk, axis=0),
        )
        steepness = np.zeros(len(tangents))
        if sampler.energy.varies:
            steepness += np.nan_to_num(
                sampler(sampler.energy.steepness, ends.mean(axis=0), tangents)
            )
        if problem.forcing is not None:
            f = problem.forcing_at(ends, polygon.left_normals(tangents), t)
            typical = np.abs(f).max() + 1 / thickness
            steepness += np.abs(f[1] - f[0]) / (typical * polygon.norms(tangents))
        return steepness

    def _energies(self, curve: Array) -> Array:
        sampler = self._problem.sampler
        edges = polygon.edges(curve, self._problem.closed)
        middles = curve[: len(edges)] + edges / 2
        return np.sqrt(sampler(sampler.energy.Phi, middles, self._problem.orientation * edges))

    def _use_cells(self, curve: Array, rho: Array) -> None:
        self.euler.close()
        self.euler = BackwardEuler(self._problem, curve, rho)
