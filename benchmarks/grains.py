"""The cost of 1,000 and 10,000 Voronoi grains that coarsen until half are left."""

import resource
import time

import dolfincsf as csf
from benchmarks.timing import compare_sizes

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
    compare_sizes(coarsen, COUNTS, "grains")
