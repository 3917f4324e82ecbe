"""What steps need to know of the kind of shape that they move."""

from typing import NamedTuple, Protocol

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, Indices, norms
from dolfincsf.scheme.euler import BackwardEuler, Start
from dolfincsf.stepping import resolution
from dolfincsf.stepping.local_error import truncation_errors
from dolfincsf.stepping.scales import Scales, coarsened, scales_at

#: Under a strong forcing, an edge's error is at most this fraction of its length.
ZIGZAG = 0.01

#: The time, kind and position of a change of topology.
type Found = tuple[float, str, tuple[float, float]]


class Reshaped(Protocol):
    """Valid curves that take the place of those which a step has moved."""

    @property
    def curves(self) -> Curves:
        """The new curves."""

    @property
    def source(self) -> Indices:
        """For each of their nodes, an old one near it."""


class Trial(NamedTuple):
    """A solved step that is yet to be accepted."""

    start: Start
    dt: float
    u: Array
    scales: Scales


class Reshaper[C: Reshaped]:
    """Looks after the nodes of one curve. Subclasses change the topology too, by cuts of type C."""

    #: Steps have to ask for a ``cut``.
    changes_topology = False
    #: With fixed steps, the nodes follow the shape for good after the first cut.
    stays_adaptive = False
    #: How often a fixed step is halved if it fails.
    halvings = 0
    #: An adaptive step aims for this fraction of its allowed error. With more, too many fail.
    aim = 0.5

    def __init__(self, euler: BackwardEuler, tolerance: float) -> None:
        self._euler, self._problem, self.tolerance = euler, euler.problem, tolerance

    def scales(self, start: Start, largest_area: float) -> Scales:
        """What the errors of a step from there are measured against."""
        return scales_at(self._problem, start, self.tolerance, largest_area)

    def adapted(self, start: Start, scales: Scales, stop: float, t_end: float) -> Scales:
        """Those for an adaptive step, on the way to the next saved time and to the end."""
        return coarsened(self._problem, start, stop, scales)

    def shortest_step(self, start: Start, scales: Scales) -> float:
        """A step of backward Euler that is accurate enough whatever happens within it."""
        return 0.0

    def lacks_nodes(self, start: Start, scales: Scales) -> bool:
        """Whether even a run with fixed steps needs new nodes."""
        return False

    def remeshed(
        self, start: Start, carried: Array, scales: Scales, is_first: bool
    ) -> tuple[Start, Array]:
        """The start on better nodes, with the ``carried`` vector fields; or both as they are."""
        return resolution.remeshed(self._euler, start, carried, scales, is_first)

    def judge(
        self, trial: Trial, at_nodes: Array, method: int, stop: float
    ) -> tuple[list[float], float]:
        """Each method's error, and the step's use of further limits, over what is allowed."""
        curves, limit = trial.start.curves, 0.0
        if trial.scales.is_strongly_forced:
            # The forcing is explicit, so long steps grow zigzags that are too fine for the mean.
            zigzags = norms(curves.differences(at_nodes[method - 1])) / curves.lengths
            limit = float(zigzags.max()) / ZIGZAG
        return truncation_errors(curves.moved(trial.u), trial.u, at_nodes, trial.scales), limit

    def constrained(self, curves: Curves, u: Array) -> Array:
        """An extrapolated displacement, mended to meet the constraints, or else that same array."""
        problem = self._problem
        if problem.area is None:
            return u
        # The area is quadratic, so an extrapolation of curves that have it misses it slightly.
        return u + curves.moved(u).shift_to_area(-problem.orientation * problem.area)

    def cut(self, trial: Trial) -> C | None:
        """What takes the place of the moved curves, unless they are valid as they are."""
        return None

    def apply(self, end: Start, cut: C) -> tuple[Start, C]:
        """Put the solver on the cut curves. Return the next start, and the whole cut."""
        return end, cut

    def events(self, start: Start, dt: float, u: Array, cut: C) -> list[Found]:
        """The changes of topology in a step, the earliest first."""
        return []
