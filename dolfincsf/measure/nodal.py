"""Normals and curvature at the nodes, to second order however the nodes are spaced."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.topology import Topology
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
    nodes = _nodes_of(shape, closed)
    return _as_given(shape, nodes, nodes.normals)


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
    nodes = _nodes_of(shape, closed)
    if anisotropy is not None:
        _check(anisotropy, nodes.points)
    angles = shape.angle[nodes.curve] if isinstance(shape, Network) else np.zeros(len(nodes.points))
    return _as_given(shape, nodes, nodes.curvature(anisotropy, angles))


def _as_given(shape: Given, nodes: "_Nodes", values: Array) -> Array | list[Array]:
    """A value for each point that the user sees. A network's closed curves repeat their first."""
    if isinstance(shape, Network):
        walk, stops = nodes.topology.walk()
        return np.split(values[walk], stops)[:-1]
    if isinstance(shape, Region):
        return np.split(values, nodes.topology.edge_counts.cumsum())[:-1]
    return values


def _nodes_of(shape: Given, closed: bool) -> "_Nodes":
    curves = curves_of(shape, closed)
    is_one_loop = closed and not isinstance(shape, Region | Network)
    if is_one_loop and abs(curves.areas[0]) <= 1e-9 * size(curves.points) ** 2:
        raise ValueError(
            'The curve encloses no area, or its loops\' areas cancel, so "outward" has no meaning. '
            "With closed=False, outward is to the left of the nodes' direction."
        )
    return _Nodes(_untied(curves), -1 if has_normal_on_the_right(shape, curves) else 1)


def _untied(curves: Curves) -> Curves:
    """The same curves, of which each has its own node at a junction."""
    tied = curves.topology
    ends = np.arange(2 * len(tied.edge_counts))
    untied = Topology(tied.edge_counts, ends - ends % 2 * tied.is_closed.repeat(2), [])
    points = np.empty((untied.node_count, 2))
    points[untied.walk()[0]] = curves.points[tied.walk()[0]]
    return Curves(points, untied)


class _Nodes:
    """The nodes of curves that share none. The outward normal is ``side`` times the left one."""

    def __init__(self, curves: Curves, side: int) -> None:
        self.points, self.topology, self._side = curves.points, curves.topology, side
        edges = self.topology.node_edges
        self.curve = self.topology.curve_of_edge[edges[0]]
        #: Two rows each: of the edge before each node and of the one after it.
        self._lengths = curves.lengths[edges]
        self._edge_normals = side * left_normals(curves.edges)[edges]
        #: The neighbours of each node. Beyond an end, that is the end itself.
        self._behind, self._ahead = self.topology.tails[edges[0]], self.topology.heads[edges[1]]
        self._ends = np.flatnonzero(edges[0] == edges[1])
        #: The one neighbour of each end.
        self._beside_ends = (self._behind + self._ahead)[self._ends] - self._ends
        if (is_folded := norms(self._edge_normals.sum(axis=0)) < _FOLDED).any():
            raise ValueError(
                f"The curve runs back on itself at {describe_point(self.points[is_folded][0])}, "
                "so it has no normal there."
            )

    @functools.cached_property
    def normals(self) -> Array:
        nu = _unit((self._lengths[::-1, :, None] * self._edge_normals).sum(axis=0))
        # On a circle, the normals at the two ends of a chord are mirror images in the chord's.
        mirror, inner = self._edge_normals[0, self._ends], nu[self._beside_ends]
        nu[self._ends] = 2 * dot(mirror, inner)[:, None] * mirror - inner
        return nu

    def curvature(self, anisotropy: "Anisotropy | None", angles: Array) -> Array:
        """κ_γ, with γ turned anticlockwise by each node's angle."""
        if anisotropy is None or not len(self.points):
            return self._turning(self._edge_normals, np.ones(len(self.points)))
        sample, z, nu = anisotropy._sampler, self.points, _turned(self._edge_normals, -angles)
        energy = sample.energy
        stiffness = sample(energy.stiffness, z, nu).min(axis=0)
        turning = self._turning(_turned(sample(energy.gamma_p, z, nu), angles), stiffness)
        if not energy.varies:
            return turning
        gradient = sample(_spatial_gradient(energy), z, _turned(self.normals, -angles))
        return turning - sum(_turned(gradient[..., i], angles)[:, i] for i in (0, 1))

    def _turning(self, gamma_p: Array, stiffness: Array) -> Array:
        """κ (γ + γ''), from the jump of γ_p between each node's two edges.

        The jump, unlike the stiffness at the node, is right even if γ'' has a peak in between.
        """
        before, after = self._lengths
        bisector = self._side * _unit(self._edge_normals.sum(axis=0))
        kappa, kappa_gamma = (
            2 * cross(bisector, vectors[1] - vectors[0]) / (before + after)
            for vectors in (self._edge_normals, gamma_p)
        )
        # These take κ at a third of `skew` past the node, and γ + γ'' at a quarter of it.
        # Bring both to the quarter, and then back to the node.
        skew = after - before
        kappa_gamma -= skew / 12 * stiffness * self._slope(kappa, skew / 3)
        slope = self._slope(kappa_gamma, skew / 4)
        kappa_gamma -= skew / 4 * slope
        # An end has no jump of its own.
        ends, inner = self._ends, self._beside_ends
        kappa_gamma[ends] = kappa_gamma[inner] + np.sign(ends - inner) * after[ends] * slope[inner]
        return kappa_gamma

    def _slope(self, values: Array, shifts: Array) -> Array:
        """The derivative by arc length of values that belong so far past their nodes.

        It uses no value from the end of an open curve, and is 0 there.
        """
        is_inner = np.ones(len(values), dtype=bool)
        is_inner[self._ends] = False
        rise, run = np.zeros((2, len(values)))
        for sign, others, lengths in zip(
            (-1, 1), (self._behind, self._ahead), self._lengths, strict=True
        ):
            counts = is_inner & is_inner[others]
            rise += counts * sign * (values[others] - values)
            run += counts * (lengths + sign * (shifts[others] - shifts))
        return np.divide(rise, run, out=np.zeros(len(values)), where=run > 0)


def _turned(vectors: Array, angles: Array) -> Array:
    x, y, cos, sin = vectors[..., 0], vectors[..., 1], np.cos(angles), np.sin(angles)
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)


def _unit(vectors: Array) -> Array:
    return vectors / norms(vectors)[:, None]


def _check(anisotropy: object, points: Array) -> None:
    from dolfincsf.model.anisotropy import Anisotropy  # UFL is not needed for the length

    if not isinstance(anisotropy, Anisotropy):
        raise ValueError(
            f"anisotropy must be an Anisotropy, such as anisotropies.kfold(6, 0.02), not "
            f"{anisotropy!r}."
        )
    if len(points):
        anisotropy.check(points)


@functools.cache
def _spatial_gradient(energy: "Energy") -> "Formula":
    """grad_z(a γ_p)/a, at a fixed p."""
    from dolfincsf.model.formula import Formula
    from dolfincsf.model.symbols import Z

    a = energy.weight.expression
    return Formula(Formula(a * energy.gamma_p.expression).diff(Z).expression / a)
