"""The scheme in plain NumPy, written from the paper and sharing nothing with the package.

Energies are functions of arrays z and p of shape (2, n). Their derivatives are complex steps.
"""

import numpy as np


def gradient(f, v):
    return np.array([f(v + 1e-30j * np.eye(2)[:, [i]]).imag * 1e30 for i in range(2)])


def perp(p):
    return np.array([-p[1], p[0]])


def area(curve):
    x, y = (curve - curve.mean(axis=0)).T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def kfold(k, delta):
    def gamma(z, p):
        length = np.sqrt(p[0] ** 2 + p[1] ** 2)
        return length * (1 + delta * np.polynomial.Chebyshev.basis(k)(p[0] / length))

    return gamma


class Scheme:
    """For closed curves with clockwise nodes, on which x_ρ⊥ points outward."""

    def __init__(self, gamma, weight=lambda z: 1 + 0 * z[0]):
        self.gamma, self.weight = gamma, weight

    def Phi(self, z, p):
        return (self.weight(z) * self.gamma(z, perp(p))) ** 2 / 2

    def H_times(self, z, p, v):
        gamma, gamma_p = self.gamma(z, perp(p)), gradient(lambda q: self.gamma(z, q), perp(p))
        skew = (gamma_p * p).sum(axis=0)
        factor = self.weight(z) ** 2 * gamma / (gamma_p**2).sum(axis=0)
        return factor * np.array([gamma * v[0] + skew * v[1], gamma * v[1] - skew * v[0]])

    @staticmethod
    def cell_ends(curve):
        """For each end of the cells: the node's offset, its place, and the cell's x_ρ."""
        slope = len(curve) * (np.roll(curve, -1, axis=0) - curve).T
        return [(end, np.roll(curve, -end, axis=0).T, slope) for end in (0, 1)]

    def phi(self, curve):
        return sum(self.Phi(z, p).mean() / 2 for _, z, p in self.cell_ends(curve))

    def dissipation(self, old, new, dt):
        total = 0
        for end, z, p in self.cell_ends(old):
            u = np.roll(new - old, -end, axis=0).T
            total += (self.H_times(z, p, u) * u).sum(axis=0).mean() / 2
        return total / dt

    def residual(self, old, new, dt, forcing=0.0, c=0.0, Phi_minus=None):
        def concave(z, p):
            own = 0 if Phi_minus is None else Phi_minus(z, p)
            return own - c * (z**2).sum(axis=0) * (p**2).sum(axis=0) / 2

        def at_node(z0, p0, z, p):
            nu = perp(p0) / np.hypot(*p0)
            return (
                self.H_times(z0, p0, (z - z0) / dt - forcing * self.gamma(z0, nu) * nu)
                + gradient(lambda w: self.Phi(w, p) - concave(w, p), z)
                + gradient(lambda w: concave(w, p), z0)
            )

        def flux(z0, p):
            return gradient(lambda q: self.Phi(z0, q), p).T / 2

        result = np.zeros_like(old)
        for (end, z0, p0), (_, z, p) in zip(self.cell_ends(old), self.cell_ends(new), strict=True):
            result += np.roll(at_node(z0, p0, z, p).T / (2 * len(old)), end, axis=0)
            result += np.roll(flux(z0, p), 1, axis=0) - flux(z0, p)
        return result
