"""Named constants for a mobility, forcing or term."""

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.model.parameters import Preset
from dolfincsf.scheme import kernels

CURVE = csf.curves.mikula(32)


def mobility(z, nu, m):
    return 1 + m * nu[0] ** 2


def forcing(z, nu, t, center, k):
    return sum(ufl.dot(z - center, nu) ** (i + 1) for i in range(k))


def term(s, m):
    return m * s.eta[0] * s.dx


def moved(**law):
    return csf.step(CURVE, csf.anisotropies.elliptic(0.7), dt=1e-3, **law)


def test_each_function_gets_those_that_it_names_and_new_values_compile_nothing():
    law = {"mobility": mobility, "forcing": forcing, "term": term}
    moved(**law, parameters={"m": 0.0, "center": (0, 0), "k": 2}, tension=1.0)
    before = len(kernels._compiled)
    found = moved(**law, parameters={"m": 0.5, "center": (1, 2), "k": 2}, tension=2.0)
    assert len(kernels._compiled) == before
    expected = moved(
        mobility=lambda z, nu: mobility(z, nu, 0.5),
        forcing=lambda z, nu, t: forcing(z, nu, t, ufl.as_vector([1, 2]), 2),
        term=lambda s: term(s, 0.5),
        tension=2.0,
    )
    np.testing.assert_allclose(found, expected, atol=1e-11)


def test_they_are_stored_as_plain_data(tmp_path):
    parameters = {"m": np.float64(0.5), "center": np.array([1.0, 2.0]), "k": 1}
    law = {"mobility": mobility, "forcing": forcing, "tension": 2, "parameters": parameters}
    csf.solve(CURVE, t_end=1e-3, **law).save(tmp_path)
    settings = csf.load(tmp_path).settings
    assert settings["parameters"] == {"m": 0.5, "center": [1.0, 2.0], "k": 1}
    assert (settings["mobility"], settings["tension"]) == ("mobility", 2.0)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"mobility": mobility, "parameters": {"m": 1.0, "mm": 1.0}}, "No function takes.*'mm'"),
        ({"mobility": mobility}, "needs a value for its parameter 'm'"),
        ({"mobility": mobility, "parameters": {"m": np.nan}}, "m must be finite"),
        ({"parameters": [1]}, "must be a dict"),
    ],
)
def test_a_mistake_is_named(law, message):
    with pytest.raises(ValueError, match=message):
        moved(**law)


@pytest.mark.parametrize(
    "law",
    [
        {"mobility": lambda z, nu, a: 1 if a == 0 else 2},
        {"forcing": lambda z, nu, t, a: 0 if a == 0 else t},
        {"term": lambda s, a: (0 if a == 0 else s.rho) * s.d_rho(s.eta)[0] * s.dx},
    ],
)
def test_a_python_test_on_a_constant_is_refused(law):
    with pytest.raises(ValueError, match="Python test on a real parameter"):
        moved(**law, parameters={"a": 0.0})


def test_a_branch_that_differs_only_far_away_is_still_the_right_one():
    def patch(z, nu, t, on):
        return ufl.conditional(z[0] > 10, 5.0, 0.0) if on == 1.0 else 0.0

    far = CURVE + np.array([20, 0])
    for law in ({"forcing": patch, "parameters": {"on": 1.0}}, {"forcing": Preset(patch, on=1.0)}):
        found = csf.step(far, dt=1e-3, **law)
        np.testing.assert_allclose(found, csf.step(far, dt=1e-3, forcing=5.0), atol=1e-10)
