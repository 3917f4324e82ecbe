"""A case's γ may be a function of the angle, a table file, or convexified."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case
from dolfincsf.cases.read import read_case
from dolfincsf.cases.record import Recording
from dolfincsf.cli import dolfincsf as command

DEGREES = np.arange(0, 91, 10)
THETA = np.linspace(0, 7, 50)
START = {"curve": "circle", "nodes": 32, "t_end": 0.004, "dt": 1e-3}
OWN = """
import ufl

def wavy(theta, delta):
    return 1 + delta * ufl.cos(4 * theta)

def own_key(theta, convexified):
    return convexified

def other_name(t):
    return 1
"""


def write(name, delta):
    rows = np.c_[DEGREES, 1 + delta * np.cos(4 * np.radians(DEGREES))]
    np.savetxt(name, rows, header="theta(deg) gamma")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(OWN)
    write("weak.txt", 0.05)
    write("strong.txt", 0.2)


def build(**table):
    return Builder().arguments(Case(START | {"anisotropy": table}))["anisotropy"]


def run(case, out, steps=None, **mode):
    taken = itertools.count(1)
    with Recording(case, Builder(), Path(out), **mode) as recording:
        return recording.finish(lambda state: next(taken) == steps)


@pytest.mark.filterwarnings("ignore:The table's γ is not convex")
@pytest.mark.parametrize(
    ("table", "delta", "eps"),
    [
        ({"name": "own.py:wavy", "delta": 0.05}, 0.05, 1),
        ({"name": "weak.txt", "period": 90}, 0.05, 1),
        ({"name": "strong.txt", "period": 90, "eps": 0.05}, 0.2, 0.05),
        ({"name": "own.py:wavy", "delta": 0.2, "convexified": True}, 0.2, 0.01),
        ({"name": "kfold", "k": 4, "delta": 0.2, "convexified": 0.05}, 0.2, 0.05),
    ],
)
def test_each_way_to_name_a_gamma_gives_the_librarys(table, delta, eps):
    expected = csf.anisotropies.convexified(csf.anisotropies.kfold(4, delta), eps)
    np.testing.assert_allclose(build(**table).values(THETA), expected.values(THETA), rtol=1e-7)


def test_a_users_parameter_is_not_taken_for_the_key_convexified():
    assert build(name="own.py:own_key", convexified=2.5).values(0.0) == 2.5


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"name": "weak.txt"}, r"weak.txt.* gap of 270° after line 11 \(θ = 90°\).*period"),
        ({"name": "weak.txt", "period": 1.5708}, "in degrees: period must"),
        ({"name": "weak.txt", "period": 60}, "conflicting.* line"),
        ({"name": "weak.txt", "perod": 90}, "Did you mean 'period'"),
        ({"name": "weak.txt", "convexified": 0.1}, "Give eps"),
        ({"name": "none.txt"}, "no such file"),
        ({"name": "isotropic", "convexified": "yes"}, "convexified, which is eps, must be"),
        ({"name": "convexified"}, "Name the anisotropy itself"),
        ({"name": "own.py:other_name"}, "call it theta"),
        ({"name": "own.py:wavy"}, r"gamma\(theta\) needs a value for its parameter 'delta'"),
    ],
)
def test_a_mistake_is_named(table, cause):
    with pytest.raises(ValueError, match=cause):
        build(**table)


def test_a_table_is_kept_with_the_result_and_must_not_change_before_resuming():
    case = Case(START | {"anisotropy": {"name": "weak.txt", "period": 90}})
    run(case, "whole")
    assert run(case, "out", steps=2).interrupted
    assert Path("out/inputs/weak.txt").read_bytes() == Path("weak.txt").read_bytes()
    write("weak.txt", 0.04)
    with pytest.raises(ValueError, match="file or function for anisotropy is not the same"):
        run(case, "out", resume=True)
    run(read_case("out/case.toml")[0], "out", resume=True)
    resumed = csf.load("out")
    np.testing.assert_allclose(resumed.curves[-1], csf.load("whole").curves[-1], atol=1e-12)

    (panel,) = [ax for ax in csf.plots.summary(resumed).axes if "gamma" in ax.get_ylabel()]
    assert [len(line.get_xdata()) for line in panel.lines][1:] == [4 * len(DEGREES)]
    for degrees, gamma in (line.get_data() for line in panel.lines):
        np.testing.assert_allclose(gamma, 1 + 0.05 * np.cos(4 * np.radians(degrees)))


def test_a_scan_over_tables_keeps_each_cases_warning():
    axes = {"anisotropy": ["strong.txt", "weak.txt"], "t_end": [0.001, 0.002]}
    with pytest.warns(UserWarning, match="2 of 4 cases have 'remarks'"):
        summary = csf.scan(START | {"anisotropy": {"period": 90}, "scan": axes}, "out")
    assert ["not convex" in each for each in summary["remarks"]] == [True, True, False, False]
    assert sorted(path.name for path in Path("out/inputs").iterdir()) == ["strong.txt", "weak.txt"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("weak.txt --set period=90", "is used as it is"),
        ("kfold --set k=4 --set delta=0.2 --set convexified=0.01", "missing from the Wulff shape"),
    ],
)
def test_check_says_what_became_of_gamma(line, said, capsys):
    assert command.main(["check", *line.split()], standalone_mode=False) == 0
    assert said in capsys.readouterr().out
