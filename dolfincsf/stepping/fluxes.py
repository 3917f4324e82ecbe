"""First guesses for Newton's method that move a crystal's corners along the curve.

Under a sharp anisotropy, an edge's direction jumps as a corner passes, so extrapolating the nodes
fails on fine curves. The edge's flux Φ_p changes smoothly all the while, and determines the edge.
"""

import numpy as np
from numpy.typing import NDArray

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array
from dolfincsf.model.problem import Problem
from dolfincsf.model.sampling import directions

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
        slopes = np.diff(self._flux_angles) / np.diff(self._edge_angles)
        self.are_sharp = bool(0 < slopes.min() < 1 / SHARP)

    def of(self, curves: Curves) -> Logarithms:
        """For each edge, the logarithm of its flux as a complex number."""
        angles = np.arctan2(curves.edges[:, 1], curves.edges[:, 0])
        sizes = np.log(curves.lengths) + np.interp(angles, self._edge_angles, self._gains)
        return sizes + 1j * np.interp(angles, self._edge_angles, self._flux_angles)

    def displacement(self, curves: Curves, fluxes: Logarithms, last: Array) -> Array:
        """How to move the curves to have these fluxes. Closed ones keep the mean of ``last``."""
        topology, own = curves.topology, curves.topology.curve_of_edge
        angles = np.interp(fluxes.imag, self._flux_angles, self._edge_angles)
        lengths = np.exp(fluxes.real - np.interp(angles, self._edge_angles, self._gains))
        changes = lengths[:, None] * directions(angles) - curves.edges
        gaps = topology.sums(changes) / topology.sums(lengths)[:, None]
        at_heads = topology.running_sums(changes - lengths[:, None] * gaps[own])
        means = topology.sums(last[topology.heads] - at_heads) / topology.edge_counts[:, None]
        u = np.zeros_like(last)
        u[topology.heads] = at_heads + (means * topology.is_closed[:, None])[own]
        u[topology.pinned] = 0
        return u


def change(new: Logarithms, old: Logarithms) -> Logarithms:
    """Their difference, with each angle taken the short way round."""
    difference = new - old
    difference.imag -= 2 * np.pi * np.rint(difference.imag / (2 * np.pi))
    return difference
