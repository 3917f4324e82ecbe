"""Crystallisation: four-fold crystals grow from random seeds until they fill the plane.

Avrami's law says that the fraction 1 − exp(−n A(t)) has crystallised, where n is the number of
seeds in a unit of area, and A(t) the area of a crystal that meets no other. It holds on average,
and away from the sample's edge.
"""

import numpy as np
import shapely
from common import save, save_figure, start
from matplotlib.figure import Figure

import dolfincsf as csf

SEEDS, SIDE, FORCING, T_END = 196, 14.0, 300.0, 0.0035

folder = start("avrami")
fourfold = csf.anisotropies.kfold(4, 0.04)
seed = 0.05 * fourfold.wulff_shape(64)
places = SIDE * np.random.default_rng(0).random((SEEDS, 2))
seeds = csf.Region([shapely.Polygon(seed + place) for place in places])

run = {"t_end": T_END, "forcing": FORCING, "save_every": T_END / 14, "tolerance": 1e-2}
with csf.progress(T_END) as monitor:
    solution = csf.solve(seeds, fourfold, monitor=monitor, **run)
save(solution, folder)

window = shapely.box(1.2, 1.2, SIDE - 1.2, SIDE - 1.2)
found = np.array([shape.geometry.intersection(window).area for shape in solution.shapes])
alone = np.array([shape.area for shape in csf.solve(csf.Region(seed), fourfold, **run).shapes])
fractions, law = found / window.area, 1 - np.exp(-SEEDS / SIDE**2 * alone)

figure = Figure(figsize=(6.4, 4), dpi=150, layout="constrained")
ax = figure.add_subplot(xlabel="$t$", ylabel="crystallised fraction", ylim=(0, 1))
ax.plot(solution.times, law, color="0.6", label="Avrami's law")
ax.plot(solution.times, fractions, "o", color="#27408b", label=f"{SEEDS} seeds")
ax.legend(frameon=False)
save_figure(figure, folder / "fraction.png")
print(f"The fraction stays within {np.abs(fractions - law).max():.3f} of Avrami's law.")
