"""Judge a controlled step by its error estimates, each as a fraction of what is allowed.

The weights are set by experiment, so that the errors come out near the tolerance: see
benchmarks/accuracy.py.
"""

import math

import numpy as np

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array, dot, norms
from dolfincsf.stepping.scales import Scales

#: One step's error, in tolerances. Doubling's estimate is of an error that it then cancels.
DOUBLING_ERROR, BDF_ERROR = 0.05, 0.02
#: An error that cancels within this many nodes dies out at once, so it has only this weight.
RIPPLE_NODES, RIPPLE_WEIGHT = 8, 0.2
#: The weight of the error at sharp tips. BDF underrates it, and so has to leave tips to doubling.
DOUBLING_TIP_WEIGHT, BDF_TIP_WEIGHT = 0.2, 40
#: Below this tolerance, BDF's errors at tips add up over so many steps that their weight grows.
TIPS_ADD_UP_BELOW = 1e-3
#: Where the flow only smooths, ripples and tips have this fraction of those weights. The tips'
#: fraction grows as the tolerance falls, up to the second number.
SMOOTHED, SMOOTHED_TIPS = 0.3, 2.5
#: There, doubling's error at the tips of long arms is no longer offset by that of the nodes.
SMOOTHED_DOUBLING_TIP_WEIGHT = 0.6


def truncation_errors(curves: Curves, u: Array, errors: Array, scales: Scales) -> list[float]:
    """For each method, from its ``errors`` at the nodes in the step by ``u`` to ``curves``."""
    # Only motion across a curve changes it.
    normals = curves.area_gradient / curves.widths.sum()
    across, swept = dot(errors, normals), np.abs(dot(u, normals))
    motion = float(swept.sum())
    groups = np.arange(0, len(u), min(RIPPLE_NODES, len(u) // 32 + 1))
    means = np.abs(across).sum(axis=1).tolist()
    lasting = np.abs(np.add.reduceat(across, groups, axis=1)).sum(axis=1).tolist()
    # A step moves the tip of a hair by about √dt at most, however fast it should go. That
    # hardly shows in the mean, but holds back the area that the tip should have consumed.
    # Without a forcing, the area that a node sweeps tells a tip from a crystal's slow corner.
    weights = swept if scales.only_smooths else curves.turns
    starts, lengths = curves.topology.tails[curves.topology.first_edges], curves.curve_lengths
    at_tips = np.add.reduceat(dot(errors, errors) * weights, starts, axis=1)
    tip_motion = np.add.reduceat(norms(u) * weights, starts)
    tips = (
        scales.tip_weight * at_tips @ (lengths / (tip_motion + 1e-300)) / lengths.sum()
    ).tolist()

    scale = scales.tolerance * scales.thickness
    weight = SMOOTHED_DOUBLING_TIP_WEIGHT if scales.only_smooths else DOUBLING_TIP_WEIGHT
    at_tips = weight * tips[0] / (DOUBLING_ERROR * scale)
    doubling = max(doubling_error(means[0], motion, scales), at_tips)
    tighter = max(TIPS_ADD_UP_BELOW / scales.tolerance, 1)
    ripple_weight, tip_weight = RIPPLE_WEIGHT, BDF_TIP_WEIGHT * math.sqrt(tighter)
    if scales.only_smooths:
        ripple_weight *= SMOOTHED
        tip_weight *= min(SMOOTHED * tighter, SMOOTHED_TIPS)
    return [doubling] + [
        max(lasting[i], ripple_weight * means[i], tip_weight * tips[i]) / (BDF_ERROR * scale)
        for i in range(1, len(errors))
    ]


def doubling_error(mean: float, motion: float, scales: Scales) -> float:
    """That of step doubling, from the means of its correction and of the step across the curves."""
    # A long arm retracts in many steps that each move little. What extrapolation leaves of
    # their errors, about (mean/motion)² of the motion, adds up.
    allowed = DOUBLING_ERROR * scales.tolerance * scales.thickness
    return mean / min(max(math.sqrt(scales.tolerance) * motion, allowed / 10), allowed)
