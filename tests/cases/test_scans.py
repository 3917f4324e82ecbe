"""Grids, the summary and its pictures, in one process."""

import contextlib
import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import dolfincsf as csf
from dolfincsf.cases.case import Case
from dolfincsf.cases.grid import Grid
from dolfincsf.plots.scans import draw_scan
from dolfincsf.scheme import kernels

SMALL = {"curve": "circle", "nodes": 32, "t_end": 0.002, "dt": 1e-3}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ([0, 0.5], [0.0, 0.5]),
        ([1, 2], [1, 2]),
        ({"start": 0, "stop": 0.3, "step": 0.1}, [0.0, 0.1, 0.2, 0.3]),
        ({"start": 0, "stop": 0.3, "count": 4}, [0.0, 0.1, 0.2, 0.3]),
        ({"start": 6, "stop": 1, "step": -2}, [6, 4, 2]),
        ({"start": 1e-4, "stop": 0.1, "count": 4, "log": True}, [1e-4, 1e-3, 1e-2, 0.1]),
    ],
)
def test_lists_and_ranges_give_the_numbers_that_one_would_type(given, values):
    for table in ({"anisotropy.a": given}, {"anisotropy": {"a": given}}):
        assert repr(Grid(Case(SMALL), table).axes) == repr({"anisotropy.a": values})


def test_a_scanned_name_keeps_the_parameters_and_a_table_replaces_them():
    base = Case(SMALL | {"curve": {"name": "circle", "center": [1, 0]}})
    grid = Grid(base, {"curve": ["square", {"name": "mikula"}]})
    assert grid.case(0).settings()["curve"] == {"name": "square", "center": [1, 0]}
    assert grid.case(1).settings()["curve"] == {"name": "mikula"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (None, r"needs a \[scan\] table"),
        ({"forcng": [1]}, "Did you mean 'forcing'"),
        ({"delta": [1]}, 'Did you mean "anisotropy.delta"'),
        ({"anisotropy.detla": [0.1]}, "No case of the scan is valid.*Did you mean 'delta'"),
        ({"forcing": 1}, "must be a list"),
        ({"forcing": []}, "must be a list"),
        ({"nodes": [32, "many"]}, "nodes must be a whole number"),
        ({"curve": ["circle", "lost.csv"]}, "lost.csv: no such file"),
        ({"forcing": {"start": 0, "stop": 1}}, "either count or step"),
        ({"forcing": {"start": 0, "stop": 1, "cuont": 3}}, "Did you mean 'count'"),
        ({"forcing": {"start": 0, "stop": 1, "step": -1}}, "do not lead"),
        ({"forcing": {"start": 0, "stop": 1, "step": 1e-30}}, "the limit is"),
        ({"forcing": range(2000), "nodes": range(2000)}, "4,000,000 cases"),
        ({"forcing": [abs]}, "file.py:function"),
    ],
)
def test_a_mistake_in_the_case_is_named_and_writes_nothing(table, message):
    with pytest.raises(ValueError, match=message):
        csf.scan(SMALL | {"anisotropy": {"name": "elliptic", "delta": 1}, "scan": table}, "out")
    assert not Path("out").exists()


def test_each_row_is_its_own_case_in_grid_order():
    table = {"nodes": [32, 64], "forcing": np.array([-1.0, 0.0, 2.0])}
    summary = csf.scan(SMALL | {"scan": table}, "out")
    assert summary["nodes"].tolist() == summary["last_nodes"].tolist() == [32] * 3 + [64] * 3
    assert [row["forcing"] for row in rows()] == ["-1.0", "0.0", "2.0"] * 2
    for row, area in zip(rows(), summary["area"], strict=True):
        curve = csf.curves.circle(int(row["nodes"]))
        alone = csf.solve(curve, t_end=0.002, dt=1e-3, forcing=float(row["forcing"]))
        assert float(row["area"]) == area == alone.diagnostics["area"][-1]
        assert np.array_equal(csf.load(Path("out", row["folder"])).curves[-1], alone.curves[-1])


