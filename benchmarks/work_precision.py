"""Error against seconds: the paper's scheme, adaptive steps and Surface Evolver, a minute each.

The error is the area of the symmetric difference from a converged run, over the first area, and
the largest of three times. The plot goes to results/work-precision.png.
"""

import functools
import itertools
import math
import subprocess
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure
from skimage import data, measure

import dolfincsf as csf
from benchmarks import surface_evolver
from benchmarks.timing import race

MINUTE, TIMES = 60, 3


class Problem(NamedTuple):
    """An isotropic curve, and when it is judged."""

    name: str
    on_edges: Callable[[float], np.ndarray]  # the curve, on edges of about this length
    coarsest: float  # of those lengths
    given: np.ndarray  # the curve for adaptive steps
    t_end: float
    converged: float  # a tolerance
    between: int  # Evolver's steps from one weeding to the next
    stability: float  # its step, over the square of its shortest edge


def ellipse() -> Problem:
    def on_edges(h: float) -> np.ndarray:
        return csf.curves.ellipse(round(9.69 / h), 2, 1)

    return Problem(
        "Ellipse with half-axes 2 and 1", on_edges, 0.3, on_edges(6e-4), 0.25, 1e-7, 10, 0.49
    )


def horse() -> Problem:
    """The silhouette that comes with scikit-image, at a quarter of its resolution."""
    outline = max(measure.find_contours(np.pad(~data.horse()[::4, ::4], 1), 0.5), key=len)
    ring = shapely.simplify(shapely.linearrings(outline), 0)

    def on_edges(h: float) -> np.ndarray:
        return shapely.get_coordinates(shapely.segmentize(ring, h))[:-1]

    return Problem(
        "Silhouette of a horse, in pixels", on_edges, 2.0, on_edges(1e9), 60, 2e-7, 1, 0.3
    )


def solved(problem: Problem, curve: np.ndarray, **control: float) -> list[Any]:
    with warnings.catch_warnings(action="ignore"):  # that the coarse runs are coarse
        solution = csf.solve(
            curve, t_end=problem.t_end, save_every=problem.t_end / TIMES, **control
        )
    return [shapely.make_valid(shapely.polygons(curve)) for curve in solution.curves[1:]]


def adaptive(problem: Problem, level: int) -> list[Any]:
    return solved(problem, problem.given, tolerance=0.03 / 3**level)


def paper(problem: Problem, level: int) -> list[Any]:
    h = problem.coarsest / 1.5**level
    steps = TIMES * math.ceil(2 * problem.t_end / (TIMES * h**2))
    return solved(problem, problem.on_edges(h), dt=problem.t_end / steps)


def evolver(problem: Problem, level: int) -> list[Any]:
    """With the proportions of its best settings in the benchmark ``evolver``, where stable."""
    h, between = problem.coarsest / 1.5**level, problem.between
    shortest = 0.42 * h
    rounds = math.ceil(problem.t_end / (TIMES * between * problem.stability * shortest**2))
    dt = problem.t_end / (TIMES * between * rounds)
    lines = surface_evolver.closed_curve(problem.on_edges(h), dt)
    lines.append(f"autochop := {1.15 * h}; autochop on")
    march = f"quiet on; {{t {shortest}; g {between}}} {rounds}; quiet off"
    lines += [march, 'printf "TIME%d\\n", 0', surface_evolver.PRINT_EDGES] * TIMES
    states = surface_evolver.run(lines, MINUTE).split("TIME0")[1:]
    return [shapely.build_area(shapely.union_all(surface_evolver.edges_in(s))) for s in states]


def series(
    problem: Problem, method: Callable[[Problem, int], list[Any]], converged: list[Any]
) -> Iterator[tuple[float, float]]:
    """Seconds and errors of ever finer runs, until the next would take over a minute."""
    area, last = shapely.polygons(problem.given).area, math.inf
    for level in itertools.count():
        run = functools.partial(method, problem, level)
        try:
            [(seconds, shapes)] = race(run, rounds=1 if 1 < last < math.inf else 3)
        except subprocess.SubprocessError:
            return
        error = float(shapely.area(shapely.symmetric_difference(shapes, converged)).max()) / area
        print(f"{problem.name}, {method.__name__}: error {error:.1e}, {seconds:.3g} s", flush=True)
        yield seconds, error
        if error < 10 * problem.converged or seconds**2 / last > MINUTE:
            return
        last = seconds


def main() -> None:
    methods = {"Adaptive steps": adaptive, "The paper's scheme": paper}
    if not surface_evolver.is_missing():
        methods["Surface Evolver"] = evolver
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for ax, problem in zip(figure.subplots(1, 2, sharey=True), (ellipse(), horse()), strict=True):
        converged = solved(problem, problem.given, tolerance=problem.converged)
        for (name, method), marker in zip(methods.items(), "os^", strict=False):
            ax.loglog(
                *zip(*series(problem, method, converged), strict=True), marker=marker, label=name
            )
        ax.set(
            title=f"{problem.name}, to t = {problem.t_end:g}", xlabel="Seconds", ylim=(3e-7, 3e-2)
        )
        ax.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Error: symmetric difference / first area")
    figure.axes[0].legend()
    Path("results").mkdir(exist_ok=True)
    figure.savefig("results/work-precision.png", dpi=110)
