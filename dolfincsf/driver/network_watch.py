"""Look at each step of a network for signs that the result is not what the user takes it for."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dolfincsf.driver.grain_law import has_law, mullins_rate, rate_errors
from dolfincsf.driver.settings import Settings
from dolfincsf.driver.watch import LARGE_DRIFT, Taken, Watch
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.vectors import Array, describe_point
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start

#: A mean error in the grains' dA/dt is worth a warning above this many tolerances.
LARGE_RATE_ERROR = 30


class NetworkWatch(Watch):
    """Follows the law of von Neumann and Mullins too, and the ends that run out of wall."""

    def __init__(self, problem: Problem, first: Start, given: Curves) -> None:
        super().__init__(problem, first, given)
        self._may_cross = False  # each step makes sure of that
        #: Integrals over time, and sums over the grains: of the errors, and of 1.
        self._errors = self._grain_time = 0.0
        #: The area that those errors have misplaced, as a fraction of the grains'.
        self._misplaced = 0.0
        #: When and where an end was first held at the end of its wall.
        self._held = np.full(3, math.nan)

    def memory(self) -> dict[str, Array]:
        """What a resumed run needs to reach the same verdicts."""
        own = np.array([self._errors, self._grain_time, self._misplaced, *self._held])
        return super().memory() | {"network_watch": own}

    def recall(self, memory: Mapping[str, Array]) -> None:
        """Carry on from a checkpoint."""
        super().recall(memory)
        self._errors, self._grain_time, self._misplaced = memory["network_watch"][:3].tolist()
        self._held = np.array(memory["network_watch"][3:])

    def observe(self, taken: Taken[Any]) -> None:
        """Take in a step."""
        super().observe(taken)
        old, cut, dt = taken.start.curves, taken.cut, taken.now.t - taken.start.t
        if has_law(self._problem, old):
            labels, errors = rate_errors(self._problem, old, taken.moved, dt)
            is_lawful = np.isfinite(errors) & ~np.isin(labels, list(cut.labels if cut else ()))
            self._errors += (error := dt * float(errors[is_lawful].sum()))
            self._grain_time += dt * int(is_lawful.sum())
            if error:
                area = float(faces_of(old).grain_areas[1].sum())
                self._misplaced += error * mullins_rate(self._problem, old) / area
        faces = faces_of(taken.now.curves)
        if math.isnan(self._held[0]) and (is_held := faces.layout.walls.is_end(faces.places)).any():
            place = faces.points[faces.layout.sliding[is_held.argmax()]]
            self._held = np.array([taken.now.t, *place])

    @property
    def area_drift(self) -> float | None:
        """The mean error of the grains' dA/dt between their events, over Mγπ/3."""
        return self._errors / self._grain_time if self._grain_time else None

    def remarks(self, settings: Settings, error: float | None) -> list[str]:
        """What the user should know about the run so far, whose error estimate is ``error``."""
        remarks = super().remarks(settings, error)
        if not math.isnan(self._held[0]):
            remarks.append(
                f"By t = {self._held[0]:.6g} a curve has reached the end of its wall, at "
                f"{describe_point(self._held[1:])}, and is held there. If it should slide on, make "
                "the wall longer."
            )
        return remarks

    def _drift_remarks(self, settings: Settings, advice: str) -> list[str]:
        tolerance = min(settings.tolerance or LARGE_DRIFT / 10, LARGE_DRIFT)
        drift = self.area_drift or 0
        # The rates are off while the first angles settle, which in a short run is all the time.
        if drift <= LARGE_RATE_ERROR * tolerance or self._misplaced <= tolerance:
            return []
        return [
            f"The grains' dA/dt differs from von Neumann and Mullins' law by {100 * drift:.3g}% of "
            f"Mγπ/3 on average, so the result is under-resolved. {advice}."
        ]
