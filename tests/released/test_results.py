"""What a release has stored opens whole, and carries on to what an unbroken run gives."""

import csv
import json

import numpy as np
import pytest
import shapely
from released import interface, problems

import dolfincsf as csf

SCAN_CASES = [f"scan/cases/00000{case}" for case in (0, 2, 4)]


def rows(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_prints_the_same_keys(release, command, done):
    before = json.loads((release / "json_keys.json").read_text())[command]
    assert not set(before) - set(json.loads(done.stdout))


@pytest.mark.parametrize("name", [*problems.RUNS, *SCAN_CASES])
def test_a_stored_result_opens_whole(folder, name):
    path = folder / "stored" / name
    loaded, manifest = csf.load(path), json.loads((path / "result.json").read_text())
    for key in ("status", "message", "area_drift", "remarks", "settings"):
        assert getattr(loaded, key) == manifest[key]
    assert loaded.error_estimate == manifest.get("error_estimate")
    assert loaded.closed == (name != "open")

    times, curves = manifest["times"], [np.load(file) for file in sorted(path.glob("curves/*.npy"))]
    if manifest["interrupted"]:
        with np.load(next(path.glob("checkpoint-*.npz"))) as checkpoint:
            times, curves = [*times, checkpoint["row"][0]], [*curves, checkpoint["curve"]]
    np.testing.assert_equal((loaded.times.tolist(), loaded.curves), (times, curves))
    table = np.genfromtxt(path / "diagnostics.csv", delimiter=",", names=True)
    for column in table.dtype.names:
        assert np.array_equal(loaded.diagnostics[column], table[column])
    with np.load(path / "backdrop.npz") as backdrop:
        np.testing.assert_equal(dict(loaded.backdrop), dict(backdrop))


def test_stored_results_and_scans_are_drawn(folder):
    assert csf.plots.summary(csf.load(folder / "stored/open")).axes
    interface.command("plot stored/scan --quantity area --out scan.png", folder)
    assert (folder / "scan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", problems.RUNS)
def test_a_stored_run_carries_on_to_what_an_unbroken_one_gave(release, folder, name):
    case, path = problems.RUNS[name], f"stored/{name}"
    before, wanted = csf.load(folder / path), csf.load(folder / "unbroken" / name)
    line = f"run {path}/case.toml --out {path} --resume --t-end {problems.carried_on(case)} --json"
    assert_prints_the_same_keys(release, "run", interface.command(line, folder))

    got = csf.load(folder / path)
    assert got.status is csf.Status.finished
    assert np.array_equal(got.times, wanted.times)
    for column, values in before.diagnostics.items():
        assert np.array_equal(got.diagnostics[column][: len(values)], values)
    if "dt" in case:
        np.testing.assert_allclose(got.curves, wanted.curves, rtol=0, atol=1e-8)
        for column in ("t", "energy", "area"):
            np.testing.assert_allclose(got.diagnostics[column], wanted.diagnostics[column], 1e-8)
        assert got.area_drift == pytest.approx(wanted.area_drift, abs=1e-8)
    else:
        size = np.ptp(wanted.curves[0], axis=0).max()
        for pair in zip(got.curves, wanted.curves, strict=True):
            distance = shapely.hausdorff_distance(*map(shapely.LinearRing, pair))
            assert distance < case["tolerance"] * size


def test_a_stored_scan_resumes_to_the_table_of_an_unbroken_one(release, folder):
    statuses = [row["status"] for row in rows(folder / "stored/scan")]
    assert statuses == ["extinct", "invalid", "finished", "invalid", *["pending"] * 4]
    done = interface.command("scan scan.toml --out stored/scan --resume --json", folder, 1)
    assert_prints_the_same_keys(release, "scan", done)
    pairs = zip(rows(folder / "stored/scan"), rows(folder / "unbroken/scan"), strict=True)
    for got, wanted in pairs:
        assert list(got)[: len(wanted)] == list(wanted)
        assert got["extinction_time"] == (got["t"] if got["status"] == "extinct" else "")
        assert bool(got["error_estimate"]) == (got["case"] == "6")  # the one that is run afresh
        for column in ("case", "stop.after", "forcing", "splitting", "status", "steps", "nodes"):
            assert got[column] == wanted[column]
        for column in ("t", "energy", "length", "area", "area_drift"):
            numbers = [float(row[column] or "nan") for row in (got, wanted)]
            assert numbers[0] == pytest.approx(numbers[1], abs=1e-8, nan_ok=True)
