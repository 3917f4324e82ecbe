"""Ends that slide on walls, against exact answers."""

import numpy as np
import pytest
import shapely
import ufl
from scipy.integrate import quad
from scipy.optimize import brentq

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("error")


def fourfold(theta, delta, tilt):
    return 1 + delta * ufl.cos(4 * (theta - tilt))


def twofold_mobility(z, nu, m):
    return 1 + m * (nu[0] ** 2 - nu[1] ** 2)


def exact_wave_speed(delta, m, left, right):
    """∫ M (γ + γ″) dθ between the normals at which the pull along each wall is its σ."""

    def upward_pull(theta):
        turned = 4 * (theta - 0.3)
        gamma, slope = 1 + delta * np.cos(turned), -4 * delta * np.sin(turned)
        return -gamma * np.cos(theta) + slope * np.sin(theta)

    def rate(theta):
        return (1 + m * np.cos(2 * theta)) * (1 - 15 * delta * np.cos(4 * (theta - 0.3)))

    first, last = (brentq(lambda a, s=s: upward_pull(a) - s, 0, np.pi) for s in (-left, right))
    return quad(rate, first, last)[0]


def wave_speed(edges, delta, m, left, right):
    walls = [csf.Wall([(x, -1), (x, 9)], sigma) for x, sigma in ((0, left), (1, right))]
    solution = csf.solve(
        csf.Network([np.linspace((0, 0), (1, 0), edges + 1)], walls),
        csf.anisotropies.from_angle(fourfold, delta=delta, tilt=0.3),
        mobility=twofold_mobility, parameters={"m": m}, t_end=4, dt=0.05, save_at=[3.5],
    )  # fmt: skip
    before, after = (shape.curves[0] for shape in solution.shapes[-2:])
    assert len(after) == edges + 1
    return (after - before)[:, 1].mean() / 0.5


@pytest.mark.parametrize(
    ("law", "speed"),
    [((0, 0, 0.3, 0.5), 0.8282914),
     ((0.05, 0.3, 0.3, 0.5), 0.6550544), ((0.05, 0.3, 0.5, 0.3), 0.6331459)],
)  # fmt: skip
def test_a_travelling_wave_converges_at_second_order(law, speed):
    assert exact_wave_speed(*law) == pytest.approx(speed, abs=1e-7)
    with pytest.warns(match="under-resolved"):  # the start is, but not the wave
        errors = np.abs([wave_speed(edges, *law) / speed - 1 for edges in (16, 32, 64)])
    assert errors[-1] < 1e-4
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx([2, 2], abs=0.2)


def drop(wetting, angle=np.pi / 2, center=0.0, edges=64):
    """A cap of the unit circle, with that contact angle, and its floor."""
    turns = np.linspace(-angle, angle, edges + 1)
    arc = np.column_stack([center + np.sin(turns), np.cos(turns) - np.cos(turns[0])])
    return arc, csf.Wall([(-9, 0), (9, 0)], wetting)


@pytest.mark.parametrize("wetting", [0.5, -0.5])
def test_a_drop_loses_area_at_twice_its_contact_angle(wetting):
    theta = np.arccos(wetting)
    arc, floor = drop(wetting, theta)
    solution = csf.solve(csf.Network([arc], [floor]), t_end=9)
    t, area = solution.diagnostics["t"], solution.diagnostics["area"]
    assert np.abs(area - area[0] + 2 * theta * t).max() < 1e-3 * area[0]
    assert (solution.status, [event.kind for event in solution.events]) == ("extinct", ["vanish"])
    assert solution.events[0].t == pytest.approx(area[0] / (2 * theta), rel=1e-3)


@pytest.mark.parametrize(("delta", "tilt"), [(0, 0), (0.05, 0.3)])
def test_a_drop_of_constant_area_tends_to_the_winterbottom_shape(delta, tilt):
    arc, floor = drop(wetting := 0.4)
    solution = csf.solve(
        csf.Network([arc], [floor]),
        csf.anisotropies.from_angle(fourfold, delta=delta, tilt=tilt),
        t_end=6, preserve_area=True,
    )  # fmt: skip
    areas = solution.diagnostics["area"]
    np.testing.assert_allclose(areas, areas[0], rtol=1e-9)

    theta = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    turned = 4 * (theta - tilt)
    z = (1 + delta * np.cos(turned) - 4j * delta * np.sin(turned)) * np.exp(1j * theta)
    cap = shapely.Polygon(np.c_[z.real, z.imag - wetting]) & shapely.box(-9, 0, 9, 9)
    found = shapely.Polygon(solution.shapes[-1].curves[0])
    scale = np.sqrt(found.area / cap.area)
    shift = (found.centroid.x - scale * cap.centroid.x, 0)
    exact = shapely.transform(cap, lambda points: scale * points + shift)
    assert exact.symmetric_difference(found).area < 1e-3 * found.area


def test_two_spreading_drops_merge():
    (left, floor), (right, _) = drop(0.7, center=-1.1), drop(0.7, center=1.1)
    solution = csf.solve(csf.Network([left, right], [floor]), t_end=0.3, preserve_area=True)
    ((_, kind, position),) = solution.events
    assert (kind, position) == ("merge", pytest.approx((0, 0), abs=1e-3))
    (curve,) = solution.shapes[-1].curves
    assert shapely.Polygon(curve).area == pytest.approx(solution.diagnostics["area"][0], rel=1e-9)


def test_an_end_slides_round_a_corner():
    chamfered = csf.Wall([(0, 3), (0, 0), (1, 0), (3, -0.5)])
    arc = np.linspace((0, 1.5), (1.8, -0.2), 9)
    solution = csf.solve(csf.Network([arc], [chamfered]), t_end=9)
    ((_, kind, position),) = solution.events
    assert (kind, position) == ("vanish", pytest.approx((0, 0), abs=0.02))
    assert solution.area_drift < 1e-2


def test_an_end_is_held_where_the_channel_is_narrowest():
    walls = [csf.Wall([(-2, side * 1.5), (0, side * 0.5), (2, side * 1.5)]) for side in (-1, 1)]
    solution = csf.solve(csf.Network([[(1, -1), (1, 1)]], walls), t_end=50, steady=1e-5)
    (curve,) = solution.shapes[-1].curves
    assert solution.status == "steady"
    assert curve[[0, -1]].tolist() == [[0, -0.5], [0, 0.5]]
    assert np.abs(curve[:, 0]).max() < 1e-4


def test_an_end_that_runs_out_of_wall_is_reported():
    arc, _ = drop(0.8)
    short = csf.Wall([(-1.05, 0), (1.05, 0)], 0.8)
    with pytest.warns(UserWarning, match="reached the end of its wall"):
        csf.solve(csf.Network([arc], [short]), t_end=0.1)


@pytest.mark.parametrize(("wetting", "name"), [(1.0, "wetting"), (-1.2, "dewetting")])
def test_a_wall_without_a_contact_angle_is_refused(wetting, name):
    arc, floor = drop(wetting)
    with pytest.raises(ValueError, match=f"complete {name}"):
        csf.solve(csf.Network([arc], [floor]), t_end=1)
