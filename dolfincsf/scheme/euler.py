"""The paper's backward Euler step, accepted only if it keeps the paper's promise."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import EPSILON, Array
from dolfincsf.model.measures import INADMISSIBLE_COLUMN, Measures
from dolfincsf.model.mobility import check_mobility
from dolfincsf.model.problem import Problem
from dolfincsf.model.symbols import DT_INDEX, FORCING_INDEX, SPLITTING_INDEX
from dolfincsf.scheme.assembly import Assembler
from dolfincsf.scheme.kernels import kernels_for
from dolfincsf.scheme.mesh import Intervals
from dolfincsf.scheme.network_assembly import NetworkAssembler
from dolfincsf.scheme.newton import Accuracy, Effort, Newton

#: Newton's error as a fraction of the step's motion. It adds up to this fraction of the path.
NEWTON_TOLERANCE = 1e-8
AREA_TOLERANCE = 1e-13
SPLITTING_ATTEMPTS = 16


class StepError(Exception):
    """A step has no acceptable solution. The message says why."""


class Start(NamedTuple):
    """Where a step begins."""

    t: float
    curves: Curves
    measures: Measures
    multiplier: float = 0.0  # a guess for the area constraint's λ

    def after(self, dt: float, step: "Step") -> "Start":
        """Where the next step begins."""
        return Start(self.t + dt, self.curves.moved(step.u), step.measures, step.multiplier)


@dataclass(slots=True)
class Step:
    """A solved step."""

    u: Array  # x − xᵐ
    measures: Measures
    iterations: int
    splitting: float = 0.0
    multiplier: float = 0.0
    remeshed: bool = False

    @property
    def slowdown(self) -> float:
        """The factor by which the splitting constant has slowed the curve."""
        dissipation = self.measures.dissipation
        return 1 + self.splitting * self.measures.motion / dissipation if dissipation else 1.0


class BackwardEuler:
    """Solves steps of one problem. Always close it."""

    def __init__(
        self,
        problem: Problem,
        topology: Topology,
        options: Mapping[str, object],
        is_lumped: bool = True,
    ) -> None:
        """The mesh has equal cells, as in the paper. ``options`` are for PETSc."""
        self.problem, self._kernels = problem, kernels_for(problem)
        self._options, self.unused_options = options, set(options)
        self._is_lumped = is_lumped
        self._build(topology, topology.parameter())

    def use_mesh(self, topology: Topology, rho: Array) -> None:
        """Take the next steps on other nodes, with these vertices in ρ."""
        self.close()
        self._build(topology, rho)

    def _build(self, topology: Topology, rho: Array) -> None:
        self._topology, self.rho = topology, rho
        kind = Assembler if self.problem.boundaries is None else NetworkAssembler
        self.assembler = kind(self.problem, self._kernels, Intervals(topology, rho))
        self.assembler.is_lumped = self._is_lumped
        self._newton: Newton | None = None
        self._system = (0.0, 0.0)  # the dt and c that the kept Jacobian belongs to

    @property
    def newton(self) -> Newton:
        """Made on first use, since some meshes are only measured."""
        if self._newton is None:
            pinned = self._topology.pinned
            self._newton = Newton(self.assembler, pinned, self._options, self.unused_options)
        return self._newton

    def close(self) -> None:
        """Free the solver."""
        if self._newton is not None:
            self._newton.close()

    def measure(self, x_old: Array, u: Array | None = None, dt: float = 1.0) -> Measures:
        """The integrals over the curves xᵐ + u."""
        self.assembler.load(x_old, 0.0, dt, u)
        return self.assembler.measures()

    def solve(
        self, start: Start, dt: float, guess: Array | None = None, tolerance: float | None = None
    ) -> Step:
        """Take a step from a ``guess`` for x − xᵐ, or raise a StepError.

        ``tolerance`` is an error in the nodes to settle for, given by a caller who can retry with a
        shorter step.
        """
        problem, newton = self.problem, self.newton
        self.assembler.load(start.curves.points, start.t, dt)
        reach, iterations = _reach(start), newton.iterations
        goal = _goal(problem, start, EPSILON * reach + (tolerance or 0))
        can_split = problem.splitting is None and problem.energy.varies
        effort = Effort.hasty if tolerance is not None else Effort.some if can_split else Effort.all

        c = problem.splitting or 0.0
        for _ in range(SPLITTING_ATTEMPTS):
            multiplier = self._converge(start, dt, c, guess, goal, effort)
            after = None if multiplier is None else self.assembler.measures()
            if multiplier is None or after is None:
                trouble = f"Newton's method did not converge ({self.newton.failure})"
                if tolerance is not None:
                    break
                needed = problem.least_drag(start.curves.points) / (
                    8 * dt
                )  # slows the flow by an eighth
            elif not problem.forced and (excess := self._excess(after, reach)) > 0:
                trouble = f"its solution breaks the stability inequality by {excess:.3g}"
                needed = 2 * excess / after.motion
                if problem.boundaries is not None and effort in (Effort.some, Effort.all):
                    effort = Effort.cautious  # round a wall's corner, a step has far solutions too
                    continue
            else:
                self.require_admissible(after)
                iterations = newton.iterations - iterations
                u = self.assembler.confined(start.curves.points, self.assembler.u)
                return Step(u, after, iterations, c, multiplier)
            if not can_split:
                break
            c = max(4 * c, needed)
        if problem.splitting is not None and problem.energy.varies:
            trouble += f" with splitting = {c:g}; raise that, or leave it to be chosen"
        raise StepError(trouble)

    def correct(self, predicted: Start, velocity: Array, tau: float, tolerance: float) -> Step:
        """Find the u at which the flow from ``predicted`` has the velocity ``velocity`` + u/τ.

        This is the step of a multistep formula, with its prediction in the place of xᵐ so that the
        explicit terms have the full order. It is not measured.
        """
        self.assembler.load(predicted.curves.points, predicted.t, tau)
        self.assembler.velocity[:] = velocity
        goal = _goal(self.problem, predicted, EPSILON * _reach(predicted) + tolerance)
        iterations = self.newton.iterations
        multiplier = self._converge(predicted, tau, 0.0, None, goal, Effort.hasty)
        if multiplier is None:
            raise StepError(f"Newton's method did not converge ({self.newton.failure})")
        iterations = self.newton.iterations - iterations
        return Step(self.assembler.u.copy(), predicted.measures, iterations, 0.0, multiplier)

    def local_error(self, middle: Array, step: Step, t: float, dt: float) -> Array:
        """The exact flow's displacement from time t minus this step's, to leading order."""
        assembler, vanishing = self.assembler, 1e-6
        # The residual of a vanishing step at the same velocity is that of the flow itself.
        assembler.load(middle, t, dt, vanishing * step.u)
        assembler.step[DT_INDEX] *= vanishing
        assembler.step[FORCING_INDEX] += step.multiplier
        residual = np.empty(assembler.unknowns.size)
        assembler.residual(residual)
        assembler.step[DT_INDEX], assembler.step[SPLITTING_INDEX] = dt, step.splitting
        return -step.slowdown * self.newton.solve_linear(residual)

    def require_admissible(self, after: Measures) -> None:
        """Raise a StepError unless the flow can go on from the curves last measured."""
        if after.inadmissible:
            points, topology = self.assembler.x_old + self.assembler.u, self._topology
            edge = self.assembler.measurements()[:, INADMISSIBLE_COLUMN].argmax()
            ends = points[[topology.tails[edge], topology.heads[edge]]]
            cause = "γ is not positive and convex there."
            try:
                self.problem.anisotropy.check(ends)
                check_mobility(self.problem.sampler, ends)
            except ValueError as error:
                cause = str(error)
            raise StepError(f"the curve leaves the domain of its energy. {cause.rstrip('.')}")
        if not math.isfinite(after.phi + after.energy + after.dissipation + after.ratio):
            raise StepError("an edge of the curve has collapsed, or its energy is not finite")

    def _converge(
        self,
        start: Start,
        dt: float,
        c: float,
        guess: Array | None,
        goal: Accuracy,
        effort: Effort,
    ) -> float | None:
        """Solve the loaded step. Return the area constraint's λ, or None if Newton fails."""
        self.assembler.step[SPLITTING_INDEX], self.assembler.u[:] = c, 0 if guess is None else guess
        if (dt, c) != self._system:
            self._system = (dt, c)
            self.newton.forget_jacobian()
        if self.problem.area is not None:
            return self._preserve_area(start, dt, goal, math.sqrt(self.problem.area))
        return 0.0 if self.newton.solve(goal, effort) else None

    def _preserve_area(self, start: Start, dt: float, goal: Accuracy, root: float) -> float | None:
        """Find λ by the secant method. It is a forcing, and √A is nearly linear in it."""
        before, forcing = start.measures, self.problem.constant_forcing
        tolerance = root * AREA_TOLERANCE + EPSILON * before.length**2 / root
        goal.position = min(goal.position, tolerance)
        # The first λ and d√A/dλ are those of a Wulff shape.
        weight = float(self.problem.sampler(self.problem.energy.weight, start.curves.points[0]))
        curvature, rate = before.energy / weight / (2 * root**2), before.mobility
        multiplier = start.multiplier or curvature - forcing
        slope = rate / (2 * root) / (1 / dt + curvature * rate / before.length**2 * 2 * math.pi)
        previous: tuple[float, float] | None = None
        for _ in range(50):
            self.assembler.step[FORCING_INDEX] = forcing + multiplier
            if not self.newton.solve(goal):
                return None
            area = self.assembler.measures().area
            error = math.copysign(math.sqrt(abs(area)), area) - root
            if abs(error) <= tolerance:
                return multiplier
            if previous is not None and (secant := (error - previous[1]) / previous[0]) > 0:
                slope = secant
            previous = (-error / slope, error)
            multiplier += previous[0]
        raise StepError("no multiplier was found that preserves the area")

    def _excess(self, after: Measures, reach: float) -> float:
        """By how much the paper's inequality fails, beyond rounding."""
        slack = (
            32 * EPSILON * self.problem.typical_force(after.phi_old, after.length) * after.length
        )
        if self.problem.energy.varies:
            slack *= max(1, reach / after.length / 16)
        # A network that only shifts meets it with equality, and a wall's corner can break it.
        dissipation = after.dissipation if self.problem.boundaries is None else 0.0
        excess = after.phi + dissipation - after.phi_old - slack
        return excess if math.isfinite(excess) else 0.0  # then it is not admissible


def _goal(problem: Problem, start: Start, position: float) -> Accuracy:
    root = math.sqrt(len(start.curves.points))
    flux = problem.typical_force(start.measures.phi, start.measures.length)
    roundings = 32 if problem.energy.varies else 4  # the terms in Φ_z add their own
    return Accuracy(NEWTON_TOLERANCE, root * position, roundings * root * EPSILON * flux)


def _reach(start: Start) -> float:
    """The size relative to which the coordinates are rounded."""
    x, y = start.curves.points[0].tolist()
    return float(abs(x) + abs(y) + start.measures.length)