def test_a_wulff_seed_grows_exactly_if_the_forcing_exceeds_one_over_its_scale():
    seed = {"curve": {"name": "wulff", "scale": 0.5}, "anisotropy": {"name": "kfold", "k": 6}}
    table = {"anisotropy.delta": [0, 0.02], "forcing": [1.9, 2.1]}
    summary = csf.scan(seed | {"t_end": 1, "scan": table}, "out", summary_only=True)
    assert summary["status"].tolist() == ["extinct", "finished"] * 2
    assert (summary["area"][1::2] > np.pi / 4).all()
    # r' = f − 1/r, integrated from r = ½ to 0.
    assert summary["t"][::2] == pytest.approx(-0.5 / 1.9 - np.log(0.05) / 1.9**2, rel=0.01)


@pytest.mark.filterwarnings("ignore:The area drifts", "ignore:1 of 2 cases have")
def test_the_table_has_the_error_estimate_and_the_extinction_time():
    Path("own.py").write_text("def never(state, error_estimate, extinction_time): pass")
    table = {"t_end": [0.1, 1], "stop.error_estimate": [7.0], "stop.extinction_time": [8.0]}
    fixed = csf.scan(SMALL | {"stop": "own.py:never", "scan": table}, "out")
    for row, t_end in zip(rows(), (0.1, 1), strict=True):
        alone = csf.solve(csf.curves.circle(32), t_end=t_end, dt=1e-3)
        assert float(row["error_estimate"]) == alone.error_estimate > 0
        assert csf.load(Path("out", row["folder"])).error_estimate == alone.error_estimate
        assert row["extinction_time"] == str(alone.extinction_time or "")
        assert (row["stop.error_estimate"], row["stop.extinction_time"]) == ("7.0", "8.0")
    assert fixed["extinction_time"] == pytest.approx([np.nan, 0.5], rel=0.02, nan_ok=True)

    csf.scan({"curve": "circle", "scan": {"t_end": [1]}}, "controlled")
    assert rows("controlled")[0]["error_estimate"] == ""
    assert float(rows("controlled")[0]["extinction_time"]) == pytest.approx(0.5, rel=1e-2)


def test_bad_cases_are_rows_and_users_text_is_no_formula():
    np.savetxt("=1+1.txt", csf.curves.circle(32))
    Path('@"γ", b.txt').write_text("1 2\n3 oops\n")
    table = {"curve": ["=1+1.txt", '@"γ", b.txt'], "dt": [1e-3, -1]}
    with pytest.warns(UserWarning, match="3 of 4 cases failed or are invalid"):
        csf.scan(SMALL | {"scan": table}, "out", summary_only=True)
    found = rows()
    assert [row["status"] for row in found] == ["finished"] + ["invalid"] * 3
    assert [row["curve"] for row in found[1:3]] == ["'=1+1.txt", '\'@"γ", b.txt']
    assert (found[1]["dt"], found[1]["area"]) == ("-1.0", "")
    assert "dt must be positive" in found[1]["message"]
    assert found[2]["message"].startswith("'@")
    assert not Path("out/cases").exists()


def test_a_users_parameter_is_compiled_once():
    Path("own.py").write_text(
        "import ufl\ndef gamma(z, p, a): return ufl.sqrt((1 + a) * p[0]**2 + p[1]**2)"
    )
    before = len(kernels._compiled)
    table = {"anisotropy.a": [0, 0.5, 3]}
    summary = csf.scan(SMALL | {"anisotropy": "own.py:gamma", "scan": table}, "out")
    assert len(kernels._compiled) == before + 1
    assert (np.diff(summary["energy"]) > 0).all()
    assert 'name = "../../inputs/own.py:gamma"' in Path("out/cases/000001/case.toml").read_text()


def test_a_pictures_parameters_can_be_scanned():
    y, x = np.mgrid[:30, :40]
    Image.fromarray(np.hypot(x - 22, y - 14) < 6).save("disc.png")
    curve = {"name": "circle", "radius": 9, "center": [22, 14]}
    case = SMALL | {"curve": curve, "anisotropy": {"weight": "disc.png"}}
    summary = csf.scan(case | {"scan": {"anisotropy.weight.sigma": [1, 2]}}, "out")
    for sigma, energy in zip((1, 2), summary["energy"], strict=True):
        edges = csf.anisotropies.isotropic(weight=csf.images.edge_weight("disc.png", sigma))
        alone = csf.solve(csf.curves.circle(32, 9, (22, 14)), edges, t_end=0.002, dt=1e-3)
        assert energy == alone.diagnostics["energy"][-1]


