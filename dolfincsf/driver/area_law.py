"""Follow the exact law dA/dt = −(parts − holes) ∫ M (γ + γ″) dθ + f ∫ M ds, as a check."""

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.events import in_lost_parts, lost_curves
from dolfincsf.geometry.rings import part_numbers
from dolfincsf.geometry.vectors import Array
from dolfincsf.geometry.winding import Cut
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start


class AreaLaw:
    """The largest distance so far between the area and the law's, by the trapezoid rule."""

    def __init__(self, problem: Problem, first: Start, given_area: float) -> None:
        self._problem, self._loss = problem, problem.area_loss(first.curves.points[0])
        self.lawful_area, self.largest_area = given_area, max(first.measures.area, given_area)
        self.drift = abs(first.measures.area - given_area)
        #: How much of the drift may be the check's own. A corner that is cut is longer than a
        #: rounded one, and the trapezoid rule is poor for a length that falls abruptly.
        self.uncertainty = 0.0
        #: A region's curves each have their own error, which vanishes with them.
        self.own_errors = np.zeros(len(first.curves.areas))

    def observe(self, before: Start, now: Start) -> None:
        """Take in the step of one curve."""
        mobility = (before.measures.mobility + now.measures.mobility) / 2
        rate = self._problem.constant_forcing * mobility - self._loss
        self._add((now.t - before.t) * rate, now)

    def observe_region(self, before: Start, moved: Curves, cut: Cut | None, now: Start) -> None:
        """Take in a region's step, which has led to the curves ``moved`` before they were cut."""
        old, new, half = before.curves, now.curves, (now.t - before.t) / 2
        lawful, old_gains = old.areas - self.own_errors, half * self._rates(old)
        halfway, gains = lawful + old_gains, half * self._rates(new)
        is_lost, origins = np.zeros(len(lawful), dtype=bool), np.arange(len(lawful))
        if cut is not None:
            is_lost, origins = lost_curves(moved, cut), _origins(moved, cut)
            left = (halfway + old_gains) * np.sign(old.areas)
            # Curves that have met all round must stay in the sum together, or leave it together.
            is_etched_away = in_lost_parts(old, is_lost) & (cut.overlap <= 0)
            has_met = is_lost & (left >= np.abs(old.areas) / 2) & ~is_etched_away
            is_lost, parts = is_lost & ~has_met, part_numbers(old)
            origins[np.isin(parts, parts[has_met])[origins]] = -1  # what is left is of both
            self.drift = max(
                self.drift, min(float(np.maximum(left, 0)[is_lost].sum()), cut.removed)
            )
            self.uncertainty += (
                np.count_nonzero(~cut.is_old) * self._loss * half + abs(cut.overlap) / 2
            )
        self.own_errors = np.where(origins >= 0, new.areas - halfway[origins] - gains, 0)
        self._add(float(halfway[~is_lost].sum() + gains.sum() - lawful.sum()), now)

    def _add(self, change: float, now: Start) -> None:
        self.lawful_area += change
        self.largest_area = max(self.largest_area, now.measures.area)
        self.drift = max(self.drift, abs(now.measures.area - self.lawful_area))

    def _rates(self, curves: Curves) -> Array:
        problem, rates = self._problem, -self._loss * np.sign(curves.areas)
        if not problem.constant_forcing:
            return rates
        normals = curves.edges[:, ::-1] * (1, -1)
        mobility = problem.sampler(problem.energy.mobility, np.zeros(2), normals)
        return rates + problem.constant_forcing * curves.topology.sums(mobility)


def _origins(moved: Curves, cut: Cut) -> np.ndarray:
    """The old curve that each new one is, or −1 if it was made by merging or splitting."""
    topology, old = cut.curves.topology, moved.topology.curve_of_edge[cut.source]
    first = old[topology.first_edges]
    is_pure = topology.sums((old != first[topology.curve_of_edge]).astype(int)) == 0
    return np.where(is_pure & (np.bincount(old)[first] == topology.edge_counts), first, -1)
