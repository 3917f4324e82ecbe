"""The times at which a run must stop to save its curves."""

import bisect
from decimal import Decimal

from dolfincsf.driver.settings import Settings

#: Times that agree to this fraction are one time: 3 × 0.1 is 0.3.
SAME_TIME = 1e-12


def next_stop(settings: Settings, t: float) -> float:
    """The first time after t that is a multiple of ``save_every``, in ``save_at``, or the end."""
    later, listed = t * (1 + SAME_TIME), settings.save_at or []
    position = bisect.bisect_right(listed, later)
    stops = listed[position : position + 1]
    if settings.save_every is not None:
        # In decimal, so that 3 × 0.05 is the 0.15 that the user would type.
        every = Decimal(repr(settings.save_every))
        stops.append(float((int(Decimal(later) / every) + 1) * every))
    first = min(stops, default=settings.t_end)
    return first if first < settings.t_end * (1 - SAME_TIME) else settings.t_end
