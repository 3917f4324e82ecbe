"""Runs with fixed steps: times, ends, input, symmetries and exact answers."""

import functools
import gc
import sys

import by_hand
import numpy as np
import pytest

import dolfincsf as csf

CIRCLE, MIKULA = csf.curves.circle(64), csf.curves.mikula(64)
coarse = pytest.mark.filterwarnings("ignore:The area drifts")


def test_a_run_ends_and_saves_exactly_although_dt_divides_neither():
    solution = csf.solve(CIRCLE, t_end=0.1234, dt=7e-4, save_every=0.05, save_at=[0.001, 0.1])
    assert solution.times.tolist() == [0, 0.001, 0.05, 0.1, 0.1234]
    assert np.diff(solution.diagnostics["t"]).max() <= 7e-4 * (1 + 1e-9)
    for t, curve in zip(solution.times, solution.curves, strict=True):
        np.testing.assert_allclose(np.hypot(*curve.T), np.sqrt(1 - 2 * t), rtol=2e-4)


def test_rounding_in_t_end_over_dt_neither_adds_nor_loses_a_step():
    solution = csf.solve(csf.curves.circle(32), t_end=0.3, dt=1e-4, save_every=0.1)
    assert solution.times.tolist() == [0, 0.1, 0.2, 0.3]
    np.testing.assert_allclose(solution.diagnostics["t"], 1e-4 * np.arange(3001), rtol=1e-14)


def test_a_loop_of_single_steps_is_the_run():
    threefold, curve = csf.anisotropies.kfold(3, 0.1), MIKULA
    for _ in range(10):
        curve = csf.step(curve, threefold, dt=1e-4, forcing=0.5)
    solution = csf.solve(MIKULA, threefold, t_end=1e-3, dt=1e-4, forcing=0.5)
    np.testing.assert_allclose(curve, solution.curves[-1], atol=1e-9)


@coarse
@pytest.mark.parametrize("forcing", [0, 1.5])
@pytest.mark.parametrize("k", [3, 6])
def test_rotating_or_reversing_the_numbering_changes_nothing(k, forcing):
    def last(curve):
        anisotropy = csf.anisotropies.kfold(k, 0.9 / (k**2 - 1))
        return csf.solve(curve, anisotropy, t_end=0.05, dt=1e-3, forcing=forcing).curves[-1]

    expected = last(MIKULA)
    np.testing.assert_allclose(last(np.roll(MIKULA, 17, 0)), np.roll(expected, 17, 0), atol=1e-10)
    np.testing.assert_allclose(last(MIKULA[::-1]), expected[::-1], atol=1e-10)


@pytest.mark.parametrize("k", [3, 4])
def test_the_wulff_shape_shrinks_by_the_root_of_one_minus_two_t(k):
    anisotropy = csf.anisotropies.kfold(k, 0.7 / (k**2 - 1), angle=0.2)
    solution = csf.solve(anisotropy.wulff_shape(256), anisotropy, t_end=0.3, dt=1e-4)
    theta = np.linspace(0, 2 * np.pi, 100)
    support = (solution.curves[-1] @ [np.cos(theta), np.sin(theta)]).max(axis=0)
    np.testing.assert_allclose(support, np.sqrt(0.4) * anisotropy.values(theta), rtol=1e-3)


@pytest.mark.parametrize("forcing", [0, 2.0, -1.0])
def test_the_area_follows_its_law_and_the_isoperimetric_inequality(forcing):
    wulff_area = np.pi * (1 - 15 * 0.05**2 / 2)
    fourfold = csf.anisotropies.kfold(4, 0.05)
    solution = csf.solve(csf.curves.ellipse(256), fourfold, t_end=0.1, dt=1e-4, forcing=forcing)
    t, area, energy = (solution.diagnostics[name] for name in ("t", "area", "energy"))
    miss = area[-1] - area[0] - np.trapezoid(forcing * energy - 2 * wulff_area, t)
    assert abs(miss) / area.max() <= solution.area_drift * (1 + 1e-6) < 1e-3
    assert (energy**2 > 4 * wulff_area * area).all()


def test_an_under_resolved_run_warns_with_its_drift():
    with pytest.warns(UserWarning, match="area drifts.*more nodes"):
        solution = csf.solve(csf.curves.circle(6), t_end=0.2, dt=1e-4)
    # A regular hexagon loses area at the rate 6 sin 60° instead of 2π.
    expected = 0.2 * (2 * np.pi - 6 * np.sin(np.pi / 3)) / by_hand.area(csf.curves.circle(6))
    assert solution.area_drift == pytest.approx(expected, rel=1e-2)


