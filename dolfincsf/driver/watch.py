"""Look at each step for signs that the result is not what the user takes it for."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dolfincsf.driver.area_law import AreaLaw
from dolfincsf.driver.settings import Settings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array
from dolfincsf.model.measures import Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start, Step
from dolfincsf.stepping.scales import area_scale

#: A drift from the area law is worth a warning above this fraction of the area, or, if the run
#: chose its own nodes, above this many times the lesser of that and the tolerance.
LARGE_DRIFT, LARGE_DRIFT_IN_TOLERANCES = 0.01, 5
#: An error estimate is worth a warning above this.
LARGE_ERROR = 0.03
#: Nodes that slide along a coarse polygon can raise its energy, but by less than this fraction.
LARGE_RISE = 0.01


def slowdown_remarks(slowdown: float) -> list[str]:
    """A warning, if a splitting constant that the user did not choose has changed a step much."""
    if slowdown <= 1.1:
        return []
    return [
        "To stay stable, some steps raised the splitting constant, which slowed them by up to "
        f"{slowdown:.3g} times. The times are not accurate: use a smaller dt."
    ]


def energy_rise(problem: Problem, least: float, now: Measures) -> float:
    """By what fraction the energy is above an earlier one, if the area constraint forbids that."""
    if problem.area is None or problem.varying_forcing:
        return 0.0
    if problem.boundaries is None:
        return now.energy / least - 1
    return (now.energy - least) / (problem.boundaries.typical_force * now.length)  # it may be < 0


def rise_remarks(rise: float, tolerance: float | None = None) -> list[str]:
    """A warning, if the energy has risen at constant area."""
    if rise <= LARGE_RISE:
        return []
    return [
        f"The energy has risen by {100 * rise:.3g}%, which it cannot at constant area, so the "
        f"result is wrong. Use a smaller {'dt' if tolerance is None else 'tolerance'}: the "
        "constraint is not stable for long steps."
    ]


class Taken[C](NamedTuple):
    """A step that was accepted."""

    before: Start
    start: Start  #: the same, on the nodes with which the step was made
    step: Step
    moved: Curves
    cut: C | None  #: what has taken the place of the moved curves
    now: Start


class Watch:
    """Follows the area law, self-crossings and the splitting constant. It never acts on them."""

    def __init__(self, problem: Problem, first: Start, given: Curves) -> None:
        """``given`` is the user's outline, of which the first curves may be a resampling."""
        self._problem, start = problem, first.measures
        given_area, crossed = start.area, problem.crossed
        if given is not first.curves:
            given_area = -problem.orientation * float(given.areas.sum())
            crossed = given.cross_themselves()
        has_law = not (problem.varies or problem.varying_forcing or problem.area is not None)
        self._law = (
            AreaLaw(problem, first, given_area) if has_law and given.topology.has_area else None
        )
        self.resampling_error = abs(start.area - given_area) / area_scale(
            problem, first.curves, start
        )
        self._slowdown, self._has_area = 0.0, given.topology.has_area
        self._is_crossed_by_nodes = problem.crossed and not crossed
        self._least_energy, self._rise = start.energy, 0.0
        self._crossed_at = 0.0 if crossed else math.nan
        self._may_cross = (problem.forced or not problem.has_inside) and not (
            problem.crossed or problem.is_region
        )
        self._last_checked = first.curves.points

    def memory(self) -> dict[str, Array]:
        """What a resumed run needs to reach the same verdicts."""
        law = self._law
        numbers = [0.0] * 3 if law is None else [law.lawful_area, law.largest_area, law.drift]
        memory = {"watch": np.array([*numbers, self._slowdown, self._crossed_at])}
        memory["energies"] = np.array([self._least_energy, self._rise])
        return (
            memory
            if law is None
            else memory | {"area_errors": np.append(law.own_errors, law.uncertainty)}
        )

    def recall(self, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        *numbers, self._slowdown, self._crossed_at = memory["watch"].tolist()
        if (law := self._law) is not None:
            law.lawful_area, law.largest_area, law.drift = numbers
            if "area_errors" in memory:
                law.own_errors, law.uncertainty = (
                    memory["area_errors"][:-1],
                    float(memory["area_errors"][-1]),
                )
        if "energies" in memory:  # version 0.2 did not keep them
            self._least_energy, self._rise = memory["energies"].tolist()

    def observe(self, taken: Taken[Any]) -> None:
        """Take in a step."""
        before, _, step, moved, cut, now = taken
        after = now.measures
        if self._law is not None and self._problem.is_region:
            self._law.observe_region(before, moved, cut, now)
        elif self._law is not None:
            self._law.observe(before, now)
        self._least_energy = min(self._least_energy, after.energy)
        self._rise = max(self._rise, energy_rise(self._problem, self._least_energy, after))
        if step.splitting and self._problem.splitting is None:
            self._slowdown = max(self._slowdown, step.slowdown)
        if self._awaits_crossing:
            last, points = self._last_checked, now.curves.points
            if (
                len(last) != len(points)
                or np.abs(points - last).max() > after.length / len(last) / 4
            ):
                self.look_for_crossing(now)

    def look_for_crossing(self, now: Start) -> None:
        """Note the time, if this is the first curve to cross itself."""
        self._last_checked = now.curves.points
        if self._awaits_crossing and now.curves.cross_themselves():
            self._crossed_at = now.t

    @property
    def _awaits_crossing(self) -> bool:
        return self._may_cross and math.isnan(self._crossed_at)

    @property
    def area_drift(self) -> float | None:
        """The largest distance from the area law over the largest area, if the law applies."""
        if self._law is not None and math.isnan(self._crossed_at) and self._law.largest_area > 0:
            return self._law.drift / self._law.largest_area
        return None

    def remarks(self, settings: Settings, error: float | None) -> list[str]:
        """What the user should know about the run so far, whose error estimate is ``error``."""
        remarks, tolerance, nodes = [], settings.tolerance, settings.nodes
        if self._is_crossed_by_nodes or self.resampling_error > LARGE_ERROR:
            effect = f"changes the curve's area by {100 * self.resampling_error:.2g}%"
            if self._is_crossed_by_nodes:
                effect += " and makes it cross itself, which the outline as given does not"
            remarks.append(
                f"Resampling to nodes={nodes} {effect}. Use more nodes, or leave nodes out."
            )
        if not math.isnan(self._crossed_at):
            when = f"by t = {self._crossed_at:.6g}" if self._crossed_at else "at the start"
            remarks.append(
                f"The curve crosses itself {when}. It goes on as one curve, never split or merged"
                + (
                    ', so "outward" has no meaning on its loops: the side is taken from the sign '
                    "of the first curve's area."
                    if self._problem.needs_outward
                    else "."
                )
                + " To let it change its topology, pass dolfincsf.Region(curve)." * self._has_area
            )
        advice = "Use more nodes, or leave nodes out to have them chosen"
        if tolerance is None:
            advice = "Use more nodes and a smaller dt, or leave both out to have them chosen"
            if self._problem.is_region or self._problem.boundaries is not None:
                advice = "Use a smaller dt, or leave it out to have it chosen"
            remarks += slowdown_remarks(self._slowdown)
        elif nodes is None:
            advice = "Use a smaller tolerance"
        if drifts := self._drift_remarks(settings, advice):
            remarks += drifts
        elif error is not None and error > LARGE_ERROR:
            remarks.append(
                f"The run is under-resolved: its error_estimate reaches {100 * error:.3g}% of the "
                f"curve's size, though a steady shape at its end may be right. {advice}."
            )
        return remarks + rise_remarks(self._rise, tolerance)

    def _drift_remarks(self, settings: Settings, advice: str) -> list[str]:
        limit, drift = LARGE_DRIFT, self.area_drift or 0
        if settings.tolerance is not None and settings.nodes is None:
            limit = LARGE_DRIFT_IN_TOLERANCES * min(settings.tolerance, LARGE_DRIFT)
        if self._law is not None and self._law.uncertainty:
            limit += self._law.uncertainty / self._law.largest_area
        if drift <= limit:
            return []
        return [
            f"The area drifts from the exact law for dA/dt by {100 * drift:.3g}% of "
            f"its largest value, so the result is under-resolved. {advice}."
        ]
