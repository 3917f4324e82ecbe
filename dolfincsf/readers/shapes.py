"""Polygons for the shapes that drawing programs store by a few numbers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.geometry.vectors import cross, dot
from dolfincsf.readers.outline import Floats

#: As many as a built-in circle has. The polygon's area is then 1e-4 below the circle's.
EDGES_PER_TURN = 256


def edges_for(angle: float) -> int:
    """The number of edges for a curve whose tangent turns by an angle."""
    return max(1, math.ceil(abs(angle) / (2 * np.pi) * EDGES_PER_TURN - 1e-9))


def arc(center: ArrayLike, a: ArrayLike, b: ArrayLike, start: float, sweep: float) -> Floats:
    """Points center + a cos t + b sin t from t = start, with both ends."""
    t = start + np.linspace(0, sweep, edges_for(sweep) + 1)
    return np.asarray(center) + np.outer(np.cos(t), np.array(a)) + np.outer(np.sin(t), np.array(b))


def ellipse(center: ArrayLike, a: ArrayLike, b: ArrayLike) -> Floats:
    """The ellipse with the half axes a and b, which are vectors."""
    return arc(center, a, b, 0, 2 * np.pi)[:-1]


def rectangle(corner: ArrayLike, opposite: ArrayLike, rounding: float = 0) -> Floats:
    """A rectangle along the axes. `rounding` is the radius of its corners."""
    (left, top), (right, bottom) = np.sort(np.array([corner, opposite], dtype=float), axis=0)
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    if not rounding:
        return corners
    radii = np.minimum(rounding, (corners[2] - corners[0]) / 2)
    centers = corners + radii * [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    a, b = np.diag(radii)
    return np.concatenate([arc(centers[k], a, b, (k + 2) * np.pi / 2, np.pi / 2) for k in range(4)])


def cubic_spline(knots: Floats, steps: Floats) -> list[Floats]:
    """The Bézier controls of each piece of a natural spline. `steps` are those of its parameter."""
    h = steps[:, None]
    slopes = np.diff(knots, axis=0) / h
    # The second derivatives solve a tridiagonal system, and are zero at both ends.
    diagonal, right = 2 * (steps[:-1] + steps[1:]), 6 * np.diff(slopes, axis=0)
    for i in range(1, len(right)):
        factor = steps[i] / diagonal[i - 1]
        diagonal[i] -= factor * steps[i]
        right[i] -= factor * right[i - 1]
    second = np.zeros_like(knots)
    for i in reversed(range(len(right))):
        second[i + 1] = (right[i] - steps[i + 1] * second[i + 2]) / diagonal[i]
    leaving = slopes - h * (2 * second[:-1] + second[1:]) / 6
    arriving = slopes + h * (second[:-1] + 2 * second[1:]) / 6
    controls = [knots[:-1], knots[:-1] + h * leaving / 3, knots[1:] - h * arriving / 3, knots[1:]]
    return list(np.stack(controls, axis=1))


def bezier(controls: ArrayLike) -> Floats:
    """Points on a Bézier curve of any degree, with both ends."""
    points = np.array(controls, dtype=float)
    legs = np.diff(points, axis=0)
    legs = legs[legs.any(axis=1)]
    # The curve turns no more than its control polygon does.
    turning = np.abs(np.arctan2(cross(legs[:-1], legs[1:]), dot(legs[:-1], legs[1:]))).sum()
    t = np.linspace(0, 1, edges_for(turning) + 1)[:, None, None]
    levels = points[None]
    while levels.shape[1] > 1:  # de Casteljau's algorithm
        levels = (1 - t) * levels[:, :-1] + t * levels[:, 1:]
    return levels[:, 0]
