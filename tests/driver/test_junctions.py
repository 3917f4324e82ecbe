"""Junctions and their changes of topology, against exact answers."""

import warnings

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("error")
FOURFOLD = csf.anisotropies.kfold(4, 0.05)


def star(ends, center=(0, 0), **properties):
    return csf.Network([np.linspace(center, end, 9) for end in ends], **properties)


def at_rest(network, *arguments, **keywords):
    solution = csf.solve(network, *arguments, t_end=1e3, steady=1e-6, **keywords)
    assert solution.status == "steady"
    return solution


def kinds(solution):
    return [event.kind for event in solution.events]


def test_three_pinned_curves_relax_to_the_steiner_point():
    last = at_rest(star([(-1, 0), (1, 0), (0, 3)], center=(0.4, 1.5))).shapes[-1]
    assert last.curves[0][0] == pytest.approx((0, 1 / np.sqrt(3)), abs=1e-5)


def test_a_junction_rests_where_its_turned_energies_are_least():
    """That is Herring's balance, with the torques."""
    ends, tension, angle = np.array([(-1, 0), (1, 0.2), (0.3, 2)]), [1, 1.2, 0.9], [0, 0.4, 1]

    def energy(center):
        x, y = (ends - center).T
        normal = np.arctan2(y, x) + np.pi / 2 - angle
        return tension @ (np.hypot(x, y) * (1 + 0.05 * np.cos(4 * normal)))

    best = minimize(energy, (0, 0.5), method="Nelder-Mead", options={"xatol": 1e-9}).x
    last = at_rest(star(ends, (0, 1), tension=tension, angle=angle), FOURFOLD).shapes[-1]
    assert last.curves[0][0] == pytest.approx(best, abs=1e-5)


def test_a_junction_with_unequal_tensions_travels_at_the_exact_speed():
    """Each arm is a grim reaper, whose slope at the junction the tensions fix."""
    tension, mobility = np.array([1.0, 1.2, 0.9]), np.array([1.0, 0.5, 1.0])
    stem, arms = tension[2], tension[:2]
    slopes = np.arcsin((stem**2 + arms**2 - arms[::-1] ** 2) / (2 * stem * arms))
    speed = (mobility[:2] * arms) @ slopes
    radii = mobility[:2] * arms / speed
    junction = radii[0] * slopes[0]

    def height(x, arm):
        return radii[arm] * np.log(np.cos(slopes[arm]) / np.cos((x - arm) / radii[arm]))

    xs = [np.linspace(junction, arm, 33) for arm in (0, 1)]
    curves = [np.column_stack([x, height(x, arm)]) for arm, x in enumerate(xs)]
    box = csf.Wall([(0, -1), (1, -1), (1, 3), (0, 3), (0, -1)])
    network = csf.Network(
        [*curves, [(junction, 0), (junction, 3)]], [box], tension=tension, mobility=mobility
    )
    last = csf.solve(network, t_end=2).shapes[-1]
    x, y = last.curves[0][0]
    assert (x, y) == pytest.approx((junction, 2 * speed), rel=1e-3)
    for arm, curve in enumerate(last.curves[:2]):
        assert curve[:, 1] - y == pytest.approx(height(curve[:, 0], arm), abs=1e-3)


@pytest.mark.parametrize("dt", [1e-6, 1e-4, 1e-2, 1, 100])
def test_the_energy_bound_never_rises(dt):
    wavy = [np.linspace((0.2, 0.3), end, 17) for end in [(-1, 0), (1, 0), (0.3, 2)]]
    for curve in wavy:
        curve[1:-1] += np.random.default_rng(0).normal(0, 0.015, (15, 2))
    walls = [csf.Wall([(-1, -3), (-1, 3)], 0.3), csf.Wall([(1, -3), (1, 3)], -0.2)]
    network = csf.Network(wavy, walls, tension=[1, 1.2, 0.9], angle=[0, 0.4, 1])
    with warnings.catch_warnings(action="ignore"):  # that long steps are not accurate
        rows = csf.solve(network, FOURFOLD, dt=dt, t_end=20 * dt).diagnostics
    assert (np.diff(rows["phi"]) <= 1e-13).all() and rows["phi"][-1] < rows["phi"][0]
    assert (rows["energy"] <= rows["phi"] + 1e-13).all()