def test_resume_runs_only_what_is_missing_and_overwrite_only_deletes_its_own():
    case = SMALL | {"scan": {"forcing": [0, 1, 2, 3]}}
    csf.scan(case, "out")
    whole, kept = rows(), Path("out/cases/000000/result.json").stat().st_ino
    with pytest.raises(ValueError, match="already holds a scan"):
        csf.scan(case, "out")
    with pytest.raises(ValueError, match=r"scan\.forcing was"):
        csf.scan(SMALL | {"scan": {"forcing": [0, 1]}}, "out", resume=True)
    with pytest.raises(ValueError, match="holds a scan"):
        csf.load("out")

    shutil.rmtree("out/cases/000001")
    journal = Path("out/rows.jsonl")
    journal.write_bytes(journal.read_bytes()[:-20])
    csf.scan("out/case.toml", "out", resume=True)
    assert rows() == whole
    assert csf.load("out/cases/000001").status is csf.Status.finished
    assert Path("out/cases/000000/result.json").stat().st_ino == kept

    Path("out/cases/000003/notes.txt").write_text("mine")
    csf.scan(SMALL | {"scan": {"forcing": [5]}}, "out", overwrite=True)
    assert sorted(path.name for path in Path("out/cases").iterdir()) == ["000000", "000003"]
    assert [path.name for path in Path("out/cases/000003").iterdir()] == ["notes.txt"]
    assert csf.load("out/cases/000000").settings["forcing"] == 5


def test_a_scan_does_not_use_up_communicators():
    from mpi4py import MPI

    taken = []
    with contextlib.suppress(MPI.Exception):  # MPICH has 2,048
        while len(taken) < 3000:
            taken.append(MPI.COMM_SELF.Dup())
    for _ in range(20):
        taken.pop().Free()
    try:
        summary = csf.scan(SMALL | {"scan": {"forcing": np.arange(60) / 60}}, "out")
    finally:
        for communicator in taken:
            communicator.Free()
    assert set(summary["status"]) == {"finished"}


AXES = {"curve": ["$^$.csv", "b.csv"], "forcing": [2.0, 0.0, 1.0]}
SUMMARY = {"status": np.array(["finished"] * 5 + ["failed"]), "area": np.arange(6.0)}


def test_lines_follow_the_values_and_leave_failed_cases_out():
    figure = draw_scan(AXES, SUMMARY, "area", ["forcing"])
    figure.savefig(io.BytesIO())  # raises if the file's name is taken for a formula
    first, second = (line.get_xydata() for line in figure.axes[0].lines)
    assert first.tolist() == [[0, 1], [1, 2], [2, 0]]
    np.testing.assert_array_equal(second, [[0, 4], [1, np.nan], [2, 3]])


def test_a_map_has_the_first_key_across_and_the_second_up():
    figure = draw_scan(AXES, SUMMARY, "area")
    figure.savefig(io.BytesIO())
    ax = figure.axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_ylim()) == ("curve", "forcing", (-0.5, 2.5))
    assert ax.collections[0].get_array().tolist() == [[1, 4], [2, None], [0, 3]]


def test_a_misspelt_choice_for_a_picture_gets_the_right_one():
    with pytest.raises(ValueError, match="Did you mean 'area'"):
        draw_scan(AXES, SUMMARY, "arae")
    with pytest.raises(ValueError, match="Did you mean 'forcing'"):
        draw_scan(AXES, SUMMARY, "area", ["forcng"])


@pytest.mark.parametrize("over", ["forcing", ()])
def test_a_scan_is_drawn_into_a_part_of_a_figure_with_units(over, tmp_path):
    keys = {"forcing": [0, 1, 2], "tension": [1, 2]}
    csf.scan({"curve": "circle", "t_end": 0.01, "dt": 0.005, "scan": keys}, tmp_path / "out")
    figure = Figure(layout="constrained")
    _, right = figure.subfigures(1, 2)
    units = {"length": "µm", "forcing": "1/µm"}
    assert csf.plots.scan(tmp_path / "out", "area", right, over=over, units=units) is figure
    assert right.axes[0].get_xlabel() == "forcing (1/µm)"
    assert right.axes[-1].get_ylabel() == "area (µm²)"