@pytest.mark.parametrize("control", [{"dt": 2e-4}, {}])
def test_a_curve_vanishes_at_the_exact_time_and_place(control):
    solution = csf.solve(csf.curves.ellipse(256, center=(3, -2)), t_end=5, **control)
    assert solution.status is csf.Status.extinct
    assert solution.extinction_time == pytest.approx(0.25, abs=2e-3)
    np.testing.assert_allclose(solution.extinction_point, (3, -2), atol=1e-3)
    assert all(np.isfinite(column).all() for column in solution.diagnostics.values())


def test_the_users_condition_stops_a_run_and_the_monitor_sees_every_state():
    seen = []
    solution = csf.solve(
        CIRCLE, t_end=1, dt=1e-3, stop=lambda s: s.diagnostics["area"] < 2, monitor=seen.append
    )
    assert solution.status == "stopped"
    assert solution.diagnostics["area"][-1] < 2 <= solution.diagnostics["area"][-2]
    assert [state.t for state in seen] == solution.diagnostics["t"].tolist()
    np.testing.assert_array_equal(seen[-1].curve, solution.curves[-1])


def test_steady_is_judged_by_the_normal_velocity():
    u = 2 * np.pi * np.arange(256) / 256
    uneven = np.column_stack([np.cos(u + np.sin(u) / 2), np.sin(u + np.sin(u) / 2)])
    solution = csf.solve(uneven, t_end=1, dt=1e-3, preserve_area=True, steady=0.01)
    assert solution.status == "steady"
    assert abs(solution.curves[-1] - uneven).max() > 0.1 * solution.times[-1]  # still sliding


@coarse
def test_a_huge_step_is_not_mistaken_for_steadiness():
    assert csf.solve(CIRCLE, t_end=1e4, dt=1e3, steady=0.01).status == "extinct"


def test_a_failed_step_says_when_and_why_and_carries_the_run_so_far():
    def poisoned(z, nu, t):
        return (0.0055 - t) ** 0.5

    with pytest.raises(csf.SolveError, match=r"t = 0.006 failed.*not finite") as caught:
        csf.solve(CIRCLE, t_end=1, dt=1e-3, forcing=poisoned)
    solution = caught.value.solution
    assert solution.status == "failed"
    assert solution.times.tolist() == [0, 0.006]
    assert len(solution.diagnostics["t"]) == 7


def test_petsc_options_reach_the_solver_and_leave_nothing_behind(capfd):
    csf.step(csf.curves.circle(8), dt=0.1)  # dolfincsf must be the one to start MPI
    from petsc4py import PETSc

    before, sixfold = PETSc.Options().getAll(), csf.anisotropies.kfold(6, 0.028)
    with pytest.raises(csf.SolveError, match="DIVERGED_MAX_IT"):
        csf.solve(MIKULA, sixfold, t_end=0.01, dt=1e-3, petsc_options={"snes_max_it": 1})
    with pytest.raises(ValueError, match="no_such_type"):
        csf.step(MIKULA, sixfold, dt=1e-3, petsc_options={"pc_type": "no_such_type"})
    with pytest.warns(UserWarning, match="did not use these petsc_options: snes_rtoll"):
        csf.solve(CIRCLE, t_end=1e-3, dt=1e-3, petsc_options={"snes_rtoll": 1e-3})
    options = {"snes_monitor": None, "ksp_type": "gmres", "snes_rtol": 1e-10}
    tuned = csf.step(MIKULA, sixfold, dt=1e-3, petsc_options=options)
    assert "SNES Function norm" in capfd.readouterr().out
    assert PETSc.Options().getAll() == before
    np.testing.assert_allclose(csf.step(MIKULA, sixfold, dt=1e-3), tuned, atol=1e-9)
    assert not capfd.readouterr().out


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ({"ksp_type": "gmres"}, "type: gmres"),
        ({"ksp_type": "gmres", "pc_type": "jacobi"}, "type: jacobi"),
        ({"snes_linesearch_type": "bt"}, "type: bt"),
        ({"ksp_type": "gmres", "-ksp_rtol": 3e-7}, "relative=3e-07"),
    ],
)
def test_a_valid_petsc_option_takes_effect_and_is_not_reported(options, shown, capfd):
    csf.solve(CIRCLE, t_end=1e-3, dt=1e-3, petsc_options=options | {"snes_view": None})
    assert shown in capfd.readouterr().out
    csf.solve(CIRCLE, t_end=1e-3, dt=1e-3, petsc_options={"snes_view": None})
    assert shown not in capfd.readouterr().out


