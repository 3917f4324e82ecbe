"""From γ at many even angles to an AngularTable, averaged with the Poisson kernel if need be."""

import math

import numpy as np
import ufl

from dolfincsf.arguments import positive
from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.model.angular import AngularTable
from dolfincsf.model.sampling import directions, even_angles
from dolfincsf.model.symbols import Expr

#: Counts of samples are multiples of this, so that they share the symmetries of crystals.
LEAST_SAMPLES = 5760
#: The kernel damps the highest harmonic of so many samples within ε by exp(−8π) = 1e-11.
SAMPLES_PER_EPS = 8
#: This takes half a million samples, and a second.
LEAST_EPS = 1e-4
#: A table starts with so many nodes, and gets more until it has γ and the stiffness to these
#: fractions of themselves.
LEAST_NODES, VALUE_ERROR, STIFFNESS_ERROR = 120, 1e-9, 1e-4


def sample_angles(eps: float, harmonics: int = 0) -> Array:
    """Even angles that resolve the kernel of width ε, and so many harmonics."""
    if positive("eps", eps) < LEAST_EPS:
        raise ValueError(f"eps must be at least {LEAST_EPS:g}, not {eps:g}.")
    needed = SAMPLES_PER_EPS * max(2 * np.pi / eps, harmonics)
    return even_angles(LEAST_SAMPLES * math.ceil(needed / LEAST_SAMPLES))


def derivatives(samples: Array, eps: float = 0.0) -> Array:
    """γ, γ′ and γ″ at the samples' angles, after averaging with the kernel of width ε."""
    spectrum = np.fft.rfft(samples)
    k = np.arange(len(spectrum))
    spectrum *= np.exp(-eps * k)
    return np.fft.irfft([spectrum, 1j * k * spectrum, -(k**2) * spectrum], len(samples))


def tabulate(jets: Array) -> AngularTable:
    """A table with no more of these even samples of γ, γ′ and γ″ than it needs."""
    count = jets.shape[1]
    theta = even_angles(count)
    normals, stiffness = directions(theta), jets[0] + jets[2]
    nodes: Indices = np.arange(0, count, count // LEAST_NODES)
    while True:
        table = _table(theta[nodes], jets[:, nodes])
        found = table.table(normals)
        is_off = np.abs((found[:, :2] * normals).sum(axis=1) / jets[0] - 1) > VALUE_ERROR
        is_off |= np.abs(found[:, 2] - stiffness) > STIFFNESS_ERROR * stiffness
        steps = np.diff(nodes, append=count)
        is_long = np.logical_or.reduceat(is_off, nodes) & (steps > 1)
        if not is_long.any():
            return table
        nodes = np.union1d(nodes, (nodes + steps // 2)[is_long])


def _table(theta: Array, jets: Array) -> AngularTable:
    def formula(p: Expr) -> Expr:
        return _piecewise(table, p)

    table = AngularTable(theta, jets[0], jets[1], jets[2], formula)
    return table


def _piecewise(table: AngularTable, p: Expr) -> Expr:
    """The table in plain UFL. Only the coefficients are chosen, so there is one polynomial."""
    angle = ufl.atan2(p[1], p[0])
    angle += ufl.conditional(angle < 0, 2 * ufl.pi, 0)
    starts = table.theta.tolist()

    def chosen(numbers: list[float], low: int, high: int) -> Expr:
        if high - low == 1:
            return numbers[low]
        middle = (low + high) // 2
        below, above = chosen(numbers, low, middle), chosen(numbers, middle, high)
        return ufl.conditional(angle < starts[middle], below, above)

    start, scale, *powers = (chosen(row, 0, len(starts)) for row in table.pieces.tolist())
    t, gamma = (angle - start) * scale, powers.pop()
    while powers:
        gamma = gamma * t + powers.pop()
    return ufl.sqrt(ufl.dot(p, p)) * gamma
