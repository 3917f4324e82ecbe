"""The paper's inequality at every step size, and runs that are hard for Newton's method."""

import warnings

import by_hand
import numpy as np
import pytest
import ufl
from hypothesis import given, settings
from hypothesis import strategies as st

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("ignore:The area drifts", "ignore:To stay stable")
STEP_SIZES = [1e-3, 1e-2, 0.1, 1, 10, 100]
SQUARE = [[1, 1], [-1, 1], [-1, -1], [1, -1]]


def squarish(z, p, eps):
    return ufl.sqrt(p[0] ** 2 + eps**2 * p[1] ** 2) + ufl.sqrt(eps**2 * p[0] ** 2 + p[1] ** 2)


def assert_stable(solution):
    phi, dissipation = solution.diagnostics["phi"], solution.diagnostics["dissipation"]
    assert all(np.isfinite(column).all() for column in solution.diagnostics.values())
    assert dissipation[1] > 0
    assert (phi[1:] + dissipation[1:] <= phi[:-1] * (1 + 1e-12)).all()


@pytest.mark.parametrize("dt", [*STEP_SIZES, 1e6, 1e12])
def test_sixfold_is_stable_at_any_step_size(dt):
    sixfold = csf.anisotropies.kfold(6, 0.028)
    solution = csf.solve(csf.curves.mikula(256), sixfold, t_end=max(1, 10 * dt), dt=dt)
    assert_stable(solution)
    assert solution.status == "extinct"
    assert not solution.diagnostics["splitting"].any()


@pytest.mark.parametrize("center", [(0, 0.5), (1, np.sqrt(3) / 3)])
@pytest.mark.parametrize("dt", STEP_SIZES)
def test_the_mountains_are_stable_at_any_step_size(dt, center):
    circle, mountains = csf.curves.circle(256, 2, center), csf.surfaces.three_mountains()
    assert_stable(csf.solve(circle, mountains, t_end=max(6, 12 * dt), dt=dt))


def test_the_splitting_is_raised_only_where_needed_and_can_be_fixed():
    circle, mountains = csf.curves.circle(128, 2, (0, 0.5)), csf.surfaces.three_mountains()
    with pytest.warns(UserWarning, match="raised the splitting constant"):
        raised = csf.solve(circle, mountains, t_end=5, dt=1).diagnostics["splitting"]
    assert raised.max() > 0
    with pytest.warns(UserWarning, match="raised the splitting constant"):
        curve = circle
        for _ in range(5):
            curve = csf.step(curve, mountains, dt=1)
    with pytest.raises(csf.SolveError, match="splitting = 0"):
        csf.solve(circle, mountains, t_end=5, dt=1, splitting=0)
    fixed = csf.solve(circle, mountains, t_end=5, dt=1, splitting=200)
    assert (fixed.diagnostics["splitting"][1:] == 200).all()
    assert_stable(fixed)


SHARP = {
    "fourfold": lambda: csf.anisotropies.kfold(4, 0.99 / 15),
    "sixfold": lambda: csf.anisotropies.kfold(6, -0.99 / 35),
    "threefold": lambda: csf.anisotropies.kfold(3, 0.99 / 8),
    "crystalline": lambda: csf.anisotropies.crystalline(SQUARE, eps=0.01),
    "squarish": lambda: csf.Anisotropy(squarish, eps=0.01),
}


@pytest.mark.parametrize("dt", [1e-3, 1e-2, 1])
@pytest.mark.parametrize("curve", [csf.curves.mikula, csf.curves.square])
@pytest.mark.parametrize("energy", SHARP)
def test_nearly_crystalline_energies_run_to_extinction(energy, curve, dt):
    solution = csf.solve(curve(128), SHARP[energy](), t_end=20, dt=dt)
    assert solution.status == "extinct"
    assert_stable(solution)


