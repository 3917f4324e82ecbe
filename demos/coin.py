"""A geodesic active contour: a loop drawn round a coin shrinks until the coin's rim holds it.

The weight a(z) is small on the image's edges, so a curve is cheapest along them. x is the column
and y the row. The image is scikit-image's, of Greek coins from Pompeii, from the Brooklyn Museum
Collection; it has no known copyright restrictions.
"""

import numpy as np
from common import save, save_figure, start
from matplotlib.figure import Figure
from skimage import data

import dolfincsf as csf

folder = start("coin")
image = data.coins()
edges = csf.anisotropies.isotropic(weight=csf.images.edge_weight(image, sigma=2.0))
loop = csf.curves.ellipse(128, a=31, b=39, center=(212, 192))

# Times are in pixels squared: a free circle of radius r vanishes at t = r²/2.
with csf.progress(300) as monitor:
    solution = csf.solve(loop, edges, t_end=300, dt=0.25, save_every=25, monitor=monitor)

save(solution, folder)

figure = Figure(figsize=(6, 4.7), dpi=150, layout="constrained")
ax = figure.add_subplot()
ax.imshow(image, cmap="gray")
ax.fill(*loop.T, fill=False, color="#7fd4ff", linestyle="--", linewidth=1.2, label="start")
ax.fill(*solution.curves[-1].T, fill=False, color="#ff4d4d", linewidth=1.6, label="end")
ax.set(xlabel="column $x$", ylabel="row $y$")
figure.legend(loc="outside upper right", ncols=2, frameon=False)
save_figure(figure, folder / "coin.png")

x, y = solution.curves[-1].mean(axis=0)
radius = np.sqrt(solution.diagnostics["area"][-1] / np.pi)
print(f"The coin lies at ({x:.1f}, {y:.1f}) and has a radius of {radius:.1f} pixels.")
