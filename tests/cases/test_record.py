"""A recorded run equals the library's, however often it is interrupted."""

import itertools
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.cases import record
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case
from dolfincsf.cases.read import read_case
from dolfincsf.results import atomic

FIXED = {"curve": "mikula", "nodes": 32, "t_end": 0.02, "dt": 1e-3, "save_every": 0.005}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(given, out="out", steps=None, **mode):
    """Record a case, for at most so many steps."""
    case, taken = given if isinstance(given, Case) else Case(given), itertools.count(1)
    with record.Recording(case, Builder(), Path(out), **mode) as recording:
        return recording.finish(lambda state: next(taken) == steps)


def assert_same(got, wanted, tolerance=0.0):
    assert (got.status, got.message) == (wanted.status, wanted.message)
    assert np.array_equal(got.times, wanted.times)
    for a, b in zip(got.curves, wanted.curves, strict=True):
        np.testing.assert_allclose(a, b, rtol=0, atol=tolerance)
    for name in wanted.diagnostics.keys() - ({"iterations"} if tolerance else set()):
        a, b = got.diagnostics[name], wanted.diagnostics[name]
        np.testing.assert_allclose(a, b, rtol=tolerance, err_msg=name, strict=True)


@pytest.mark.parametrize(
    ("curve", "keywords"),
    [
        ("mikula", {"t_end": 0.05, "save_every": 0.02}),
        ("circle", {"t_end": 1, "tolerance": 0.01}),
        ("ellipse", {"t_end": 0.05, "preserve_area": True, "save_at": [0.01]}),
        ("mikula", {"t_end": 0.05, "closed": False, "forcing": 0.5}),
    ],
)
def test_controlled_steps_resume_bit_for_bit(curve, keywords):
    wanted = csf.solve(getattr(csf.curves, curve)(256), **keywords)
    stride = len(wanted.diagnostics["t"]) // 5
    for part in range(1, 5):
        assert run({"curve": curve, **keywords}, steps=stride, resume=True).interrupted
        so_far = csf.load("out")
        assert so_far.status is csf.Status.stopped
        assert "interrupted" in so_far.message
        assert so_far.times[-1] == wanted.diagnostics["t"][part * stride]
    run({"curve": curve, **keywords}, resume=True)
    loaded = csf.load("out")
    assert_same(loaded, wanted)
    assert (loaded.settings, loaded.area_drift) == (wanted.settings, wanted.area_drift)


def test_a_later_end_extends_a_run_and_its_stored_case():
    run(FIXED, "whole")
    run(FIXED | {"t_end": 0.01})
    assert run(FIXED, resume=True).steps == 20
    assert_same(csf.load("out"), csf.load("whole"), 1e-8)
    assert Path("out/case.toml").read_text() == Path("whole/case.toml").read_text()


@pytest.mark.filterwarnings("ignore:The area drifts")
def test_the_error_estimate_survives_an_interruption():
    wanted = csf.solve(csf.curves.mikula(32), t_end=0.02, dt=1e-3, save_every=0.005).error_estimate
    run(FIXED, steps=7)
    for _ in range(2):  # the second time, it has ended
        assert run(FIXED, resume=True).error_estimate == pytest.approx(wanted, rel=1e-5)
    assert csf.load("out").error_estimate == pytest.approx(wanted, rel=1e-5)


def test_a_run_that_has_ended_stays_as_it_is():
    given = {"curve": "circle", "t_end": 1, "tolerance": 0.05}
    first = run(given)
    table = Path("out/diagnostics.csv").read_bytes()
    assert first.status == "extinct"
    assert run(given, resume=True) == run(given | {"t_end": 2}, resume=True) == first
    assert Path("out/diagnostics.csv").read_bytes() == table


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dt": 2e-3}, "dt was 0.001 and is now 0.002"),
        ({"t_end": 0.01}, "t_end was 0.02"),
        ({"t_end": 0.04, "forcing": 1}, "forcing was 0.0"),
        ({"curve": "circle"}, "curve was 'mikula'"),
        ({"steady": 1e-3}, "steady was not set"),
    ],
)
def test_any_other_change_refuses_to_resume(change, message):
    run(FIXED, steps=3)
    with pytest.raises(ValueError, match=message):
        run(FIXED | change, resume=True)
    assert len(csf.load("out").diagnostics["t"]) == 4


