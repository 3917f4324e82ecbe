"""Estimate how far a run with fixed steps is from the exact flow.

A step's own error is one linear solve away: put its midpoint and velocity into the flow's equation,
and apply the step's inverse Jacobian to what is left. That is done for a few steps, each of which
stands for those since the last. The part of the error that is a multiple of the velocity is a delay
in time, which the flow carries along exactly. So it grows and fades with the curve's speed, as it
should near an unstable state and a steady one. The rest is summed at each node.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array
from dolfincsf.scheme.euler import BackwardEuler, Step
from dolfincsf.stepping.scales import area_scale

#: An update costs about four steps. It is due once the run has become this many times longer, but
#: after no fewer and no more than these steps.
GROWTH, FEWEST_STEPS, MOST_STEPS = 4, 32, 512
#: It is due sooner if the steps' size has changed by this fraction of the curve's thickness, and
#: by this fraction of all its change so far.
LEAST_CHANGE, RELATIVE_CHANGE = 0.005, 0.8
#: A curve with no inside counts as enclosing this fraction of its squared length.
NO_INSIDE = 1 / 30
_KEPT = (
    "estimate", "_delay", "_largest_area", "_speed", "_steps", "_change",
    "_new_steps", "_new_time", "_new_change", "_new_lag", "_settled", "_unsettled",
)  # fmt: skip


class GlobalError:
    """The area between the computed and the exact curve, as a fraction of the largest area."""

    def __init__(self, euler: BackwardEuler, curves: Curves) -> None:
        self._euler, self._problem = euler, euler.problem
        self.estimate = 0.0  # the largest so far; NaN if the run's first part had none
        self._delay, self._rest = 0.0, np.zeros(len(curves.points))
        self._largest_area = self._speed = self._settled = self._unsettled = 0.0
        self._last: tuple[float, float, Curves, Step, float, float] | None = None
        self._steps = self._change = 0.0  # up to the last update
        self._new_steps = self._new_time = self._new_change = self._new_lag = 0.0  # since then

    def observe(self, t: float, dt: float, curves: Curves, step: Step) -> None:
        """Take in the step that began at time t and ended with ``curves``."""
        measures = step.measures
        if (area := area_scale(self._problem, curves, measures, NO_INSIDE)) > self._largest_area:
            self._largest_area = area
        speed = math.sqrt(measures.motion) / (measures.length * dt)
        # Cheap stand-ins for the step's own error and its delay. They say when to look closer.
        swept, jump = dt * measures.length / 2, abs(speed - self._speed)
        change = jump * swept / self._largest_area + (speed * swept / area) ** 2
        lag, self._speed = dt * jump / (speed + 1e-300), speed
        self._new_steps += 1
        self._new_time += dt
        self._new_change += change
        self._new_lag += lag
        self._last = (t, dt, curves, step, change, lag)
        if (
            self._new_steps >= MOST_STEPS
            or FEWEST_STEPS <= self._new_steps >= (GROWTH - 1) * self._steps
            or LEAST_CHANGE < self._new_change > RELATIVE_CHANGE * self._change
        ):
            self.update()

    def update(self) -> None:
        """Bring the estimate up to the last step, unless its nodes are gone."""
        if self._last is not None:
            with np.errstate(all="ignore"):
                self._update(*self._last)
            self._steps += self._new_steps
            self._change += self._new_change
            self._new_steps = self._new_time = self._new_change = self._new_lag = 0.0
            self._last = None

    def forget_nodes(self) -> None:
        """Say that the nodes have changed. The error so far can then no longer cancel."""
        self._settled, self._unsettled = self._settled + self._unsettled, 0.0
        self._delay, self._rest, self._last = 0.0, np.zeros(1), None

    def _update(self, t: float, dt: float, curves: Curves, step: Step, *signs: float) -> None:
        problem, middle = self._problem, curves.moved(-step.u / 2)
        widths, turns, topology = middle.widths, middle.turns, middle.topology
        velocity = middle.normal_parts(step.u) / dt

        own_error = middle.normal_parts(self._euler.local_error(middle.points, step, t, dt))
        if not np.isfinite(own_error).all():  # the step's chord leaves the energy's domain
            own_error = velocity * dt
        # This step stands for the others, but may be shorter than they were, or more eventful.
        usual_dt = min(self._new_time / self._new_steps, 1e3 * dt)
        usual = np.array([self._new_change, self._new_lag]) / self._new_steps
        typical, typical_delay = np.minimum(
            usual / (np.array(signs) * (usual_dt / dt) ** 2 + 1e-300), 2
        )
        # The velocity's errors, from the steps and from the nodes: where the polygon turns by θ,
        # its node moves too slowly by the fraction θ²/6.
        rates = np.array([own_error * usual_dt / dt**2, velocity * turns**2 / 6])
        if problem.area is not None:
            rates -= (rates @ widths / widths.sum())[:, None]
        if problem.uses_time:
            self._delay = usual_dt / 2  # the forcing's own, which does not add up
        else:
            delays = rates @ (velocity * widths) / (velocity**2 @ widths + 1e-300)
            self._delay += self._new_time * (typical_delay * delays[0] + delays[1])
            rates -= np.outer(delays, velocity)
        self._rest = self._rest + self._new_time * (typical * rates[0] + rates[1])

        # Even through exact nodes, a polygon cuts a sliver off the curve at each edge.
        slivers = middle.lengths**2 / 12
        self._unsettled = float(np.abs(self._rest + self._delay * velocity) @ widths)
        estimates: tuple[Any, ...] = (
            (self._settled + self._unsettled) / self._largest_area,
            slivers @ np.minimum(turns[topology.heads], turns[topology.tails]) / self._largest_area,
            # The midpoint does not show that a long step has overshot.
            (np.abs(velocity) @ widths * dt / (2 * self._largest_area)) ** 2,
            self._quadrature_error(curves) if problem.energy.varies else 0.0,
        )
        self.estimate = min(max(self.estimate, float(np.nanmax(estimates))), 1.0)  # or all is wrong

    def _quadrature_error(self, curves: Curves) -> float:
        """The fraction of the energy that the nodes misjudge, by Simpson's rule on each edge."""
        first, middle, last = self._problem.edge_energies(curves, np.array([0, 0.5, 1]))
        return float(np.nansum(np.abs(first + last - 2 * middle)) / (3 * first.sum()))

    def memory(self) -> dict[str, Array]:
        """What a resumed run needs to reach the same estimate."""
        return {
            "error": np.array([getattr(self, name) for name in _KEPT]),
            "error_at_nodes": self._rest,
        }

    def recall(self, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint. Those of version 0.2 hold no estimate."""
        if "error" in memory:
            vars(self).update(zip(_KEPT, memory["error"].tolist(), strict=True))
            self._rest = np.array(memory["error_at_nodes"])
        else:
            self.estimate = math.nan
