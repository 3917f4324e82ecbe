"""The compiled weak form against the paper's formulas in NumPy."""

import by_hand
import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.geometry.curves import Curves
from dolfincsf.model.problem import Problem
from dolfincsf.model.symbols import SPLITTING_INDEX
from dolfincsf.scheme.euler import BackwardEuler

DT, FORCING, C = 0.01, 0.7, 1.3


def lopsided(lib):
    """Depends on the place, and is not even."""
    return lambda z, p: (
        lib.sqrt((2 + lib.sin(z[0])) * p[0] ** 2 + p[1] ** 2) + 0.3 * lib.cos(z[1]) * p[1]
    )


def weight(z):
    return 1 + z[0] ** 2 + 0.2 * z[0] * z[1] + z[1] ** 2


def concave(z, p):
    return -(z[0] ** 4) * p[1] ** 2


def saddle_by_hand():
    def gamma(z, p):  # the graph of z₁z₂, whose gradient is (z₂, z₁)
        return np.sqrt(p[0] ** 2 + p[1] ** 2 - (z[1] * p[0] + z[0] * p[1]) ** 2 / a(z) ** 2)

    def a(z):
        return np.sqrt(1 + z[0] ** 2 + z[1] ** 2)

    return by_hand.Scheme(gamma, a)


CASES = {
    "threefold": lambda: (csf.anisotropies.kfold(3, 0.1), by_hand.Scheme(by_hand.kfold(3, 0.1))),
    "graph": lambda: (csf.surfaces.graph(lambda z: z[0] * z[1]), saddle_by_hand()),
    "general": lambda: (
        csf.Anisotropy(lopsided(ufl), weight, phi_minus=concave),
        by_hand.Scheme(lopsided(np), weight),
    ),
}


@pytest.mark.parametrize("direction", [1, -1], ids=["clockwise", "counter-clockwise"])
@pytest.mark.parametrize("case", CASES)
def test_residual_jacobian_and_measures_are_the_papers(case, direction):
    anisotropy, scheme = CASES[case]()
    old = csf.curves.mikula(11)[::-1]
    new = old + 0.02 * np.random.default_rng(0).normal(size=old.shape)

    def expected(x):
        own = concave if case == "general" else None
        return scheme.residual(old, x[::direction], DT, FORCING, C, own)[::direction].ravel()

    given_old, given_new = old[::direction], new[::direction]
    curves = Curves.single(given_old)
    euler = BackwardEuler(Problem(curves, anisotropy, forcing=FORCING), curves.topology, {})
    measures = euler.measure(given_old, given_new - given_old, DT)
    euler.assembler.step[SPLITTING_INDEX] = C
    residual, matrix = np.empty(old.size), euler.assembler.create_matrix()
    euler.assembler.residual(residual)
    euler.assembler.jacobian(matrix)
    jacobian = matrix.getValues(range(old.size), range(old.size))
    euler.close()

    np.testing.assert_allclose(residual, expected(given_new), rtol=1e-11, atol=1e-11)
    nudges = 1e-6 * np.eye(old.size).reshape(-1, *old.shape)
    differences = [(expected(given_new + h) - expected(given_new - h)) / 2e-6 for h in nudges]
    np.testing.assert_allclose(jacobian, np.transpose(differences), atol=1e-8 * abs(jacobian).max())
    assert measures.phi == pytest.approx(scheme.phi(new), rel=1e-13)
    assert measures.dissipation == pytest.approx(scheme.dissipation(old, new, DT), rel=1e-12)
    assert measures.area == pytest.approx(by_hand.area(new), rel=1e-13)


@pytest.mark.parametrize("case", CASES)
def test_a_step_solves_the_papers_equation(case):
    anisotropy, scheme = CASES[case]()
    old = csf.curves.mikula(64)[::-1]
    new = csf.step(old, anisotropy, dt=DT, forcing=FORCING, splitting=C)
    own = concave if case == "general" else None
    before, after = (abs(scheme.residual(old, x, DT, FORCING, C, own)).max() for x in (old, new))
    assert after < 1e-8 * before


def test_a_term_is_added_to_the_right_side_with_the_users_rho_and_the_new_time():
    def wind(s):  # a velocity, since it is multiplied by H
        velocity = ufl.as_vector([s.t, ufl.conditional(abs(s.rho - 0.25) < 1e-9, 1, 0)])
        return ufl.dot(s.H(s.x_old, s.d_rho(s.x_old)) * velocity, s.eta) * s.dx

    circle, dt = csf.curves.circle(16), 1e-7
    pushed = csf.step(circle, dt=dt, t=3.0, term=wind) - csf.step(circle, dt=dt)
    expected = np.column_stack([np.full(16, 3.0), np.arange(16) == 4])
    np.testing.assert_allclose(pushed / dt, expected, atol=1e-5)
    with pytest.raises(ValueError, match="give dt or nodes"):
        csf.solve(circle, t_end=0.1, term=wind)


def test_a_term_that_is_not_a_linear_form_is_refused():
    with pytest.raises(ValueError, match="linear in the test function"):
        csf.step(csf.curves.circle(8), dt=0.1, term=lambda s: ufl.dot(s.x, s.eta))


def test_a_forcing_function_sees_place_outward_normal_and_time():
    # On a circle z·ν is the radius, so r' = −1/r + t r, and r² = e^{t²} (1 − √π erf t).
    def forcing(z, nu, t):
        return t * ufl.dot(z, nu)

    for circle in (csf.curves.circle(512), csf.curves.circle(512)[::-1]):
        solution = csf.solve(circle, t_end=0.4, forcing=forcing, tolerance=1e-4)
        exact = np.exp(0.16) * (1 - np.sqrt(np.pi) * 0.42839235504666845)
        assert solution.diagnostics["area"][-1] / np.pi == pytest.approx(exact, abs=2e-4)
