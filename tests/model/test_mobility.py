"""The law V = M (tension κ_γ + f)."""

import by_hand
import numpy as np
import pytest
import ufl
from numpy.testing import assert_allclose

import dolfincsf as csf

CIRCLE, MIKULA = csf.curves.circle(256), csf.curves.mikula(128)
steps = pytest.mark.parametrize("control", [{"dt": 1e-3}, {}], ids=["fixed", "controlled"])


def lopsided(z, nu):
    return (1 + 0.5 * nu[0] + 0.3 * nu[1] ** 2) * ufl.exp(z[0] / 3)


@pytest.mark.parametrize("control", [{"dt": 1e-4}, {}], ids=["fixed", "controlled"])
def test_with_a_constant_mobility_a_circle_vanishes_on_time(control):
    solution = csf.solve(CIRCLE, t_end=9, mobility=3.0, tension=0.25, **control)
    assert solution.extinction_time == pytest.approx(1 / (2 * 3 * 0.25), rel=2e-3)
    assert solution.area_drift < 2e-3
    assert solution.diagnostics["energy"][0] == pytest.approx(0.25 * 2 * np.pi, rel=1e-4)


def test_the_tension_alone_scales_the_time_once():
    # The default mobility is γ without the tension.
    assert csf.solve(CIRCLE, t_end=9, tension=0.5).extinction_time == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize(("k", "delta"), [(3, 0.08), (4, 0.04)])
def test_the_inverse_stiffness_as_mobility_gives_the_isotropic_flow(k, delta):
    def mobility(z, nu):
        return 1 / (1 - (k**2 - 1) * delta * ufl.cos(k * ufl.atan2(nu[1], nu[0])))

    for circle in (CIRCLE, CIRCLE[::-1]):
        solution = csf.solve(circle, csf.anisotropies.kfold(k, delta), t_end=0.3, mobility=mobility)
        assert_allclose(np.hypot(*solution.curves[-1].T), np.sqrt(0.4), atol=2e-3)
        assert solution.area_drift < 1e-3


def test_the_area_law_counts_the_mobility_in_the_forcing_too():
    gamma, law = csf.anisotropies.kfold(4, 0.03), {"tension": 0.7, "forcing": 2.0}
    solution = csf.solve(MIKULA, gamma, t_end=0.3, mobility=lambda z, nu: 2 + nu[0] ** 2, **law)
    assert solution.area_drift < 1e-3
    assert csf.solve(MIKULA, t_end=0.01, mobility=lopsided).area_drift is None