@pytest.mark.parametrize("options", [None, {"ksp_type": "gmres"}])
@pytest.mark.parametrize("exception", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_in_a_callback_of_petsc_arrives_as_itself(exception, options, request):
    request.addfinalizer(functools.partial(gc.set_threshold, *gc.get_threshold()))
    gc.set_threshold(1)  # a collection must not drop the exception on its way

    def interrupt(frame, event, argument):
        if event == "call" and frame.f_code.co_name == callback:
            raise exception

    expected = csf.step(CIRCLE, dt=1e-3)
    for callback in ("_residual", "_jacobian", "_test"):  # noqa: B007
        with pytest.raises(exception):
            sys.setprofile(interrupt)  # which Python unsets when it raises
            csf.solve(CIRCLE, t_end=0.1, dt=1e-3, petsc_options=options)
        np.testing.assert_array_equal(csf.step(CIRCLE, dt=1e-3), expected)


@pytest.mark.parametrize("control", [{"dt": 1e-3}, {"tolerance": 1e-2}])
def test_a_curve_that_is_slow_only_in_the_plane_is_not_steady(control):
    rim, disc = csf.curves.circle(128, 0.9999), csf.surfaces.hyperbolic_disc()
    assert csf.solve(rim, disc, t_end=0.2, steady=1e-3, **control).status == "finished"


def test_a_contour_from_opencv_is_a_curve():
    contour = np.array([[[0, 0]], [[30, 0]], [[30, 20]], [[0, 20]]], dtype=np.int32)
    np.testing.assert_array_equal(csf.solve(contour, t_end=1).curves[0], contour[:, 0])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"curve": CIRCLE[:2]}, "at least 3"),
        ({"curve": CIRCLE[[0, 1, 0]]}, "at least 3"),
        ({"curve": np.empty((0, 2))}, "at least 3"),
        ({"curve": CIRCLE.T}, r"shape \(J, 2\).*Transpose"),
        ({"curve": CIRCLE * 1j}, "complex"),
        ({"curve": "outline.csv"}, "read_curve"),
        ({"curve": [[0, 0], [1, np.nan], [0, 1]]}, "point 1 is NaN"),
        ({"curve": CIRCLE[[0, 1, 1, 2]]}, "zero-length edge: points 1 and 2"),
        ({"dt": 0}, "dt must be positive"),
        ({"dt": np.nan}, "dt must be a finite number"),
        ({"t_end": -1}, "t_end must be positive"),
        ({"save_every": 0}, "save_every must be positive"),
        ({"save_at": [2]}, "save_at holds 2"),
        ({"tolerance": 1e-3}, "not both"),
        ({"dt": None, "tolerance": 3}, "tolerance must lie between"),
        ({"nodes": 2}, "nodes must be a whole number of at least 3"),
        ({"steady": 1e-3, "forcing": lambda z, nu, t: t}, "depends on time"),
        ({"splitting": -1}, "splitting must not be negative"),
        ({"forcing": "1"}, "forcing must be a finite number"),
        ({"closed": "no"}, "closed must be True or False"),
        ({"anisotropy": csf.anisotropies.isotropic}, "must be an Anisotropy"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        csf.solve(**{"curve": CIRCLE, "t_end": 0.1, "dt": 0.01} | arguments)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_closing_point_is_dropped_and_the_callers_array_left_alone(dtype):
    u = np.linspace(0, 2 * np.pi, 65, dtype=dtype)
    curve = np.column_stack([np.cos(u), np.sin(u)])
    original = curve.copy()
    solution = csf.solve(curve, t_end=0.01, dt=1e-3)
    np.testing.assert_array_equal(solution.curves[0], original[:-1])
    np.testing.assert_array_equal(curve, original)
    assert curve.flags.writeable


def test_nodes_resamples_by_arc_length():
    solution = csf.solve([[0, 0], [3, 0], [3, 1], [0, 1]], t_end=1e-6, dt=1e-6, nodes=8)
    expected = [[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [2, 1], [1, 1], [0, 1]]
    np.testing.assert_allclose(solution.curves[0], expected)
