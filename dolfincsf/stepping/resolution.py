"""Decide how fine a controlled run's curves must be, and when their nodes are worth changing."""

import math

import numpy as np

from dolfincsf.geometry import remesh
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.layout import layout_of
from dolfincsf.geometry.vectors import Array, left_normals
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import BackwardEuler, Start, StepError
from dolfincsf.stepping.scales import Scales

#: An edge's distance from the smooth curve, as a fraction of the tolerance.
SPACE_ERROR = 0.135
#: A region under a strong forcing hardly feels the error in its curvature, so it is as accurate
#: with this many times that distance.
FORCED_SAGITTA = 3
#: The most pixels of a gridded weight that an edge may span.
PIXELS_PER_EDGE = 4
#: The weight of a tip's flanks. With none, long arms miss the area law by 2.5 tolerances.
FLANK_WEIGHT = 2.3
MOST_NODES = 1_000_000
#: In a network, the square of the angle at a node is at most this many tolerances, since the error
#: of a grain's dA/dt goes with it. But no edge need be shorter than this fraction of the reach.
SQUARED_TURN, SHORTEST_EDGE = 24, 0.3


def remeshed(
    euler: BackwardEuler, start: Start, carried: Array, scales: Scales, is_first: bool
) -> tuple[Start, Array]:
    """The start on better nodes, with the ``carried`` vector fields; or both as they are."""
    problem, curves = euler.problem, start.curves
    if is_first and problem.has_inside:
        curves = remesh.without_whiskers(curves, _sagitta(problem, scales) / 100)
        carried = np.empty((0, *curves.points.shape))
    is_smooth = scales.only_smooths and not is_first
    flanks = _flanks(euler, start, scales) if is_smooth else 0.0
    wanted = wanted_lengths(problem, start.t, curves, scales, flanks)
    if not is_first and not remesh.is_unfit(curves, wanted):
        return start, carried
    if curves.topology.sums(curves.lengths / wanted).max() > MOST_NODES:
        raise StepError(f"the tolerance needs more than {MOST_NODES:,} nodes on a curve")
    # At first, cells in proportion to the edges' energies: they make Φ least, and let graded
    # nodes stay put. After that ρ is kept, as it gathers in tips and eases their motion.
    cells = problem.edge_energies(curves) if is_first else curves.topology.cells(euler.rho)
    nodes = remesh.Nodes(np.hstack([curves.points, *carried]), curves.topology, cells)
    nodes = remesh.remesh(nodes, wanted, _sagitta(problem, scales), is_smooth)
    curves = nodes.curves
    euler.use_mesh(curves.topology, curves.topology.parameter(nodes.cells))
    return start._replace(curves=curves, measures=euler.measure(curves.points)), nodes.carried


def network_nodes(
    problem: Problem, start: Start, carried: Array, scales: Scales, tolerance: float, reach: float
) -> tuple[Curves, Array] | None:
    """A network with new nodes on those curves that need them, and the ``carried`` fields."""
    assert problem.boundaries is not None
    curves, layout, sagitta = start.curves, layout_of(start.curves), _sagitta(problem, scales)
    bending = remesh.bending(curves, problem.boundaries.imbalances(curves))
    bending += _steepness(problem, start.t, curves, scales.thickness) + 1e-300
    wanted = np.minimum(
        np.sqrt(8 * sagitta / bending), math.sqrt(SQUARED_TURN * tolerance) / bending
    )
    fewest = np.where(layout.is_closed, 8, remesh.FEWEST_OPEN_EDGES)
    longest = np.minimum(curves.curve_lengths / fewest, PIXELS_PER_EDGE * problem.pixel)
    wanted = np.minimum(wanted.clip(SHORTEST_EDGE * reach), longest[layout.curve_of_edge])
    wanted = remesh.graded(curves, wanted)
    is_unfit = remesh.unfit_curves(curves, wanted) | (layout.edge_counts < fewest)
    if not is_unfit.any():
        return None
    nodes = remesh.Nodes(np.hstack([curves.points, *carried]), layout, curves.lengths)
    wanted = np.where(is_unfit[layout.curve_of_edge], wanted, curves.lengths)
    nodes = remesh.remesh(nodes, wanted, sagitta)
    if np.array_equal(nodes.topology.edge_counts, layout.edge_counts):
        return None
    return nodes.curves, nodes.carried


def _sagitta(problem: Problem, scales: Scales) -> float:
    # A slender Wulff shape squeezes the curve, and with it what was a small error across it.
    least, greatest = problem.gamma_range
    sagitta = SPACE_ERROR * scales.tolerance * scales.thickness * min(1.5 * least / greatest, 1)
    sagitta *= scales.coarseness
    if problem.is_region:
        return sagitta * (FORCED_SAGITTA if scales.is_strongly_forced else 1)
    if scales.forcing:
        # A forcing drives corners into shocks of width 1/f, which fold over if unresolved.
        sagitta = min(sagitta, 0.1 / scales.forcing)
    return sagitta


def wanted_lengths(
    problem: Problem, t: float, curves: Curves, scales: Scales, flanks: Array | float = 0.0
) -> Array:
    """The length that each edge should have. ``flanks`` counts as further curvature."""
    own_length = curves.curve_lengths[curves.topology.curve_of_edge]
    # A region's tolerance may be far above a speck's size.
    fewest: Array | float = 32.0 if problem.is_region else 16.0
    if problem.is_region and problem.forced:  # a small curve may grow, by a balance of forces
        fewest = np.maximum(fewest, 2.5 / math.sqrt(scales.tolerance))
    if problem.is_region and scales.only_smooths:  # keep those that a circle will need later
        late_sagitta = _sagitta(problem, scales) / scales.coarseness
        fewest = np.maximum(fewest, np.sqrt(np.pi * own_length / (4 * late_sagitta)))
    longest = np.minimum(own_length / fewest, PIXELS_PER_EDGE * problem.pixel)
    steepness = _steepness(problem, t, curves, scales.thickness)
    return remesh.wanted_lengths(curves, _sagitta(problem, scales), longest, steepness + flanks)


def _flanks(euler: BackwardEuler, start: Start, scales: Scales) -> Array:
    """For each edge, the curvature that stands for its error on the flank of a tip.

    A running tip gathers ρ. Where the edges' lengths per unit of ρ change by the factor eᵃ from
    one to the next, the motion is too slow by a²/3, for as long as the tip lasts.
    """
    curves, topology = start.curves, start.curves.topology
    before, after = np.log(curves.lengths / topology.cells(euler.rho)).take(topology.node_edges)
    jumps, tails, heads = after - before, topology.tails, topology.heads
    # A jump at one end alone is a corner's, or is left from splitting an edge.
    squares = np.maximum(jumps[tails] * jumps[heads], 0)
    errors = (squares * np.minimum(curves.turns[tails], curves.turns[heads])) ** (2 / 3)
    reach = min(math.sqrt(start.t / euler.problem.time_scale(curves, 1.0)), scales.thickness)
    return FLANK_WEIGHT * reach * errors / curves.lengths**2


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
