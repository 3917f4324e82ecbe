"""What a run gives back."""

import enum
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy

#: The diagnostics, in the order of a row. A region's row goes on with REGION_COLUMNS, and a
#: network's with NETWORK_COLUMNS.
COLUMNS = (
    "t", "energy", "phi", "length", "area", "ratio", "dissipation", "iterations",
    "nodes", "remeshed", "splitting", "multiplier",
)  # fmt: skip
REGION_COLUMNS, NETWORK_COLUMNS = ("parts", "holes"), ("grains",)
INTEGER_COLUMNS = frozenset({"iterations", "nodes", "remeshed", *REGION_COLUMNS, *NETWORK_COLUMNS})
#: What an integral must not be called: the diagnostics, and the other columns of a scan's table.
TAKEN_NAMES = (
    *COLUMNS, *REGION_COLUMNS, *NETWORK_COLUMNS, "case", "status", "message", "remarks", "folder",
    "steps", "events", "area_drift", "error_estimate", "extinction_time",
)  # fmt: skip

#: What is evolved: one curve as a (J, 2) array, a region or a network.
type Shape = Array | Region | Network


class Status(enum.StrEnum):
    """Why a run ended."""

    finished = "finished"  #: it reached t_end
    extinct = "extinct"  #: the curve shrank to a point
    steady = "steady"  #: the normal velocity fell below the threshold
    stopped = "stopped"  #: the user's condition was met, or the run was interrupted
    failed = "failed"  #: a step could not be solved


def boundary(shape: Shape, closed: bool) -> Curves:
    """The curves of a shape. ``closed`` is the keyword of ``solve``."""
    return shape._boundary if isinstance(shape, Region | Network) else Curves.single(shape, closed)


class Event(NamedTuple):
    """A change of topology, at about the time t."""

    t: float  #: the time
    kind: str  #: vanish, merge, split, hole_open, hole_close, switch, wall_join or wall_leave
    position: tuple[float, float]


class NotOneCurve(AttributeError, ValueError):
    """A region or a network was asked for its curve. ``hasattr`` needs an AttributeError."""


def _only_of_curves[T: type](name: str) -> Callable[[T], T]:
    """Let a dataclass's field take any shapes, but give them back only if they are curves."""

    def get(self: object) -> Any:
        given = vars(self)["_given"]
        first = given[0] if isinstance(given, list) and given else given
        if isinstance(first, Region | Network):
            kind, own = ("region", "a shapely .geometry")
            if isinstance(first, Network):
                kind, own = "network", ".grains"
            raise NotOneCurve(
                f"A {kind} is not one curve. Use solution.shapes or state.shape: each shape has "
                f"{own}, and a list of .curves."
            )
        return given

    def decorate(cls: T) -> T:
        setattr(cls, name, property(get, lambda self, value: vars(self).update(_given=value)))
        return cls

    return decorate


@_only_of_curves("curve")
@dataclass(frozen=True, eq=False, repr=False)
class State:
    """The shape after one step, as ``stop`` and ``monitor`` see it."""

    t: float  #: the time
    curve: Any  #: a read-only (J, 2) array, unless the shape is a region or a network
    row: tuple[float, ...]  # in the order of COLUMNS
    integrals: tuple[str, ...] = ()  # the names of the user's own, with which the row ends

    @property
    def shape(self) -> Shape:
        """The curve, the region or the network."""
        return vars(self)["_given"]

    @property
    def diagnostics(self) -> dict[str, float]:
        """This step's diagnostics, by name."""
        own = {Region: REGION_COLUMNS, Network: NETWORK_COLUMNS}.get(type(self.shape), ())
        return dict(zip(COLUMNS + own + self.integrals, self.row, strict=False))

    def __repr__(self) -> str:
        return f"<State at t = {self.t:.7g}>"


@_only_of_curves("curves")
@dataclass(eq=False, repr=False)
class Result:
    """The data of a :class:`dolfincsf.Solution`, which is what plots and result folders need."""

    times: Array  #: of the saved shapes: the start, those asked for, and the last one reached
    curves: Any  #: (J, 2) arrays, unless the shapes are regions or networks
    diagnostics: dict[str, Array]  #: a row for the start and one for each step
    status: Status
    message: str  #: the status as a sentence
    area_drift: float | None = None  #: from the exact area law, where that applies
    remarks: list[str] = field(default_factory=list)  #: the run's warnings
    settings: dict[str, Any] = field(default_factory=dict)  #: the arguments, as plain data
    anisotropy: "Anisotropy | None" = None  #: None once loaded, since a result holds no code
    backdrop: Mapping[str, Array] = field(default_factory=dict)  #: if loaded: data for plots
    error_estimate: float | None = None  #: with dt: the error, relative to the curve's size
    events: list[Event] = field(default_factory=list)  #: the changes of topology

    @property
    def shapes(self) -> list[Shape]:
        """The saved shapes, of the kind that went in: arrays, regions or networks."""
        return vars(self)["_given"]

    @property
    def closed(self) -> bool:
        """Whether the last node is joined to the first."""
        return bool(self.settings.get("closed", True))

    @property
    def extinction_time(self) -> float | None:
        """When the curve vanished, if it did."""
        return float(self.times[-1]) if self.status is Status.extinct else None

    @property
    def extinction_point(self) -> Array | None:
        """Where the curve vanished, if it did."""
        if self.status is not Status.extinct:
            return None
        return np.array(self.events[-1].position) if self.events else self.curves[-1].mean(axis=0)

    def _saved(self, index: int) -> Curves:
        """A saved shape's curves, with their connections."""
        return boundary(self.shapes[index], self.closed)

    def __repr__(self) -> str:
        steps, kind = (
            len(self.diagnostics["t"]) - 1,
            "curves" if hasattr(self, "curves") else "shapes",
        )
        return f"<Solution, {self.status}: {self.message} {steps} steps, {len(self.shapes)} {kind}>"
