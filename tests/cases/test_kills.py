"""Whichever write a kill cuts off, a scan opens, and resumes to the table of an unbroken one."""

import shutil
import warnings
from pathlib import Path

import pytest

import dolfincsf as csf
from dolfincsf.cases import record
from dolfincsf.results import atomic
from dolfincsf.results.folder import Folder
from dolfincsf.results.scan_table import Table

OWN = """import warnings

def mishap(state, kind):
    if kind == "warns" and state.t == 1e-3:
        warnings.warn("Early warning.")
    if kind == "raises" and state.t == 2e-3:
        raise RuntimeError("late")
"""
CASE = {
    "curve": "circle", "nodes": 8, "t_end": 2e-3, "save_at": [1e-3], "tolerance": 0.1,
    "stop": "own.py:mishap", "scan": {"stop.kind": ["warns", "raises"]},
}  # fmt: skip


@pytest.fixture(autouse=True)
def in_a_folder_with_own_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(OWN)
    with warnings.catch_warnings(action="ignore"):
        yield


def what_kills_would_leave(action):
    """Copies of the folder "out" in the middle of each write, and before each other change."""
    copies, write_at = [], atomic.write_at

    def copy():
        if Path("out").exists():
            copies.append(shutil.copytree("out", Path(f"killed{len(copies)}")))

    def write_in_halves(path, offset, data, sync=False):
        write_at(path, offset, data[: len(data) // 2])
        copy()
        write_at(path, offset, data)

    def after_a_copy(change):
        return lambda path, *a, **k: (path.exists() and copy(), change(path, *a, **k))[1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(record, "INTERVAL", 0)
        patch.setattr(atomic, "write_at", write_in_halves)
        for name in ("replace", "unlink", "rmdir"):
            patch.setattr(Path, name, after_a_copy(getattr(Path, name)))
        action()
    return copies


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_kill_in_any_write_costs_no_row(overwrite):
    whole = csf.scan(CASE, "whole")
    assert whole["status"].tolist() == ["finished", "failed"]
    assert whole["remarks"][0].startswith("Early warning.")
    if overwrite:
        csf.scan(CASE, "out")
    copies = what_kills_would_leave(lambda: csf.scan(CASE, "out", overwrite=overwrite))
    assert len(copies) > 40

    for folder in copies:
        if Folder(folder, "scan").is_started():
            assert (folder / "summary.csv").is_file()
            for name in filter(None, Table.read(Folder(folder, "scan")).columns()["folder"]):
                assert csf.load(folder / name).status is csf.Status.finished
        assert (folder / "case.toml").exists() or not overwrite
        if (folder / "case.toml").exists():
            for name in ("case.toml", "inputs/own.py"):
                assert (folder / name).read_bytes() == Path("whole", name).read_bytes()

        csf.scan(CASE, folder, resume=True)
        assert (folder / "summary.csv").read_text() == Path("whole/summary.csv").read_text()


def test_a_case_that_another_process_still_writes_gets_no_row():
    csf.scan(CASE, "out")
    Path("out/rows.jsonl").write_text("")
    held = Folder("out/cases/000000", "result").locked()
    with held, pytest.raises(ValueError, match="Another process is writing"):
        csf.scan(CASE, "out", resume=True)
    assert Path("out/rows.jsonl").read_text() == ""
