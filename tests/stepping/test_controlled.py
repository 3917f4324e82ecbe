"""Runs that choose their own steps and nodes."""

import by_hand
import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.driver.run import Run


def pixel_cell():
    """A staircase outline with a thin arm and a spike, like a traced cell."""
    u = np.linspace(-np.pi + 0.3, np.pi - 0.3, 90)
    body = np.round((20 + 4 * np.cos(3 * u)) * [-np.cos(u), -np.sin(u)]).T
    arm = [[24, -1], [70, -1], [72, 5], [72, 15], [72, 5], [69, 1], [24, 1]]
    return np.concatenate([body, arm])


def airfoil():
    x = (1 + np.cos(np.linspace(0, 2 * np.pi, 60, endpoint=False))) / 2
    return np.column_stack([x, 0.15 * np.sqrt(x) * (1 - x) * np.sign(30 - np.arange(60))])


def half_life_error(curve, anisotropy, **control):
    area = by_hand.area(curve)
    solution = csf.solve(curve, anisotropy, t_end=area / (4 * anisotropy.wulff_area()), **control)
    return by_hand.area(solution.curves[-1]) / area - 0.5, solution


@pytest.mark.parametrize("delta", [0, 0.028])
@pytest.mark.parametrize("curve", [pixel_cell(), airfoil(), np.array([[0, 0], [3, 0], [0, 1.0]])])
def test_rough_outlines_meet_the_area_law_at_the_default_tolerance(curve, delta):
    error, solution = half_life_error(curve, csf.anisotropies.kfold(6, delta))
    assert abs(error) < 2e-3
    np.testing.assert_array_equal(solution.curves[0], curve)
    rises = np.diff(solution.diagnostics["phi"]) > 0
    assert solution.diagnostics["remeshed"][1:][rises].all()


def test_a_tenth_of_the_tolerance_gives_about_a_tenth_of_the_error():
    sixfold = csf.anisotropies.kfold(6, 0.028)
    *runs, converged = (
        half_life_error(airfoil(), sixfold, tolerance=tol)[1].curves[-1]
        for tol in (1e-2, 1e-3, 1e-4, 1e-5)
    )
    errors = [csf.measure.distance(run, converged, kind="area") for run in runs]
    assert 5 < errors[0] / errors[1] < 20
    assert 5 < errors[1] / errors[2] < 20


def test_the_error_on_the_mountains_falls_with_the_tolerance():
    circle, mountains = csf.curves.circle(2048, 2, (0, 0.5)), csf.surfaces.three_mountains()
    # The limit of the paper's scheme, extrapolated from J = 256 and J = 2,048.
    limit = (64 * 7.618481 - 7.636914) / 63
    errors = [
        csf.solve(circle, mountains, t_end=2, tolerance=tol).diagnostics["energy"][-1] - limit
        for tol in (1e-2, 1e-3, 1e-4)
    ]
    assert 5 < errors[0] / errors[1] < 20
    assert 5 < errors[1] / errors[2] < 20


def test_nodes_come_as_a_curve_grows_and_go_as_it_smooths():
    def corrugating(z, nu, t):
        return 4 + 3 * (nu[0] ** 2 - nu[1] ** 2)

    grown = csf.solve(csf.curves.circle(12), t_end=2, forcing=corrugating).diagnostics["nodes"]
    assert grown[-1] > grown[1:].min() > 12
    staircase = np.round(csf.curves.circle(1000, 300))
    smoothed = csf.solve(staircase, t_end=20_000).diagnostics["nodes"]
    assert smoothed[-1] < smoothed.max() / 4


def test_nodes_fixes_the_count_and_saved_times_are_met_exactly():
    solution = csf.solve(csf.curves.mikula(256), t_end=0.3, nodes=256, save_every=0.05)
    assert solution.times.tolist() == [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3]
    assert set(solution.diagnostics["nodes"]) == {256}
    assert (np.diff(solution.diagnostics["phi"]) < 0).all()


