"""Decide how fine a controlled run's curve must be, and when its nodes are worth changing."""

import math

import numpy as np

from dolfincsf import polygon
from dolfincsf.numerics import remesh
from dolfincsf.numerics.euler import StepError
from dolfincsf.numerics.problem import Problem
from dolfincsf.numerics.scales import Scales
from dolfincsf.polygon import Array

#: The tolerance's share for an edge's distance from the smooth curve.
SPACE_SHARE = 0.15
#: The most pixels of a gridded weight that an edge may span.
SPAN = 4
MOST_NODES = 1_000_000


def better_nodes(
    problem: Problem, t: float, curve: Array, carried: Array, rho: Array | None, scales: Scales
) -> tuple[Array, Array, Array] | None:
    """The curve on better nodes, the ``carried`` vector fields on them, and their ρ.

    None means that the present nodes will do. ``rho`` is None before the first step.
    """
    closed = problem.closed
    # A slender Wulff shape squeezes the curve, and with it what was a small error across it.
    sagitta = SPACE_SHARE * scales.tolerance * scales.thickness * min(1.5 * problem.roundness, 1)
    if scales.forcing:
        # A forcing drives corners into shocks of width 1/f, which fold over if unresolved.
        sagitta = min(sagitta, 0.1 / scales.forcing)
    on_a_circle = math.sqrt(8 * sagitta * scales.length / (2 * math.pi))
    longest = min(2 * on_a_circle, scales.length / 16, SPAN * problem.pixel)
    steepness = _steepness(problem, t, curve, scales.thickness)
    wanted = remesh.wanted_lengths(curve, closed, sagitta, longest, steepness)
    if rho is not None and not remesh.is_unfit(curve, closed, wanted):
        return None
    if (polygon.edge_lengths(curve, closed) / wanted).sum() > MOST_NODES:
        raise StepError(f"the tolerance needs more than {MOST_NODES:,} nodes")
    # At first, cells in proportion to the edges' energies: they make Φ least, and let graded
    # nodes stay put. After that ρ is kept, as it gathers in tips and eases their motion.
    cells = _energies(problem, curve) if rho is None else np.diff(rho)
    columns, cells = remesh.remesh(np.hstack([curve, *carried]), cells, closed, wanted, sagitta)
    fields = columns.reshape(len(columns), -1, 2).transpose(1, 0, 2).copy()
    return fields[0], fields[1:], np.concatenate([[0], np.cumsum(cells)]) / cells.sum()


def _steepness(problem: Problem, t: float, curve: Array, thickness: float) -> Array | float:
    """For each edge, one over the length on which the energy or the forcing changes."""
    sampler = problem.sampler
    if not sampler.energy.varies and problem.forcing is None:
        return 0.0
    walk = polygon.path(curve, problem.closed)
    ends, tangents = np.stack([walk[:-1], walk[1:]]), problem.orientation * np.diff(walk, axis=0)
    steepness = np.zeros(len(tangents))
    if sampler.energy.varies:
        steepness += np.nan_to_num(sampler(sampler.energy.steepness, ends.mean(axis=0), tangents))
    if problem.forcing is not None:
        f = problem.forcing_at(ends, polygon.left_normals(tangents), t)
        typical = np.abs(f).max() + 1 / thickness
        steepness += np.abs(f[1] - f[0]) / (typical * polygon.norms(tangents))
    return steepness


def _energies(problem: Problem, curve: Array) -> Array:
    edges, sampler = polygon.edges(curve, problem.closed), problem.sampler
    middles = curve[: len(edges)] + edges / 2
    return np.sqrt(sampler(sampler.energy.Phi, middles, problem.orientation * edges))
