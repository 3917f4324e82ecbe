"""One contour round a whole photograph shrinks, and splits into an outline for each coin.

The forcing pushes it into the gaps between the coins, and the weight holds it on their rims. The
photograph is scikit-image's, of Greek coins from Pompeii, from the Brooklyn Museum Collection; it
has no known copyright restrictions.
"""

import math

import shapely
from common import save, save_figure, start
from matplotlib.figure import Figure
from skimage import data

import dolfincsf as csf

folder = start("coins")
image = data.coins()
rows, columns = image.shape
edges = csf.anisotropies.isotropic(weight=csf.images.edge_weight(image, sigma=1.5, contrast=0.1))
frame = csf.Region(shapely.box(1, 1, columns - 2, rows - 2))

with csf.progress(math.inf) as monitor:
    solution = csf.solve(
        frame, edges, forcing=-0.15, t_end=math.inf, steady=1e-2, tolerance=1e-2,
        save_every=150, monitor=monitor,
    )  # fmt: skip
save(solution, folder)

figure = Figure(figsize=(12, 3.6), dpi=150, layout="constrained")
for ax, index in zip(figure.subplots(1, 3), (2, 5, -1), strict=True):
    ax.imshow(image, cmap="gray")
    for curve in solution.shapes[index].curves:
        ax.fill(*curve.T, fill=False, color="#ff4d4d", linewidth=1.2)
    ax.set_title(f"$t$ = {solution.times[index]:.0f}")
    ax.set_axis_off()
save_figure(figure, folder / "coins.png")
print(f"The contour has split into {solution.shapes[-1].parts} parts.")
