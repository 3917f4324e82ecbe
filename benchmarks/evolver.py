"""The isotropic Mikula curve to t = 0.3 with its area within 2e-4, beside Surface Evolver.

The area is checked at twelve times. At the last alone, Evolver's errors can be made to cancel on
any coarse curve: too few nodes leave too much area, and weeding out short edges cuts it off.

``python -m benchmarks.evolver`` repeats the search for Evolver's best settings, in a few minutes.
"""

import contextlib
import functools
import itertools
import math
import re
import subprocess
from typing import NamedTuple

import numpy as np

import dolfincsf as csf
from benchmarks import surface_evolver
from benchmarks.timing import race

T_END, WITHIN, CHECKS = 0.3, 2e-4, 12
TIMES = np.linspace(0, T_END, CHECKS + 1)
EXACT = 0.7 * np.pi - 2 * np.pi * TIMES


class Settings(NamedTuple):
    """Evolver's steps are explicit, so the shortest edge bounds them."""

    nodes: int
    shortest: float  # edges below this are weeded out
    between: int  # steps from one weeding to the next
    longest: float  # edges above this are halved, unless it is 0


EVOLVER = {
    "at its best": Settings(360, 0.011, 10, 0.03),
    "where weeding adds no error": Settings(1024, 0.003, 50, 0),
}
SEARCH = [
    range(280, 561, 40),
    (0.014, 0.013, 0.012, 0.011, 0.01, 0.009),
    (10, 20, 40, 60),
    (0, 0.025, 0.03, 0.035, 0.04),
]


def evolver_miss(settings: Settings, timeout: float = 60) -> float:
    nodes, shortest, between, longest = settings
    # A step above ½ h² is unstable.
    rounds = math.ceil(T_END / (CHECKS * between * 0.49 * shortest**2))
    lines = surface_evolver.closed_curve(
        csf.curves.mikula(nodes), T_END / (CHECKS * between * rounds)
    )
    if longest:
        lines.append(f"autochop := {longest}; autochop on")
    area = 'printf "AREA %.12f\\n", sum(edge ee, ee.vertex[1].x * ee.y - ee.vertex[1].y * ee.x) / 2'
    march = f"quiet on; {{t {shortest}; g {between}}} {rounds}; quiet off"
    output = surface_evolver.run([*lines, area, *[march, area] * CHECKS], timeout)
    return float(np.abs(np.array(re.findall(r"AREA (-?\d\S+)", output), float) - EXACT).max())


def our_miss(tolerance: float, nodes: int | None) -> float:
    curve = csf.curves.mikula(1024)
    steps = csf.solve(curve, t_end=T_END, tolerance=tolerance, nodes=nodes).diagnostics
    # The exact area is linear in time, so no step's miss is hidden between the checks.
    return float(np.abs(steps["area"] - np.interp(steps["t"], TIMES, EXACT)).max())


def loosest_tolerance(nodes: int | None) -> float:
    tolerance = 3e-3
    while our_miss(tolerance, nodes) > WITHIN:
        tolerance /= 1.1
    return tolerance


def main() -> None:
    if surface_evolver.is_missing():
        return
    controls = [(loosest_tolerance(nodes), nodes) for nodes in (1024, None)]
    ours = [functools.partial(our_miss, *control) for control in controls]
    theirs = [functools.partial(evolver_miss, settings) for settings in EVOLVER.values()]
    results = race(*ours, *theirs)
    for (tolerance, nodes), (seconds, miss) in zip(controls, results, strict=False):
        print(f"tolerance {tolerance:.1e}, nodes {nodes}: {seconds:.3f} s, off by {miss:.1e}")
    for name, (seconds, miss) in zip(EVOLVER, results[len(ours) :], strict=True):
        ratios = " and ".join(f"{seconds / own:.1f}×" for own, _ in results[: len(ours)])
        print(f"Evolver {name}: {seconds:.2f} s, off by {miss:.1e}; we are {ratios} faster")


def search() -> None:
    """Print each of the settings that is within the bound and beats all before it."""
    fastest = 1.0  # also cuts short the unstable ones, whose edges multiply without end
    for settings in map(Settings._make, itertools.product(*SEARCH)):
        with contextlib.suppress(subprocess.SubprocessError):
            [(seconds, miss)] = race(functools.partial(evolver_miss, settings, fastest), rounds=1)
            if miss <= WITHIN:
                fastest = seconds
                print(f"{settings}: {seconds:.2f} s, off by {miss:.1e}", flush=True)


if __name__ == "__main__":
    search()