def test_the_velocity_is_the_mobility_times_the_forces():
    dt, radius = 1e-7, 2.0
    circle, normals = csf.curves.circle(2048, radius), csf.curves.circle(2048)
    moved = csf.step(circle, dt=dt, mobility=lopsided, tension=3.0, forcing=0.5) - circle
    mobility = (1 + 0.5 * normals[:, 0] + 0.3 * normals[:, 1] ** 2) * np.exp(circle[:, 0] / 3)
    assert_allclose((moved * normals).sum(axis=1) / dt, mobility * (0.5 - 3 / radius), rtol=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("dt", [1e-4, 1, 1e4])
def test_the_stability_inequality_holds_at_any_step_size(dt):
    gamma = csf.anisotropies.kfold(3, 0.1)
    rows = csf.solve(MIKULA, gamma, t_end=5 * dt, dt=dt, mobility=lopsided, tension=0.3).diagnostics
    assert (rows["phi"][1:] + rows["dissipation"][1:] <= rows["phi"][:-1] * (1 + 1e-12)).all()
    assert (rows["dissipation"][1:] > 0).all()


@pytest.mark.parametrize(
    ("anisotropy", "arguments"),
    [
        (csf.anisotropies.kfold(6, 0.02), {"preserve_area": True}),
        (csf.anisotropies.elliptic(0.5, weight=lambda z: 2 + z[0]), {"closed": False}),
        (csf.surfaces.sphere(), {}),
    ],
    ids=["preserved", "pinned and weighted", "metric"],
)
@steps
def test_a_multiple_of_the_default_mobility_rescales_the_time(anisotropy, arguments, control):
    curve = csf.curves.ellipse(96, 0.8, 0.5)
    plain = csf.solve(curve, anisotropy, t_end=0.06, forcing=1.0, **control, **arguments)
    arguments = arguments | {name: dt / 6 for name, dt in control.items()}
    scaled = csf.solve(
        curve, anisotropy, t_end=0.01, forcing=3.0, tension=3.0,
        mobility=lambda z, nu: 2 * anisotropy.gamma(z, nu), **arguments,
    )  # fmt: skip
    for name, factor in (("length", 1), ("area", 1), ("energy", 3)):
        found, expected = scaled.diagnostics[name][-1], factor * plain.diagnostics[name][-1]
        assert found == pytest.approx(expected, rel=1e-7 if control else 5e-4)


@pytest.mark.parametrize("arguments", [{}, {"forcing": -1.0}, {"preserve_area": True}])
def test_si_units_take_the_steps_that_units_of_one_take(arguments):
    gamma, radius = csf.anisotropies.kfold(4, 0.04), 50e-9
    plain = csf.solve(MIKULA, gamma, t_end=0.2, mobility=1.0, **arguments)
    law = arguments | {"forcing": arguments.get("forcing", 0) * 0.5 / radius}
    si = csf.solve(MIKULA * radius, gamma, t_end=0.1, mobility=1e-14, tension=0.5, **law)
    assert len(si.diagnostics["t"]) == pytest.approx(len(plain.diagnostics["t"]), rel=0.1)
    assert by_hand.area(si.curves[-1] / radius) == pytest.approx(
        by_hand.area(plain.curves[-1]), rel=3e-4
    )


def test_a_fast_curve_does_not_jump_over_a_narrow_band_of_low_mobility():
    def mobility(z, nu):
        return 1 / (1 + 100 * ufl.exp(-(((ufl.sqrt(ufl.dot(z, z)) - 0.7) / 0.005) ** 2)))

    exact = 0.5 + 100 * 0.7 * 0.005 * np.sqrt(np.pi)  # ∫ r dr / M
    assert csf.solve(CIRCLE, t_end=9, mobility=mobility).extinction_time == pytest.approx(
        exact, rel=1e-2
    )


def test_a_term_still_adds_its_vector_to_the_velocity():
    def wind(s):
        return ufl.dot(s.H(s.x_old, s.d_rho(s.x_old)) * ufl.as_vector([2.0, 0.0]), s.eta) * s.dx

    blown = csf.solve(CIRCLE, t_end=0.1, dt=1e-3, term=wind, mobility=0.1, tension=7.0)
    assert blown.curves[-1][:, 0].mean() == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"mobility": 0}, "mobility must be positive"),
        ({"tension": -1}, "tension must be positive"),
        ({"mobility": lambda z, nu: 0.5 + nu[1]}, "it is -0.5 in the direction θ = 270°"),
        ({"mobility": lambda z, nu: 0.5 - z[0]}, r"it is -0.5 .* at z = \(1, 0\)"),
        ({"mobility": lambda z: 1}, r"callable as mobility\(z, nu\)"),
    ],
)
def test_a_bad_law_is_refused_with_its_place(law, message):
    with pytest.raises(ValueError, match=message):
        csf.solve(CIRCLE, t_end=1, **law)


@pytest.mark.filterwarnings("ignore")
def test_a_curve_that_reaches_a_negative_mobility_fails_there():
    def mobility(z, nu):
        return ufl.conditional(ufl.dot(z, z) > 0.5, 1, -1)

    with pytest.raises(csf.SolveError, match=r"mobility must be positive.* at z ="):
        csf.solve(CIRCLE, t_end=1, dt=1e-2, mobility=mobility)


def test_a_constant_weight_points_to_the_tension():
    with pytest.raises(ValueError, match=r"would not change the motion.*tension=0\.5"):
        csf.anisotropies.isotropic(weight=0.5)
