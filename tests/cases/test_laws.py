"""A mobility, a tension and the parameters of functions, in case files and scans."""

import math
from pathlib import Path

import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case
from dolfincsf.cases.record import Recording
from dolfincsf.cli.options import case_from
from dolfincsf.scheme import kernels

SMALL = {"curve": "ellipse", "nodes": 32, "t_end": 0.002, "dt": 1e-3}
CODE = """
import math, ufl
def mobility(z, nu, a): return 1 + a * nu[1] ** 4
def forcing(z, nu, t, a, angle=0.0): return a * (math.cos(angle) * nu[0] + math.sin(angle) * z[1])
def term(s, a): return a * s.eta[1] * s.dx
def weight(z, a): return 2 + a * z[0] ** 3
def switched(z, nu, t, a): return 5.0 if a == 0 else a if a > 1 else -a
def gamma(z, p, mobility=1.0, a=1.0): return ufl.sqrt(mobility * p[0] ** 2 + a * p[1] ** 2)
"""
OWN = {}
exec(CODE, OWN)


@pytest.fixture(autouse=True)
def in_a_folder_with_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(CODE)


def energy(anisotropy=None, **law):
    solution = csf.solve(csf.curves.ellipse(32), anisotropy, t_end=0.002, dt=1e-3, **law)
    return solution.diagnostics["energy"][-1]


@pytest.mark.parametrize("key", ["mobility", "forcing", "term", "anisotropy.weight"])
def test_a_scan_over_a_functions_float_compiles_once(key):
    name, before = key.removeprefix("anisotropy."), len(kernels._compiled)
    table = {"name": f"own.py:{name}"} | ({"angle": 0.3} if key == "forcing" else {})
    case = dict(Case(SMALL).changed({key: table}).given) | {"scan": {f"{key}.a": [0.0, 0.3, 0.7]}}
    summary = csf.scan(case, "out", summary_only=True)
    assert len(kernels._compiled) == before + 1

    def plain(*symbols):
        return OWN[name](*symbols, 0.7, *[0.3] * (key == "forcing"))

    law = {"anisotropy": csf.anisotropies.isotropic(weight=plain)} if name != key else {key: plain}
    assert summary["energy"][-1] == pytest.approx(energy(**law), rel=1e-11)


def test_a_function_that_branches_on_its_float_gets_a_number():
    case = SMALL | {"forcing": "own.py:switched", "scan": {"forcing.a": [0.0, 0.5, 2.0]}}
    expected = [energy(forcing=f) for f in (5.0, -0.5, 2.0)]
    np.testing.assert_allclose(csf.scan(case, "out")["energy"], expected, rtol=1e-11)


def test_a_weight_keeps_its_own_value_of_a_name_that_gamma_has_too():
    table = {"name": "own.py:gamma", "a": 4.0, "weight": {"name": "own.py:weight", "a": 0.5}}
    summary = csf.scan(SMALL | {"anisotropy": table, "scan": {"tension": [2.0]}}, "out")
    gamma = csf.anisotropies.elliptic(2.0, weight=lambda z: 2 + 0.5 * z[0] ** 3)
    assert summary["energy"][0] == pytest.approx(energy(gamma, tension=2.0), rel=1e-11)


def test_numbers_and_shared_parameters_can_be_scanned():
    scan = {"parameters.a": [0.1, 0.9], "tension": [0.5, 2]}
    summary = csf.scan(SMALL | {"mobility": "own.py:mobility", "scan": scan}, "out")
    expected = energy(mobility=OWN["mobility"], parameters={"a": 0.9}, tension=2.0)
    assert summary["energy"][-1] == pytest.approx(expected, rel=1e-12)


def test_an_interrupted_endless_run_with_a_mobility_resumes():
    table = {"name": "own.py:mobility", "a": 0.5}
    case = Case({"curve": "ellipse", "t_end": math.inf, "mobility": table, "tension": 0.5})
    for out, stops in (("whole", [math.inf]), ("broken", [0.1, math.inf])):
        for stop in stops:
            with Recording(case, Builder(), Path(out), resume=True) as recording:
                recording.finish(lambda state, stop=stop: state.t > stop)
    whole, broken = csf.load("whole"), csf.load("broken")
    assert (broken.status, broken.area_drift) == ("extinct", whole.area_drift)
    np.testing.assert_equal(broken.diagnostics, whole.diagnostics)


def test_set_prefers_an_anisotropys_own_parameter_and_the_option_never_does():
    def settings(*assignments, **flags):
        return case_from("circle", {"t_end": 1.0} | flags, assignments)[0].settings()

    assert settings("mobility=2", "tension=3").items() >= {"mobility": 2, "tension": 3}.items()
    got = settings("mobility=2.0", "tension=3", "anisotropy=own.py:gamma", mobility=5.0)
    assert got["anisotropy"] == {"name": "own.py:gamma", "mobility": 2.0}
    assert (got["mobility"], got["tension"]) == (5, 3)


def test_a_constant_weight_points_to_the_tension():
    with pytest.raises(ValueError, match=r"tension=0\.5"):
        Case(SMALL | {"anisotropy": {"weight": 0.5}}).settings()
