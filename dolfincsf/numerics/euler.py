"""The paper's backward Euler step, accepted only if it keeps the paper's promise."""

import math
from dataclasses import dataclass

import numpy as np

from dolfincsf.model.form import LENGTH_COLUMN, Measures
from dolfincsf.model.symbols import DT_INDEX, FORCING_INDEX, SPLITTING_INDEX
from dolfincsf.numerics.assembly import Assembler, Interval
from dolfincsf.numerics.history import Prediction
from dolfincsf.numerics.newton import FALLBACKS, Accuracy, Newton
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import EPSILON, Array

#: Newton's error as a share of the step's motion. Over a run it adds up to this share of the path.
EXACT = 1e-8
AREA_TOLERANCE = 1e-13
SPLITTING_ATTEMPTS = 16
#: A step this much shorter than the run's has no error of its own to speak of.
VANISHING = 1e-6


class StepError(Exception):
    """A step has no acceptable solution. The message says why."""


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
    """Steps for curves with one number of nodes, on one partition of the parameter interval."""

    def __init__(self, problem: Problem, curve: Array, rho: Array | None = None) -> None:
        """``rho`` holds the cells' boundaries, by default equally spaced as in the paper."""
        self.problem = problem
        self.rho = np.linspace(0, 1, len(curve) + problem.closed) if rho is None else rho
        sampler = problem.sampler
        self._grid = sampler.grid
        interval = Interval(self.rho, periodic=problem.closed)
        self.assembler = Assembler(problem.kernels, interval, sampler.values, bool(self._grid))
        moved = None if self._grid is None else self._tabulate
        self.newton = Newton(self.assembler, not problem.closed, moved, problem.petsc_options)
        self._ones = np.ones(interval.cells)
        self._system = (0.0, 0.0)  # the dt and c that the kept Jacobian belongs to
        self._iterations = 0

    def measure(self, x_old: Array, u: Array | None = None, dt: float = 1.0) -> Measures:
        """The integrals over the curve xᵐ + u."""
        self.load(x_old, 0.0, dt)
        self._move(u)
        return self._measures()

    def load(self, x_old: Array, t: float, dt: float) -> None:
        """Put the old curve and the step's numbers into the form."""
        assembler, problem = self.assembler, self.problem
        assembler.x_old[:], assembler.velocity[:] = x_old, 0
        if self._grid is not None:
            assembler.tables[0][:] = self._grid.table(x_old)
        numbers = (dt, t, t + dt, problem.constant_forcing, 0, problem.orientation, 0)
        assembler.step[:] = (*numbers, *x_old[0].tolist())

    def solve(
        self,
        x_old: Array,
        before: Measures,
        t: float,
        dt: float,
        guess: Array | None = None,
        multiplier: float = 0.0,
        rough: float | None = None,
    ) -> Step:
        """Step from ``x_old``, whose measures are ``before``, or raise a StepError.

        ``guess`` and ``multiplier`` are first guesses for x − xᵐ and the area constraint's λ.
        ``rough`` is an error in the nodes to settle for, given by a caller who can retry with a
        shorter step.
        """
        problem = self.problem
        self.load(x_old, t, dt)
        self._iterations = 0
        goal = self._goal(x_old, before, rough)
        can_split = problem.splitting is None and problem.sampler.energy.varies
        # A shorter step or a larger c is a surer cure than Newton's last resorts.
        fallbacks = 1 if rough is not None else 2 if can_split else len(FALLBACKS)

        c = problem.splitting or 0.0
        for _ in range(SPLITTING_ATTEMPTS):
            self._prepare(dt, c, guess)
            if problem.area is None:
                converged = self._solve_system(goal, fallbacks)
            else:
                converged, multiplier = self._solve_with_area(goal, before, dt, multiplier)

            after = self._measures() if converged else None
            if after is None:
                trouble = f"Newton's method did not converge ({self.newton.failure})"
                if rough is not None:
                    break
                needed = self._least_weight() ** 2 / (8 * dt)  # slows the flow by an eighth
            elif not problem.forced and (excess := self._excess(after, _reach(x_old, before))) > 0:
                trouble = f"its solution breaks the stability inequality by {excess:.3g}"
                needed = 2 * excess / after.motion
            else:
                self.require_admissible(after)
                return Step(self.assembler.u.copy(), after, self._iterations, c, multiplier)
            if not can_split:
                break
            c = max(4 * c, needed)
        if problem.splitting is not None and problem.sampler.energy.varies:
            trouble += f" with splitting = {c:g}; raise that, or leave it to be chosen"
        raise StepError(trouble)

    def correct(
        self,
        curve: Array,
        before: Measures,
        t: float,
        prediction: Prediction,
        guess: Array | None,
        multiplier: float,
        rough: float,
    ) -> Step:
        """A multistep formula's step to the time t. Its measures are left as they were ``before``.

        The predicted curve takes the place of xᵐ, so that the explicit terms have the full order.
        """
        tau = prediction.tau
        self.load(curve + prediction.shift, t, tau)
        self.assembler.velocity[:] = prediction.velocity
        self._iterations, goal = 0, self._goal(curve, before, rough)
        self._prepare(tau, 0.0, None if guess is None else guess - prediction.shift)
        if self.problem.area is None:
            converged = self._solve_system(goal, 1)
        else:
            converged, multiplier = self._solve_with_area(goal, before, tau, multiplier)
        if not converged:
            raise StepError(f"Newton's method did not converge ({self.newton.failure})")
        return Step(prediction.shift + self.assembler.u, before, self._iterations, 0.0, multiplier)

    def local_error(self, middle: Array, step: Step, t: float, dt: float) -> Array:
        """The exact flow's displacement from time t minus this step's, to leading order."""
        assembler = self.assembler
        self.load(middle, t, dt)
        assembler.step[FORCING_INDEX] += step.multiplier
        # The residual of a vanishing step at the same velocity is that of the flow itself.
        assembler.step[DT_INDEX] = VANISHING * dt
        self._move(VANISHING * step.u)
        residual = np.empty(middle.size)
        assembler.residual(residual)
        assembler.step[[DT_INDEX, SPLITTING_INDEX]] = dt, step.splitting
        return -step.slowdown * self.newton.solve_linear(residual)

    def require_admissible(self, after: Measures) -> None:
        """Raise a StepError unless the curve last measured is one that the flow can go on from."""
        if after.inadmissible:
            curve = self.assembler.x_old + self.assembler.u
            cells = np.flatnonzero(self.assembler.measurements()[:, -1])
            cause = "γ is not positive and convex there."
            try:
                self.problem.anisotropy.check(curve[[cells[0], (cells[0] + 1) % len(curve)]])
            except ValueError as error:
                cause = str(error)
            raise StepError(f"the curve leaves the domain of its energy. {cause.rstrip('.')}")
        if not math.isfinite(after.phi + after.energy + after.dissipation + after.ratio):
            raise StepError("an edge of the curve has collapsed, or its energy is not finite")

    def close(self) -> None:
        """Free the solver."""
        self.newton.close()

    def _goal(self, x_old: Array, before: Measures, rough: float | None) -> Accuracy:
        rounding = EPSILON * math.sqrt(len(x_old))
        flux = 2 * before.phi / before.length  # the size of Φ_p, whose differences are the residual
        goal = Accuracy(EXACT, rounding * _reach(x_old, before), 4 * rounding * flux)
        if rough is not None:
            goal.position += rough * math.sqrt(len(x_old))
            goal.stale = 0.03  # few digits are wanted, so another iteration beats a new Jacobian
        return goal

    def _prepare(self, dt: float, c: float, guess: Array | None) -> None:
        self.assembler.step[SPLITTING_INDEX] = c
        if (dt, c) != self._system:
            self._system = (dt, c)
            self.newton.forget_jacobian()
        self._move(guess)

    def _solve_system(self, goal: Accuracy, fallbacks: int) -> bool:
        converged = self.newton.solve(goal, fallbacks)
        self._iterations += self.newton.iterations
        return converged

    def _solve_with_area(
        self, goal: Accuracy, before: Measures, dt: float, multiplier: float
    ) -> tuple[bool, float]:
        """Find λ by the secant method. It is a forcing, and √A is nearly linear in it."""
        assert self.problem.area is not None
        radius = math.sqrt(self.problem.area)
        tolerance = radius * AREA_TOLERANCE + EPSILON * before.length**2 / radius
        goal.position = min(goal.position, tolerance)
        # The first λ and d√A/dλ are those of a Wulff shape; E/a is the speed at which λ adds area.
        rate = before.energy / self._least_weight()
        curvature = rate / (2 * radius**2)
        multiplier = multiplier or curvature - self.problem.constant_forcing
        slope = rate / (2 * radius) / (1 / dt + curvature * rate / before.length**2 * 2 * math.pi)
        previous: tuple[float, float] | None = None
        for _ in range(50):
            self.assembler.step[FORCING_INDEX] = self.problem.constant_forcing + multiplier
            if not self._solve_system(goal, len(FALLBACKS)):
                return False, 0.0
            area = self._measures().area
            miss = math.copysign(math.sqrt(abs(area)), area) - radius
            if abs(miss) <= tolerance:
                return True, multiplier
            if previous is not None and (secant := (miss - previous[1]) / previous[0]) > 0:
                slope = secant
            previous = (-miss / slope, miss)
            multiplier += previous[0]
        raise StepError("no multiplier was found that preserves the area")

    def _excess(self, after: Measures, reach: float) -> float:
        """By how much the paper's inequality fails, beyond rounding."""
        slack = 64 * EPSILON * after.phi_old
        if self.problem.sampler.energy.varies:
            slack *= max(1, reach / after.length / 16)
        excess = after.phi + after.dissipation - after.phi_old - slack
        return excess if math.isfinite(excess) else 0.0  # then it is not admissible

    def _least_weight(self) -> float:
        sampler = self.problem.sampler
        places = self.assembler.x_old[: None if sampler.energy.weight_varies else 1]
        return float(sampler(sampler.energy.weight, places).min())

    def _move(self, u: Array | None) -> None:
        self.assembler.u[:] = 0 if u is None else u
        if self._grid is not None:
            self._tabulate()

    def _tabulate(self) -> None:
        assert self._grid is not None
        self.assembler.tables[1][:] = self._grid.table(self.assembler.x_old + self.assembler.u)

    def _measures(self) -> Measures:
        cells = self.assembler.measurements()
        lengths = cells[:, LENGTH_COLUMN]
        shortest = float(lengths[lengths.argmin()])
        ratio = float(lengths[lengths.argmax()]) / shortest if shortest else math.inf
        return Measures(*self._ones.dot(cells).tolist(), ratio)  # type: ignore[call-arg]


def _reach(curve: Array, measures: Measures) -> float:
    """The size relative to which the curve's coordinates are rounded."""
    x, y = curve[0].tolist()
    return float(abs(x) + abs(y) + measures.length)
