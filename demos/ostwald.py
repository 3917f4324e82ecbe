"""Ostwald ripening: particles share one area, so the large ones grow as the small ones vanish.

Circles stay circles, and their radii obey r′ = n/Σr − 1/r, where n counts those that are left.
"""

import numpy as np
from common import save, save_figure, start
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import dolfincsf as csf

folder = start("ostwald")
radii = np.random.default_rng(1).uniform(0.5, 1.0, 16)
centers = 5.0 * np.indices((4, 4)).reshape(2, -1).T
particles = csf.Region([csf.curves.circle(256, r, c) for r, c in zip(radii, centers, strict=True)])

solution = csf.solve(particles, t_end=3, preserve_area=True, save_every=0.1)
save(solution, folder)

found = np.zeros((len(solution.times), len(radii)))
for row, shape in zip(found, solution.shapes, strict=True):
    for part in shape.geometry.geoms:
        nearest = np.linalg.norm(centers - part.centroid.coords[0], axis=1).argmin()
        row[nearest] = np.sqrt(part.area / np.pi)


def rates_of_squares(t: float, squares: np.ndarray) -> np.ndarray:
    r = np.sqrt(np.maximum(squares, 0))
    return 2 * (r > 0) * (r * np.count_nonzero(r) / r.sum() - 1)


ode = solve_ivp(rates_of_squares, (0, 3), found[0] ** 2, rtol=1e-9, atol=1e-11, dense_output=True)
times = np.linspace(0, 3, 3001)
exact, at_saves = (np.sqrt(np.maximum(ode.sol(t).T, 0)) for t in (times, solution.times))

figure = Figure(figsize=(6.4, 4), dpi=150, layout="constrained")
ax = figure.add_subplot(xlabel="$t$", ylabel="radius", ylim=(0, None), xlim=(0, 3))
lines = ax.plot(times, np.where(exact > 0, exact, np.nan), color="0.6", linewidth=1)
dots = ax.plot(solution.times, np.where(found > 0, found, np.nan), ".", color="#27408b")
ax.set_ylim(0, 1.05 * found.max())
ax.legend([lines[0], dots[0]], ["Ostwald's equations", "dolfincsf"], frameon=False)
save_figure(figure, folder / "radii.png")

# A radius falls like the root of the time left, so just before the end it magnifies any error.
error = np.abs(found - at_saves)[at_saves > 0.2].max() / found.max()
print(f"{solution.shapes[-1].parts} of 16 particles are left.")
print(f"Radii above 0.2 are within {error:.1e} of the largest.")
