"""Decide how fine a controlled run's curves must be, and when their nodes are worth changing."""

import numpy as np

from dolfincsf.geometry import remesh
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, left_normals
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import StepError
from dolfincsf.stepping.scales import Scales

#: An edge's distance from the smooth curve, as a fraction of the tolerance.
SPACE_ERROR = 0.15
#: The most pixels of a gridded weight that an edge may span.
PIXELS_PER_EDGE = 4
MOST_NODES = 1_000_000


def better_nodes(
    problem: Problem, t: float, curves: Curves, carried: Array, rho: Array | None, scales: Scales
) -> tuple[Curves, Array, Array] | None:
    """The curves on better nodes, the ``carried`` vector fields on them, and their ρ.

    None means that the present nodes will do. ``rho`` is None before the first step.
    """
    # A slender Wulff shape squeezes the curve, and with it what was a small error across it.
    least, greatest = problem.gamma_range
    sagitta = SPACE_ERROR * scales.tolerance * scales.thickness * min(1.5 * least / greatest, 1)
    if scales.forcing:
        # A forcing drives corners into shocks of width 1/f, which fold over if unresolved.
        sagitta = min(sagitta, 0.1 / scales.forcing)
    if rho is None and problem.has_inside:
        curves = remesh.without_whiskers(curves, sagitta / 100)
        carried = np.empty((0, *curves.points.shape))
    longest = min(scales.length / 16, PIXELS_PER_EDGE * problem.pixel)
    steepness = _steepness(problem, t, curves, scales.thickness)
    wanted = remesh.wanted_lengths(curves, sagitta, longest, steepness)
    if rho is not None and not remesh.is_unfit(curves, wanted):
        return None
    if (curves.lengths / wanted).sum() > MOST_NODES:
        raise StepError(f"the tolerance needs more than {MOST_NODES:,} nodes")
    # At first, cells in proportion to the edges' energies: they make Φ least, and let graded
    # nodes stay put. After that ρ is kept, as it gathers in tips and eases their motion.
    cells = problem.edge_energies(curves) if rho is None else curves.topology.cells(rho)
    nodes = remesh.Nodes(np.hstack([curves.points, *carried]), curves.topology, cells)
    nodes = remesh.remesh(nodes, wanted, sagitta)
    fields = nodes.values.reshape(len(nodes.values), -1, 2).transpose(1, 0, 2)
    return nodes.curves, fields[1:].copy(), nodes.topology.parameter(nodes.cells)


def _steepness(problem: Problem, t: float, curves: Curves, thickness: float) -> Array | float:
    """For each edge, one over the length on which the energy or the forcing changes."""
    steepness: Array | float = 0.0
    if problem.varies:
        middles, tangents = curves.along_edges(0.5), problem.tangents(curves)
        steepness = np.nan_to_num(problem.sampler(problem.energy.steepness, middles, tangents))
    if problem.forcing is not None:
        ends = curves.along_edges(np.array([0.0, 1.0]))
        f = (
            problem.forcing_at(ends, left_normals(problem.tangents(curves)), t)
            / problem.gamma_range[1]
        )
        steepness += np.abs(f[1] - f[0]) / ((np.abs(f).max() + 1 / thickness) * curves.lengths)
    return steepness
