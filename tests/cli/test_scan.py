"""``dolfincsf scan`` under a real mpiexec."""

import csv
import json
import os
import pty
import select
import signal

import pytest

import dolfincsf as csf

SMALL = 'curve = "circle"\nnodes = 32\ndt = 1e-3\n'
GRID = f"""{SMALL}t_end = 0.01
anisotropy = {{name = "kfold", k = 6}}
[scan]
"anisotropy.delta" = [0, 0.01, 0.5]
forcing = {{start = 0, stop = 1, count = 11}}
"""
#: Once both ranks are at work on their endless cases, the second meets with MISHAP.
SPY = """
import os, time
from mpi4py import MPI

def spy(state):
    rank, mishap = MPI.COMM_WORLD.rank, os.environ["MISHAP"]
    if state.t == 2e-3:
        with open("ranks", "a") as file:
            file.write(str(rank))
    time.sleep(0.01)
    if rank == 1 and "0" in open("ranks").read() and state.t > 0.02:
        if mishap == "bug":
            import dolfincsf.stepping.fixed
            dolfincsf.stepping.fixed.FixedSteps.advance = None
        else:
            os.kill(os.getpid(), int(mishap))
"""


def rows(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def alone(shared_cli):
    (shared_cli.folder / "grid.toml").write_text(GRID)
    return shared_cli("scan grid.toml --out alone --json", 1)


def test_an_invalid_case_is_a_row_and_the_others_finish(shared_cli, alone):
    assert json.loads(alone.stdout)["statuses"] == {"finished": 22, "invalid": 11}
    found = rows(shared_cli.folder / "alone")
    assert "strictly convex" in found[22]["message"]
    loaded = csf.load(shared_cli.folder / "alone" / found[21]["folder"])
    assert loaded.diagnostics["area"][-1] == float(found[21]["area"])


@pytest.mark.mpi
@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_number_of_ranks_changes_nothing(shared_cli, alone, ranks):
    done = shared_cli(f"scan grid.toml --out on{ranks}", 1, ranks=ranks)
    assert done.stdout.count("33 cases: 22 finished, 11 invalid") == 1
    assert done.stderr == alone.stderr
    assert rows(shared_cli.folder / f"on{ranks}") == rows(shared_cli.folder / "alone")


def test_plot_draws_a_scan(shared_cli, alone):
    assert shared_cli("plot alone --quantity status").stdout == "alone/status.png\n"
    assert (shared_cli.folder / "alone/status.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.mpi
def test_a_slow_compile_happens_once_with_more_ranks_than_cases(cli):
    (cli.folder / "case.toml").write_text(f"{SMALL}scan.t_end = [0.001, 0.002]")
    variables, log = cli.cold_cache()
    done = cli("scan case.toml --out out", ranks=3, env=variables | {"DAWDLE": "11"})
    assert "2 cases: 2 finished" in done.stdout
    assert len(log.read_text()) == 1


@pytest.mark.mpi
def test_a_mistake_in_the_file_is_one_message(cli):
    (cli.folder / "case.toml").write_text(GRID.replace("forcing", "forcng"))
    done = cli("scan case.toml --out out", 2, ranks=2)
    assert done.stderr.splitlines() == [
        "Error: In [scan]: The key 'forcng' is unknown. Did you mean 'forcing'?"
    ]
    assert not (cli.folder / "out").exists()


@pytest.mark.mpi
@pytest.mark.parametrize(
    ("mishap", "status", "message"),
    [("bug", 1, "unexpected TypeError on rank 1"), (signal.SIGTERM, 143, "was interrupted")],
)
def test_a_mishap_on_one_rank_ends_the_others_cases(cli, mishap, status, message):
    (cli.folder / "spy.py").write_text(SPY)
    case = f'{SMALL}stop = "spy.py:spy"\nforcing = 1\nscan.t_end = [1e4, 2e4, 3e4]'
    (cli.folder / "case.toml").write_text(case)
    (cli.folder / "ranks").touch()
    done = cli("scan case.toml --out out", status, ranks=2, env={"MISHAP": str(mishap)})
    assert len(done.stderr.splitlines()) == 1
    assert message in done.stderr
    assert [row["status"] for row in rows(cli.folder / "out")] == ["pending"] * 3


@pytest.mark.mpi
def test_after_a_kill_only_the_missing_cases_run(cli):
    (cli.folder / "own.py").write_text(
        "import os\n"
        "def note(state, number):\n"
        "    if number == 5 and 'KILL' in os.environ: os.kill(os.getpid(), 9)\n"
        "    with open('log', 'a') as file: file.write(f'{number} ')\n"
    )
    case = f'{SMALL}t_end = 1e-3\nstop = "own.py:note"\n'
    (cli.folder / "case.toml").write_text(case + "scan.stop.number = [0, 1, 2, 3, 4, 5, 6, 7]")
    cli("scan case.toml --out out --summary-only", -9, env={"KILL": "1"})
    (cli.folder / "log").unlink()
    cli("scan case.toml --out out --summary-only --resume", ranks=2)
    assert sorted((cli.folder / "log").read_text().split()) == ["5", "6", "7"]
    assert [row["status"] for row in rows(cli.folder / "out")] == ["finished"] * 8


@pytest.mark.mpi
def test_one_bar_shows_when_mpiexec_has_a_terminal(shared_cli, alone):
    ours, theirs = pty.openpty()
    shared_cli("scan grid.toml --out bar --summary-only", 1, ranks=2, stderr=theirs)
    shown = b""
    while select.select([ours], [], [], 0.1)[0]:
        shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert shown.count(b" 0/33 ") == 1
    assert b" 33/33 " in shown


#: Case 2 tells the test that it is under way, and idles until the launcher has been told to end.
DAWDLER = """
import os, time

def dawdle(state, number):
    if number == 2 and state.t > 0.005 and "IDLE" in os.environ:
        print(os.getpid(), flush=True)
        time.sleep(float(os.environ["IDLE"]))
"""


@pytest.mark.mpi
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_scan_that_is_ended_from_outside_resumes_to_the_unbroken_table(cli, number):
    (cli.folder / "own.py").write_text(DAWDLER)
    case = 'curve = "ellipse"\nt_end = 0.2\nstop = "own.py:dawdle"\n'
    (cli.folder / "case.toml").write_text(case + "scan.stop.number = [0, 1, 2, 3, 4, 5]")
    launcher = cli.start("scan case.toml --out out", ranks=2, env={"IDLE": "2"})
    rank = int(launcher.stdout.readline())
    os.kill(rank if number == signal.SIGKILL else launcher.pid, number)
    cli.finish(launcher, status=None)
    assert rows(cli.folder / "out")[2]["status"] == "pending"
    cli("scan case.toml --out out --resume", ranks=2)
    csf.scan(cli.folder / "case.toml", cli.folder / "whole")
    assert rows(cli.folder / "out") == rows(cli.folder / "whole")


@pytest.mark.parametrize("command", ["run", "scan"])
def test_a_warning_shows_while_the_run_goes_on(cli, command):
    (cli.folder / "own.py").write_text(
        "import warnings\ndef warn(state):\n    if state.t > 0.01: warnings.warn('Slow.')"
    )
    case = f'{SMALL}t_end = 1e6\nstop = "own.py:warn"\nforcing = 2\nscan.splitting = [0]'
    (cli.folder / "case.toml").write_text(case)
    process = cli.start(f"{command} case.toml --out out")
    assert select.select([process.stderr], [], [], 120)[0]
    assert process.stderr.readline() == f"Warning: {'Case 0: ' * (command == 'scan')}Slow.\n"
    process.terminate()
    assert "Slow." not in cli.finish(process, 143).stderr
