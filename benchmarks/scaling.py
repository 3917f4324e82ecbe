"""The cost of a node from J = 256 to 256,000, over the first steps of Δt = 1e-4."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import dolfincsf as csf

STEPS, ROUNDS = 50, 3
RUNS = {
    "isotropic": lambda J: (csf.curves.mikula(J), csf.anisotropies.isotropic()),
    "mountains": lambda J: (csf.curves.circle(J, 2, (0, 0.5)), csf.surfaces.three_mountains()),
    "six-fold circle": lambda J: (csf.curves.circle(J), csf.anisotropies.kfold(6, 0.028)),
    "six-fold Mikula": lambda J: (csf.curves.mikula(J), csf.anisotropies.kfold(6, 0.028)),
}


def measure(name: str, nodes: int) -> tuple[float, float, float]:
    """µs a node and step after the set-up, Newton iterations a step, and peak memory in MB."""
    clock: list[float] = []
    best = np.inf
    for _ in range(5 if nodes < 10_000 else 1):
        solution = csf.solve(
            *RUNS[name](nodes),
            t_end=STEPS * 1e-4,
            dt=1e-4,
            monitor=lambda state: clock.append(time.perf_counter()),
        )
        best = min(best, 1e6 * (clock[-1] - clock[-1 - STEPS]) / STEPS / nodes)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return best, solution.diagnostics["iterations"][1:].mean(), memory


def main() -> None:
    sizes = (256, 2560, 25_600, 256_000)
    print("J =", *sizes)
    for name in RUNS:
        # A new process, for its own peak memory.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            rounds = [list(fresh.map(measure, [name] * len(sizes), sizes)) for _ in range(ROUNDS)]
        costs, iterations, _ = np.min(rounds, axis=0).T
        memory = np.array(rounds)[..., 2]
        print(
            f"{name}: µs a node {costs.round(2)}, within {costs.max() / costs.min():.1f}×; "
            f"iterations a step {iterations.round(1)}; {memory.max():.0f} MB",
            flush=True,
        )
