"""New nodes for a polygon."""

import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.geometry import remesh
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology


def split(points, closed=True):
    curves = Curves.single(np.array(points, dtype=float), closed)
    nodes = remesh.Nodes(curves.points, curves.topology, curves.lengths)
    return curves, remesh.remesh(nodes, curves.lengths / 3, 0, is_smooth=True).curves


def test_new_nodes_follow_the_smooth_curve_and_keep_the_area():
    old, new = split(csf.curves.circle(24))
    assert len(new.points) == 72
    assert (
        np.ptp(np.hypot(*new.points.T)) < (1 - np.cos(np.pi / 24)) / 10
    )  # on the chords, 8/9 of that
    assert new.areas == pytest.approx(old.areas, rel=1e-7)


def test_a_corner_between_straight_sides_and_pinned_ends_stay():
    _, new = split([(0, 0), (1, 0), (2, 0), (2, 1), (2, 2)], closed=False)
    x, y = new.points.T
    assert np.abs((x - 2) * y).max() < 1e-15
    assert new.points[[0, 6, -1]].tolist() == [[0, 0], [2, 0], [2, 2]]


def test_a_speck_beside_a_large_curve_keeps_positive_lengths():
    large, speck = csf.curves.circle(64, 1e3), csf.curves.circle(8, 1e-14)
    curves = Curves(np.vstack([large, speck]), Topology.closed([64, 8]))
    assert remesh.graded(curves, curves.lengths).min() == curves.lengths.min()