def test_four_boundaries_at_a_point_part_the_way_that_gains_most():
    solution = at_rest(star([(0.6, 0.5), (-0.6, 0.5), (-0.6, -0.5), (0.6, -0.5)]))
    assert kinds(solution) == ["switch"]
    assert solution.diagnostics["length"][-1] == pytest.approx(1.2 + np.sqrt(3), abs=1e-6)


def test_a_symmetric_cross_parts_once_and_does_not_chatter():
    solution = at_rest(star([(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)]))
    assert kinds(solution) == ["switch"]
    assert solution.diagnostics["length"][-1] == pytest.approx(1 + np.sqrt(3), abs=1e-6)


def test_a_boundary_that_shrinks_away_switches_neighbours():
    left, right = (-0.2, 0), (0.2, 0)
    arms = [[(0.2 * x, 0), (0.5 * x, y)] for x in (-1, 1) for y in (-1.5, 1.5)]
    solution = at_rest(csf.Network([[left, right], *arms]))
    ((_, kind, position),) = solution.events
    assert (kind, position) == ("switch", pytest.approx((0, 0), abs=1e-3))
    assert solution.diagnostics["length"][-1] == pytest.approx(3 + np.sqrt(3), abs=1e-6)


@pytest.mark.parametrize("count", [0, 2, 3, 4, 5])
def test_a_grain_vanishes_when_von_neumann_and_mullins_say(count):
    grain = shapely.Polygon(csf.curves.circle(120, 0.3))
    rays = csf.curves.circle(max(count, 3), 9)
    sectors = [
        shapely.Polygon([(0, 0), a, 9 * (a + b), b])
        for a, b in zip(rays, np.roll(rays, -1, axis=0), strict=True)
    ]
    if count == 2:
        sectors = [shapely.box(-9, 0, 9, 9), shapely.box(-9, -9, 9, 0)]
    rest = shapely.Polygon(csf.curves.circle(7 * (count or 1))) - grain
    others = [sector & rest for sector in sectors] if count else [rest]
    lifetime = grain.area / (np.pi / 3 * (6 - count))
    solution = csf.solve(csf.Network.from_polygons([grain, *others]), t_end=1.05 * lifetime)
    (t,) = [event.t for event in solution.events if event.kind == "vanish"]
    assert t == pytest.approx(lifetime, rel=5e-3)
    assert sorted(solution.shapes[-1].areas) == list(range(1, len(others) + 1))
    assert solution.area_drift < 1e-2


def test_a_junction_reaches_a_wall():
    floor = csf.Wall([(-9, 0), (9, 0)])
    solution = at_rest(star([(0, 0), (-2, 0.5), (2, 0.5)], (0, 0.4), walls=[floor]))
    assert kinds(solution) == ["wall_join"]
    assert solution.diagnostics["length"][-1] == pytest.approx(1, abs=1e-6)


def test_a_junction_leaves_a_wall():
    floor = csf.Wall([(-9, 0), (9, 0)])
    solution = at_rest(star([(-0.5, 3), (0.5, 3)], walls=[floor]))
    assert kinds(solution) == ["wall_leave"]
    assert solution.diagnostics["length"][-1] == pytest.approx(3 + np.sqrt(3) / 2, abs=1e-6)


def test_tensions_that_allow_no_balance_are_refused():
    with pytest.raises(ValueError, match="complete wetting"):
        csf.solve(star([(-1, 0), (1, 0), (0, 3)], (0, 1), tension=[1, 1, 2.5]), t_end=1)


def test_curves_that_collide_outside_a_map_end_the_run():
    arcs = [[(-1, -0.1), (1, -0.1)], [(1, 0.1), (-1, 0.1)]]
    with pytest.raises(csf.SolveError, match="boundaries cross each other"):
        csf.solve(csf.Network(arcs), t_end=1, forcing=0.9)


@pytest.mark.parametrize(
    "keywords", [{"preserve_area": True}, {"nodes": 64}, {"closed": False}], ids=str
)
def test_what_a_network_cannot_have_is_refused_by_name(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        csf.solve(csf.Network.voronoi(5), t_end=1, **keywords)
