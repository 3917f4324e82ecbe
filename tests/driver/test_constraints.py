"""Constant area and pinned ends."""

import by_hand
import numpy as np
import pytest

import dolfincsf as csf

CRYSTALS = {
    "even": lambda: csf.anisotropies.kfold(6, 0.028),
    "odd": lambda: csf.anisotropies.kfold(3, 0.1),
    "crystalline": lambda: csf.anisotropies.crystalline([[1, 1], [-1, 1], [-1, -1], [1, -1]]),
}


@pytest.mark.parametrize("control", [{"dt": 0.01}, {}])
@pytest.mark.parametrize("crystal", CRYSTALS)
def test_a_crystal_keeps_its_area_and_relaxes_to_its_wulff_shape(crystal, control):
    anisotropy, start = CRYSTALS[crystal](), csf.curves.mikula(256)
    solution = csf.solve(start, anisotropy, t_end=3, preserve_area=True, **control)
    area, energy = by_hand.area(start), solution.diagnostics["energy"][-1]
    np.testing.assert_allclose(solution.diagnostics["area"], area, rtol=1e-10)
    assert by_hand.area(solution.curves[-1]) == pytest.approx(area, rel=1e-10)
    assert 0 < energy**2 / (4 * anisotropy.wulff_area() * area) - 1 < 1e-3
    curvature = np.sqrt(anisotropy.wulff_area() / area)
    assert solution.diagnostics["multiplier"][-1] == pytest.approx(curvature, rel=5e-3)


@pytest.mark.filterwarnings("ignore:The curve crosses")
@pytest.mark.parametrize("dt", [1e-7, 1, 100])
def test_the_area_holds_at_any_step_size(dt):
    start = csf.curves.mikula(128)
    solution = csf.solve(start, CRYSTALS["even"](), t_end=10 * dt, dt=dt, preserve_area=True)
    np.testing.assert_allclose(solution.diagnostics["area"], by_hand.area(start), rtol=1e-10)


def test_the_area_holds_at_map_coordinates():
    start = 50 * csf.curves.mikula(128) + (5e5, 6e6)
    solution = csf.solve(start, CRYSTALS["even"](), t_end=500, dt=5, preserve_area=True)
    np.testing.assert_allclose(solution.diagnostics["area"], by_hand.area(start), rtol=1e-10)


def test_a_crystal_on_uneven_nodes_becomes_steady():
    arguments = {"t_end": 100, "preserve_area": True, "steady": 1e-5}
    assert csf.solve(csf.curves.ellipse(64), CRYSTALS["even"](), **arguments).status == "steady"


def test_constant_area_is_refused_where_it_has_no_meaning():
    circle = csf.curves.circle(32)
    with pytest.raises(ValueError, match="constant weight"):
        csf.solve(circle, csf.surfaces.sphere(), t_end=1, preserve_area=True)
    with pytest.raises(ValueError, match="closed curve"):
        csf.solve(circle, t_end=1, preserve_area=True, closed=False)


@pytest.mark.parametrize("control", [{"dt": 0.01}, {}])
def test_a_pinned_curve_on_the_sphere_becomes_the_great_circle(control):
    ends = np.array([[-0.7, 0.2], [0.5, 0.6]])
    start = csf.curves.segment(129, *ends, bulge=-0.4)
    solution = csf.solve(
        start, csf.surfaces.sphere(), t_end=50, closed=False, steady=1e-6, **control
    )
    squared = (ends**2).sum(axis=1, keepdims=True)
    a, b = np.hstack([2 * ends, 1 - squared]) / (1 + squared)
    assert solution.status == "steady"
    assert solution.diagnostics["energy"][-1] == pytest.approx(np.arccos(a @ b), abs=1e-4)
    np.testing.assert_array_equal(solution.curves[-1][[0, -1]], ends)


@pytest.mark.parametrize("control", [{"dt": 2e-5}, {"nodes": 129}, {}])
def test_a_small_sine_arc_decays_at_the_linear_rate(control):
    arc = csf.curves.segment(129, bulge=1e-3)
    solution = csf.solve(arc, t_end=0.1, closed=False, **control)
    height = solution.curves[-1][:, 1].max()
    assert height == pytest.approx(1e-3 * np.exp(-0.1 * np.pi**2), rel=5e-3)


@pytest.mark.parametrize("end", [1, -1])
def test_forcing_bends_an_open_curve_to_its_left_into_an_arc(end):
    line = csf.curves.segment(129, end=(end, 0))
    solution = csf.solve(line, t_end=3, dt=0.01, closed=False, forcing=1)
    np.testing.assert_allclose(solution.curves[-1][64], (end / 2, end * (1 - 0.75**0.5)), atol=1e-4)
