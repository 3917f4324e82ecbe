"""A run says how far it is off, and when it cannot be trusted or will not end."""

import by_hand
import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.driver import pace
from dolfincsf.driver.run import Run

quiet = pytest.mark.filterwarnings("error")
DISC, MOUNTAINS = csf.surfaces.hyperbolic_disc(), csf.surfaces.three_mountains()


def largest_area_error(solution, exact_area):
    t, area = solution.diagnostics["t"], solution.diagnostics["area"]
    return np.abs(area - exact_area(t)).max() / area.max()


def hyperbolic_circle(radius):
    """The area in the plane of a circle whose radius s in the metric has cosh s = e⁻ᵗ cosh s₀."""

    def area(t):
        cosh = np.maximum((1 + radius**2) / (1 - radius**2) * np.exp(-t), 1)
        return np.pi * (cosh - 1) / (cosh + 1)

    return area


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("radius", "dt"), [(0.9, 0.1), (0.9, 0.01), (0.9, 1e-3), (0.99, 0.01)])
def test_the_estimate_has_the_size_of_the_error_where_there_is_no_area_law(radius, dt):
    solution = csf.solve(csf.curves.circle(256, radius), DISC, t_end=10, dt=dt)
    error = largest_area_error(solution, hyperbolic_circle(radius))
    assert error / 2 < solution.error_estimate < 2 * error


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("dt", [0.03, 0.003])
def test_the_estimate_of_a_pinned_curve_follows_its_decay(dt):
    arc = csf.curves.segment(129, bulge=0.2)
    solution = csf.solve(arc, t_end=3, dt=dt, closed=False)
    fine = csf.solve(arc, t_end=3, tolerance=1e-5, nodes=129, closed=False).diagnostics
    error = largest_area_error(solution, lambda t: np.interp(t, fine["t"], fine["area"]))
    assert error / 2 < solution.error_estimate < 2 * error


@pytest.mark.parametrize(
    ("curve", "anisotropy", "arguments"),
    [
        (csf.curves.circle(128, 0.9), DISC, {"t_end": 10, "dt": 0.1}),
        (csf.curves.circle(256, 2, (0, 0.5)), MOUNTAINS, {"t_end": 2, "dt": 0.5}),
        (csf.curves.circle(32, 2, (0, 0.5)), MOUNTAINS, {"t_end": 2, "dt": 0.01}),
        (csf.curves.circle(8, 0.5), DISC, {"t_end": 0.3, "dt": 1e-3}),
        (csf.curves.circle(128, 0.5), DISC, {"t_end": 0.3, "dt": 1e-3, "splitting": 5e3}),
        (csf.curves.ellipse(128), None, {"t_end": 2, "dt": 0.5, "preserve_area": True}),
    ],
)
def test_a_run_that_is_far_off_warns_with_advice(curve, anisotropy, arguments):
    with pytest.warns(UserWarning, match="error_estimate.*more nodes and a smaller dt"):
        assert csf.solve(curve, anisotropy, **arguments).error_estimate > 0.03


@quiet
@pytest.mark.parametrize(
    "arguments",
    [
        {"t_end": 0.2, "save_every": 0.01003},
        {"t_end": 3, "preserve_area": True},
        {"t_end": 10, "forcing": lambda z, nu, t: 3 * ufl.cos(40 * t) + 4 - 4 * ufl.dot(z, z) / 2},
    ],
)
def test_a_resolved_run_is_quiet_however_long_it_lasts(arguments):
    assert 0 < csf.solve(csf.curves.ellipse(96), dt=1e-3, **arguments).error_estimate < 0.02


def test_controlled_steps_have_no_estimate():
    assert csf.solve(csf.curves.circle(64), t_end=0.01).error_estimate is None


def test_a_resumed_run_reaches_the_same_estimate():
    def start():
        return Run(csf.curves.circle(64, 0.9), DISC, t_end=2, dt=5e-3)

    with start() as whole:
        checkpoints = [whole.checkpoint() for _ in whole]
    with start() as resumed:
        resumed.resume(checkpoints[100])
        list(resumed)
    assert resumed.error_estimate == pytest.approx(whole.error_estimate, rel=1e-6)


@pytest.mark.filterwarnings("ignore:The run is under-resolved")
@pytest.mark.parametrize("dt", [10, 1000])
def test_energy_that_rises_at_constant_area_is_blamed_on_dt(dt):
    with pytest.warns(UserWarning, match="energy has risen.*smaller dt"):
        csf.solve(csf.curves.ellipse(128), t_end=100 * dt, dt=dt, preserve_area=True)
    with pytest.warns(UserWarning, match="energy has risen.*smaller dt"):
        csf.step(csf.curves.ellipse(128), dt=dt, preserve_area=True)


@pytest.mark.parametrize("control", [{"dt": 1e-4}, {}])
def test_a_crossing_made_by_resampling_is_blamed_on_nodes(control):
    arm = [[10, 4], [20, 4], [20, 10], [19.9, 10], [19.9, 4.1], [10, 4.1]]
    outline = np.array([[0, 0], [10, 0], *arm, [10, 10], [0, 10]])
    with pytest.warns(UserWarning) as caught:
        solution = csf.solve(outline, t_end=1e-4, nodes=38, **control)
    assert "nodes=38" in str(caught[0].message) and "cross itself" in str(caught[0].message)
    assert not any("at the start" in remark for remark in solution.remarks)
    lost = 1 - solution.diagnostics["area"][0] / by_hand.area(outline)
    assert solution.area_drift == pytest.approx(abs(lost), rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"dt": 1e-3, "save_every": 1e-9}, "larger save_every"),
        ({"dt": 1e-3, "t_end": 1e8, "preserve_area": True}, "at rest"),
        (
            {"forcing": lambda z, nu, t: ufl.conditional(z[0] ** 2 + z[1] ** 2 < 0.64, 50, -50)},
            "jump",
        ),
    ],
)
def test_a_run_that_would_never_end_says_so_and_ends_with_its_steps(arguments, advice, monkeypatch):
    monkeypatch.setattr(pace, "TRIAL", 0)  # as it is, the run would be given minutes
    with pytest.raises(csf.SolveError, match=f"the limit is .*{advice}") as caught:
        csf.solve(csf.curves.circle(32), **{"t_end": 100, "nodes": 32} | arguments)
    assert len(caught.value.solution.diagnostics["t"]) > 500


def test_the_warning_of_a_slow_run_comes_while_it_runs():
    with pytest.warns(UserWarning, match="After 512 steps.*larger save_every") as caught:
        solution = csf.solve(
            csf.curves.circle(32), t_end=1, dt=1e-3, save_every=1e-9, stop=lambda _: len(caught)
        )
    assert solution.status == "stopped"


@quiet
def test_a_huge_t_end_is_fine_for_a_curve_that_will_vanish(monkeypatch):
    monkeypatch.setattr(pace, "TRIAL", 0)
    assert csf.solve(csf.curves.circle(64), t_end=1e7, dt=2e-4, save_every=2e-4).status == "extinct"
