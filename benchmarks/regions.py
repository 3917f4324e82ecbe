"""The cost of 100 and 1,000 seeds that grow together, and the steps of a disc beside specks.

Both numbers of seeds run to the same time, by which they are one part. Stopping at the last merge
would let the one most distant seed decide how long each run is.
"""

import resource
import time

import numpy as np
import shapely

import dolfincsf as csf
from benchmarks.timing import compare_sizes

COUNTS, FORCING, T_END = (100, 1000), 100, 0.009


def disc(radius: float, center: tuple[float, float], nodes: int = 32) -> shapely.Polygon:
    return shapely.polygons(csf.curves.circle(nodes, radius, center))


def seeds(count: int) -> csf.Region:
    """One to a unit of area. Those that overlap start as one part."""
    centers = np.random.default_rng(0).uniform(0, np.sqrt(count), (count, 2))
    return csf.Region([disc(0.1, center) for center in centers])


def grow(count: int) -> tuple[float, str]:
    """CPU seconds without compiling, and a report."""
    csf.solve(seeds(3), t_end=T_END, forcing=FORCING)
    start = time.process_time()
    solution = csf.solve(seeds(count), t_end=T_END, forcing=FORCING)
    seconds = time.process_time() - start
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    rows = solution.diagnostics
    last_merge = max(event.t for event in solution.events if event.kind == "merge")
    return seconds, (
        f"{count} seeds: {seconds:.1f} s, {len(rows['t']) - 1} steps, {memory:.0f} MB, "
        f"at most {rows['nodes'].max()} nodes; parts from {rows['parts'][0]} to "
        f"{rows['parts'][-1]}, last merge at t = {last_merge:.4f}; "
        f"{len(solution.events)} events, area drift {solution.area_drift:.1e}"
    )


def specks() -> None:
    """They vanish one by one, so each could ask for short steps at a time of its own."""
    radii, centers = np.linspace(0.002, 0.04, 100), csf.curves.circle(100, 2)
    small = [disc(radius, center) for radius, center in zip(radii, centers, strict=True)]
    for name, others in (("alone", []), (f"beside {len(small)} specks", small)):
        solution = csf.solve(csf.Region([disc(1, (0, 0), 256), *others]), t_end=0.3)
        print(f"A disc {name}: {len(solution.diagnostics['t']) - 1} steps", flush=True)


def main() -> None:
    compare_sizes(grow, COUNTS, "seeds")
    specks()
