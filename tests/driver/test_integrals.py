"""The user's own integrals, against exact values."""

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf import curves


def area(s):
    return ufl.dot(s.x, s.nu) / 2 * s.ds


def at_start(shape, function, **keywords):
    solution = csf.solve(shape, t_end=1e-6, integrals={"own": function}, **keywords)
    return solution.diagnostics["own"][0]


@pytest.mark.parametrize("steps", [{"dt": 2e-4}, {"tolerance": 1e-4}], ids=["fixed", "adaptive"])
def test_integrals_follow_a_shrinking_circle(steps):
    integrals = {
        "moment": lambda s: ufl.dot(s.x, s.x) * s.ds,
        "clock": lambda s, rate: rate * s.t * s.ds,
    }
    rows = csf.solve(
        curves.circle(256), t_end=0.1, integrals=integrals, parameters={"rate": 3.0}, **steps
    ).diagnostics
    r = np.sqrt(1 - 2 * rows["t"])
    assert list(rows)[-2:] == list(integrals)
    assert rows["moment"] == pytest.approx(2 * np.pi * r**3, rel=1e-3)
    assert rows["clock"] == pytest.approx(3 * rows["t"] * rows["length"], rel=1e-12)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("function", "exact"),
    [
        (area, 4),
        (lambda s: s.x[0] ** 4 * s.ds, 4 + 4 / 5),
        (lambda s: s.x[0] ** 10 * s.ds(degree=10) + 1 * s.ds, 4 + 4 / 11 + 8),
        (lambda s: s.x[0] ** 4 * s.ds(scheme="vertex"), 8),
        (lambda s: ufl.dot(ufl.diff(ufl.dot(s.x, s.x), s.x), s.nu) * s.ds, 16),
        (lambda s: 0 * s.x[0] * s.ds, 0),
    ],
)
def test_polynomials_are_integrated_exactly_over_a_square(function, exact, direction):
    assert at_start(curves.square(4)[::direction], function) == pytest.approx(exact, abs=1e-12)


def test_a_table_of_gamma_integrates_to_the_energy():
    gamma = csf.anisotropies.crystalline([(1, 0), (-1, 1), (-1, -2)], eps=0.1)
    integrals = {"own": lambda s: gamma.gamma(s.x, s.nu) * s.ds}
    rows = csf.solve(curves.ellipse(64), gamma, t_end=1e-3, integrals=integrals).diagnostics
    assert rows["own"] == pytest.approx(rows["energy"], rel=1e-6)


def test_an_open_curve_has_its_normal_on_the_left():
    arch = np.array([[0, 0], [0, 2], [3, 2], [3, 0]])
    assert at_start(arch, area, closed=False) == pytest.approx(6)
    assert at_start(arch[::-1], area, closed=False) == pytest.approx(-6)


def test_a_region_is_measured_across_its_events_until_it_vanishes():
    region = csf.Region([curves.circle(64), curves.circle(32, 0.4), curves.circle(32, 0.6, (3, 0))])
    solution = csf.solve(region, t_end=1, integrals={"inside": area})
    rows = solution.diagnostics
    assert len(solution.events) == 3
    assert rows["inside"] == pytest.approx(rows["area"], abs=1e-12)


def test_a_network_has_its_left_normals_and_its_own_tensions():
    grains = csf.Network.voronoi(8, tension=lambda a, b: 1 + (a + b) % 3 / 10)
    integrals = {"own": lambda s: s.tension * s.ds, "up": lambda s: s.nu[1] * s.ds}
    solution = csf.solve(grains, t_end=0.02, tolerance=1e-2, integrals=integrals)
    rows = solution.diagnostics
    assert rows["grains"][-1] < 8
    assert rows["own"] == pytest.approx(rows["energy"], rel=1e-9)
    assert rows["up"][-1] == pytest.approx(
        sum(c[-1, 0] - c[0, 0] for c in solution.shapes[-1].curves)
    )


def test_stop_sees_an_integral_and_a_result_keeps_it(tmp_path):
    def is_small(state):
        return state.diagnostics["Å"] < 3

    solution = csf.solve(curves.circle(64), t_end=1, dt=1e-3, integrals={"Å": area}, stop=is_small)
    solution.save(tmp_path / "out")
    values = csf.load(tmp_path / "out").diagnostics["Å"]
    assert np.array_equal(values, solution.diagnostics["Å"])
    assert values[-1] < 3 <= values[-2]


@pytest.mark.parametrize(
    ("integrals", "message"),
    [
        (area, "must be a dict"),
        ({"area": area}, "already have a column 'area'"),
        ({"steps": area}, "already have a column 'steps'"),
        ({"a,b": area}, "one word"),
        ({"own": 2}, "The integral own must be a function"),
        ({"own": lambda s: s.x[0]}, "scalar times s.ds"),
        ({"own": lambda s: s.x * s.ds}, "could not be evaluated"),
        ({"own": lambda s: np.sin(s.x[0]) * s.ds}, "ufl.sqrt, ufl.cos"),
        ({"own": lambda s: s.x[0].dx(0) * s.ds}, "ufl.diff"),
        ({"own": lambda s: s.x[0] * ufl.ds}, "with s.ds"),
        ({"own": lambda s: s.x[0] * s.ds(1)}, "with s.ds"),
        ({"own": lambda s: s.x[0] * s.ds(scheme="GLL")}, "can use"),
        ({"own": lambda s, power: s.x[0] ** power * s.ds}, "parameter 'power'"),
    ],
)
def test_a_bad_integral_is_named(integrals, message):
    with pytest.raises(ValueError, match=message):
        csf.solve(curves.circle(16), t_end=0.1, integrals=integrals)
