"""Keep a network valid from step to step.

Steps shorten as a boundary nears its end, but only down to one whose whole error is within the
tolerance. A large map takes nothing but such steps, each with all the events that fall into it.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import enclosed_area
from dolfincsf.geometry.surgery.editor import TopologyError
from dolfincsf.geometry.surgery.operation import Outcome, Surgeon
from dolfincsf.geometry.surgery.shrinking import has_slivers, losses
from dolfincsf.geometry.vectors import Array, cross
from dolfincsf.model.boundaries import wetting_energy
from dolfincsf.model.measures import Measures
from dolfincsf.scheme.euler import BackwardEuler, Start, StepError
from dolfincsf.scheme.network_assembly import NetworkAssembler
from dolfincsf.stepping import resolution
from dolfincsf.stepping.local_error import doubling_error
from dolfincsf.stepping.reshaping import Found, Reshaper, Trial
from dolfincsf.stepping.scales import Scales, network_scales

#: The fraction of its length that a boundary may lose in a step, unless that is the shortest.
LARGEST_LOSS = 0.5
#: Its thickness is only a fifth of a boundary, so a network's steps may err this many times more.
ERROR_SCALE = 5
#: The shortest step is at most this fraction of the life of a circle that the forcing balances.
FORCED_STEP = 0.1
#: And at most this many tolerances of the whole run, unless the map is small.
SHORT_RUN = 10
#: The area, over Mγ Δt, that a curve may sweep at no cost. Collapsing grains take up to 1.4.
FREE_AREA = 3


class NetworkReshaper(Reshaper[Outcome]):
    """Makes a network's changes of topology after each step."""

    changes_topology = stays_adaptive = True
    halvings = 30  # a long step may hold more events than can be told apart

    def __init__(self, euler: BackwardEuler, curves: Curves, tolerance: float) -> None:
        super().__init__(euler, tolerance)
        assert self._problem.boundaries is not None
        self._boundaries = self._problem.boundaries
        # The angles at a junction are known to about this, so a smaller gain could be undone.
        self._surgeon = Surgeon(self._boundaries, least_gain=math.sqrt(tolerance))
        with _raising(ValueError, "This network cannot be evolved: {}."):
            self._boundaries.require_balance(curves)
            self._surgeon.operate(curves, curves, tolerance * float(curves.curve_lengths.mean()))
        self._use(curves)
        self._longest_collision = math.inf  # of the steps in which boundaries may collide

    def _use(self, curves: Curves) -> None:
        """The nodes keep each edge's energy in proportion to its cell, so they stay put here."""
        topology, energies = curves.topology, self._problem.edge_energies(curves)
        cells = energies / topology.sums(energies)[topology.curve_of_edge]
        self._euler.use_mesh(topology, topology.parameter(cells + 1e-10))  # none may round to 0

    def scales(self, start: Start, largest_area: float) -> Scales:
        """What the errors of a step from there are measured against."""
        return network_scales(self._problem, start, self.tolerance, largest_area)

    def adapted(self, start: Start, scales: Scales, stop: float, t_end: float) -> Scales:
        """A short run is all start, in which the smallest features go. So it gets finer steps."""
        rate = self._boundaries.typical_diffusivity(start.curves) / scales.largest_area
        tolerance = self.tolerance * max(SHORT_RUN * t_end * rate, 1)
        scales = scales._replace(tolerance=min(scales.tolerance, tolerance))
        self._longest_collision = 1.5 * self.shortest_step(start, scales)  # new nodes alter it
        return scales

    def shortest_step(self, start: Start, scales: Scales) -> float:
        """A grain's area changes at about the rate Mγ, so this changes it by the tolerance."""
        area = scales.tolerance * scales.largest_area
        if scales.forcing:
            area = min(area, FORCED_STEP / scales.forcing**2)
        return area / self._boundaries.typical_diffusivity(start.curves)

    def _reach(self, start: Start, scales: Scales, dt: float = math.inf) -> float:
        """How far a disturbance spreads along a boundary within the shortest step, or within dt."""
        time = min(dt, self.shortest_step(start, scales))
        return math.sqrt(time * self._boundaries.typical_diffusivity(start.curves))

    def remeshed(
        self, start: Start, carried: Array, scales: Scales, is_first: bool
    ) -> tuple[Start, Array]:
        """The start on better nodes, with the ``carried`` vector fields; or both as they are."""
        found = resolution.network_nodes(
            self._problem, start, carried, scales, self.tolerance, self._reach(start, scales)
        )
        if found is None:
            return start, carried
        curves, carried = found
        self._use(curves)
        return start._replace(curves=curves, measures=self._euler.measure(curves.points)), carried

    def judge(
        self, trial: Trial, at_nodes: Array, method: int, stop: float
    ) -> tuple[list[float], float]:
        """Step doubling's error, in which a boundary that shrinks fast counts too."""
        old, moved = trial.start.curves, trial.start.curves.moved(trial.u)
        mean, motion = (_mean_across(moved, each) for each in (at_nodes[0], trial.u))
        loss = float(losses(old, moved).max(initial=0)) / LARGEST_LOSS
        return [max(doubling_error(mean / ERROR_SCALE, motion, trial.scales), loss**2)], 0.0

    def constrained(self, curves: Curves, u: Array) -> Array:
        """An extrapolated displacement, with the ends back on their walls and the area restored."""
        confined, area = self._euler.assembler.confined, self._problem.area
        u = confined(curves.points, u)
        for _ in range(0 if area is None else 4):
            moved = curves.moved(u)
            gradient = moved.area_gradient  # it points into the area, which is on the right
            shift = (enclosed_area(moved) - (area or 0)) / moved.widths.sum()
            u = confined(curves.points, u + shift * gradient / moved.widths[:, None].clip(1e-300))
        return u

    def cut(self, trial: Trial) -> Outcome | None:
        """The network after the changes of topology that a step calls for, if there are any."""
        start, scales = trial.start, trial.scales
        moved = start.curves.moved(trial.u)
        reach, rise = self._reach(start, scales, trial.dt), 0.0
        if not self._problem.forced and has_slivers(start.curves, moved, reach):
            raise StepError("a grain collapses to a line")
        self._require_paid(start, scales, trial.dt)
        # What is too costly to take early is left to the next step.
        for fraction in (1, 1 / 4, 1 / 16):
            with _raising(StepError, "{}"):
                cut = self._surgeon.operate(start.curves, moved, fraction * reach)
                if cut is None or len(cut.source):
                    self._boundaries.require_balance(moved if cut is None else cut.curves)
            if cut is not None and cut.has_collided and trial.dt > self._longest_collision:
                raise StepError("boundaries collide within it")
            if cut is None or not len(cut.source) or self._problem.forced:
                return cut
            energy = float(self._problem.edge_energies(moved).sum())
            rise = self._energy(cut.curves) - energy - wetting_energy(moved)
            if rise <= self.tolerance * energy:
                return cut
        raise StepError(f"a change of topology raises the energy by {rise:.3g}")

    def _require_paid(self, start: Start, scales: Scales, dt: float) -> None:
        """An end in a sharp wedge can slide far, if the step had to take the old normals."""
        assembler = self._euler.assembler
        assert isinstance(assembler, NetworkAssembler)
        time = max(dt, self.shortest_step(start, scales))
        rate = self._boundaries.typical_diffusivity(start.curves)
        if assembler.free_area() > FREE_AREA * rate * time:
            raise StepError("a boundary slides too far along itself")

    def _energy(self, curves: Curves) -> float:
        return float(self._problem.edge_energies(curves).sum()) + wetting_energy(curves)

    def apply(self, end: Start, cut: Outcome) -> tuple[Start, Outcome]:
        """Put the solver on the changed network. Return the next start, and the cut."""
        measures = Measures.of_nothing(enclosed_area(cut.curves))
        if len(cut.source):
            self._use(cut.curves)
            measures = self._euler.measure(cut.curves.points)
        measures.dissipation = end.measures.dissipation
        return end._replace(curves=cut.curves, measures=measures), cut

    def events(self, start: Start, dt: float, u: Array, cut: Outcome) -> list[Found]:
        """The changes of topology in a step, the earliest first."""
        found = [
            (start.t + dt * change.fraction, change.kind, tuple(change.position.tolist()))
            for change in cut.changes
        ]
        return sorted(found, key=lambda event: event[0])


def _mean_across(curves: Curves, vectors: Array) -> float:
    """The mean size of the nodes' vectors across the curves. A junction counts for each arm."""
    ends = vectors[[curves.topology.tails, curves.topology.heads]]
    return float(np.abs(cross(curves.edges, ends)).sum() / (2 * curves.lengths.sum()))


@contextlib.contextmanager
def _raising(kind: type[Exception], message: str) -> Iterator[None]:
    try:
        yield
    except TopologyError as error:
        raise kind(message.format(error)) from None
