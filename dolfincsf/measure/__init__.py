"""Normals and curvature at the nodes of a shape, and the distance between two shapes."""

from dolfincsf.measure.distances import distance
from dolfincsf.measure.nodal import curvature, normals

__all__ = ["curvature", "distance", "normals"]
