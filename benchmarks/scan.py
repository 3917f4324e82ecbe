"""What a scan gains from a second rank, and what each case costs in time and memory.

It needs Linux, and two idle cores.
"""

import itertools
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import race

COMMAND = [sys.executable, "-m", "dolfincsf", "scan"]
CASE = """
curve = "mikula"
nodes = {nodes}
dt = 1e-4
t_end = {t_end}
anisotropy = {{name = "kfold", k = 6}}
scan."anisotropy.delta" = {{start = 0, stop = 0.028, count = {cases}}}
"""


def main(small_cases: int = 5000, share: float = 1.0) -> None:
    """Print the figures. ``share`` scales the number of cases that the ranks are timed on."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _wait(_start(folder / "warm-up", cases=2, steps=1))
        if _mpiexec() is None:
            print("Two ranks: skipped, as there is no mpiexec.")
        else:
            _compare_ranks(folder / "long", cases=2 * max(round(20 * share), 2), steps=1000)
            _compare_ranks(folder / "short", cases=2 * max(round(200 * share), 2), steps=20)
        _measure_small_cases(folder / "kept", small_cases)
        _measure_small_cases(folder / "summary", small_cases, "--summary-only")


def _compare_ranks(folder: Path, cases: int, steps: int) -> None:
    """By the clock on the wall, so each time includes the start of its processes."""
    outs = (folder / str(number) for number in itertools.count())
    (one, _), (apart, _), (ranks, _) = race(
        lambda: _wait(_start(next(outs), cases, steps)),
        lambda: _wait(*(_start(next(outs), cases // 2, steps) for _ in range(2))),
        lambda: _wait(_start(next(outs), cases, steps, ranks=2)),
        rounds=3,
    )
    print(f"{cases} cases of {steps} steps, J = 256:")
    print(f"  one process {one:.1f} s, two independent ones {apart:.1f} s, two ranks {ranks:.1f} s")
    print(f"  two ranks: {one / ranks:.2f} times one process, {apart / ranks:.0%} of two")


def _measure_small_cases(folder: Path, cases: int, *flags: str) -> None:
    process = _start(folder, cases, 1, *flags, nodes=64)
    journal, samples = folder / "out" / "rows.jsonl", []
    while process.poll() is None:
        pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
        done = journal.read_bytes().count(b"\n") if journal.exists() else 0
        if cases // 10 <= done < cases and pages:
            samples.append((done, pages * 4096 / 1e6))
        time.sleep(0.5)
    seconds = _report(process)["seconds"]
    print(f"{cases} cases of one step, J = 64, {' '.join(flags) or 'each with its result'}:")
    print(f"  {1000 * seconds / cases:.1f} ms a case, the step included")
    if samples:
        print(
            "  memory {1:.0f} MB after {0} cases, {3:.0f} MB after {2}".format(
                *samples[0], *samples[-1]
            )
        )


def _start(
    folder: Path, cases: int, steps: int, *flags: str, nodes: int = 256, ranks: int = 1
) -> subprocess.Popen[bytes]:
    folder.mkdir(parents=True)
    (folder / "case.toml").write_text(CASE.format(nodes=nodes, t_end=steps / 1e4, cases=cases))
    launcher = [str(_mpiexec()), "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, *COMMAND, "case.toml", "--out", "out", "--json", "--no-progress", *flags]
    return subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)


def _wait(*processes: subprocess.Popen[bytes]) -> None:
    for process in processes:
        _report(process)


def _report(process: subprocess.Popen[bytes]) -> dict[str, float]:
    output, _ = process.communicate()
    if process.returncode:
        raise RuntimeError(f"The scan ended with exit status {process.returncode}.")
    return dict(json.loads(output))


def _mpiexec() -> str | None:
    """The one beside this Python belongs to its MPI library."""
    return shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
