"""The three kinds of shape: how each is made from curves, kept in a checkpoint and counted."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dolfincsf.driver.network_watch import NetworkWatch
from dolfincsf.driver.result import Shape
from dolfincsf.driver.watch import Watch
from dolfincsf.geometry import layout
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.topology import Topology
from dolfincsf.scheme.euler import BackwardEuler
from dolfincsf.stepping.networks import NetworkReshaper
from dolfincsf.stepping.regions import RegionReshaper
from dolfincsf.stepping.reshaping import Reshaper


class CurveKind:
    """One parametrised curve."""

    noun, vanishing = "curve", "curve"
    watch: type[Watch] = Watch

    def __init__(self, first: Curves) -> None:
        self._first = first

    def reshaper(self, euler: BackwardEuler, tolerance: float) -> Reshaper[Any]:
        """What looks after its nodes and its topology."""
        return Reshaper(euler, tolerance)

    def shape(self, curves: Curves) -> Shape:
        """What the user sees of these curves."""
        return curves.points

    def counts(self, curves: Curves) -> tuple[int, ...]:
        """Its own diagnostics."""
        return ()

    def arrays(self, curves: Curves) -> dict[str, Any]:
        """The curves, for a checkpoint."""
        return {"curve": curves.points}

    def curves(self, arrays: Mapping[str, Any]) -> Curves:
        """The curves in a checkpoint."""
        return Curves.single(np.array(arrays["curve"]), self._first.topology.has_area)


class RegionKind(CurveKind):
    """Closed curves that bound an area."""

    noun = vanishing = "region"

    def reshaper(self, euler: BackwardEuler, tolerance: float) -> Reshaper[Any]:
        """What cuts the curves where they cross."""
        return RegionReshaper(euler, self._first, tolerance)

    def shape(self, curves: Curves) -> Shape:
        """The region within these curves."""
        return Region._within(curves)

    def counts(self, curves: Curves) -> tuple[int, ...]:
        """The parts and the holes."""
        return int((curves.areas > 0).sum()), int((curves.areas < 0).sum())

    def arrays(self, curves: Curves) -> dict[str, Any]:
        """The curves, for a checkpoint."""
        return {"curve": curves.points, "edge_counts": curves.topology.edge_counts}

    def curves(self, arrays: Mapping[str, Any]) -> Curves:
        """The curves in a checkpoint."""
        return Curves(np.array(arrays["curve"]), Topology.closed(arrays["edge_counts"]))


class NetworkKind(CurveKind):
    """Curves with junctions and walls."""

    noun, vanishing, watch = "network", "last boundary", NetworkWatch

    def reshaper(self, euler: BackwardEuler, tolerance: float) -> Reshaper[Any]:
        """What switches boundaries and removes grains."""
        return NetworkReshaper(euler, self._first, tolerance)

    def shape(self, curves: Curves) -> Shape:
        """The network of these curves, without what has been derived from them."""
        return Network._within(Curves(curves.points, curves.topology))

    def counts(self, curves: Curves) -> tuple[int, ...]:
        """The grains."""
        return (len(faces_of(curves).grain_areas[0]),)

    def arrays(self, curves: Curves) -> dict[str, Any]:
        """The network, for a checkpoint."""
        return layout.as_arrays(curves)

    def curves(self, arrays: Mapping[str, Any]) -> Curves:
        """The network in a checkpoint, which does not hold the functions of its labels."""
        stored, rule = layout.from_arrays(arrays), layout.layout_of(self._first).links.rule
        return Curves(stored.points, layout.layout_of(stored).with_links(rule=rule))


def kind_of(shape: object, first: Curves) -> CurveKind:
    """That of a shape which starts with these curves."""
    if isinstance(shape, Network):
        return NetworkKind(first)
    return RegionKind(first) if isinstance(shape, Region) else CurveKind(first)
