"""A γ that kernels look up in a table moves a curve as its formula does."""

import numpy as np
import pytest
import ufl
from numpy.testing import assert_allclose

import dolfincsf as csf
from dolfincsf.model.angular import AngularTable

THETA = 0.3 + 2 * np.pi * np.linspace(0, 1, 700, endpoint=False) ** 1.2


def pair(weight=None):
    formula = csf.anisotropies.kfold(3, 0.1, weight=weight)
    cos, sin = 0.1 * np.cos(3 * THETA), 0.1 * np.sin(3 * THETA)
    table = AngularTable(THETA, 1 + cos, -3 * sin, -9 * cos, lambda p: formula.gamma(p, p))
    return csf.Anisotropy(table, weight), formula


def test_the_values_between_the_rows_are_the_formulas():
    (table, formula), theta = pair(), np.linspace(-7, 7, 1001)
    assert_allclose(table.values(theta), formula.values(theta), rtol=1e-12)
    assert_allclose(table.stiffness(theta), formula.stiffness(theta), rtol=1e-7)


def own_tangents(s):
    force = s.H(s.x_old, s.d_rho(s.x_old)) * s.Phi_p(s.x, s.d_rho(s.x))
    return ufl.dot(force + s.Phi_p(s.x, s.x_old), s.eta) / 10 * s.dx


@pytest.mark.parametrize(
    ("weight", "law"),
    [
        (None, {}),
        (lambda z: 2 + z[0], {"tension": 2.0, "forcing": 1.0}),
        (None, {"term": own_tangents}),
    ],
)
def test_the_steps_are_the_formulas(weight, law):
    for curve in (csf.curves.mikula(100), csf.curves.mikula(100)[::-1]):
        found, expected = (
            csf.solve(curve, each, t_end=5e-3, dt=5e-4, **law) for each in pair(weight)
        )
        assert_allclose(found.curves[-1], expected.curves[-1], atol=1e-9)
        assert_allclose(
            found.diagnostics["dissipation"], expected.diagnostics["dissipation"], rtol=1e-7
        )
        assert found.diagnostics["iterations"].sum() <= expected.diagnostics["iterations"].sum() + 2