@pytest.mark.parametrize("t_end", [0.6, 1, 1.3])
def test_a_short_pulse_of_forcing_on_a_resting_curve_is_not_missed(t_end):
    def pulse(z, nu, t):
        return ufl.conditional(abs(t - 0.5) < 0.005, 10, 0)

    # Far from its ends, a long line moves by f times the pulse's length.
    line = csf.curves.segment(200, end=(20, 0))
    solution = csf.solve(line, t_end=t_end, closed=False, forcing=pulse, tolerance=1e-4)
    assert solution.curves[-1][:, 1].max() == pytest.approx(0.1, rel=1e-2)


def test_a_fast_curve_is_caught_by_a_narrow_ridge():
    ridge = csf.anisotropies.isotropic(
        weight=lambda z: 1 + 0.5 * ufl.exp(-(((ufl.sqrt(ufl.dot(z, z)) - 6) / 0.005) ** 2))
    )
    solution = csf.solve(csf.curves.circle(128), ridge, t_end=1, forcing=10)
    np.testing.assert_allclose(np.hypot(*solution.curves[-1].T), 5.99, atol=0.005)


def test_a_narrow_forcing_keeps_the_nodes_that_it_needs():
    def spot(z, nu, t):  # of integral 0.1 across the line
        return 0.1 / (0.002 * np.sqrt(np.pi)) * ufl.exp(-(((z[0] - 0.51) / 0.002) ** 2))

    line = csf.curves.segment(1000)
    solution = csf.solve(line, t_end=2, closed=False, forcing=spot)
    # At rest the line turns by 0.1 at the spot.
    assert solution.curves[-1][:, 1].max() == pytest.approx(0.1 * 0.51 * 0.49, rel=0.02)


@pytest.mark.filterwarnings("error")
def test_strong_forcing_neither_folds_the_curve_nor_steps_through_extinction():
    circle, sixfold = csf.curves.circle(128), csf.anisotropies.kfold(6, 0.028)
    assert csf.solve(circle, sixfold, t_end=1, forcing=100).area_drift < 1e-3
    crushed = csf.solve(circle, t_end=1, forcing=-3e4)
    assert crushed.extinction_time == pytest.approx(1 / 3e4, rel=2e-3)


def test_a_long_strip_meets_the_area_law_and_a_flat_one_is_refused():
    strip = np.array([[0, 0], [1, 0], [1, 4e-3], [0, 4e-3]])
    assert abs(half_life_error(strip, csf.anisotropies.isotropic())[0]) < 1e-3
    with pytest.raises(ValueError, match="almost no area"):
        csf.solve(strip * (1, 1e-6), t_end=1)


@pytest.mark.parametrize("steady", [None, 1e-5])
def test_a_curve_that_hardly_moves_in_a_steep_energy_keeps_its_time(steady):
    circle, disc = csf.curves.circle(2048, 0.9995), csf.surfaces.hyperbolic_disc()
    solution = csf.solve(circle, disc, t_end=300, tolerance=1e-2, steady=steady)
    assert solution.extinction_time == pytest.approx(np.log(np.cosh(2 * np.arctanh(0.9995))), 1e-2)


@pytest.mark.filterwarnings("error")
def test_a_slender_wulff_shape_gets_the_nodes_that_it_needs():
    solution = csf.solve(csf.curves.mikula(1024), csf.anisotropies.elliptic(0.1), t_end=100)
    assert solution.extinction_time == pytest.approx(3.5, rel=2e-3)


@pytest.mark.parametrize("given_as", ["splitting", "phi_minus"])
def test_a_large_splitting_does_not_hide_the_error(given_as):
    def concave(z, p):
        return -1e3 * ufl.dot(z, z) * ufl.dot(p, p) / 2

    own = csf.Anisotropy(lambda z, p: ufl.sqrt(ufl.dot(p, p)), phi_minus=concave)
    arguments = {"splitting": 1e3} if given_as == "splitting" else {"anisotropy": own}
    solution = csf.solve(csf.curves.circle(64), t_end=0.2, nodes=64, **arguments)
    assert solution.curves[-1][0, 0] == pytest.approx(np.sqrt(0.6), abs=1e-3)


