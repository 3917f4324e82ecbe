"""Normals, curvature and distances, against formulas, the solver's motion and brute force."""

import numpy as np
import pytest
import shapely
import ufl

import dolfincsf as csf
from dolfincsf import anisotropies, curves
from dolfincsf.measure import curvature, distance, normals

RING = csf.Region([curves.circle(300, 2), curves.circle(200)])
LINE = csf.Network([[(0, 0), (1, 0)]])


def uneven_ellipse(nodes, span=2 * np.pi):
    """Counter-clockwise nodes whose gaps jump by up to five times, with their ν and κ."""
    gaps = np.tile([1, 5, 2, 1.5], nodes // 4)
    before = gaps.cumsum() - gaps
    u = 0.3 + span * before / (gaps.sum() if span == 2 * np.pi else before[-1])
    nu = np.column_stack([0.7 * np.cos(u), np.sin(u)])
    speed = np.hypot(*nu.T)
    return np.column_stack([np.cos(u), 0.7 * np.sin(u)]), nu / speed[:, None], -0.7 / speed**3


def threefold_exact(z, nu, kappa):
    """For γ = 1 + 0.1 cos 3θ and a = exp(x/2): κ (γ + γ'') − ∇a·γ_p/a."""
    theta = np.arctan2(nu[:, 1], nu[:, 0])
    gamma, slope = 1 + 0.1 * np.cos(3 * theta), -0.3 * np.sin(3 * theta)
    return kappa * (1 - 0.8 * np.cos(3 * theta)) - (gamma * nu[:, 0] - slope * nu[:, 1]) / 2


def weight(z):
    return ufl.exp(z[0] / 2)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("closed", [True, False])
def test_normals_and_curvature_are_of_second_order_on_uneven_nodes(closed, direction):
    energy, errors = anisotropies.kfold(3, 0.1, weight=weight), []
    side = 1 if closed else -direction
    for count in (200, 800):
        z, nu, kappa = (a[::direction] for a in uneven_ellipse(count, 2 * np.pi if closed else 4))
        nu, kappa = side * nu, side * kappa
        gaps = [
            normals(z, closed=closed) - nu,
            curvature(z, closed=closed) - kappa,
            curvature(z, energy, closed=closed) - threefold_exact(z, nu, kappa),
        ]
        errors.append([abs(gap).max() for gap in gaps])
    assert (np.divide(*errors) > 4**1.9).all()
    assert (np.array(errors[1]) < [3e-5, 3e-4, 2e-3]).all()


def test_a_table_and_a_gridded_weight_give_the_curvature_of_their_formulas():
    theta, x = np.linspace(0, 2 * np.pi, 360, endpoint=False), np.linspace(-2, 2, 41)
    grid = csf.images.weight(np.exp(x / 2) * np.ones((41, 1)), spacing=0.1, origin=(-2, -2))
    energy = anisotropies.from_table(theta, 1 + 0.1 * np.cos(3 * theta), weight=grid)
    z, nu, kappa = uneven_ellipse(800)
    assert curvature(z, energy) == pytest.approx(threefold_exact(z, nu, kappa), abs=5e-3)


def test_the_solver_moves_a_curve_by_this_curvature():
    def gamma(z, p):
        return ufl.sqrt(p[0] ** 2 + (2 + z[1]) * p[1] ** 2) + 0.2 * z[0] * p[0]

    energy, curve, dt = csf.Anisotropy(gamma, weight), curves.ellipse(800, 1, 0.7), 1e-8
    velocity = (csf.step(curve, energy, dt=dt, mobility=1.0) - curve) / dt
    normal_part = (velocity * normals(curve)).sum(axis=1)
    assert curvature(curve, energy) == pytest.approx(normal_part, abs=1e-3)


def test_a_circle_about_the_centre_of_the_hyperbolic_disc_has_its_geodesic_curvature():
    energy, curve = csf.surfaces.hyperbolic_disc(), curves.circle(100, 0.5)
    assert curvature(curve, energy) == pytest.approx(-1 / np.tanh(2 * np.arctanh(0.5)))


def test_a_hole_has_inward_normals_and_positive_curvature():
    (outer, hole), (nu_outer, nu_hole) = RING.curves, normals(RING)
    assert nu_outer == pytest.approx(outer / 2)
    assert nu_hole == pytest.approx(-hole)
    assert [each.tolist() for each in curvature(RING)] == [
        pytest.approx([-0.5] * 300),
        pytest.approx([1] * 200),
    ]


@pytest.mark.parametrize("count", [3, 4, 5])
def test_a_short_open_arc_has_the_curvature_of_its_circle(count):
    arc = curves.circle(12)[:count]
    assert curvature(arc, closed=False) == pytest.approx([1] * count)
    assert normals(arc, closed=False) == pytest.approx(-arc)


def test_the_farthest_point_may_lie_inside_an_edge():
    cup = np.array([[0, 0], [0, 3], [4, 3], [4, 0]])
    lid = np.array([[0, 3], [0, 0], [4, 0], [4, 3]])  # the same nodes
    assert distance(cup, lid, closed=False) == pytest.approx(2, rel=1e-13)


@pytest.mark.parametrize("seed", range(20))
def test_hausdorff_lies_within_the_bounds_of_dense_sampling(seed):
    rng, closed = np.random.default_rng(seed), bool(seed % 2)
    a, b = (rng.random((rng.integers(3, 40 if seed < 16 else 300), 2)) for _ in "ab")
    lines = [(shapely.LinearRing if closed else shapely.LineString)(each) for each in (a, b)]
    gap = 1e-3 if seed < 16 else 1e-2
    samples = [shapely.points(shapely.get_coordinates(line.segmentize(gap))) for line in lines]
    sampled = max(shapely.distance(samples[i], lines[1 - i]).max() for i in (0, 1))
    assert sampled - 1e-14 <= distance(a, b, closed=closed) <= sampled + gap / 2


@pytest.mark.parametrize(("scale", "centre"), [(1, 0), (1e-9, 0), (1, 1e4)])
def test_distances_of_polygons_with_different_node_counts(scale, centre):
    coarse, fine = (scale * curves.circle(n) + centre for n in (50, 20_000))
    area = 10_000 * np.sin(np.pi / 10_000) - 25 * np.sin(np.pi / 25)
    assert distance(coarse, fine[::-1]) / scale == pytest.approx(1 - np.cos(np.pi / 50), rel=1e-8)
    assert distance(coarse, fine[::-1], "area") / scale**2 == pytest.approx(area, rel=1e-8)


def test_the_same_square_on_other_nodes_is_no_distance_away():
    a, b = curves.square(1004), curves.square(372)
    assert distance(a, b) < 1e-14
    assert distance(a, b, "area") == 0


def test_distances_of_regions_count_their_holes():
    square = curves.square(4, 4)
    frame = csf.Region([square, curves.square(8, 1)])
    assert distance(frame, square) == pytest.approx(1.5)
    assert distance(frame, square, "area") == pytest.approx(1)


def test_a_vanished_region_is_infinitely_far_and_differs_by_the_whole_area():
    gone = csf.solve(csf.Region(curves.circle(16)), t_end=1, tolerance=0.05).shapes[-1]
    assert (distance(gone, RING), distance(gone, gone), normals(gone)) == (np.inf, 0, [])
    assert distance(gone, RING, "area") == pytest.approx(RING.area)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_area_between_open_curves_counts_both_sides_and_skips_shared_stretches(direction):
    zigzag = np.array([[0, 0], [1, 1], [3, -1], [4, 0], [5, 0], [6, 2], [7, 0]])
    line = curves.segment(3, (0, 0), (7, 0))[::direction]
    assert distance(zigzag, line, "area", closed=False) == pytest.approx(4)


def test_a_network_has_left_normals_and_values_at_both_ends_of_each_curve():
    loop, arc = curves.circle(40)[np.arange(41) % 40], curves.circle(40, 2)[10::-1]
    network = csf.Network([loop, arc, [(5, 0), (6, 0)]])
    for found, exact in zip(normals(network), [-loop, arc / 2, [[0, 1]] * 2], strict=True):
        assert found == pytest.approx(np.array(exact))
    for found, exact in zip(curvature(network), [[1] * 41, [-0.5] * 11, [0, 0]], strict=True):
        assert found == pytest.approx(exact)


def test_the_angle_of_a_boundary_turns_gamma_but_not_the_weight():
    z = uneven_ellipse(100, 4)[0]
    (found,) = curvature(csf.Network([z], angle=0.4), anisotropies.kfold(3, 0.1, weight=weight))
    turned = anisotropies.kfold(3, 0.1, 0.4, weight=weight)
    assert found == pytest.approx(curvature(z, turned, closed=False), abs=1e-10)


def test_each_boundary_at_a_junction_has_the_values_that_it_has_alone():
    arc, energy = uneven_ellipse(12, 1)[0], anisotropies.kfold(3, 0.1, weight=weight)
    arms = [arc - arc[0], (arc[0] - arc)[::-1], np.array([[0, 0], [1, 0.2], [2, 1]])]
    network = csf.Network(arms, angle=[0.4, 0, -1])
    for i, (arm, angle) in enumerate(zip(network.curves, network.angle, strict=True)):
        alone = curvature(arm, anisotropies.kfold(3, 0.1, angle, weight=weight), closed=False)
        assert curvature(network, energy)[i] == pytest.approx(alone, abs=1e-10)
        assert normals(network)[i] == pytest.approx(normals(arm, closed=False))


def test_a_map_of_one_grain_has_no_values():
    lone = csf.Network.from_labels(np.ones((5, 5), dtype=int))
    assert normals(lone) == curvature(lone, anisotropies.kfold(3, 0.1)) == []


def test_networks_differ_by_the_area_that_has_other_labels():
    def strips(labels, *x):
        boxes = shapely.box(x[:-1], 0, x[1:], 2)
        return csf.Network.from_polygons(dict(zip(labels, boxes, strict=True)))

    first = strips([1, 2, 3], 0, 1, 2, 4)
    for second, area, farthest in [
        (strips([1, 2, 3], 0, 1.25, 2, 4), 0.5, 0.25),
        (strips([2, 1, 3], 0, 1, 2, 4), 4, 0),
        (strips([1, 3], 0, 1, 5), 2 + 2, 1),
    ]:
        assert distance(first, second, "area") == pytest.approx(area)
        assert distance(second, first, "area") == pytest.approx(area)
        assert distance(first, second) == pytest.approx(farthest)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: normals(curves.figure_eight(64)), "no meaning"),
        (lambda: normals([[0, 0], [2, 0], [1, 0]], closed=False), r"back on itself at \(2, 0\)"),
        (lambda: normals(RING, closed=False), "leave closed=False out"),
        (lambda: normals(RING.geometry), "pass dolfincsf.Region"),
        (lambda: curvature(RING, "kfold"), "must be an Anisotropy"),
        (lambda: curvature(RING, csf.surfaces.hyperbolic_disc()), "outside"),
        (lambda: distance(LINE, RING, "area"), "only to another network"),
        (lambda: distance(LINE, LINE, "area"), "no grains"),
        (lambda: distance(RING, RING, "l2"), "kind must be"),
        (lambda: distance(RING, [[0, 0], [1, np.nan], [0, 1]]), "second curve must be finite"),
        (lambda: distance(curves.figure_eight(63), RING, "area"), "first curve crosses itself"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
