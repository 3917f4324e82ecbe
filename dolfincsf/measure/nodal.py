"""Normals and curvature at the nodes, to second order however the nodes are spaced."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array, cross, describe_point, dot, left_normals, norms, size
from dolfincsf.measure.given import Given, curves_of, has_normal_on_the_right

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy
    from dolfincsf.model.energy import Energy
    from dolfincsf.model.formula import Formula

#: Two edges whose unit normals add up to less than this run back on each other.
_FOLDED = 1e-12


def normals(shape: Given, *, closed: bool = True) -> Array | list[Array]:
    """The outward unit normal ν at each node: that of the circle through it and its neighbours.

    Args:
        shape: A (J, 2) array of nodes, in either direction, a :class:`Region` or a network.
        closed: If False, the array is an open curve, and outward is to the left of its direction.

    Returns:
        A (J, 2) array; for a region or a network, a list with one for each of its ``curves``.
    """
    return _as_given(shape, [curve.normals for curve in _each_curve(shape, closed)])


def curvature(
    shape: Given, anisotropy: "Anisotropy | None" = None, *, closed: bool = True
) -> Array | list[Array]:
    """The curvature κ_γ = −div(a γ_p(z, ν))/a of the law of motion, at each node.

    Args:
        shape: A (J, 2) array of nodes, in either direction, a :class:`Region` or a network.
        anisotropy: The energy. By default it is the length, and a circle has the curvature −1/r.
        closed: If False, the array is an open curve, and outward is to the left of its direction.

    Returns:
        J numbers; for a region or a network, a list with an array for each of its ``curves``.
    """
    curves = _each_curve(shape, closed)
    if anisotropy is not None:
        _check(anisotropy, [curve.points for curve in curves])
    angles = shape.angle if isinstance(shape, Network) else np.zeros(len(curves))
    return _as_given(
        shape, [curve.curvature(anisotropy, a) for curve, a in zip(curves, angles, strict=True)]
    )


def _as_given(shape: Given, values: list[Array]) -> Array | list[Array]:
    """A value for each point that the user sees. A network's closed curves repeat their first."""
    if isinstance(shape, Network):
        counts = shape._boundary.topology.edge_counts + 1
        return [each[np.arange(n) % len(each)] for each, n in zip(values, counts, strict=True)]
    return values if isinstance(shape, Region) else values[0]


def _each_curve(shape: Given, closed: bool) -> "list[_Curve]":
    curves = curves_of(shape, closed)
    is_one_loop = closed and not isinstance(shape, Region | Network)
    if is_one_loop and abs(curves.areas[0]) <= 1e-9 * size(curves.points) ** 2:
        raise ValueError(
            'The curve encloses no area, or its loops\' areas cancel, so "outward" has no meaning. '
            "With closed=False, outward is to the left of the nodes' direction."
        )
    side = -1 if has_normal_on_the_right(shape, curves) else 1
    return [
        _Curve(Curves.single(path[:-1] if is_closed else path, is_closed), side)
        for path, is_closed in zip(curves.paths(), curves.topology.is_closed, strict=True)
    ]


class _Curve:
    """One curve, whose outward normal is ``side`` times the left one."""

    def __init__(self, curve: Curves, side: int) -> None:
        self.points, self._side, self._is_closed = curve.points, side, curve.topology.has_area
        #: Two rows each: of the edge before each node and of the one after it.
        self._lengths = curve.lengths[curve.topology.node_edges]
        self._edge_normals = side * left_normals(curve.edges)[curve.topology.node_edges]
        if (is_folded := norms(self._edge_normals.sum(axis=0)) < _FOLDED).any():
            raise ValueError(
                f"The curve runs back on itself at {describe_point(self.points[is_folded][0])}, "
                "so it has no normal there."
            )

    @functools.cached_property
    def normals(self) -> Array:
        nu = _unit((self._lengths[::-1, :, None] * self._edge_normals).sum(axis=0))
        if not self._is_closed:
            # On a circle, the normals at the two ends of a chord are mirror images in the chord's.
            mirror, inner = self._edge_normals[0, [0, -1]], nu[[1, -2]]
            nu[[0, -1]] = 2 * dot(mirror, inner)[:, None] * mirror - inner
        return nu

    def curvature(self, anisotropy: "Anisotropy | None", angle: float) -> Array:
        """κ_γ, with γ turned anticlockwise by the angle."""
        if anisotropy is None:
            return self._turning(self._edge_normals, np.ones(len(self.points)))
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        sample, z, nu = anisotropy._sampler, self.points, self._edge_normals @ turn
        energy = sample.energy
        stiffness = sample(energy.stiffness, z, nu).min(axis=0)
        turning = self._turning(sample(energy.gamma_p, z, nu) @ turn.T, stiffness)
        if not energy.varies:
            return turning
        gradient = turn @ sample(_spatial_gradient(energy), z, self.normals @ turn)
        return turning - np.trace(gradient, axis1=1, axis2=2)

    def _turning(self, gamma_p: Array, stiffness: Array) -> Array:
        """κ (γ + γ''), from the jump of γ_p between each node's two edges.

        The jump, unlike the stiffness at the node, is right even if γ'' has a peak in between.
        """
        if len(self.points) == 2:
            return np.zeros(2)
        before, after = self._lengths
        bisector = self._side * _unit(self._edge_normals.sum(axis=0))
        kappa, kappa_gamma = (
            2 * cross(bisector, vectors[1] - vectors[0]) / (before + after)
            for vectors in (self._edge_normals, gamma_p)
        )
        # These take κ at a third of `skew` past the node, and γ + γ'' at a quarter of it.
        # Bring both to the quarter, and then back to the node.
        arc, skew = before.cumsum(), after - before
        kappa_gamma -= skew / 12 * stiffness * self._slope(kappa, arc + skew / 3)
        places, source = arc + skew / 4, np.arange(len(arc))
        if not self._is_closed:
            source = source.clip(1, len(arc) - 2)  # an end has no jump of its own
        slope = self._slope(kappa_gamma, places)
        return kappa_gamma[source] + (arc - places[source]) * slope[source]

    def _slope(self, values: Array, arc: Array) -> Array:
        """The derivative by arc length. It uses no value from the ends of an open curve."""
        nodes = np.arange(len(arc))
        if self._is_closed:
            ahead, behind = np.roll(nodes, -1), np.roll(nodes, 1)
            span = (arc[ahead] - arc[behind]) % self._lengths[0].sum()
        elif len(nodes) > 3:
            ahead, behind = np.clip(nodes + 1, 2, nodes[-2]), np.clip(nodes - 1, 1, nodes[-3])
            span = arc[ahead] - arc[behind]
        else:
            return np.zeros(len(nodes))
        return (values[ahead] - values[behind]) / span


def _unit(vectors: Array) -> Array:
    return vectors / norms(vectors)[:, None]


def _check(anisotropy: object, points: list[Array]) -> None:
    from dolfincsf.model.anisotropy import Anisotropy  # UFL is not needed for the length

    if not isinstance(anisotropy, Anisotropy):
        raise ValueError(
            f"anisotropy must be an Anisotropy, such as anisotropies.kfold(6, 0.02), not "
            f"{anisotropy!r}."
        )
    if points:
        anisotropy.check(np.concatenate(points))


@functools.cache
def _spatial_gradient(energy: "Energy") -> "Formula":
    """grad_z(a γ_p)/a, at a fixed p."""
    from dolfincsf.model.formula import Formula
    from dolfincsf.model.symbols import Z

    a = energy.weight.expression
    return Formula(Formula(a * energy.gamma_p.expression).diff(Z).expression / a)
