"""Regions that merge, split and have holes, against exact answers."""

import warnings
from collections import Counter

import numpy as np
import pytest
import shapely
import ufl
from scipy.integrate import solve_ivp

import dolfincsf as csf
from dolfincsf.driver.run import Run
from dolfincsf.geometry import winding
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology

pytestmark = pytest.mark.filterwarnings("error")
MIKULA = csf.Region(csf.curves.mikula(256))
steps = pytest.mark.parametrize("control", [{"dt": 1e-4}, {}], ids=["fixed", "controlled"])


def disc(radius, center=(0, 0), nodes=256):
    return shapely.polygons(csf.curves.circle(nodes, radius, center))


def solve(shapes, *arguments, **keywords):
    """Also check what holds of every run."""
    solution = csf.solve(csf.Region(shapes), *arguments, **keywords)
    rows, count = solution.diagnostics, Counter(event.kind for event in solution.events)
    assert rows["parts"][-1] - rows["parts"][0] == count["split"] - count["merge"] - count["vanish"]
    assert rows["holes"][-1] - rows["holes"][0] == count["hole_open"] - count["hole_close"]
    assert all(shape.geometry.is_valid for shape in solution.shapes)
    assert solution.shapes[-1].geometry.area == pytest.approx(rows["area"][-1], rel=1e-9)
    return solution


def ending(solution):
    return solution.diagnostics["parts"][-1], solution.diagnostics["holes"][-1]


@steps
def test_two_growing_discs_merge_where_they_meet(control):
    solution = solve([disc(1, (-1.1, 0)), disc(0.8, (0.9, 0))], t_end=0.05, forcing=8, **control)
    assert solution.diagnostics["area"][-1] == pytest.approx(9.46, abs=0.02)  # by a level set
    ((t, kind, position),) = solution.events
    assert (kind, t) == ("merge", pytest.approx(0.0144, abs=2e-4))
    assert position == pytest.approx((0.002, 0), abs=0.01)
    assert solution.area_drift < 2e-3


def test_the_hole_of_an_annulus_closes_on_time_and_then_the_disc_vanishes():
    solution = solve(disc(1).difference(disc(0.3)), t_end=9, save_at=[0.04])
    assert [event.kind for event in solution.events] == ["hole_close", "vanish"]
    assert [event.t for event in solution.events] == pytest.approx([0.045, 0.5], abs=3e-4)
    assert solution.shapes[1].geometry.area == pytest.approx(0.91 * np.pi, rel=1e-3)
    assert solution.status == "extinct"
    assert solution.shapes[-1].geometry.is_empty
    assert solution.area_drift < 1e-3


@steps
def test_an_etched_dumbbell_splits(control):
    dumbbell = [disc(1, (-1.5, 0)), disc(1, (1.5, 0)), shapely.box(-1, -0.2, 1, 0.2)]
    solution = solve(dumbbell, t_end=0.04, forcing=-10, **control)
    ((t, kind, position),) = solution.events
    assert (kind, t, position) == (
        "split",
        pytest.approx(0.02, abs=3e-4),
        pytest.approx((0, 0), abs=0.02),
    )
    assert solution.area_drift < 3e-3


def test_a_ring_of_growing_discs_encloses_a_hole():
    ring = [disc(0.5, center) for center in csf.curves.circle(8, 2)]
    solution = solve(ring, t_end=0.05, forcing=10)
    assert Counter(event.kind for event in solution.events) == {"merge": 7, "hole_open": 1}
    assert solution.area_drift < 4e-3


def test_squares_that_meet_side_on_merge():
    squares = [shapely.box(x, y, x + 1, y + 1) for x in (0, 1.25) for y in (0, 1.25)]
    assert ending(solve(squares, t_end=0.005, forcing=100)) == (1, 0)


def test_etching_ends_in_extinction_whatever_the_step():
    assert solve(MIKULA, t_end=1, forcing=-20).status == "extinct"
    for dt in (0.006, 0.05, 10):  # the disc passes through its centre
        with warnings.catch_warnings(action="ignore"):  # of the long step
            solution = solve(disc(1), t_end=100, forcing=-200, dt=dt)
        assert solution.extinction_time == dt
        assert solution.events[0].t == pytest.approx(0.005, rel=0.05)


def test_a_strong_forcing_gives_the_minkowski_sum_in_few_steps():
    gamma, curve = csf.anisotropies.kfold(4, 0.06), MIKULA.curves[0]
    solution = solve(MIKULA, gamma, t_end=1e-3, forcing=1000)
    swept = [ends[:, None] + gamma.wulff_shape() for ends in (curve, np.roll(curve, 1, axis=0))]
    hulls = shapely.convex_hull(shapely.multipoints(np.concatenate(swept, axis=1)))
    exact = shapely.union_all([*hulls, MIKULA.geometry])
    assert solution.shapes[-1].geometry.symmetric_difference(exact).area < 5e-3 * exact.area
    assert len(solution.diagnostics["t"]) < 200


