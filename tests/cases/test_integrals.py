"""The user's own integrals in case files, resumed runs and scans."""

from pathlib import Path

import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case
from dolfincsf.cases.record import Recording

CODE = """
import ufl
def length(s): return 1 * s.ds
def power(s, n=2.0): return ufl.dot(s.x, s.x) ** (n / 2) * s.ds
"""
INTEGRALS = {"moment": {"name": "own.py:power", "n": 3.0}, "arc": "own.py:length"}
CASE = {"curve": "circle", "t_end": 0.02, "dt": 1e-3, "integrals": INTEGRALS}


@pytest.fixture(autouse=True)
def in_a_folder_with_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(CODE)


def record(case, until=np.inf):
    with Recording(Case(case), Builder(), Path("out"), resume=True) as recording:
        recording.finish(lambda state: state.t > until)


def test_a_resumed_run_keeps_its_columns_though_the_case_lists_them_in_another_order():
    record(CASE, until=0.01)
    with pytest.raises(ValueError, match=r"integrals\.moment\.n was 3"):
        record(CASE | {"integrals": INTEGRALS | {"moment": {"name": "own.py:power", "n": 1.0}}})
    record(CASE | {"integrals": dict(reversed(INTEGRALS.items()))})
    rows = csf.load("out").diagnostics
    assert len(rows["t"]) == 21
    assert rows["arc"] == pytest.approx(rows["length"])
    assert rows["moment"] == pytest.approx(2 * np.pi * (1 - 2 * rows["t"]) ** 2, rel=1e-3)
    assert Path("out/inputs/own.py").read_text() == CODE


def test_a_scan_varies_an_integrals_parameter_and_has_its_column():
    case = CASE | {"scan": {"integrals.moment.n": [0.0, 2.0, 5.0]}}
    csf.scan(case, "scan", summary_only=True)
    summary = csf.scan(case, "scan", summary_only=True, resume=True)  # from the journal
    exact = 2 * np.pi * 0.96 ** np.array([0.5, 1.5, 3])
    assert summary["moment"] == pytest.approx(exact, rel=1e-3)
    assert Path("scan/summary.csv").read_text().splitlines()[0].endswith(",arc,moment")


@pytest.mark.parametrize(
    ("integrals", "message"),
    [
        ("own.py:length", "integrals must be a table"),
        ({"arc": 1}, "integrals must be a table"),
        ({"arc": "own.py"}, "Name the function too"),
        ({"arc": {"name": "own.py:power", "m": 1}}, "'m'"),
    ],
)
def test_a_bad_integral_in_a_case_is_named(integrals, message):
    with pytest.raises(ValueError, match=message):
        record(CASE | {"integrals": integrals})
