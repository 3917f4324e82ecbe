"""Compile time and the cost of a Newton iteration, for 6, 36 and 360 corners or rows."""

import multiprocessing
import os
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import dolfincsf as csf

STEPS, ROUNDS, NODES = 50, 5, 256


def from_rows(rows: int) -> csf.Anisotropy:
    theta = np.linspace(0, np.pi / 2, rows, endpoint=False)
    with warnings.catch_warnings(action="ignore"):
        return csf.anisotropies.from_table(theta, 1 + 0.2 * np.sin(2 * theta), period=np.pi / 2)


ENERGIES = {
    "corners": lambda corners: csf.anisotropies.crystalline(csf.curves.circle(corners)),
    "rows": from_rows,
    "-fold, by formula": lambda k: csf.anisotropies.kfold(k, 0.028),
}


def measure(kind: str, size: int) -> tuple[float, float, float, float]:
    """Seconds to make γ, and for a step with an empty cache; iterations a step, and µs for each."""
    curve, clock, best = csf.curves.mikula(NODES), [], np.inf
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = os.environ["DOLFINCSF_CACHE_DIR"] = cache
        csf.step(curve, dt=1e-4)  # starts DOLFINx and PETSc
        start = time.perf_counter()
        gamma = ENERGIES[kind](size)
        made = time.perf_counter()
        csf.step(curve, gamma, dt=1e-4)
        compiled = time.perf_counter()
        for _ in range(ROUNDS):
            solution = csf.solve(
                curve,
                gamma,
                t_end=STEPS * 1e-4,
                dt=1e-4,
                monitor=lambda state: clock.append(time.perf_counter()),
            )
            seconds = clock[-1] - clock[-1 - STEPS]
            best = min(best, 1e6 * seconds / solution.diagnostics["iterations"].sum())
    return made - start, compiled - made, solution.diagnostics["iterations"][1:].mean(), best


def main() -> None:
    runs = [(kind, size) for kind in ("corners", "rows") for size in (6, 36, 360)]
    for kind, size in [*runs, ("-fold, by formula", 6)]:
        # A new process, which has compiled nothing.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            making, compiling, iterations, each = fresh.submit(measure, kind, size).result()
        print(
            f"{size} {kind}: made in {making:.2f} s, first step {compiling:.1f} s, "
            f"{iterations:.1f} iterations a step of {each:.0f} µs each",
            flush=True,
        )
