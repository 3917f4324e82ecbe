"""The support function of a polygon, averaged over the angle with the Poisson kernel."""

import numpy as np
import ufl

from dolfincsf.geometry.polygon import path
from dolfincsf.geometry.vectors import Array, norms
from dolfincsf.model.angular import AngularTable
from dolfincsf.model.sampling import even_angles
from dolfincsf.model.symbols import Expr

#: Nodes within the larger of ε and the distance to the nearest facet's normal, and the fewest in
#: a turn. For 3 to 360 corners and ε from 1e-6 to 1, γ is then within 1e-9 of its formula.
NODES_PER_WIDTH, LEAST_NODES = 6, 720
#: In a narrower peak of the stiffness, the rounding of γ would swamp its second derivative.
LEAST_EPS = 1e-10


def rounded_polygon(corners: Array, steiner_point: Array, eps: float) -> AngularTable:
    """The table for a convex polygon whose corners run anticlockwise."""
    if eps < LEAST_EPS:
        raise ValueError(f"eps must be at least {LEAST_EPS:g}, not {eps:g}.")
    sides = np.diff(path(corners), axis=0)
    normals, widths = np.arctan2(-sides[:, 0], sides[:, 1]), norms(sides)
    r, sinh, cosh = np.exp(-eps), np.sinh(eps), np.cosh(eps)
    x, y = (r * steiner_point).tolist()

    def formula(p: Expr) -> Expr:
        length, terms = ufl.sqrt(ufl.dot(p, p)), []
        for angle, width in zip(normals.tolist(), widths.tolist(), strict=True):
            cos = (float(np.cos(angle)) * p[0] + float(np.sin(angle)) * p[1]) / length
            sin = (float(np.cos(angle)) * p[1] - float(np.sin(angle)) * p[0]) / length
            across, along = float(r) * sin, 1 - float(r) * cos
            terms.append(
                float(width * cosh) * sin * ufl.atan(across / along)
                - float(width * sinh / 2) * cos * ufl.ln(along**2 + across**2)
            )
        return x * p[0] + y * p[1] + length * _balanced_sum(terms) / ufl.pi

    theta = _nodes(normals, eps)
    gamma, slope = x * np.cos(theta) + y * np.sin(theta), y * np.cos(theta) - x * np.sin(theta)
    stiffness = np.zeros_like(theta)
    for angle, width in zip(normals, widths / np.pi, strict=True):
        cos, sin = np.cos(theta - angle), np.sin(theta - angle)
        # 1 − r cos, without its cancellation at the normal.
        across, along = r * sin, 2 * r * np.sin((theta - angle) / 2) ** 2 - np.expm1(-eps)
        square = along**2 + across**2
        turn, log = cosh * np.arctan2(across, along), sinh * np.log(square) / 2
        gamma += width * (sin * turn - cos * log)
        slope += width * (cos * turn + sin * log)  # the other terms cancel in a closed polygon
        stiffness += width * r * sinh / square
    return AngularTable(theta, gamma, slope, stiffness - gamma, formula)


def _nodes(normals: Array, eps: float) -> Array:
    """Even steps, halved as often as the peaks of the stiffness at the normals need."""
    peaks = np.sort(normals % (2 * np.pi))
    peaks = np.concatenate([peaks[-1:] - 2 * np.pi, peaks, peaks[:1] + 2 * np.pi])
    theta = even_angles(LEAST_NODES)
    while True:
        steps = np.diff(theta, append=2 * np.pi)
        middles = theta + steps / 2
        after = peaks.searchsorted(middles)
        distance = np.minimum(peaks[after] - middles, middles - peaks[after - 1])
        is_long = NODES_PER_WIDTH * steps > np.maximum(eps, distance)
        if not is_long.any():
            return theta
        theta = np.union1d(theta, middles[is_long])


def _balanced_sum(terms: list[Expr]) -> Expr:
    """A chain of hundreds of sums would be deeper than Python lets UFL recurse."""
    half = len(terms) // 2
    return _balanced_sum(terms[:half]) + _balanced_sum(terms[half:]) if half else terms[0]
