"""A set of curves answers as its curves do one by one."""

import by_hand
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dolfincsf as csf
from dolfincsf.geometry import remesh
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology

PARTS = [
    Curves.single(csf.curves.mikula(90)),
    Curves.single(csf.curves.segment(40, bulge=0.3) + 5, closed=False),
    Curves.single(csf.curves.square(4)[::-1] / 3 - 7),
]
TOGETHER = Curves(
    np.concatenate([part.points for part in PARTS]),
    Topology([90, 39, 4], ties=[0, 0, 2, 3, 4, 4], pinned_ends=[2, 3]),
)


def test_a_closed_curve_goes_round_and_a_pinned_one_ends():
    closed, pinned = Topology.single(3, closed=True), Topology.single(3, closed=False)
    assert_array_equal([closed.tails, closed.heads], [[0, 1, 2], [1, 2, 0]])
    assert_array_equal([closed.previous, closed.following], [[2, 0, 1], [1, 2, 0]])
    assert_array_equal([pinned.tails, pinned.heads, pinned.pinned], [[0, 1], [1, 2], [0, 2]])
    assert_array_equal([pinned.previous, pinned.following], [[0, 0], [1, 1]])
    assert closed.has_area
    assert not pinned.has_area


def test_ends_that_are_tied_share_a_node():
    star = Topology([2, 2, 2], ties=[0, 1, 0, 3, 0, 5], pinned_ends=[1, 3, 5])
    assert star.node_count == 7
    assert_array_equal([star.tails, star.heads], [[0, 1, 0, 3, 0, 5], [1, 2, 3, 4, 5, 6]])
    assert_array_equal(star.pinned, [2, 4, 6])


@pytest.mark.parametrize("name", ["edges", "turns", "area_gradient", "areas"])
def test_no_curve_affects_the_measurements_of_another(name):
    alone = np.concatenate([getattr(part, name) for part in PARTS])
    assert_allclose(getattr(TOGETHER, name), alone, atol=1e-14)


def test_areas_have_the_sign_of_the_nodes_direction():
    assert_allclose(
        TOGETHER.areas[[0, 2]], [by_hand.area(PARTS[i].points) * s for i, s in ((0, 1), (2, -1))]
    )


def remeshed(curves, sagitta):
    wanted = remesh.wanted_lengths(curves, sagitta, 0.5, 0.0)
    nodes = remesh.Nodes(curves.points, curves.topology, curves.lengths)
    return remesh.remesh(nodes, wanted, sagitta)


@pytest.mark.parametrize("sagitta", [1e-4, 3e-2])
def test_remeshing_treats_each_curve_as_if_alone_and_keeps_its_area_and_ends(sagitta):
    nodes = remeshed(TOGETHER, sagitta)
    alone = [remeshed(part, sagitta).topology.edge_count for part in PARTS]
    assert_allclose(nodes.topology.edge_counts, alone, atol=1)  # ties are broken by the index
    assert (nodes.topology.edge_counts != TOGETHER.topology.edge_counts).all()
    assert_allclose(nodes.curves.areas, TOGETHER.areas, rtol=1e-12)
    assert_allclose(nodes.topology.sums(nodes.cells), TOGETHER.topology.sums(TOGETHER.lengths))
    assert_array_equal(nodes.values[nodes.topology.pinned], PARTS[1].points[[0, -1]])


def test_the_wanted_lengths_do_not_depend_on_where_a_closed_curve_begins():
    points = np.concatenate([[(3, 0)], csf.curves.circle(200)[5:-4]])  # a spike at the seam
    wanted, rolled = (
        remesh.wanted_lengths(Curves.single(np.roll(points, shift, axis=0)), 1e-3, 1.0, 0.0)
        for shift in (0, 50)
    )
    assert_allclose(np.roll(wanted, 50), rolled, rtol=1e-12)


def test_a_tiny_curve_keeps_four_edges():
    assert remeshed(Curves.single(csf.curves.circle(64, 1e-7)), 1.0).topology.edge_count == 4


@pytest.mark.parametrize(
    "whisker",
    [
        [(1, 0.5), (2, 0.5), (1, 0.5)],
        [(1, 0.5), (1.5, 0.5), (1.5, 0.9), (1.5, 0.5), (2, 0.5), (1.2, 0.5), (1, 0.5)],
        [(1, 0.5), (0.3, 0.5), (1, 0.5)],
        [(1, 0.5), (2, 0.5), (2, 0.5 + 1e-9), (1, 0.5 + 1e-9)],
    ],
    ids=["plain", "branched", "inward", "blunt"],
)
def test_a_whisker_goes_and_the_rest_stays(whisker):
    for shift in range(4):
        outline = np.roll([(0, 0), (1, 0), *whisker, (1, 1), (0, 1)], -shift, axis=0).astype(float)
        trimmed = remesh.without_whiskers(Curves.single(outline), 1e-6)
        assert_allclose([trimmed.lengths.sum(), trimmed.areas[0]], [4, 1], rtol=1e-8)
        assert trimmed.lengths.min() > 0
