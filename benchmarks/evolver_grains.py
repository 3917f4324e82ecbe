"""Grain growth from 200 Voronoi cells until a quarter are gone, beside Surface Evolver.

The error is the fraction of the map's middle that lies in another grain than in a converged run.
The rim is left out, since Evolver's ends cannot pass the corners of the square.

``python -m benchmarks.evolver_grains`` repeats the search for Evolver's best settings.
"""

import contextlib
import functools
import itertools
import math
import subprocess
from typing import NamedTuple

import numpy as np
import shapely

import dolfincsf as csf
from benchmarks import surface_evolver
from benchmarks.timing import race

GRAINS, T_END = 200, 0.003
MIDDLE, CONVERGED = shapely.box(0.1, 0.1, 0.9, 0.9), 5e-5


class Settings(NamedTuple):
    """As in Evolver's own example of grain growth, it weeds out the edges below √(2 Δt)."""

    longest: float  # edges above this are halved
    step: float  # over the square of that
    junctions: float  # their mobility. 2 makes up for the drag that Evolver puts along their arms


#: The fastest that ``search`` finds for errors of about 2%, 1% and its least, and our tolerances.
BEST = [Settings(0.02, 0.06, 1.6), Settings(0.01, 0.025, 2), Settings(0.007, 0.05, 1.8)]
TOLERANCES = [1e-2, 6e-3, 2.5e-3, 1e-3]


def datafile(network: csf.Network, settings: Settings) -> list[str]:
    longest = settings.longest
    steps = 2 * math.ceil(T_END / (2 * settings.step * longest**2))
    lines = ["STRING", "SPACE_DIMENSION 2", "AREA_NORMALIZATION", "AUTOPOP", f"AUTOCHOP {longest}"]
    lines += [f"SCALE {T_END / steps!r} FIXED"]
    march = f"g {steps}"
    if settings.junctions != 1:
        lines += ["define vertex attribute ease real", "MOBILITY ease"]
        march = f"{{set vertex ease (valence > 2 ? {settings.junctions} : 1); g 2}} {steps // 2}"
    walls = [(0, 0), (0, 1), (1, 0), (1, 1)]
    lines += [f"constraint {i}\nformula: x{k + 1} = {c}" for i, (k, c) in enumerate(walls, 1)]
    numbers: dict[tuple[float, ...], int] = {}
    edges = []
    for curve in network.curves:
        count = math.ceil(1.4 * math.dist(curve[0], curve[-1]) / longest)
        points = np.linspace(curve[0], curve[-1], count + 1).tolist()
        edges += itertools.pairwise(numbers.setdefault(tuple(p), len(numbers) + 1) for p in points)
    lines.append("vertices")
    for point, number in numbers.items():
        on = [f"constraint {i}" for i, (k, c) in enumerate(walls, 1) if point[k] == c]
        lines.append(" ".join(map(str, [number, *point, *on])))
    lines += ["edges", *(f"{j} {a} {b}" for j, (a, b) in enumerate(edges, 1)), "read"]
    return [*lines, "quiet on", march, "quiet off", surface_evolver.PRINT_EDGES]


def evolver_grains(network: csf.Network, settings: Settings, timeout: float = 600) -> np.ndarray:
    return surface_evolver.edges_in(surface_evolver.run(datafile(network, settings), timeout))


def our_grains(network: csf.Network, tolerance: float) -> np.ndarray:
    last = csf.solve(network, t_end=T_END, tolerance=tolerance).shapes[-1]
    return np.array([shapely.LineString(curve) for curve in last.curves])


def faces(lines: np.ndarray) -> np.ndarray:
    found = shapely.polygonize(shapely.get_parts(shapely.union_all([*lines, MIDDLE.exterior])))
    parts = shapely.get_parts(found)
    return parts[shapely.contains(MIDDLE, shapely.point_on_surface(parts))]


def error(lines: np.ndarray, converged: np.ndarray) -> float:
    """Grains are paired by their largest overlap, and the worse of the two directions counts."""
    own, other = faces(lines), faces(converged)
    i, j = shapely.STRtree(other).query(own)
    overlaps = np.zeros((len(own), len(other)))
    overlaps[i, j] = shapely.area(shapely.intersection(own[i], other[j]))
    return 1 - min(overlaps.max(axis=0).sum(), overlaps.max(axis=1).sum()) / MIDDLE.area


def search() -> None:
    """Print each setting with which Evolver gets to the end."""
    network = csf.Network.voronoi(GRAINS)
    converged = our_grains(network, CONVERGED)
    grid = itertools.product(
        (0.02, 0.014, 0.01, 0.007, 0.005), (0.01, 0.025, 0.05, 0.06, 0.1), (1, 1.6, 1.8, 2)
    )
    for settings in itertools.starmap(Settings, grid):
        with contextlib.suppress(subprocess.SubprocessError):
            ((seconds, lines),) = race(
                functools.partial(evolver_grains, network, settings, timeout=30), rounds=1
            )
            print(f"{settings}: error {error(lines, converged):.1e}, {seconds:.2f} s", flush=True)


def main() -> None:
    if surface_evolver.is_missing():
        return
    network = csf.Network.voronoi(GRAINS)
    converged = our_grains(network, CONVERGED)
    runs = {f"Evolver, {each}": functools.partial(evolver_grains, network, each) for each in BEST}
    for tolerance in TOLERANCES:
        runs[f"tolerance {tolerance:g}"] = functools.partial(our_grains, network, tolerance)
    for name, (seconds, lines) in zip(runs, race(*runs.values(), rounds=3), strict=True):
        print(f"{name}: error {error(lines, converged):.1e}, {seconds:.2f} s")


if __name__ == "__main__":
    search()
