"""Estimate how far a run with fixed steps is from the exact flow.

A step's own error is one linear solve away: put its midpoint and velocity into the flow's equation,
and apply the step's inverse Jacobian to what is left. That is done for a few steps, each of which
stands for those since the last. The part of the error that is a multiple of the velocity is a delay
in time, which the flow carries along exactly. So it grows and fades with the curve's speed, as it
should near an unstable state and a steady one. The rest is summed at each node.
"""

import math
from collections.abc import Mapping

import numpy as np

from dolfincsf import polygon
from dolfincsf.numerics.euler import BackwardEuler, Step
from dolfincsf.numerics.problem import Problem
from dolfincsf.numerics.scales import area_scale
from dolfincsf.polygon import Array

#: An update costs about two steps. It is due once the run has become this many times longer, but
#: at the latest after this many steps.
GROWTH, MOST_STEPS = 4, 256
#: It is due sooner if the steps' size has changed by this fraction of the curve's thickness, and
#: by this fraction of all its change so far.
LEAST_CHANGE, RELATIVE_CHANGE = 0.005, 0.5
#: A curve with no inside counts as enclosing this fraction of its squared length.
NO_INSIDE = 1 / 30


class GlobalError:
    """The area between the computed and the exact curve, as a fraction of the largest area."""

    def __init__(self, euler: BackwardEuler, curve: Array) -> None:
        self._euler, self._problem = euler, euler.problem
        self.estimate = 0.0  # the largest so far; NaN if the run's first part had none
        self._delay, self._rest = 0.0, np.zeros(len(curve))
        self._largest_area = self._speed = 0.0
        self._steps = self._change = 0.0  # up to the last update
        self._new_steps = self._new_change = self._new_time = 0.0  # since then

    def observe(self, t: float, dt: float, curve: Array, step: Step, is_last: bool) -> None:
        """Take in the step that began at time t and ended with ``curve``."""
        area = area_scale(self._problem, step.measures, NO_INSIDE)
        self._largest_area = max(self._largest_area, area)
        speed = math.sqrt(np.vdot(step.u, step.u) / len(curve)) / dt
        # A cheap stand-in for the step's own error, which says when to take a closer look.
        swept = dt * step.measures.length / 2
        change = abs(speed - self._speed) * swept / self._largest_area + (speed * swept / area) ** 2
        self._speed = speed
        self._new_steps += 1
        self._new_change += change
        self._new_time += dt
        if (
            is_last
            or self._new_steps >= min((GROWTH - 1) * self._steps, MOST_STEPS)
            or self._new_change > max(LEAST_CHANGE, RELATIVE_CHANGE * self._change)
        ):
            with np.errstate(all="ignore"):
                self._update(t, dt, curve, step, change)
            self._steps += self._new_steps
            self._change += self._new_change
            self._new_steps = self._new_change = self._new_time = 0.0

    def _update(self, t: float, dt: float, curve: Array, step: Step, change: float) -> None:
        problem, middle = self._problem, curve - step.u / 2
        gradient = polygon.area_gradient(middle, problem.closed)
        widths = polygon.norms(gradient)
        normals = gradient / np.maximum(widths, 1e-300)[:, None]
        velocity = polygon.dot(step.u, normals) / dt
        turns = polygon.turns(middle, problem.closed)

        own_error = polygon.dot(self._euler.local_error(middle, step, t, dt), normals)
        if not np.isfinite(own_error).all():  # the step's chord leaves the energy's domain
            own_error = velocity * dt
        # This step stands for the others, but may be shorter than they were, or more eventful.
        usual_dt = min(self._new_time / self._new_steps, 1e3 * dt)
        typical = self._new_change / self._new_steps / (change * (usual_dt / dt) ** 2 + 1e-300)
        # The velocity's errors, from the steps and from the nodes: where the polygon turns by θ,
        # its node moves too slowly by the fraction θ²/6.
        rates = np.array([own_error * usual_dt / dt**2, velocity * turns[: len(curve)] ** 2 / 6])
        if problem.area is not None:
            rates -= (rates @ widths / widths.sum())[:, None]
        if problem.uses_time:
            self._delay = usual_dt / 2  # the forcing's own, which does not add up
        else:
            delays = rates @ (velocity * widths) / (velocity**2 @ widths + 1e-300)
            self._delay += self._new_time * delays.sum()
            rates -= np.outer(delays, velocity)
        self._rest = self._rest + self._new_time * (min(typical, 2) * rates[0] + rates[1])

        # Even through exact nodes, a polygon cuts a sliver off the curve at each edge.
        slivers = polygon.edge_lengths(middle, problem.closed) ** 2 / 12
        estimates = (
            np.abs(self._rest + self._delay * velocity) @ widths / self._largest_area,
            slivers @ np.minimum(turns[1:], turns[:-1]) / self._largest_area,
            # The midpoint does not show that a long step has overshot.
            (np.abs(velocity) @ widths * dt / (2 * self._largest_area)) ** 2,
            _quadrature_error(problem, curve),
        )
        self.estimate = float(min(max(self.estimate, *estimates), 1))  # then nothing is right

    def memory(self) -> dict[str, Array]:
        """What a resumed run needs to reach the same estimate."""
        numbers = [self.estimate, self._delay, self._largest_area, self._speed]
        numbers += [self._steps, self._change, self._new_steps, self._new_change, self._new_time]
        return {"error": np.array(numbers), "error_at_nodes": self._rest}

    def recall(self, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint. Those of version 0.2 hold no estimate."""
        if "error" not in memory:
            self.estimate = math.nan
            return
        self._rest, numbers = np.array(memory["error_at_nodes"]), memory["error"].tolist()
        self.estimate, self._delay, self._largest_area, self._speed = numbers[:4]
        self._steps, self._change, self._new_steps, self._new_change, self._new_time = numbers[4:]


def _quadrature_error(problem: Problem, curve: Array) -> float:
    """The fraction of the energy that the nodes misjudge, by Simpson's rule on each edge."""
    energy = problem.sampler.energy
    if not energy.varies:
        return 0.0
    edges = polygon.edges(curve, problem.closed)
    places = curve[: len(edges)] + np.multiply.outer([0, 0.5, 1], edges)
    first, middle, last = np.sqrt(problem.sampler(energy.Phi, places, problem.orientation * edges))
    return float(np.nansum(np.abs(first + last - 2 * middle)) / (3 * first.sum()))
