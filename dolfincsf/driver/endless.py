"""With t_end = inf, notice a run that nothing will end."""

import math

import shapely

from dolfincsf.driver.endings import can_vanish
from dolfincsf.driver.settings import Settings
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start

#: Curves are at rest if their measures change by less than this fraction while the time doubles.
AT_REST = 1e-9
#: They have escaped once they are this many times as long as at first.
ESCAPED = 1000
#: A stopping condition gets this many of the curves' own time scales, far short of an overflow.
LONGEST_WAIT = 1e30
ADVICE = "Give a finite t_end, or steady or stop"


class Endless:
    """Refuses a run that cannot end, and ends one that turns out so."""

    def __init__(self, problem: Problem, settings: Settings, first: Start) -> None:
        self._problem, self._settings, self._first, self._last = problem, settings, first, first
        self._time_scale = problem.time_scale(first.curves, first.measures.length / (2 * math.pi))
        if not (settings.steady or settings.stop or can_vanish(problem, first.curves)):
            raise ValueError(
                f"With t_end = inf this run cannot end, because the curve cannot vanish. {ADVICE}."
            )
        if not settings.stop and self._grows_for_ever(first):
            raise ValueError(
                "With t_end = inf this run cannot end: the forcing makes its curve grow for ever. "
                "Give a finite t_end, or stop."
            )

    def observe(self, now: Start) -> str | None:
        """Say why, if the run has to end. That is judged each time that t has doubled."""
        if now.t < max(2 * self._last.t, self._time_scale):
            return None
        last, self._last = self._last, now
        if self._settings.stop:
            is_late = now.t > LONGEST_WAIT * self._time_scale
            return f"By t = {now.t:.3g}, stop has not returned True." if is_late else None
        if self._grows_for_ever(now) or now.measures.length > ESCAPED * self._first.measures.length:
            return f"At t = {now.t:.7g} the curve keeps growing. Give a finite t_end, or stop."
        is_at_rest = all(
            math.isclose(getattr(now.measures, name), getattr(last.measures, name), rel_tol=AT_REST)
            for name in ("energy", "length")
        )
        if is_at_rest and not (self._settings.steady or self._problem.uses_time):
            return f"By t = {now.t:.7g} the curve no longer changes, and will not vanish. {ADVICE}."
        return None

    def _grows_for_ever(self, now: Start) -> bool:
        """Whether a curve holds the Wulff shape that a constant forcing keeps from shrinking."""
        problem = self._problem
        if problem.energy.varies or problem.area is not None or problem.varying_forcing:
            return False
        if problem.constant_forcing <= 0 or not problem.has_inside:
            return False
        inside = shapely.build_area(shapely.node(shapely.MultiLineString(now.curves.paths())))
        return not inside.buffer(-1.01 * problem.gamma_range[1] / problem.constant_forcing).is_empty
