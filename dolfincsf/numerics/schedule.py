"""The times at which a run must stop to save its curve."""

import bisect
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive, real

#: Times that agree to this share are one time: 3 × 0.1 is 0.3.
SAME = 1e-12


class Schedule:
    """The multiples of ``save_every``, the times in ``save_at``, and the end."""

    def __init__(self, t_end: float, save_every: float | None, save_at: ArrayLike | None) -> None:
        self.t_end = positive("t_end", t_end)
        self.save_every = None if save_every is None else positive("save_every", save_every)
        listed = [] if save_at is None else np.ravel(save_at).tolist()
        self.save_at = sorted(real("Each time in save_at", t) for t in listed)
        for t in self.save_at:
            if not 0 <= t <= self.t_end * (1 + 1e-6):  # t_end, even in single precision
                raise ValueError(f"save_at holds {t:g}, outside 0 ≤ t ≤ t_end = {self.t_end:g}.")

    def after(self, t: float) -> float:
        """The first stop later than t."""
        later = t * (1 + SAME)
        position = bisect.bisect_right(self.save_at, later)
        stops = self.save_at[position : position + 1]
        if self.save_every is not None:
            # In decimal, so that 3 × 0.05 is the 0.15 that the user would type.
            every = Decimal(repr(self.save_every))
            stops.append(float((int(Decimal(later) / every) + 1) * every))
        first = min(stops, default=self.t_end)
        return first if first < self.t_end * (1 - SAME) else self.t_end
