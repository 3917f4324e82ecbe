"""Error and CPU time of three regions, beside a level set and a phase field in py-pde.

On each grid, the two get the best of a few settings. Only their steps are timed: not compiling,
the first signed distance, or tracing the outline. Ours is the whole of ``solve``, once compiled.
"""

import functools
import importlib.util
import itertools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

import dolfincsf as csf
from benchmarks.regions import disc

TOLERANCES, CONVERGED = (1e-2, 1e-3, 1e-4), 1e-5
SPACINGS = (0.04, 0.02, 0.01)
#: Round the first and last shape. Two, since the error depends on where a neck lies in its cells.
MARGINS = (0.2, 0.25)
NODES, ROUNDS = 1024, 3


class Problem(NamedTuple):
    shape: shapely.Geometry
    forcing: float
    t_end: float
    exact: shapely.Geometry | None = None


class Contender(NamedTuple):
    name: str
    run: Callable[[], Any]
    outline: Callable[[Any], shapely.Geometry]  # of what it returns


def problems() -> dict[str, Problem]:
    def ball(radius: float, x: float = 0) -> shapely.Polygon:
        return disc(radius, (x, 0), NODES)

    t = 0.1
    annulus = ball(math.sqrt(1 - 2 * t)) - ball(math.sqrt(0.5**2 - 2 * t))
    dumbbell = ball(1, -1.5) | ball(1, 1.5) | shapely.box(-1, -0.2, 1, 0.2)
    return {
        "merging discs": Problem(ball(1, -1.1) | ball(0.8, 0.9), 8.0, 0.05),
        "annulus": Problem(ball(1) - ball(0.5), 0.0, t, annulus),
        "etched dumbbell": Problem(dumbbell, -10.0, 0.04),
    }


def error(found: shapely.Geometry, exact: shapely.Geometry) -> float:
    return found.symmetric_difference(exact).area / exact.area


def ours(problem: Problem, tolerance: float) -> Contender:
    law = {"t_end": problem.t_end, "forcing": problem.forcing}
    run = functools.partial(csf.solve, csf.Region(problem.shape), tolerance=tolerance, **law)
    return Contender(f"dolfincsf, tolerance {tolerance:.0e}", run, lambda s: s.shapes[-1].geometry)


def theirs(problem: Problem, exact: shapely.Geometry, h: float) -> Iterator[Contender]:
    from benchmarks.grid_methods import SEARCH, Grid, prepare

    bounds, outwards = np.array((problem.shape | exact).bounds), np.array([-1, -1, 1, 1])
    grids = [Grid(problem.shape, bounds + margin * outwards, h) for margin in MARGINS]
    for method, choices in SEARCH.items():
        make = functools.partial(prepare, method, problem.forcing, problem.t_end)
        # A finer grid halves the error for four times the work. A shorter step must do better.
        costs = {
            (grid, choice): error(grid.positive_part(make(grid, choice, "numpy")()), exact)
            / math.sqrt(choice.step)
            for grid, choice in itertools.product(grids, choices)
        }
        grid, best = min(costs, key=costs.__getitem__)
        name = f"{method}, h = {h} (Δt = {best.step} h², width {best.width} h)"
        yield Contender(name, make(grid, best, "numba"), grid.positive_part)


def compare(problem: Problem) -> None:
    exact = problem.exact
    if exact is None:
        converged = ours(problem, CONVERGED)
        exact = converged.outline(converged.run())
    contenders = [ours(problem, tolerance) for tolerance in TOLERANCES]
    contenders += [contender for h in SPACINGS for contender in theirs(problem, exact, h)]
    seconds, answers = dict.fromkeys(contenders, math.inf), {}
    for contender in contenders * ROUNDS:
        start = time.process_time()
        answers[contender] = contender.run()
        seconds[contender] = min(seconds[contender], time.process_time() - start)
    for contender, answer in answers.items():
        off = error(contender.outline(answer), exact)
        print(f"  {contender.name}: error {off:.1e}, {seconds[contender]:.2g} s", flush=True)


def main() -> None:
    if importlib.util.find_spec("pde") is None:
        print("Skipped: py-pde is not installed (`pip install py-pde`).")
        return
    for name, problem in problems().items():
        print(name, flush=True)
        compare(problem)
