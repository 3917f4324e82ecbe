"""Grain growth from Voronoi cells, with equal boundaries and with those of Read and Shockley.

Each grain has a random orientation. A boundary whose misorientation θ is below θₘ = 15° has the
tension (θ/θₘ)(1 − ln θ/θₘ), and all others have 1. The mean area soon grows linearly in time, and
the low-angle boundaries gain on the others. With equal boundaries, the law of von Neumann and
Mullins checks the run.

Usage: python demos/grain_growth.py [number of grains]
"""

import sys

import numpy as np
import ufl
from common import save, save_figure, start

import dolfincsf as csf

folder = start("grain_growth")
count = int(sys.argv[1]) if sys.argv[1:] else 500
orientation = np.random.default_rng(0).uniform(0, 90, count)  # degrees


def read_shockley(a: int, b: int) -> float:
    theta = abs((orientation[a] - orientation[b] + 45) % 90 - 45)  # four-fold symmetry
    x = np.clip(theta / 15, 0.1, 1)  # the tension must be positive
    return x * (1 - np.log(x))


def grow(name: str, grains: csf.Network) -> csf.Solution:
    t_end = 2 / count  # twice the first mean area, which about triples by then
    integrals = {"low_angle": lambda s: ufl.conditional(s.tension < 1, 1, 0) * s.ds}
    with csf.progress(t_end) as monitor:
        solution = csf.solve(
            grains, t_end=t_end, save_every=t_end / 20, integrals=integrals, monitor=monitor
        )
    save(solution, folder / name)
    rows = solution.diagnostics
    late = rows["t"] > t_end / 2
    slope = np.polyfit(rows["t"][late], 1 / rows["grains"][late], 1)[0]  # the domain's area is 1
    print(f"{rows['grains'][-1]} grains are left, and their mean area grows at {slope:.2f}.")
    return solution


equal = grow("equal", csf.Network.voronoi(count))
print(f"The grains' areas follow von Neumann and Mullins to {equal.area_drift:.2%} of π/3.")

textured = grow("read_shockley", csf.Network.voronoi(count, tension=read_shockley))
fraction = textured.diagnostics["low_angle"] / textured.diagnostics["length"]
print(f"Low-angle boundaries go from {fraction[0]:.0%} to {fraction[-1]:.0%} of the length.")

figure = csf.plots.grain_sizes(textured)
ax = figure.axes[1]
ax.lines[0].set_label("Read–Shockley")
ax.plot(equal.diagnostics["t"], 1 / equal.diagnostics["grains"], "0.6", label="equal boundaries")
ax.set_ylim(0, 1.05 * ax.dataLim.ymax)
ax.legend(frameon=False, loc="lower right")
save_figure(figure, folder / "statistics.png")
