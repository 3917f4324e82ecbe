"""One holder at a time, and none after a kill, on a file system that refuses flock."""

import errno
import fcntl
import os
import subprocess
import sys
import time

import pytest

import dolfincsf as csf
from dolfincsf import locks
from dolfincsf.results.folder import Folder

PREAMBLE = """
import errno, fcntl, pathlib, sys, time
from dolfincsf import locks

def refuse(*arguments):
    raise OSError(errno.ENOLCK, "refused")

fcntl.flock, locks.HEARTBEAT, folder = refuse, 0.05, pathlib.Path(sys.argv[1])
if "elsewhere" in sys.argv:
    locks._machine = lambda: "another"
"""
HOLD = """
with locks.exclusive(folder / ".lock", wait=False):
    print(flush=True)
    sys.stdin.read()
"""
COUNT = """
for _ in range(20):
    with locks.exclusive(folder / ".lock", wait=True):
        number = int((folder / "count").read_text())
        time.sleep(0.002)
        (folder / "count").write_text(str(number + 1))
"""


def refuse_flock(monkeypatch, number=errno.ENOSYS):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)


def start(code, *arguments):
    command = [sys.executable, "-c", PREAMBLE + code, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_scans_and_results_are_written_and_guarded(tmp_path, monkeypatch, number):
    refuse_flock(monkeypatch, number)
    case = {"curve": "circle", "nodes": 16, "dt": 1e-3, "scan": {"t_end": [0.001, 0.002]}}
    assert csf.scan(case, tmp_path)["steps"].tolist() == [1, 2]
    assert csf.load(tmp_path / "cases/000001").times[-1] == 0.002
    with Folder(tmp_path, "scan").locked(), pytest.raises(ValueError, match="Another process"):
        csf.scan(case, tmp_path, resume=True)
    assert not list(tmp_path.rglob(".lock-*"))


@pytest.mark.parametrize("place", ["here", "elsewhere"])
@pytest.mark.parametrize("has_flock", [False, True])
def test_a_live_holder_is_respected_and_a_killed_one_is_not(
    tmp_path, monkeypatch, place, has_flock
):
    if not has_flock:
        refuse_flock(monkeypatch)
    with start(HOLD, tmp_path, place) as holder:
        holder.stdout.readline()
        with pytest.raises(locks.BusyError), locks.exclusive(tmp_path / ".lock", wait=False):
            pass
        holder.kill()
    monkeypatch.setattr(locks, "EXPIRY", 0.3 if place == "elsewhere" else 1e6)
    with locks.exclusive(tmp_path / ".lock", wait=False) as is_held:
        assert is_held()
    assert [path.name for path in tmp_path.iterdir()] == [".lock"]


def test_an_old_marker_from_another_machine_costs_no_wait(tmp_path, monkeypatch):
    (marker := tmp_path / ".lock-another-1-1-0").touch()
    os.utime(marker, (0, time.time() - 2 * locks.EXPIRY))
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    with locks.exclusive(tmp_path / ".lock", wait=False):
        assert not marker.exists()
    assert len(pauses) <= 1


def test_those_who_wait_take_turns(tmp_path):
    (tmp_path / "count").write_text("0")
    for process in [start(COUNT, tmp_path, place) for place in ("here", "here", "elsewhere")]:
        process.communicate(timeout=120)
    assert (tmp_path / "count").read_text() == "60"


def test_a_writer_that_was_taken_for_dead_writes_no_more(tmp_path, monkeypatch):
    refuse_flock(monkeypatch)
    folder = Folder(tmp_path, "result")
    with folder.locked():
        next(tmp_path.glob(".lock-*")).unlink()
        with pytest.raises(ValueError, match="Another process"):
            folder.claim({}, overwrite=False)
    assert not (tmp_path / "result.json").exists()
