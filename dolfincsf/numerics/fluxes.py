"""First guesses for Newton's method that move a crystal's corners along the curve.

Under a sharp anisotropy, an edge's direction jumps as a corner passes, so extrapolating the nodes
fails on fine curves. The edge's flux Φ_p changes smoothly all the while, and determines the edge.
"""

import numpy as np
from numpy.typing import NDArray

from dolfincsf import polygon
from dolfincsf.model.sampling import directions
from dolfincsf.numerics.problem import Problem
from dolfincsf.polygon import Array

type Logarithms = NDArray[np.complex128]

#: An energy is sharp if, in some direction, the flux turns this many times slower than the edge.
SHARP = 4
_ANGLES = np.linspace(-np.pi, np.pi, 2048, endpoint=False)


class Fluxes:
    """A table of the flux at one place. It is only ever used to guess, so that place will do."""

    def __init__(self, problem: Problem, place: Array) -> None:
        sampler, sign = problem.sampler, problem.orientation
        flux = sign * sampler(sampler.energy.Phi_p, place, sign * directions(_ANGLES)) @ (1, 1j)
        skew = np.angle(flux * np.exp(-1j * _ANGLES))  # within a right angle, as Φ_p·p = 2Φ > 0
        # Three turns, so that no angle that we look up falls off the table.
        self._edge_angles = np.concatenate([_ANGLES - 2 * np.pi, _ANGLES, _ANGLES + 2 * np.pi])
        self._flux_angles = self._edge_angles + np.tile(skew, 3)
        self._gains = np.tile(np.log(np.abs(flux)), 3)
        self._closed = problem.closed
        slopes = np.diff(self._flux_angles) / np.diff(self._edge_angles)
        self.are_sharp = bool(0 < slopes.min() < 1 / SHARP)

    def of(self, curve: Array) -> Logarithms:
        """For each edge, the logarithm of its flux as a complex number."""
        edges = polygon.edges(curve, self._closed)
        angles = np.arctan2(edges[:, 1], edges[:, 0])
        sizes = np.log(polygon.norms(edges)) + np.interp(angles, self._edge_angles, self._gains)
        return sizes + 1j * np.interp(angles, self._edge_angles, self._flux_angles)

    def displacement(self, curve: Array, fluxes: Logarithms, mean: Array) -> Array:
        """How to move the curve so that it has these fluxes, and if it is closed, by that mean."""
        angles = np.interp(fluxes.imag, self._flux_angles, self._edge_angles)
        lengths = np.exp(fluxes.real - np.interp(angles, self._edge_angles, self._gains))
        changes = lengths[:, None] * directions(angles) - polygon.edges(curve, self._closed)
        walked = np.concatenate([[0], lengths.cumsum()])
        u = np.concatenate([[(0, 0)], changes.cumsum(axis=0)])
        u -= np.outer(walked / walked[-1], u[-1])  # close the gap
        return u[:-1] + (mean - u[:-1].mean(axis=0)) if self._closed else u


def change(new: Logarithms, old: Logarithms) -> Logarithms:
    """Their difference, with each angle taken the short way round."""
    difference = new - old
    difference.imag -= 2 * np.pi * np.rint(difference.imag / (2 * np.pi))
    return difference
