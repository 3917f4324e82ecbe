"""Two ways to a step of second order or more, and the choice between them.

Step doubling needs no past, and copes with tips that run through the nodes. A backward
differentiation formula (BDF) needs nodes that move smoothly, and then one solve instead of three.
Both solve the paper's form.
"""

import numpy as np

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import BackwardEuler, Start, Step
from dolfincsf.stepping.history import History

#: A method is known by the order of its error estimate: 2 and 3 are BDF.
DOUBLING = 1
#: One step of backward Euler, so short that its error needs no control.
PLAIN = 0
#: A doubled step's measured cost, with its retries, over that of a BDF step.
DOUBLING_COST = 1.6
#: Changing the method loses steps, so another one must promise this many times the progress.
SWITCH_GAIN = 1.3
#: The next step is at most this many times longer.
GROWTH = 2.0


def doubled(
    euler: BackwardEuler, start: Start, history: History, dt: float, newton_tolerance: float
) -> tuple[Step, Array]:
    """Two of the paper's steps plus a correction, their difference from a whole one; and that."""
    first = euler.solve(start, dt / 2, history.straight_on(dt / 2), newton_tolerance)
    second = euler.solve(start.after(dt / 2, first), dt / 2, first.u, newton_tolerance)
    u = first.u + second.u
    whole = euler.solve(start._replace(multiplier=second.multiplier), dt, u, newton_tolerance)
    solves = (first, second, whole)
    iterations = sum(solve.iterations for solve in solves)
    splitting = max(solve.splitting for solve in solves)
    correction = u - whole.u
    step = Step(u + correction, second.measures, iterations, splitting, second.multiplier)
    return step, correction


def multistep(
    euler: BackwardEuler,
    start: Start,
    history: History,
    dt: float,
    newton_tolerance: float,
    order: int,
) -> Step:
    """A step of BDF, which is yet to be measured."""
    shift, velocity, tau = history.predict(dt, order)
    predicted = start._replace(t=start.t + dt, curves=start.curves.moved(shift))
    step = euler.correct(predicted, velocity, tau, newton_tolerance)
    step.u += shift
    return step


def allows_bdf(problem: Problem) -> bool:
    """Not if the form has more of x − xᵐ than the velocity, as a term may.

    A splitting holds the curve to its prediction, and so hides the error that is read from their
    difference. A network's nodes do not move smoothly.
    """
    is_split = problem.splitting or problem.energy.definition.Phi_minus is not None
    return problem.term is None and not is_split and problem.boundaries is None


def best_next(errors: list[float], aim: float, most: float, present: int) -> tuple[int, float]:
    """The method that should get furthest for its cost, and its step as a multiple of the last.

    ``errors`` holds each method's error in the last step, as a fraction of what is allowed, and
    the next is to have the fraction ``aim``.
    """
    factors = {
        method: min((aim / (error + 1e-30)) ** (1 / (method + 1)), most)
        for method, error in enumerate(errors, start=DOUBLING)
    }
    progress = factors | {DOUBLING: factors[DOUBLING] / DOUBLING_COST}
    best = max(progress, key=lambda m: progress[m] * (SWITCH_GAIN if m == present else 1))
    return best, min(factors[best], GROWTH)


def estimates(history: History, correction: Array | None) -> Array:
    """Each method's error at the nodes, in the step that ``history`` ends with."""
    errors = history.errors()
    # Step doubling's correction is the error of its halves, which is half of Euler's.
    if correction is None and not len(errors):
        return history.differences  # nothing is known of a plain first step but its size
    first = errors[:1] / 2 if correction is None else correction[None]
    return np.concatenate([first, errors[1:]])
