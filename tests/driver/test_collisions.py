"""Boundaries of a map that run into each other or into its outline."""

import numpy as np
import pytest
import shapely

import dolfincsf as csf

Y, X = np.mgrid[:40, :40]


def last_areas(labels, **keywords):
    """Also check that each grain that has gone has its event."""
    solution = csf.solve(csf.Network.from_labels(labels), **keywords)
    first, last = solution.shapes[0].areas, solution.shapes[-1].areas
    assert sum(event.kind == "vanish" for event in solution.events) >= len(first) - len(last)
    return last


@pytest.mark.parametrize("center", [(19.5, 19.5), (13, 15)])
def test_a_growing_island_reaches_the_walls_and_fills_the_map(center):
    island = np.where(np.hypot(X - center[0], Y - center[1]) < 10, 3, 8)
    assert last_areas(island, forcing=1, t_end=99, tolerance=1e-2) == pytest.approx({3: 1600})


def test_an_island_that_has_reached_the_walls_leaves_the_corners():
    island = np.where(np.hypot(X - 19.5, Y - 19.5) < 10, 3, 8)
    last = csf.solve(csf.Network.from_labels(island), forcing=0.3, t_end=44).shapes[-1]
    assert len(last.grains[8].geoms) == 4
    # At r = 20 the circle touches, at t = 43.4. Then the forcing and eight ends add some 45 in a
    # unit of time.
    assert last.areas[3] == pytest.approx(400 * np.pi + 0.6 * 45, abs=10)


def test_a_fast_ring_catches_a_slow_one():
    inner, outer = (shapely.Point(0, 0).buffer(radius, 64) for radius in (8, 12))
    rings = {1: inner, 2: outer - inner, 3: shapely.box(-20, -20, 20, 20) - outer}
    network = csf.Network.from_polygons(rings, mobility=lambda a, b: 10 if a == 2 else 1)
    solution = csf.solve(network, t_end=10)
    # They meet when their areas agree, and go on as one boundary of mobility 1.
    assert [event.t for event in solution.events if event.kind == "vanish"] == pytest.approx(
        [80 / 18], rel=0.02
    )
    assert solution.shapes[-1].areas == pytest.approx(
        {1: 44 * np.pi, 3: 1600 - 44 * np.pi}, rel=0.02
    )


@pytest.mark.parametrize(
    ("stripes", "expected"),
    [([0, 2, 1, 5], {0: 680, 1: 640, 5: 280}), ([0, 1, 0, 5], {0: 1320, 5: 280}),
     ([0, 1, 0, 0], {0: 1600})],
)  # fmt: skip
def test_a_stripe_closes_along_its_whole_length(stripes, expected):
    labels = np.array(stripes)[np.minimum(X // 8, 3)]
    assert last_areas(labels, forcing=1, t_end=9) == pytest.approx(expected, abs=10)


def test_a_flat_boundary_runs_into_a_parallel_wall():
    assert last_areas(np.where(X < 20, 1, 2), forcing=1, t_end=99) == pytest.approx({1: 1600})


def test_under_a_forcing_the_smallest_label_wins():
    last = csf.solve(csf.Network.voronoi(8), forcing=20, t_end=0.2, tolerance=3e-3).shapes[-1]
    assert last.areas == pytest.approx({0: 1})


@pytest.mark.parametrize("offset", [4, 9])
def test_a_smooth_masked_outline_does_not_pin_a_boundary(offset):
    labels = np.ma.array(np.where(20 - offset > X, 1, 2), mask=np.hypot(X - 19.5, Y - 19.5) > 18)
    assert list(last_areas(labels, t_end=3000, tolerance=1e-2)) == [2]
