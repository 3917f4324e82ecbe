"""Keep a region's boundary valid from step to step."""

import math

import numpy as np

from dolfincsf.geometry import events, winding
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.remesh import TINY
from dolfincsf.geometry.vectors import Array, dot, left_normals, norms
from dolfincsf.geometry.winding import Cut
from dolfincsf.model.measures import Measures
from dolfincsf.scheme.euler import AREA_TOLERANCE, BackwardEuler, Start, StepError
from dolfincsf.stepping.local_error import truncation_errors
from dolfincsf.stepping.reshaping import Found, Reshaper, Trial
from dolfincsf.stepping.resolution import wanted_lengths
from dolfincsf.stepping.scales import Scales

#: In tolerances of the area: what a step's contacts may cost by being found late, what one corner
#: may lose by being cut, and what the curves that vanish in it may still enclose.
CONTACT_ERROR, CORNER_ERROR, VANISHING_ERROR = 0.5, 0.1, 0.2
#: The error of a curve that loses this fraction of its area in a step goes with it, soon after,
#: unless the area is shared.
DYING, DYING_WEIGHT = 0.2, 0.5
#: The fraction of a curve's whole life that a step may span, over the tolerance's cube root.
LIFE_FRACTION = 1.5
#: Specks that live for less than this fraction of the next saved time get no steps of their own.
SHORTEST_LIFE = 0.02
#: With fixed steps, new nodes are due once an edge is this many times longer than is wanted.
COARSEST = 4