def ostwald(radii, times):
    """r′ = n/Σr − 1/r, written for r², which stays smooth to the end."""

    def rates(t, squares):
        r = np.sqrt(np.maximum(squares, 0))
        return 2 * (r > 0) * (r * np.count_nonzero(r) / r.sum() - 1)

    exact = solve_ivp(rates, (0, times[-1]), np.square(radii), t_eval=times, rtol=1e-9, atol=1e-11)
    return np.sqrt(np.maximum(exact.y.T, 0))


def test_circles_that_share_their_area_ripen():
    radii, times = [1, 0.9, 0.75, 0.6, 0.45], np.linspace(0, 2.4, 13)
    circles = [disc(r, (5 * i, 0), 512) for i, r in enumerate(radii)]
    solution = solve(circles, t_end=2.4, save_at=times, preserve_area=True)
    found = np.zeros((13, 5))
    for row, shape in zip(found, solution.shapes, strict=True):
        for part in shape.geometry.geoms:
            row[round(part.centroid.x / 5)] = np.sqrt(part.area / np.pi)
    np.testing.assert_allclose(found, ostwald(radii, times), atol=1e-3)
    np.testing.assert_allclose(
        solution.diagnostics["area"], solution.diagnostics["area"][0], rtol=1e-10
    )
    assert ending(solution) == (2, 0)


@steps
def test_the_area_is_preserved_through_a_merge(control):
    shapes = [disc(1), disc(0.6, (1.605, 0)), disc(0.1, (0, 3))]
    rows = solve(shapes, t_end=0.03, preserve_area=True, forcing=1, **control).diagnostics
    np.testing.assert_allclose(rows["area"], rows["area"][0], rtol=1e-10)


def test_specks_do_not_set_the_step():
    radii = np.linspace(0.002, 0.04, 40)
    specks = [disc(r, (2 + i / 10, 0), 32) for i, r in enumerate(radii)]
    alone, together = (solve([disc(1), *more], t_end=0.3) for more in ([], specks))
    assert len(together.diagnostics["t"]) < len(alone.diagnostics["t"]) + 20
    np.testing.assert_allclose([event.t for event in together.events], radii**2 / 2, atol=1e-4)


def test_a_seed_beside_a_large_part_grows_as_it_does_alone():
    seed = disc(0.012, (5, 0))
    alone, together = (solve([seed, *more], t_end=0.004, forcing=100) for more in ([], [disc(3)]))
    found = min(together.shapes[-1].geometry.geoms, key=lambda part: part.area)
    radii = np.sqrt(np.array([found.area, alone.diagnostics["area"][-1]]) / np.pi)
    assert abs(radii[0] - radii[1]) < 2e-3 * 3  # two tolerances of the large part


@pytest.mark.parametrize(
    ("anisotropy", "law"),
    [
        (csf.anisotropies.kfold(3, 0.1), {"mobility": lambda z, nu: 2 + nu[0], "tension": 0.5}),
        (csf.anisotropies.isotropic(weight=lambda z: ufl.exp(z[0])), {}),
        (csf.surfaces.sphere(), {"forcing": lambda z, nu, t: z[1] + 10 * t}),
    ],
)
def test_one_smooth_part_moves_as_its_curve_does(anisotropy, law):
    curve = csf.curves.ellipse(256, 1, 0.7)
    plain, region = (
        csf.solve(shape, anisotropy, t_end=0.02, dt=1e-3, **law)
        for shape in (curve, csf.Region(curve))
    )
    assert (
        region.shapes[-1].geometry.symmetric_difference(shapely.polygons(plain.curves[-1])).area
        < 1e-9
    )


def test_a_holes_normal_points_into_it():
    # Under an odd γ, a hole is the curve of the opposite γ with the opposite forcing.
    hole = csf.curves.ellipse(256, 1, 0.7)
    plain = csf.solve(hole, csf.anisotropies.kfold(3, -0.1), t_end=0.1, forcing=-1).curves[-1]
    region = solve(
        disc(4).difference(shapely.polygons(hole)),
        csf.anisotropies.kfold(3, 0.1),
        t_end=0.1,
        forcing=1,
    )
    found = shapely.polygons(region.shapes[-1].curves[1])
    assert found.symmetric_difference(shapely.polygons(plain)).area < 5e-3


