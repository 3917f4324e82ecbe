"""Boundaries of a map that run into each other or into its outline."""

import numpy as np
import pytest

import dolfincsf as csf

Y, X = np.mgrid[:40, :40]


def last_areas(labels, mobility=1.0, **keywords):
    """Also check that each grain that has gone has its event."""
    solution = csf.solve(csf.Network.from_labels(labels, mobility=mobility), **keywords)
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
    assert 400 * np.pi < last.areas[3] < 1400


def test_a_fast_ring_catches_a_slow_one():
    inner, outer = np.hypot(X - 19.8, Y - 19.5) < 8, np.hypot(X - 19.5, Y - 19.5) < 12
    areas = last_areas(3 - outer - inner * 1, lambda a, b: 10 if a == 2 else 1, t_end=10)
    # They meet where their areas agree, and go on as one boundary of mobility 1.
    assert areas == pytest.approx({1: inner.sum() - 20 * np.pi, 3: 1600 - areas[1]}, rel=0.02)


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