class RegionReshaper(Reshaper[Cut]):
    """Cuts a region's curves after each step, and says what that means for the step's size."""

    changes_topology = True
    aim = 0.6  # a mean over many curves is steadier, and 0.5 takes a quarter more steps

    def __init__(self, euler: BackwardEuler, curves: Curves, tolerance: float) -> None:
        super().__init__(euler, tolerance)
        self._judged: tuple[Array, Cut | None] | None = None
        # A curve this small counts as a point once its time left is within the tolerance.
        self._least_radius = tolerance * math.sqrt(curves.areas.sum() / len(curves.areas) / math.pi)

    def lacks_nodes(self, start: Start, scales: Scales) -> bool:
        """Whether the nodes have become far too few, or two have all but met."""
        fill = start.curves.lengths / wanted_lengths(self._problem, start.t, start.curves, scales)
        return not (fill.min() > TINY and fill.max() < COARSEST)

    def judge(
        self, trial: Trial, at_nodes: Array, method: int, stop: float
    ) -> tuple[list[float], float]:
        """Each method's error where it outlasts the cut, and the step's use of its limits."""
        start, dt, u, scales = trial
        old, cut = start.curves, self._cut(start.curves, u, start.t / dt)
        self._judged, at_nodes = (u, cut), at_nodes * self._error_weights(old, u, cut)[:, None]
        errors = truncation_errors(old.moved(u), u, at_nodes, scales)
        return errors, self._limit_ratio(start, dt, stop, u, cut, scales)

    def cut(self, trial: Trial) -> Cut | None:
        """What is left of the curves after a step, unless that is all of them."""
        if self._judged is None:  # the steps are fixed, and no curve goes before its time
            return self._cut(trial.start.curves, trial.u, 0)
        if self._judged[0] is trial.u:
            return self._judged[1]
        return self._cut(trial.start.curves, trial.u, trial.start.t / trial.dt)

    def _cut(self, old: Curves, u: Array, steps_so_far: float) -> Cut | None:
        """``steps_so_far`` is the time since the start over the step's own."""
        cut = winding.cut(old, u, self._least_radius, self.tolerance * steps_so_far)
        if cut is not None and abs(cut.overlap) > 4 * np.abs(u).max() * old.lengths.sum():
            raise StepError("its curves cannot be cut where they cross")
        return cut

    def _error_weights(self, old: Curves, u: Array, cut: Cut | None) -> Array:
        """How much each node's error matters to what follows."""
        growth, lengths = _growth(old, u), old.curve_lengths
        # A seed's error spreads over all the length that it gains.
        weights = np.where(growth > 0, np.maximum(lengths.mean() / lengths, 1), 1)
        if self._problem.area is None:
            weights[growth < -DYING] = DYING_WEIGHT
        weights = weights[old.topology.curve_of_edge]
        if cut is not None:
            weights *= np.bincount(cut.source, minlength=len(u)) > 0
        return weights

    def _limit_ratio(
        self, start: Start, dt: float, stop: float, u: Array, cut: Cut | None, scales: Scales
    ) -> float:
        """How much of its tightest limit the step uses, squared as in ``step_limits``."""
        old, allowed = start.curves, scales.tolerance * start.measures.area
        # However small a curve is, a step either ends it or spans a fraction of its whole life.
        is_left = True if cut is None else ~events.lost_curves(old, cut)
        fastest = np.abs(_growth(old, u)).max(where=is_left, initial=1e-30)
        life = start.t + dt / fastest + (SHORTEST_LIFE * stop if stop < math.inf else 0)
        ratios = [dt / (LIFE_FRACTION * self.tolerance ** (1 / 3) * life)]
        if cut is not None:
            # From its contact on, a neck gains or loses area as fast as a circle does.
            late, corners = math.pi * dt / self._problem.time_scale(old, 1.0), np.sum(~cut.is_old)
            ratios += [
                late * len(events.contacts(old, cut)) / (CONTACT_ERROR * allowed),
                (late * corners / 2 + abs(cut.overlap))
                / max(corners, 1)
                / (CORNER_ERROR * allowed),
                cut.removed / (VANISHING_ERROR * self.tolerance * scales.largest_area),
            ]
            if not len(cut.source):  # the step's end is the time of extinction
                ratios.append(dt / (self.tolerance * (start.t + dt)))
        return float(max(ratios)) ** 2

    def events(self, start: Start, dt: float, u: Array, cut: Cut) -> list[Found]:
        """The time, kind and position of each change of topology in a step, the earliest first."""
        found, old = [], start.curves
        for kind, position, fraction, curve in events.changes(old, u, cut):
            life = fraction * dt
            if curve is not None:
                first, last = old.topology.first_edges[curve], old.topology.last_edges[curve]
                nodes = old.points[first : last + 1]
                life, distances = (
                    self._lifetime(start, Curves.single(nodes)),
                    norms(nodes - position),
                )
                # It has not ended at its centre if it met another all round, or is a crescent.
                if life > 2 * dt or distances.min() ** 2 > abs(old.areas[curve]):
                    position = nodes[distances.argmin()]
            found.append((start.t + float(min(life, dt)), kind, tuple(position.tolist())))
        return sorted(found, key=lambda event: event[0])

    def _lifetime(self, start: Start, ring: Curves) -> float:
        """A small curve's time left, if it keeps its shape and the law is as at its centre."""
        problem = self._problem
        center, normals = ring.points.mean(axis=0), left_normals(-ring.edges)
        f: Array | float = problem.constant_forcing + start.multiplier
        if problem.forcing is not None:
            f += problem.forcing_at(ring.points, normals, start.t)
        speeds = f * problem.sampler(problem.energy.mobility, center, normals)
        sizes = (np.arange(16) + 0.5) / 16  # as fractions of the present one
        losses = problem.area_loss(center) - sizes * np.sign(ring.areas[0]) * (
            speeds @ ring.lengths
        )
        return 2 * abs(ring.areas[0]) * np.mean(sizes / losses) if losses.min() > 0 else math.inf

    def apply(self, end: Start, cut: Cut) -> tuple[Start, Cut]:
        """Put the solver on the cut curves. Return the next start, and the whole cut."""
        old, measures = end.curves, Measures.of_nothing()
        if len(cut.source):
            if self._problem.area is not None:
                cut = self._with_area(cut, self._problem.area)
            # Each stretch keeps how densely it is parametrised, next to the rest of its old curve.
            density = old.topology.cells(self._euler.rho)[cut.source] / old.lengths[cut.source]
            density *= old.curve_lengths[old.topology.curve_of_edge[cut.source]]
            topology, lengths = cut.curves.topology, cut.curves.lengths
            cells = density * lengths / topology.sums(lengths)[topology.curve_of_edge]
            self._euler.use_mesh(topology, topology.parameter(cells + 1e-10))  # none may round to 0
            measures = self._euler.measure(cut.curves.points)
        measures.dissipation = end.measures.dissipation
        return end._replace(curves=cut.curves, measures=measures), cut

    def _with_area(self, cut: Cut, area: float) -> Cut:
        """Give the area that the cut has taken to the rest. That may need cutting in its turn."""
        for _ in range(20):
            curves = cut.curves
            if abs(curves.areas.sum() / area - 1) <= 100 * AREA_TOLERANCE:
                return cut
            shift = curves.shift_to_area(area)
            if (again := self._cut(curves, shift, 0)) is None:
                cut = cut._replace(curves=curves.moved(shift))
            else:
                source, is_old = cut.source[again.source], cut.is_old[again.source] & again.is_old
                cut = cut._replace(curves=again.curves, source=source, is_old=is_old)
        raise StepError("the area cannot be preserved through a change of topology")


def _growth(curves: Curves, u: Array) -> Array:
    """The fraction of its area that each curve gains by u, to first order."""
    return curves.topology.sums(dot(u, curves.area_gradient)) / curves.areas