def test_a_region_is_not_one_curve():
    seen = []
    solution = solve(disc(1), t_end=1e-3, monitor=seen.append)
    for ask in (lambda: solution.curves, lambda: seen[0].curve):
        with pytest.raises(ValueError, match="shapes"):
            ask()
    assert seen[-1].shape.geometry.equals(solution.shapes[-1].geometry)
    assert csf.solve(csf.curves.circle(32), t_end=1e-3).shapes[-1].shape[1] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"nodes": 64}, "own nodes"),
        ({"closed": False}, "closed"),
        ({"term": print, "dt": 0.1}, "term"),
    ],
)
def test_settings_of_one_curve_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        csf.solve(MIKULA, t_end=1, **arguments)


def test_a_curve_that_crosses_itself_points_to_regions():
    with pytest.warns(UserWarning, match=r"crosses itself.*dolfincsf\.Region"):
        csf.solve(csf.curves.figure_eight(64), t_end=1e-3)


@pytest.mark.parametrize("control", [{"dt": 2e-4}, {}], ids=["fixed", "controlled"])
def test_a_region_resumes_from_any_checkpoint(control):
    def start():
        return Run(
            csf.Region([disc(1, (-1.02, 0)), disc(1, (1.02, 0)), disc(0.05, (0, 3))]),
            t_end=0.006,
            forcing=8,
            **control,
        )

    with start() as whole:
        checkpoints = [{k: v.copy() for k, v in whole.checkpoint().items()} for _ in whole]
    for checkpoint in checkpoints[::6]:
        with start() as resumed:
            resumed.resume(checkpoint)
            list(resumed)
        np.testing.assert_allclose(
            resumed.state.row[:5], whole.state.row[:5], rtol=1e-8 if control else 0
        )
        assert resumed.area_drift == pytest.approx(whole.area_drift, rel=1e-5 if control else 0)


def test_a_strip_that_is_etched_to_a_line_vanishes_on_time_in_few_steps():
    solution = solve(shapely.box(0, 0, 3, 0.5), t_end=1, forcing=-40)
    assert solution.extinction_time == pytest.approx(0.25 / 40, rel=3e-3)
    assert len(solution.diagnostics["t"]) < 200


@pytest.mark.parametrize("large", [10, 100])
def test_a_small_part_beside_a_large_one_keeps_its_own_time(large):
    solution = solve([disc(large), disc(1, (3 * large, 0))], t_end=2, save_at=[0.3])
    small = min(part.area for part in solution.shapes[1].geometry.geoms)
    assert small == pytest.approx(0.4 * np.pi, abs=0.02 * np.pi)
    assert [event.t for event in solution.events] == pytest.approx([0.5], rel=0.02)


def test_a_contact_beside_a_large_part_keeps_its_time():
    discs = [disc(1, (-1.1, 0)), disc(0.8, (0.9, 0)), disc(30, (90, 0))]
    ((t, _, position),) = solve(discs, t_end=0.05, forcing=8).events
    assert (t, position) == (pytest.approx(0.0144, rel=0.02), pytest.approx((0, 0), abs=0.03))


@steps
def test_a_tiny_part_with_time_left_is_kept(control):
    assert ending(solve([disc(1000), disc(0.4, (3000, 0))], t_end=0.01, **control)) == (2, 0)


def test_curves_that_meet_all_round_do_so_on_time():
    etched = solve([disc(1) - disc(0.9), disc(5, (10, 0))], t_end=0.03, forcing=-50)
    assert all(event.t == pytest.approx(1e-3, rel=0.03) for event in etched.events)
    assert ending(etched) == (1, 0)
    assert etched.area_drift < 2e-3
    grown = solve([disc(2) - disc(1), disc(0.5)], t_end=0.03, forcing=20)
    assert {"merge", "hole_close"} <= {event.kind for event in grown.events}
    assert "vanish" not in {event.kind for event in grown.events}
    for t, _, position in grown.events:
        assert (t, np.hypot(*position)) == pytest.approx((0.0126, 0.73), rel=0.03)


def test_thin_rings_that_are_etched_away_need_few_nodes_and_follow_the_law():
    rings = [csf.curves.circle(128, radius) for radius in (1, 0.9, 0.8, 0.7)]
    solution = solve(rings, t_end=1, forcing=-20)
    assert solution.area_drift < 2e-3
    assert solution.diagnostics["nodes"].max() < 60_000


def test_a_speck_of_the_size_of_rounding_errors_goes_even_if_it_does_not_move():
    curves = Curves(
        np.vstack([csf.curves.circle(64), csf.curves.circle(3, 1e-14, (9, 9))]),
        Topology.closed([64, 3]),
    )
    cut = winding.cut(curves, 0 * curves.points, least_radius=1e-3, spare_steps=1)
    assert cut.curves.topology.edge_counts.tolist() == [64]
