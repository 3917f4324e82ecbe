"""Two ways to a step of second order or more, and the choice between them.

Step doubling needs no past, and copes with tips that run through the nodes. A backward
differentiation formula (BDF) needs nodes that move smoothly, and then one solve instead of three.
Both solve the paper's form.
"""

from typing import NamedTuple

import numpy as np

from dolfincsf.model.form import Measures
from dolfincsf.numerics.euler import BackwardEuler, Step
from dolfincsf.numerics.history import History
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

#: A method is known by the order of its error estimate: 2 and 3 are BDF.
DOUBLING = 1
#: By method: a step's cost with its retries, and how many times longer than the last it may be.
COST = {DOUBLING: 1.6, 2: 1.0, 3: 1.0}
GROWTH = {DOUBLING: 3.0, 2: 2.0, 3: 1.5}
#: By method: the share of the allowed error to aim for. BDF's estimates scatter more.
AIM = {DOUBLING: 0.8, 2: 0.5, 3: 0.5}
#: Another method takes over only if it promises this many times the progress.
LOYALTY = 1.3


class Start(NamedTuple):
    """Where a step begins."""

    t: float
    curve: Array
    measures: Measures
    history: History
    multiplier: float


def doubled(euler: BackwardEuler, start: Start, dt: float, rough: float) -> tuple[Step, Array]:
    """Two of the paper's steps plus a correction, their difference from a whole one; and that."""
    t, curve, before, history, multiplier = start
    half = dt / 2
    first = euler.solve(curve, before, t, half, history.straight_on(half), multiplier, rough)
    second = euler.solve(
        curve + first.u, first.measures, t + half, half, first.u, first.multiplier, rough
    )
    u = first.u + second.u
    whole = euler.solve(curve, before, t, dt, u, second.multiplier, rough)
    solves = (first, second, whole)
    iterations = sum(solve.iterations for solve in solves)
    splitting = max(solve.splitting for solve in solves)
    correction = u - whole.u
    step = Step(u + correction, second.measures, iterations, splitting, second.multiplier)
    return step, correction


def allows_bdf(problem: Problem) -> bool:
    """Not if the form has more of x − xᵐ than the velocity, as a term may.

    A splitting holds the curve to its prediction, and so hides the error that is read from their
    difference.
    """
    is_split = problem.splitting or problem.sampler.energy.definition.Phi_minus is not None
    return not (problem.has_term or is_split)


def multistep(euler: BackwardEuler, start: Start, dt: float, rough: float, order: int) -> Step:
    """A step of BDF, which is yet to be measured."""
    t, curve, before, history, multiplier = start
    prediction = history.predict(dt, order)
    # Order 2 is chosen where the nodes jerk, and there a straight guess is the nearer one.
    guess = history.straight_on(dt) if order == 2 else None
    return euler.correct(curve, before, t + dt, prediction, guess, multiplier, rough)


def best_next(shares: list[float], most: float, present: int) -> tuple[int, float]:
    """The method that should get furthest for its cost, and its step as a multiple of the last.

    ``shares`` holds each method's error in the last step, as a share of what is allowed.
    """
    factors = {
        method: min((AIM[method] / (share + 1e-30)) ** (1 / (method + 1)), most)
        for method, share in enumerate(shares, start=DOUBLING)
    }
    best = max(factors, key=lambda m: factors[m] / COST[m] * (LOYALTY if m == present else 1))
    return best, min(factors[best], GROWTH[best])


def estimates(history: History, correction: Array | None) -> Array:
    """Each method's error at the nodes, in the step that ``history`` ends with."""
    errors = history.errors()
    # Step doubling's correction is the error of its halves, which is half of Euler's.
    first = errors[:1] / 2 if correction is None else correction[None]
    return np.concatenate([first, errors[1:]])
