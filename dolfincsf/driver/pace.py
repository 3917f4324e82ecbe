"""Notice a run that will not end in any useful time."""

import warnings

from dolfincsf.driver.settings import Settings
from dolfincsf.model.measures import Measures

#: The most controlled steps, or steps to a save time, that a run may have ahead of it. Real runs
#: take thousands. Fixed steps are cheap and the user's own choice, so they may be far more.
MOST_STEPS, MOST_FIXED_STEPS = 10**7, 10**9
#: A run is warned at this fraction of its limit, and ended no sooner than it has used this one.
WARNING_AT, TRIAL = 0.1, 0.001
FIRST_REVIEW = 512


class Pace:
    """Whenever the number of steps has doubled, projects how many are left from the later half."""

    def __init__(self, settings: Settings) -> None:
        self._t_end, self._is_fixed = settings.t_end, settings.dt is not None
        self._may_end_early = bool(settings.steady or settings.stop)  # which we cannot foresee
        self._steps = self._saves = 0
        self._next_review, self._has_warned = FIRST_REVIEW // 2, False
        self._last: tuple[float, Measures] | None = None
        self._last_duration = float("inf")

    def observe(self, t: float, measures: Measures, is_saved: bool) -> str | None:
        """Count a step. Warn if the run is very slow, and say why if it has to end."""
        self._steps += 1
        self._saves += is_saved
        if self._steps < self._next_review:
            return None
        last, saves = self._last, self._saves
        self._last, self._saves, self._next_review = (t, measures), 0, 2 * self._steps
        return None if last is None else self._review(t, measures, *last, saves)

    def _review(
        self, t: float, now: Measures, t_then: float, then: Measures, saves: int
    ) -> str | None:
        steps, duration = self._steps // 2, t - t_then
        is_speeding_up, self._last_duration = duration > 3 * self._last_duration, duration
        # A curve that changes may vanish long before t_end.
        progress = max(
            duration / (self._t_end - t_then),
            abs(now.energy / then.energy - 1),
            abs(now.length / then.length - 1),
            abs(now.area - then.area) / then.length**2,
        )
        limit, needed = MOST_STEPS, steps / max(progress, 1e-300)
        if saves > steps / 2:
            advice = "Nearly every step ends at a save time: use a larger save_every"
            advice += ", or if the curve is at rest, steady or a smaller t_end"
        elif self._is_fixed and not self._may_end_early:
            limit = MOST_FIXED_STEPS
            advice = "Use a larger dt, or if the curve is at rest, steady or a smaller t_end"
        elif self._is_fixed or is_speeding_up or self._steps == FIRST_REVIEW:
            return None  # controlled steps grow from a very short first one
        else:
            advice = (
                "If the energy or the forcing has a jump or a kink on the curve, smooth it; else "
                "use a larger tolerance, a smaller t_end or dt"
            )
        pace = (
            f"After {self._steps:,} steps the run is at t = {t:.6g}, and at this pace it needs "
            f"about {needed:.0e} more"
        )
        if needed > limit and self._steps >= TRIAL * limit:
            return f"{pace}, where the limit is {limit:,}. {advice}."
        if needed > WARNING_AT * limit and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{pace}. It will be ended if that stays above {limit:,}. {advice}.", stacklevel=5
            )
        return None
