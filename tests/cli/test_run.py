"""``dolfincsf run``, as a user starts it."""

import csv
import json
import os
import pty
import signal
import subprocess
import sys
import termios

import numpy as np
import pytest

import dolfincsf as csf

QUICK = "run circle --nodes 32 --t-end 0.002 --dt 0.001"
#: A stopping condition that never stops, but brings about the mishap named in the environment.
MISHAP = """
import os, resource, time

def mishap(state):
    step, kind = round(state.t / 1e-3), os.environ.get("MISHAP")
    if kind in ("9", "full") and step == int(os.environ["STEP"]) - 5:
        time.sleep(1.1)  # so that a commit is due
    if kind and step == int(os.environ["STEP"]):
        if kind == "full":
            size = os.path.getsize("out/diagnostics.csv") + 100
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        else:
            os.kill(os.getpid(), int(kind))
"""


def test_options_give_the_librarys_numbers(cli):
    np.savetxt(cli.folder / "outline.csv", csf.curves.mikula(64), delimiter=",")
    done = cli(
        "run outline.csv --t-end 0.01 --anisotropy kfold --set k=6 --set delta=.028 --forcing 1 "
        "--out out --json"
    )
    sixfold = csf.anisotropies.kfold(6, 0.028)
    wanted = csf.solve(csf.curves.mikula(64), sixfold, t_end=0.01, forcing=1)
    report = json.loads(done.stdout)
    assert (report["status"], done.stderr) == ("finished", "")
    assert report["diagnostics"] == {name: v[-1] for name, v in wanted.diagnostics.items()}
    assert np.array_equal(csf.load(cli.folder / "out").curves[-1], wanted.curves[-1])
    with (cli.folder / "out/diagnostics.csv").open(newline="") as file:
        areas = [float(row["area"]) for row in csv.DictReader(file)]
    assert areas == wanted.diagnostics["area"].tolist()
    assert (cli.folder / "out/summary.png").stat().st_size > 10_000


def test_nothing_is_lost_to_signals_a_kill_or_a_full_disk(cli):
    (cli.folder / "own.py").write_text(MISHAP)
    line = "run mikula --t-end 0.1 --dt 1e-3 --set stop=own.py:mishap --out out --resume"
    for kind, step, status, kept in [
        (signal.SIGINT, 10, 130, 10),
        (signal.SIGTERM, 20, 143, 20),
        (signal.SIGKILL, 60, -9, 55),
        ("full", 80, 1, 75),
    ]:
        done = cli(line, status, env={"MISHAP": str(kind), "STEP": str(step)})
        so_far = csf.load(cli.folder / "out")
        assert so_far.status is csf.Status.stopped
        assert kept <= len(so_far.diagnostics["t"]) - 1 <= step
    assert "Writing to out failed" in done.stderr
    assert cli(line).stdout.startswith("finished")

    got, sixfold = csf.load(cli.folder / "out"), csf.anisotropies.kfold(6, 0.028)
    wanted = csf.solve(csf.curves.mikula(256), sixfold, t_end=0.1, dt=1e-3, save_every=0.05)
    assert np.array_equal(got.diagnostics["t"], wanted.diagnostics["t"])
    np.testing.assert_allclose(got.curves, wanted.curves, rtol=0, atol=1e-8)
    assert len((cli.folder / "out/diagnostics.csv").read_text().splitlines()) == 102


@pytest.mark.parametrize(
    ("line", "message", "ranks"),
    [
        ("run mikla --out out", "Did you mean 'mikula'", None),
        ("run mikula --out out --t-edn 1", "--t-end", None),
        ("run mikula --out out --set delta=0,02", "neither a number", None),
        pytest.param(
            "run mikula --out out --set delta=0.5", "strictly convex", 2, marks=pytest.mark.mpi
        ),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, line, message, ranks):
    done = cli(line, 2, ranks=ranks)
    assert done.stderr.count("Error:") == 1
    assert message in done.stderr
    assert not any(cli.folder.iterdir())


def test_a_failed_solve_ends_with_status_1(cli):
    options = "--set petsc_options.snes_max_it=0 --set petsc_options.snes_rtol=1e-12"
    assert "failed" in cli(f"{QUICK} {options} --out out", 1).stderr
    assert csf.load(cli.folder / "out").status is csf.Status.failed


@pytest.mark.mpi
def test_under_mpiexec_one_rank_writes(cli):
    done = cli(f"{QUICK} --out out", ranks=2)
    assert (done.stdout.count("finished"), done.stderr) == (1, "")
    assert len(csf.load(cli.folder / "out").diagnostics["t"]) == 3


def test_after_a_killed_compile_two_cold_starts_share_one(cli):
    variables, log = cli.cold_cache()
    cli(f"{QUICK} --out killed", -9, env=variables | {"KILL": "1"})
    assert not (cli.folder / "killed").exists()
    for process in [cli.start(f"{QUICK} --out {out}", env=variables) for out in "ab"]:
        assert cli.finish(process).stdout.startswith("finished")
    assert len(log.read_text()) == 2


def test_a_terminal_gets_a_progress_bar(cli):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    cli(f"{QUICK} --out out", stderr=theirs)
    shown = os.read(ours, 65536).decode()
    os.close(ours)
    os.close(theirs)
    assert all(word in shown for word in ("t = 0.002", "energy", "100%", "left"))


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "dolfincsf", "run", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--resume" in done.stdout
    for package in ("numpy", "ufl", "mpi4py", "matplotlib", "pydantic"):
        assert package not in done.stderr


def test_the_error_estimate_is_printed(cli):
    printed = cli(f"{QUICK} --out out").stdout
    estimate = csf.load(cli.folder / "out").error_estimate
    assert f"estimated error {estimate:.2g} " in printed
    again = cli(f"{QUICK} --out out --resume --json").stdout
    assert json.loads(again)["error_estimate"] == estimate
