"""The energy of a network in NumPy: the forces at its ends, and what the walls add."""

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import enclosed_area
from dolfincsf.geometry.layout import ANGLE, MOBILITY, OUTSIDE, TENSION, arms, layout_of
from dolfincsf.geometry.surgery.editor import TopologyError
from dolfincsf.geometry.vectors import Array, describe_point, dot, norms, rotated
from dolfincsf.model.sampling import Sampler, directions, even_angles

#: A boundary acts as a spring once its energy is below this fraction of the first ones' mean.
#: Otherwise a junction that runs into a pinned end would leave edges of no length.
LEAST_ELL = 1e-6


class Boundaries:
    """Evaluates each boundary's own energy. Edges point along their curves."""

    def __init__(self, sampler: Sampler, curves: Curves, is_reversible: bool) -> None:
        self._sampler, self.is_reversible = sampler, is_reversible
        energy, normals = sampler.energy, directions(even_angles(64))
        places = curves.points[:: len(curves.points) // 64 + 1, None]
        a, gamma, M = (
            sampler(f, places, normals) for f in (energy.weight, energy.gamma, energy.mobility)
        )
        #: The typical aγ and Mγ, for a tension and a mobility of 1.
        self.pull, self.diffusivity = float((a * gamma).mean()), float((M * gamma).mean())
        self.is_isotropic = bool(
            np.ptp(gamma) + np.ptp(M) * gamma.max() / M.max() < 1e-12 * gamma.max()
        )
        self.typical_force = self.pull * float(layout_of(curves).links.properties[:, TENSION].max())
        self.least_ell = LEAST_ELL * self.pull * float(curves.curve_lengths.mean())

    def energies(self, z: Array, edges: Array, properties: Array) -> Array:
        """The energy of each edge, by its value at z."""
        p = rotated(edges, -properties[..., ANGLE])
        return properties[..., TENSION] * np.sqrt(2 * self._sampler(self._sampler.energy.Phi, z, p))

    def pulls(self, z: Array, edges: Array, properties: Array) -> Array:
        """The force ξ with which each edge pulls on its first node."""
        flux = self._sampler(
            self._sampler.energy.Phi_p, z, p := rotated(edges, -properties[:, ANGLE])
        )
        flux *= (properties[:, TENSION] / np.sqrt(dot(flux, p)))[:, None]  # Φ_p·p is 2Φ
        return rotated(flux, properties[:, ANGLE])

    def typical_diffusivity(self, curves: Curves) -> float:
        """The mean of Mγ over the network's length."""
        own, lengths = layout_of(curves).links.properties, curves.curve_lengths
        return self.diffusivity * float(
            own[:, TENSION] * own[:, MOBILITY] @ lengths / lengths.sum()
        )

    def imbalances(self, curves: Curves) -> Array:
        """For each end, about the angle by which the forces at its node miss their balance."""
        layout = layout_of(curves)
        signs, nodes = layout.end_signs[:, None], layout.end_nodes
        own = layout.links.properties.repeat(2, axis=0)
        pulls = signs * self.pulls(curves.points[nodes], curves.edges[layout.end_edges], own)
        forces = np.column_stack([np.bincount(nodes, pull, layout.node_count) for pull in pulls.T])
        left = norms(forces)
        places = layout.walls.nearest(curves.points[layout.sliding])
        along = dot(forces[layout.sliding], layout.walls.tangents[places.segments])
        along -= layout.uncovering * layout.walls.wetting[places.segments]
        left[layout.sliding] = np.abs(along) * ~layout.walls.is_corner(places)
        left[layout.pinned] = 0
        return left[nodes] / np.bincount(nodes, norms(pulls))[nodes] * ~layout.is_closed.repeat(2)

    def require_balance(self, curves: Curves) -> None:
        """Raise a TopologyError where one grain would wet a boundary or a wall entirely."""
        self._require_balanced_junctions(curves)
        self._require_contact_angles(curves)

    def _require_balanced_junctions(self, curves: Curves) -> None:
        layout = layout_of(curves)
        own, signs = layout.links.properties.repeat(2, axis=0), layout.end_signs[:, None]
        (ends,) = np.nonzero(layout.is_at_junction & (layout.valences == 3))
        ends = ends[layout.end_nodes[ends].argsort(kind="stable")].reshape(-1, 3)
        if len(ends) and not (self.is_isotropic and np.ptp(own[:, TENSION]) == 0):
            # Each boundary beside the other two, were they to lie along it.
            z, ways = curves.points[layout.end_nodes[ends]], arms(curves)[ends]
            costs = self.energies(
                z[:, None], signs[ends][:, None] * ways[:, :, None], own[ends][:, None]
            )
            wetted = np.einsum("ijj->ij", costs) * 2 >= costs.sum(axis=2) * (1 - 1e-12)
            for i, j in np.argwhere(wetted)[:1]:
                energies = costs[i, j] / norms(ways[i, j])
                raise TopologyError(
                    f"at the junction at {describe_point(z[i, 0])}, one boundary's energy "
                    f"{energies[j]:.6g} is at least the sum {energies.sum() - energies[j]:.6g} of "
                    "the other two. No angles balance that: it is complete wetting, which a "
                    "network cannot follow"
                )

    def _require_contact_angles(self, curves: Curves) -> None:
        layout = layout_of(curves)
        own, signs = layout.links.properties.repeat(2, axis=0), layout.end_signs[:, None]
        if layout.walls.wetting.any() and len(ends := layout.wall_ends):
            z = curves.points[layout.end_nodes[ends]]
            segments = layout.walls.nearest(z).segments
            sigma, flat = layout.walls.wetting[segments], layout.walls.tangents[segments]
            # The curve, were it to lie along the wall with the covered side beneath it.
            flat = flat * (layout.links.banks[ends] * np.where(sigma < 0, -1, 1))[:, None]
            costs = self.energies(z, flat, own[ends])
            for i in np.flatnonzero(np.abs(sigma) >= costs)[:1]:
                name = "dewetting" if sigma[i] < 0 else "wetting"
                raise TopologyError(
                    f"the wall's wetting {sigma[i]:.6g} at {describe_point(z[i])} is not smaller "
                    f"in size than the boundary's energy {costs[i]:.6g}. No contact angle balances "
                    f"that: it is complete {name}, which a network cannot follow"
                )
            # Round a closed wall, each end that starts a covered stretch needs one that stops it.
            walls, chains = layout.walls, layout.walls.chain[segments]
            excess = np.bincount(2 * chains + (layout.links.banks[ends] > 0), signs[ends, 0])
            for chain in np.flatnonzero(excess) // 2:
                if walls.is_closed[chain] and walls.wetting[walls.chain == chain].any():
                    raise TopologyError(
                        "unequal numbers of curves start and stop on the closed wall at "
                        f"{describe_point(z[chains == chain][0])}, so it is not clear which of it "
                        "is covered. Let all curves have the same phase on their right"
                    )


def preserved_area(curves: Curves) -> float:
    """The area on the curves' right, which ``preserve_area`` is to keep."""
    layout = layout_of(curves)
    left, right = layout.links.sides.T
    if layout.links.is_map or layout.is_at_junction.any():
        raise ValueError(
            "preserve_area keeps one area, that of the drops. It cannot keep each grain's, so a "
            "network with junctions or a grain map cannot have it."
        )
    if OUTSIDE in right or np.isin(left, right).any():
        raise ValueError(
            "preserve_area keeps the area on the curves' right, but that is not enclosed for all "
            "of them. Let each curve run clockwise round its drop, and end on one wall."
        )
    return enclosed_area(curves)


def wetting_energy(curves: Curves) -> float:
    """−∫σ ds over the wall that lies on the curves' right. An open wall counts from its start."""
    layout = layout_of(curves)
    walls, ends = layout.walls, layout.wall_ends
    if not (walls.wetting.any() and len(ends)):
        return 0.0
    places = walls.nearest(curves.points[layout.end_nodes[ends]])
    (wetted, whole), signs = walls.integral(places, walls.wetting), layout.end_signs[ends]
    chains, banks = walls.chain[places.segments], layout.links.banks[ends]
    energy = float((banks * signs) @ wetted)
    # On a closed wall, the stretch that is covered least counts as bare.
    for chain, bank in set(zip(chains.tolist(), banks.tolist(), strict=True)):
        (own,) = np.nonzero((chains == chain) & (banks == bank))
        if walls.is_closed[chain]:
            order = np.lexsort((places.along[own], places.segments[own]))
            energy += min((bank * signs[own][order]).cumsum().min(), 0) * whole[own[0]]
    return energy
