"""Whole grain maps."""

import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

import dolfincsf as csf

SQUARE = shapely.box(0, 0, 1, 1)
DOMAINS = [
    SQUARE,
    SQUARE - shapely.box(0.5, 0.5, 2, 2),
    SQUARE - shapely.Point(0.5, 0.5).buffer(0.17, 3),
]
ENERGIES = [csf.anisotropies.isotropic(), csf.anisotropies.kfold(4, 0.05)]


def assert_tiles(network, domain):
    grains = list(network.grains.values())
    assert all(grain.is_valid for grain in grains)
    assert sum(grain.area for grain in grains) == pytest.approx(domain.area, abs=1e-9)
    assert shapely.union_all(grains).symmetric_difference(domain).area < 1e-9


def sides(network, label):
    return sum(label in pair for pair in network.sides)


@pytest.mark.filterwarnings("error")
def test_grains_follow_von_neumann_and_mullins_and_the_drift_says_how_well():
    states = []
    solution = csf.solve(csf.Network.voronoi(150), t_end=0.002, monitor=states.append)
    errors = time = 0
    for old, new in zip(states[::4], states[1::4], strict=False):
        dt, before, after = new.t - old.t, old.shape, new.shape
        areas, neighbours = (before.areas, after.areas), (before.neighbours, after.neighbours)
        for label, grain in after.grains.items():
            if neighbours[0][label] == neighbours[1][label] and SQUARE.contains_properly(grain):
                rate = (areas[1][label] - areas[0][label]) / dt / (np.pi / 3)
                errors, time = errors + dt * abs(rate - sides(after, label) + 6), time + dt
    assert errors / time < 0.01
    assert solution.area_drift == pytest.approx(errors / time, rel=0.5)
    vanished = sum(event.kind == "vanish" for event in solution.events)
    assert vanished == 150 - solution.diagnostics["grains"][-1] > 10


@pytest.mark.filterwarnings("ignore:.*under-resolved")
@settings(
    max_examples=8,
    phases=[Phase.explicit, Phase.generate],
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
@example(60, 7, DOMAINS[1], ENERGIES[0], 0.5, {"dt": 0.02})  # a step with a far solution
@example(955, 4, SQUARE, ENERGIES[0], 0, {"dt": 0.02})  # an event that is costly to take early
@example(956, 4, SQUARE, ENERGIES[0], 0.5, {"dt": 0.02})  # all ends leave the wall at once
@given(
    st.integers(0, 1000),
    st.integers(3, 12),
    st.sampled_from(DOMAINS),
    st.sampled_from(ENERGIES),
    st.sampled_from([0, 0.5]),
    st.sampled_from([{"tolerance": 1e-2}, {"dt": 0.02}]),
)
def test_a_random_map_runs_to_one_grain_or_to_rest(seed, count, domain, gamma, spread, control):
    def check(state):
        steps.append(state.t)
        assert len(steps) < 3000, "it stalls"
        assert_tiles(state.shape, domain)

    steps, table = [], np.random.default_rng(seed).uniform(-0.5, 0.5, (count, count, 2))
    cells = {
        label: cell & domain for label, cell in csf.Network.voronoi(count, seed).grains.items()
    }
    network = csf.Network.from_polygons(
        {label: cell for label, cell in cells.items() if cell.area},
        tension=lambda a, b: 1 + spread * table[a, b, 0],
        angle=lambda a, b: table[a, b, 1],
    )
    solution = csf.solve(network, gamma, t_end=1e3, steady=1e-3, monitor=check, **control)
    energy = solution.diagnostics["energy"]
    assert solution.status in ("extinct", "steady")
    assert np.diff(energy).max() < 1e-3 * energy[0]


@pytest.mark.filterwarnings("ignore:.*(cusps|under-resolved)")
def test_an_end_comes_to_rest_in_the_corner_of_a_hole():
    """With a sharp γ, Newton's method tends to swing it from side to side."""
    theta = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    gamma = csf.anisotropies.from_table(theta, 1 + 0.1 * np.abs(np.sin(2 * theta)), eps=0.1)
    walls = [csf.Wall([(-0.3, 1), (0, 0), (-0.3, -1)]), csf.Wall([(1, -1), (1, 1)])]
    network = csf.Network([[(-0.003, 0.01), (1, -0.3)]], walls, angle=0.3)
    (curve,) = csf.solve(network, gamma, t_end=1).shapes[-1].curves
    assert curve[0] == pytest.approx((0, 0), abs=1e-12)


def test_a_map_in_metres_and_seconds_is_the_same():
    unit, shift, rate = 2e-5, (3e-4, -1e-3), 1e-14 * 0.5
    network = csf.Network.voronoi(20, seed=1)
    small = {k: shapely.transform(v, lambda z: unit * z + shift) for k, v in network.grains.items()}
    first = csf.solve(network, t_end=0.01).shapes[-1].areas
    other = csf.solve(
        csf.Network.from_polygons(small), t_end=0.01 * unit**2 / rate, mobility=1e-14, tension=0.5
    ).shapes[-1].areas  # fmt: skip
    assert {k: v / unit**2 for k, v in other.items()} == pytest.approx(first, abs=1e-4)


def test_a_new_boundary_takes_the_tension_of_its_two_labels():
    def tension(a, b):
        return 1 + (a + 2 * b) / 500

    solution = csf.solve(csf.Network.voronoi(30, tension=tension), t_end=0.01, tolerance=1e-2)
    first, last = solution.shapes[0], solution.shapes[-1]
    assert set(last.sides) - set(first.sides)
    assert last.tension.tolist() == [tension(a, b) for a, b in last.sides]


@pytest.mark.filterwarnings("error")
def test_a_large_drift_is_a_warning_only_once_it_has_misplaced_some_area():
    network = csf.Network.voronoi(50)
    assert csf.solve(network, t_end=1e-6).area_drift > 0.03
    with pytest.warns(UserWarning) as caught:
        csf.solve(network, t_end=0.01, dt=0.002)
    assert any("von Neumann and Mullins" in str(each.message) for each in caught)