def test_a_square_with_a_normal_on_the_cut_of_atan2():
    def with_atan2(z, p, delta):
        return ufl.sqrt(ufl.dot(p, p)) * (1 + delta * ufl.cos(4 * ufl.atan2(p[1], p[0])))

    own, built_in = csf.Anisotropy(with_atan2, delta=0.99 / 15), SHARP["fourfold"]()
    ends = [csf.solve(csf.curves.square(64), a, t_end=0.1, dt=1e-3) for a in (own, built_in)]
    np.testing.assert_allclose(ends[0].curves[-1], ends[1].curves[-1], atol=1e-8)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32),
    nodes=st.integers(3, 100),
    k=st.sampled_from([3, 4, 6]),
    strength=st.floats(-0.99, 0.99),
    ripple=st.sampled_from([0.0, 0.5, 0.9]),
    log_dt=st.floats(-5, 3),
)
def test_random_steps_meet_the_inequality(seed, nodes, k, strength, ripple, log_dt):
    random, dt, delta = np.random.default_rng(seed), 10**log_dt, strength / (k**2 - 1)
    angles = -2 * np.pi * (np.arange(nodes) + random.uniform(0, 0.45, nodes)) / nodes
    old = (random.uniform(0.3, 1.5, nodes) * [np.cos(angles), np.sin(angles)]).T

    def weight(z, lib=ufl):
        return 1 + ripple * lib.sin(3 * z[0]) * lib.cos(2 * z[1])

    anisotropy = csf.anisotropies.kfold(k, delta, weight=weight if ripple and k == 3 else None)
    scheme = by_hand.Scheme(by_hand.kfold(k, delta))
    if k == 3:
        scheme.weight = lambda z: weight(z, np)
    new = csf.step(old, anisotropy, dt=dt)
    assert scheme.phi(new) + scheme.dissipation(old, new, dt) <= scheme.phi(old) * (1 + 1e-12)


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize(("scale", "shift"), [(1e-9, (0, 0)), (1e9, (0, 0)), (50, (5e5, 6e6))])
def test_units_and_origin_do_not_matter(scale, shift, fixed):
    def last(scale, shift):
        steps = {"dt": 1e-3 * scale**2} if fixed else {}
        curve, sixfold = scale * csf.curves.mikula(128) + shift, csf.anisotropies.kfold(6, 0.028)
        solution = csf.solve(curve, sixfold, t_end=0.2 * scale**2, forcing=0.5 / scale, **steps)
        return (solution.curves[-1] - shift) / scale

    np.testing.assert_allclose(last(scale, shift), last(1, (0, 0)), atol=1e-6)


def limacon(nodes):
    u = 2 * np.pi * np.arange(nodes) / nodes
    return ((0.5 + np.cos(u)) * [np.cos(u), np.sin(u)]).T


@pytest.mark.parametrize("control", [{"dt": 1e-3}, {}])
@pytest.mark.parametrize("curve", [csf.curves.figure_eight, limacon])
def test_a_crossing_curve_is_reported_once_and_runs_through_its_singularity(curve, control):
    with pytest.warns(UserWarning, match="crosses itself at the start") as caught:
        solution = csf.solve(curve(128), t_end=1, **control)
    assert len(caught) == 1
    assert solution.status == "extinct"
    assert solution.area_drift is None


def test_a_forced_curve_that_comes_to_cross_itself_is_reported_once():
    u = np.linspace(0.15, 2 * np.pi - 0.15, 100)
    arc = np.column_stack([np.cos(u), np.sin(u)])
    open_ring = np.concatenate([1.3 * arc, 0.7 * arc[::-1]])
    with pytest.warns(UserWarning, match="crosses itself by t = 0.0.*outward") as caught:
        csf.solve(open_ring, t_end=0.04, dt=2e-4, nodes=300, forcing=12)
    assert len(caught) == 1


def test_a_spike_that_retraces_itself_is_not_a_crossing():
    spiky = [[0, 0], [4, 0], [4, 2], [7, 2], [4, 2], [4, 4], [0, 4]]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solution = csf.solve(spiky, t_end=16 / (4 * np.pi))
    assert solution.diagnostics["area"][-1] == pytest.approx(8, abs=2e-3 * 16)


@pytest.mark.parametrize(
    "arguments",
    [{"forcing": 1}, {"preserve_area": True}, {"anisotropy": csf.anisotropies.kfold(3, 0.1)}],
)
def test_a_run_that_needs_outward_is_refused_where_that_has_no_meaning(arguments):
    with pytest.raises(ValueError, match='"outward" has no meaning'):
        csf.solve(csf.curves.figure_eight(64), t_end=0.1, dt=0.01, **arguments)


@pytest.mark.parametrize("control", [{"dt": 1e-3}, {}])
def test_a_node_on_a_kink_of_the_weight_moves_as_one_beside_it(control):
    kinked = csf.anisotropies.isotropic(weight=lambda z: 1 + ufl.sqrt(ufl.dot(z, z)))
    circle = csf.curves.circle(64, 0.3, center=(-0.3, 0))
    on, beside = (csf.solve(circle - (d, 0), kinked, t_end=0.01, **control) for d in (0, 1e-9))
    assert on.diagnostics["energy"][-1] == pytest.approx(beside.diagnostics["energy"][-1], rel=1e-5)


def test_a_weight_that_turns_negative_later_ends_the_run():
    sloping = csf.anisotropies.isotropic(weight=lambda z: 1.5 - z[0])
    with pytest.raises(csf.SolveError, match="weight must be positive"):
        csf.solve(csf.curves.circle(64), sloping, t_end=1, dt=0.01, forcing=10)