@pytest.mark.parametrize("unit", [1e-60, 1e40])
def test_the_unit_of_length_does_not_matter(unit):
    curve = csf.curves.ellipse(64)
    plain, scaled = (csf.solve(curve * s, t_end=0.1 * s**2, nodes=64) for s in (1, unit))
    np.testing.assert_allclose(scaled.curves[-1] / unit, plain.curves[-1], atol=1e-9)


def test_a_curve_that_is_stuck_in_a_kink_ends_with_advice():
    valley = csf.anisotropies.isotropic(weight=lambda z: 1 + 3 * abs(z[1]))
    with pytest.raises(csf.SolveError, match="If the energy has a kink"):
        csf.solve(csf.curves.segment(33, bulge=0.3), valley, t_end=5, closed=False, tolerance=1e-2)


def test_a_loose_tolerance_does_not_silence_the_area_law():
    with pytest.warns(match="area drifts"):
        solution = csf.solve(airfoil(), t_end=1, tolerance=0.1)
    assert 0.05 < solution.area_drift < 0.5


def test_extinction_takes_a_bounded_number_of_steps():
    solution = csf.solve(airfoil(), csf.anisotropies.kfold(6, 0.028), t_end=1e9)
    lifetime = by_hand.area(airfoil()) / (2 * np.pi * (1 - 35 * 0.028**2 / 2))
    assert solution.extinction_time == pytest.approx(lifetime, rel=2e-3)
    assert len(solution.diagnostics["t"]) < 500


@pytest.mark.parametrize("arguments", [{}, {"preserve_area": True}, {"forcing": 2.0}])
def test_a_run_resumes_from_any_checkpoint_bit_for_bit(arguments):
    def start():
        return Run(csf.curves.mikula(40), csf.anisotropies.kfold(6, 0.02), t_end=0.02, **arguments)

    with start() as whole:
        checkpoints = [{k: v.copy() for k, v in whole.checkpoint().items()} for _ in whole]
    for checkpoint in checkpoints[::13]:
        with start() as resumed:
            resumed.resume(checkpoint)
            list(resumed)
        np.testing.assert_array_equal(resumed.state.curve, whole.state.curve)
        assert resumed.area_drift == whole.area_drift


def test_a_whisker_costs_no_steps():
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    plain, whiskered = (
        csf.solve(curve, t_end=1)
        for curve in (square, [*square[:2], (1, 0.5), (2, 0.5), (1, 0.5), *square[2:]])
    )
    assert whiskered.extinction_time == pytest.approx(1 / (2 * np.pi), rel=2e-3)
    assert len(whiskered.diagnostics["t"]) < 1.2 * len(plain.diagnostics["t"])


def test_a_smooth_curve_keeps_the_area_law_far_better_than_its_few_nodes_suggest():
    """With the lumped mass, each of J nodes would be too slow by (2π/J)²/6."""
    solution = csf.solve(csf.curves.circle(64), t_end=0.1, tolerance=3e-3, save_every=0.005)
    (count,) = set(solution.diagnostics["nodes"][1:])
    rate = np.diff(solution.diagnostics["area"][[0, -1]])[0] / 0.1
    assert abs(rate / (2 * np.pi) + 1) < (2 * np.pi / count) ** 2 / 6 / 10


def test_a_crystal_takes_few_newton_iterations():
    hexagon = csf.anisotropies.crystalline(csf.curves.circle(6), eps=0.01)
    solution = csf.solve(csf.curves.mikula(256), hexagon, t_end=0.1)
    assert solution.area_drift < 1e-3
    assert solution.diagnostics["iterations"].mean() < 5  # 8 with the tangents' stiffness


def test_an_early_saved_time_is_as_accurate_as_a_late_one():
    area = by_hand.area(pixel_cell())
    rough, converged = (
        csf.solve(pixel_cell(), t_end=100, save_at=[0.05, 1], tolerance=tol).curves[1:]
        for tol in (1e-3, 3e-5)
    )
    for pair in zip(map(csf.Region, rough), map(csf.Region, converged), strict=True):
        assert csf.measure.distance(*pair, kind="area") < 1e-3 * area
