"""Geodesic curvature flow against Gauss–Bonnet, dA/dt = −2π + ∫K."""

import numpy as np
import pytest

import dolfincsf as csf


def test_a_circle_of_latitude_shrinks_as_on_the_sphere():
    # With r = tan(θ/2), cos θ grows like e^{t/R²}.
    solution = csf.solve(csf.curves.circle(512, 0.8), csf.surfaces.sphere(2.0), t_end=20)
    cos_theta = (1 - 0.8**2) / (1 + 0.8**2)
    assert solution.extinction_time == pytest.approx(-4 * np.log(cos_theta), rel=1e-3)
    assert solution.diagnostics["energy"][0] == pytest.approx(
        4 * np.pi * np.sqrt(1 - cos_theta**2), rel=1e-4
    )


@pytest.mark.parametrize(
    ("surface", "circle"),
    [
        (csf.surfaces.hyperbolic_disc, csf.curves.circle(512, np.tanh(0.5))),
        (csf.surfaces.hyperbolic_half_plane, csf.curves.circle(512, np.sinh(1), (0, np.cosh(1)))),
    ],
)
def test_a_hyperbolic_circle_of_radius_one_vanishes_at_log_cosh_one(surface, circle):
    solution = csf.solve(circle, surface(), t_end=1)
    assert solution.extinction_time == pytest.approx(np.log(np.cosh(1)), rel=1e-3)


def test_the_area_on_a_torus_follows_gauss_bonnet():
    def area_and_curvature(curve):  # by Green's theorem, as dA = (2 + cos v) du dv, K dA = cos v
        du = np.roll(curve[:, 0], -1) - curve[:, 0]
        v = (np.roll(curve[:, 1], -1) + curve[:, 1]) / 2
        return -(2 * v + np.sin(v)) @ du, -np.sin(v) @ du

    start = csf.curves.circle(256, 1, (0, 1))
    solution = csf.solve(start, csf.surfaces.torus(), t_end=0.5, save_every=0.025, tolerance=1e-4)
    areas, curvatures = np.transpose([area_and_curvature(curve) for curve in solution.curves])
    exact = np.trapezoid(curvatures - 2 * np.pi, solution.times)
    assert areas[-1] - areas[0] == pytest.approx(exact, rel=2e-4)


def test_a_curve_that_starts_outside_the_domain_is_refused():
    with pytest.raises(ValueError, match=r"\(1.5, 0\) lies outside .* domain"):
        csf.solve(csf.curves.circle(32, 1.5), csf.surfaces.hyperbolic_disc(), t_end=1)


@pytest.mark.parametrize(
    ("surface", "center"),
    [(csf.surfaces.hyperbolic_disc, (0, 0)), (csf.surfaces.hyperbolic_half_plane, (0, 1))],
)
def test_a_curve_that_is_forced_out_of_the_domain_ends_with_that_message(surface, center):
    with pytest.raises(csf.SolveError, match="leaves the domain") as caught:
        csf.solve(csf.curves.circle(32, 0.5, center), surface(), t_end=9, dt=0.5, forcing=30)
    assert caught.value.solution.status == "failed"
