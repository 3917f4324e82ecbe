"""The kinds of shape, as result folders, cases and plots tell them apart."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

from dolfincsf.driver.result import NETWORK_COLUMNS, REGION_COLUMNS
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region

EVENTS, GRAINS, GRAIN_SERIES, WALLS = "events.csv", "grains.csv", "grains.pvd", "walls.vtp"


@dataclass(frozen=True)
class ShapeKind:
    """What a run of one kind of shape has."""

    name: str  #: also the key that gives it in a case
    #: Of the result format: the lowest that can hold it, so that older releases read what they can.
    version: int
    suffix: str  #: of a saved shape's file
    counts: tuple[str, ...] = ()  #: its further diagnostics
    #: Its further files. Beside another kind's result, one of these names would be the user's.
    files: tuple[str, ...] = ()

    @property
    def has_events(self) -> bool:
        """Whether its topology can change."""
        return EVENTS in self.files

    @property
    def manifest(self) -> dict[str, Any]:
        """What the manifest of a result or a scan has besides, or in place of, a curve's."""
        return {} if self is CURVE else {"version": self.version, "shape": self.name}


CURVE = ShapeKind("curve", 1, "npy")
REGION = ShapeKind("region", 2, "npz", REGION_COLUMNS, (EVENTS,))
NETWORK = ShapeKind("network", 3, "npz", NETWORK_COLUMNS, (EVENTS, GRAINS, GRAIN_SERIES, WALLS))
KINDS = {kind.name: kind for kind in (CURVE, REGION, NETWORK)}


def of_shape(shape: object) -> ShapeKind:
    """The kind of a saved shape."""
    return NETWORK if isinstance(shape, Network) else REGION if isinstance(shape, Region) else CURVE


def of_manifest(manifest: Mapping[str, Any]) -> ShapeKind:
    """The kind of the shapes in a result or a scan."""
    return KINDS[manifest.get("shape", CURVE.name)]


def of_case(keys: Container[str]) -> ShapeKind:
    """The kind that a case with these keys runs."""
    return next((kind for name, kind in KINDS.items() if name in keys), CURVE)
