"""What a run gives back."""

import enum
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy

#: The diagnostics, in the order of a row.
COLUMNS = (
    "t", "energy", "phi", "length", "area", "ratio", "dissipation", "iterations",
    "nodes", "remeshed", "splitting", "multiplier",
)  # fmt: skip
INTEGER_COLUMNS = frozenset({"iterations", "nodes", "remeshed"})


class Status(enum.StrEnum):
    """Why a run ended."""

    finished = "finished"  #: it reached t_end
    extinct = "extinct"  #: the curve shrank to a point
    steady = "steady"  #: the normal velocity fell below the threshold
    stopped = "stopped"  #: the user's condition was met, or the run was interrupted
    failed = "failed"  #: a step could not be solved


@dataclass(frozen=True, slots=True, eq=False)
class State:
    """The curve after one step, as ``stop`` and ``monitor`` see it."""

    t: float
    curve: Array  # read-only
    row: tuple[float, ...]  # in the order of COLUMNS

    @property
    def diagnostics(self) -> dict[str, float]:
        """This step's diagnostics, by name."""
        return dict(zip(COLUMNS, self.row, strict=True))


@dataclass(eq=False, repr=False)
class Result:
    """The data of a :class:`dolfincsf.Solution`, which is what plots and result folders need."""

    times: Array  #: of the saved curves: the start, those asked for, and the last one reached
    curves: list[Array]  #: (J, 2) arrays; J varies if the run chose its own nodes
    diagnostics: dict[str, Array]  #: a row for the start and one for each step
    status: Status
    message: str  #: the status as a sentence
    area_drift: float | None = None  #: from the exact area law, where that applies
    remarks: list[str] = field(default_factory=list)  #: the run's warnings
    settings: dict[str, Any] = field(default_factory=dict)  #: the arguments, as plain data
    anisotropy: "Anisotropy | None" = None  #: None once loaded, since a result holds no code
    backdrop: Mapping[str, Array] = field(default_factory=dict)  #: if loaded: data for pictures
    error_estimate: float | None = None  #: with dt: the error, relative to the curve's size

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
        return self.curves[-1].mean(axis=0) if self.status is Status.extinct else None

    def _saved(self, index: int) -> Curves:
        """A saved curve with its connections."""
        return Curves.single(self.curves[index], self.closed)

    def __repr__(self) -> str:
        steps = len(self.diagnostics["t"]) - 1
        return f"<Solution, {self.status}: {self.message} {steps} steps, {len(self.curves)} curves>"
