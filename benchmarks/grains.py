"""The cost of 1,000 and 10,000 Voronoi grains that coarsen until half are left."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import dolfincsf as csf

COUNTS = (1000, 10_000)


def coarsen(count: int) -> tuple[float, str]:
    """CPU seconds without compiling, and a report."""
    csf.solve(csf.Network.voronoi(3), t_end=0.001)
    start = time.process_time()
    solution = csf.solve(
        csf.Network.voronoi(count),
        t_end=1,
        stop=lambda state: state.diagnostics["grains"] <= count // 2,
    )
    seconds = time.process_time() - start
    memory, rows = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, solution.diagnostics
    return seconds, (
        f"{count} grains: {seconds:.1f} s, {len(rows['t']) - 1} steps, "
        f"{rows['iterations'].sum()} iterations, {memory:.0f} MB, at most {rows['nodes'].max()} "
        f"nodes; {len(solution.events)} events, drift {solution.area_drift:.1e}"
    )


def main() -> None:
    costs = []
    for count in COUNTS:
        # A new process, for its own peak memory.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            seconds, report = fresh.submit(coarsen, count).result()
        costs.append(seconds)
        print(report, flush=True)
    print(f"{COUNTS[1] // COUNTS[0]}× the grains cost {costs[1] / costs[0]:.1f}× as much")
