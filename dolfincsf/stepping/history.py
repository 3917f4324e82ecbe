"""The polynomial in time through a curve's last positions, which multistep methods extrapolate."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dolfincsf.geometry.vectors import Array

#: Higher orders gain little, and amplify what a change of nodes does to the past positions.
HIGHEST_ORDER = 3


class Prediction(NamedTuple):
    """A backward differentiation formula: at ``shift`` + U, the velocity is ``velocity`` + U/τ."""

    shift: Array
    velocity: Array
    tau: float


@dataclass(frozen=True, eq=False)
class History:
    """That polynomial in Newton's form, whose differences keep their digits far from the origin.

    The divided difference of order k is stored times the first k ages. It is then a length, and
    cannot overflow in any unit of time.
    """

    ages: Array  # how long ago the curve was at each earlier position, the latest first
    differences: Array  # of order 1, 2, …, each of the curve's shape

    @classmethod
    def at_start(cls, curve: Array) -> Self:
        """No earlier positions."""
        return cls(np.empty(0), np.empty((0, *curve.shape)))

    def straight_on(self, dt: float) -> Array:
        """The displacement in dt at the last step's velocity, or zero before the first step."""
        if not len(self.ages):
            return np.zeros(self.differences.shape[1:])
        return self.differences[0] * (dt / self.ages[0])

    def predict(self, dt: float, order: int) -> Prediction:
        """Where the polynomial of that degree is after dt, and how fast it moves there."""
        spans = self._ages_after(dt)[:order]
        stretches, rates = (spans / self.ages[:order]).cumprod(), (1 / spans).cumsum()
        weights = np.array([stretches, stretches * rates])
        shift, velocity = weights.dot(self.differences[:order].reshape(order, -1)).reshape(2, -1, 2)
        return Prediction(shift, velocity, 1 / float(rates[-1]))

    def after(self, dt: float, u: Array) -> "History":
        """The history once the curve has moved by u in the time dt."""
        ages = self._ages_after(dt)[: HIGHEST_ORDER + 1]
        stretches = (ages[:-1] / self.ages[: len(ages) - 1]).cumprod()
        differences = np.empty((len(ages), *u.shape))
        differences[0] = u
        for i, stretch in enumerate(stretches):
            differences[i + 1] = differences[i] - stretch * self.differences[i]
        return History(ages, differences)

    def errors(self) -> Array:
        """What the last step adds to the error, had it been of order 1, 2, … as far as is known."""
        return self.differences[1:] * (self.ages[0] / self.ages[1:])[:, None, None]

    def _ages_after(self, dt: float) -> Array:
        return np.array([0, *self.ages.tolist()]) + dt
