"""Test, on samples, the assumptions under which the scheme is stable."""

import numpy as np

from dolfincsf.geometry.vectors import Array, describe_point, norms
from dolfincsf.model.formula import Formula
from dolfincsf.model.sampling import Sampler, directions

#: Enough to see a feature of γ that is 0.002 rad wide.
DIRECTIONS = 4096
#: When γ depends on the place, this many places share fewer directions.
PLACES, DIRECTIONS_A_PLACE = 64, 240
#: Stiffness below this share of γ is rounding.
FLAT = 1e-12
#: A jump in γ_p above this share of it is a kink.
KINK = 1e-3
GUARD_ADVICE = (
    " If γ has a guard against division by zero, such as + 1e-12, drop the guard: p is never zero."
)
ANGLE_ADVICE = (
    " If γ is smooth there, its formula is not: take θ = ufl.atan2(p[1], p[0]), and use cos and "
    "sin of it, not tan."
)
CONVEX_ADVICE = (
    " To run its convex envelope, which has the same Wulff shape, use "
    "anisotropies.convexified(gamma, eps=0.01), or convexified = 0.01 in a case's [anisotropy]."
)


class NotConvexError(ValueError):
    """γ is positive and 1-homogeneous, but not smooth and strictly convex."""


def check(sampler: Sampler, points: Array) -> None:
    """Raise a ValueError that names the property that fails, and where."""
    _check_places(sampler, points)
    if not sampler.energy.gamma_varies:
        _check_gamma(sampler, points[:1], DIRECTIONS)
    elif len(points) == 1:
        _check_gamma(sampler, points, DIRECTIONS)
    else:
        _check_gamma(sampler, points[:: -(-len(points) // PLACES)], DIRECTIONS_A_PLACE)


def check_directions(sampler: Sampler) -> None:
    """:func:`check` for γ alone, which must not depend on z."""
    _check_gamma(sampler, np.zeros((1, 2)), DIRECTIONS)


def is_even(sampler: Sampler, f: Formula, points: Array) -> bool:
    """Whether f(z, −p) = f(z, p), so that the choice of normal does not matter."""
    z, p = points[:: -(-len(points) // PLACES), None], directions(np.arange(50.0))
    return bool(np.allclose(sampler(f, z, p), sampler(f, z, -p), rtol=1e-10, atol=0))


def _check_places(sampler: Sampler, points: Array) -> None:
    energy = sampler.energy
    outside = ~(sampler(energy.domain, points) > 0)
    if outside.any():
        region = "the weight's image or grid" if sampler.grid else "the energy's domain"
        raise ValueError(f"The point {describe_point(points[outside][0])} lies outside {region}.")
    weight = sampler(energy.weight, points)
    bad = ~((weight > 0) & np.isfinite(weight))
    if bad.any():
        where = f"at z = {describe_point(points[bad][0])}"
        if energy.definition.Phi is not None:
            raise ValueError(
                f"The metric must be finite and positive definite, but is not {where}: "
                "that point lies outside its domain."
            )
        raise ValueError(
            f"The weight must be positive and finite, but a = {weight[bad][0]:.6g} {where}."
        )


def _check_gamma(sampler: Sampler, points: Array, samples: int) -> None:
    energy = sampler.energy
    step = 2 * np.pi / samples
    z, p = points[:, None], directions(step * np.arange(samples))

    def require(
        margin: Array,
        problem: str,
        shown: Array,
        advice: str = "",
        kind: type[ValueError] = ValueError,
    ) -> None:
        """Complain of the sample with the least margin, unless all are positive."""
        if (margin > 0).all():
            return
        place, angle = np.unravel_index(np.argmin(margin), margin.shape)  # NaN comes first
        where = f" at z = {describe_point(points[place])}" if energy.gamma_varies else ""
        raise kind(
            f"γ must be {problem.format(shown[place, angle])} in the direction "
            f"θ = {np.degrees(angle * step):.4g}°, p = {describe_point(p[angle].round(4))}{where}."
            + advice
        )

    def require_convex(margin: Array, problem: str, shown: Array, advice: str = "") -> None:
        way_out = "" if energy.gamma_varies else CONVEX_ADVICE
        require(margin, problem, shown, advice + way_out, NotConvexError)

    with np.errstate(all="ignore"):
        gamma = sampler(energy.gamma, z, p)
        require(np.where(np.isinf(gamma), np.nan, gamma), "positive, but it is {:.6g}", gamma)
        # Far factors too: a regularisation such as sqrt(p·p + 1e-12) shows only in small units.
        for factor in (2.0, 2.0**-30, 2.0**30):
            ratio = sampler(energy.gamma, z, factor * p) / (factor * gamma)
            problem = f"1-homogeneous in p, but γ(λp)/(λγ(p)) = {{:.10g}} for λ = {factor:.3g}"
            is_slight = factor != 2 or np.abs(ratio - 1).max() < 1e-3
            require(1e-9 - np.abs(ratio - 1), problem, ratio, GUARD_ADVICE if is_slight else "")
        stiffness = sampler(energy.stiffness, z, p)
        finite = np.where(np.isfinite(stiffness), 1.0, -1.0)
        problem = "smooth and strictly convex, but its stiffness γ + γ'' is {}"
        require_convex(finite, problem, stiffness, ANGLE_ADVICE)
        problem = "strictly convex, but its stiffness γ + γ'' is {:.6g}"
        require_convex(stiffness / gamma - FLAT, problem, stiffness)
        # Derivatives are blind to a jump or an inward kink between two samples; chords are not.
        chord = np.roll(gamma, 1, axis=1) + np.roll(gamma, -1, axis=1) - 2 * np.cos(step) * gamma
        require_convex(chord / gamma + FLAT, "convex, but it has a jump or an inward kink", chord)
        # A turn of γ_p that the stiffness does not account for is a narrow peak, or a kink.
        turn = (chord / step - stiffness * step) / gamma
        place, angle = np.unravel_index(np.argmax(turn), turn.shape)
        if turn[place, angle] > KINK and _is_kink(sampler, points[place], angle * step, step):
            require_convex(-turn, "smooth, but it has a kink", turn)


def _is_kink(sampler: Sampler, z: Array, angle: float, width: float) -> bool:
    """Whether γ_p still jumps under a magnification of a million."""
    for _ in range(3):
        angles = angle + np.linspace(-width, width, 201)
        slopes = sampler(sampler.energy.gamma_p, z, directions(angles))
        jumps = norms(slopes[2:] - slopes[:-2]) / norms(slopes[1:-1])
        angle, width = angles[np.argmax(jumps) + 1], width / 100
    return not jumps.max() < KINK
