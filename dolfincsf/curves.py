"""Curves to start from, as (J, 2) arrays. The closed ones run counter-clockwise."""

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.arguments import count, positive, real
from dolfincsf.geometry.vectors import Array, pair

__all__ = ["circle", "ellipse", "figure_eight", "mikula", "segment", "square"]


def circle(nodes: int, radius: float = 1.0, center: ArrayLike = (0, 0)) -> Array:
    """A circle whose first node is at angle 0."""
    radius = positive("radius", radius)
    return ellipse(nodes, radius, radius, center)


def ellipse(nodes: int, a: float = 1.0, b: float = 0.5, center: ArrayLike = (0, 0)) -> Array:
    """The ellipse (a cos u, b sin u) at equal steps of u."""
    u = _angles(nodes)
    points = np.column_stack([positive("a", a) * np.cos(u), positive("b", b) * np.sin(u)])
    return pair("center", center) + points


def mikula(nodes: int) -> Array:
    """The non-convex test curve of Mikula and Ševčovič (2001), of area 0.7 π."""
    u = _angles(nodes)
    y = np.sin(u) / 2 + np.sin(np.cos(u)) + np.sin(u) * (1 / 5 + np.sin(u) * np.sin(3 * u) ** 2)
    return np.column_stack([np.cos(u), y])


def square(nodes: int, side: float = 2.0, center: ArrayLike = (0, 0)) -> Array:
    """A square along the axes, with a node at each corner."""
    corners = np.array([[1, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]]) * positive("side", side) / 2
    nodes = count("nodes", nodes, least=4)
    sides = [
        np.linspace(corners[i], corners[i + 1], (nodes + i) // 4, endpoint=False) for i in range(4)
    ]
    return pair("center", center) + np.concatenate(sides)


def figure_eight(nodes: int) -> Array:
    """The curve (cos u, sin u cos u), which crosses itself and has no outward side."""
    u = _angles(nodes)
    return np.column_stack([np.cos(u), np.sin(u) * np.cos(u)])


def segment(
    nodes: int, start: ArrayLike = (0, 0), end: ArrayLike = (1, 0), bulge: float = 0.0
) -> Array:
    """An open curve for ``closed=False``: a line, plus a sine arc of height ``bulge`` leftward."""
    start, end = pair("start", start), pair("end", end)
    if (start == end).all():
        raise ValueError("A segment's start and end must differ.")
    nodes = count("nodes", nodes, least=3)
    left = (end - start)[::-1] * (-1, 1) / np.linalg.norm(end - start)
    points = np.linspace(start, end, nodes)
    heights = real("bulge", bulge) * np.sin(np.linspace(0, np.pi, nodes)[1:-1])
    points[1:-1] += np.outer(heights, left)
    return points


def _angles(nodes: int) -> Array:
    nodes = count("nodes", nodes, least=3)
    return 2 * np.pi * np.arange(nodes, dtype=float) / nodes
