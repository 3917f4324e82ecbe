"""The shapes that users hand to the tools of analysis."""

from numpy.typing import ArrayLike

from dolfincsf.arguments import switch
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.polygon import as_polygon
from dolfincsf.geometry.region import Region

type Given = ArrayLike | Region | Network


def curves_of(shape: Given, closed: bool, name: str = "curve") -> Curves:
    """The checked curves of a shape. ``name`` is what errors call an array."""
    if not switch("closed", closed) and isinstance(shape, Region):
        raise ValueError("A region's curves are closed, so leave closed=False out.")
    if isinstance(shape, Region | Network):
        return shape._boundary
    if hasattr(shape, "__geo_interface__"):
        raise ValueError(f"For a {type(shape).__name__}, pass dolfincsf.Region(shape).")
    return Curves.single(as_polygon(shape, closed, name), closed)


def has_normal_on_the_right(shape: Given, curves: Curves) -> bool:
    """Whether ν is to the right of the nodes' direction, and not to the left."""
    has_inside = curves.topology.has_area and not isinstance(shape, Network)
    return has_inside and bool(curves.areas.sum() > 0)