def test_the_folder_holds_its_inputs_and_notices_a_change_in_them():
    for name in "ab":
        Path(name).mkdir()
    Path("a/own.py").write_text("def late(state): return state.t > 0.0105")
    Path("b/own.py").write_text("import dolfincsf as csf\nplain = csf.anisotropies.isotropic()")
    np.savetxt("a/shape.txt", csf.curves.mikula(32))
    given = FIXED | {
        "curve": "a/shape.txt",
        "stop": "a/own.py:late",
        "anisotropy": "b/own.py:plain",
    }
    run(given, "whole")
    run(given, steps=3)

    np.savetxt("a/shape.txt", 2 * csf.curves.mikula(32))
    with pytest.raises(ValueError, match="file or function for curve is not the same"):
        run(given, resume=True)
    for name in "ab":
        shutil.rmtree(name)
    stored = read_case("out/case.toml")[0]
    assert run(stored, resume=True).status == "stopped"
    assert_same(csf.load("out"), csf.load("whole"), 1e-8)
    run(stored, overwrite=True)  # from the very files that it replaces
    assert_same(csf.load("out"), csf.load("whole"))
    assert len(list(Path("out/inputs").iterdir())) == 3


def test_bad_input_does_not_cost_the_old_result():
    run(FIXED)
    with pytest.raises(ValueError, match="PETSc"):
        run(FIXED | {"petsc_options": {"pc_type": "none such"}}, overwrite=True)
    assert csf.load("out").status is csf.Status.finished


def test_a_users_case_file_in_the_folder_is_not_replaced():
    Path("case.toml").write_text("mine")
    with pytest.raises(ValueError, match=r"case\.toml is in the way"):
        run(FIXED, ".", overwrite=True)


def test_a_failed_run_keeps_its_steps_and_says_why():
    options = {"snes_max_it": 0, "snes_rtol": 1e-12}
    outcome = run(FIXED | {"petsc_options": options})
    loaded = csf.load("out")
    assert loaded.status == outcome.status == "failed"
    assert "SNES" in loaded.message
    assert loaded.times.tolist() == [0]


def test_a_failure_in_any_write_leaves_a_folder_that_resumes(monkeypatch):
    given = FIXED | {"t_end": 0.003, "save_every": 0.002}
    run(given, "whole")
    monkeypatch.setattr(record, "INTERVAL", 0)
    write_at = atomic.write_at
    for failing in itertools.count(1):
        calls, out = itertools.count(1), Path(f"out{failing}")

        def half_written(path, offset, data, sync=False, calls=calls, failing=failing):
            is_full = next(calls) == failing
            write_at(path, offset, data[: len(data) // 2] if is_full else data)
            if is_full:
                raise OSError("full")

        monkeypatch.setattr(atomic, "write_at", half_written)
        try:
            run(given, out)
        except OSError:
            if any(out.glob("checkpoint*")) and '"empty"' not in (out / "result.json").read_text():
                assert csf.load(out).status is csf.Status.stopped
            run(given, out, resume=True)
            assert_same(csf.load(out), csf.load("whole"), 1e-8)
            assert len((out / "diagnostics.csv").read_text().splitlines()) == 5
            assert {p.name for p in out.rglob("*")} == {p.name for p in Path("whole").rglob("*")}
        else:
            break
    assert failing > 15


def test_saved_curves_do_not_pile_up_in_memory(monkeypatch):
    monkeypatch.setattr(record, "WAITING_NODES", 20_000)
    given = {"curve": "circle", "nodes": 2000, "dt": 1e-4, "save_every": 1e-4, "t_end": 1}
    used = []

    def watch(state):
        used.append(tracemalloc.get_traced_memory()[0])
        return len(used) == 150

    with record.Recording(Case(given), Builder(), Path("out")) as recording:
        tracemalloc.start()
        try:
            recording.finish(watch)
        finally:
            tracemalloc.stop()
    assert len(csf.load("out").curves) == 151
    assert max(used[75:]) - max(used[:75]) < 0.2 * 75 * 2000 * 16
