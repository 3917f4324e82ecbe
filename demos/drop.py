"""A drop on a substrate. Its ends slide along a wall with the wetting energy σ.

No contact angle is prescribed: Young's cos θ = σ/γ follows from the energy. An isotropic drop then
loses area at the rate 2θ. A crystal that keeps its area tends to the Winterbottom shape, which is
its Wulff shape, cut off at the height σ above its centre.
"""

import numpy as np
import shapely
from common import save, save_figure, start
from matplotlib.figure import Figure
from shapely import affinity

import dolfincsf as csf

SIGMA = 0.5

folder = start("drop")
floor = csf.Wall([(-2, 0), (2, 0)], wetting=SIGMA)
# The drop lies on its curve's right.
block = csf.Network([[(-0.8, 0), (-0.8, 1), (0.8, 1), (0.8, 0)]], walls=[floor])

shrinking = csf.solve(block, t_end=0.7, save_every=0.1)
save(shrinking, folder / "shrinking")
t, area = shrinking.diagnostics["t"], shrinking.diagnostics["area"]
rate, exact_rate = (area[0] - area[-1]) / t[-1], 2 * np.arccos(SIGMA)
print(f"The drop loses area at the rate {rate:.4f}, and 2θ = {exact_rate:.4f}.")

tilted = csf.anisotropies.kfold(k=4, delta=0.05, angle=0.3)
relaxing = csf.solve(block, tilted, preserve_area=True, t_end=3, save_at=[0.05, 0.2, 0.6])
save(relaxing, folder / "relaxing")

crystal = shapely.Polygon(relaxing.shapes[-1].curves[0])
cap = shapely.Polygon(tilted.wulff_shape(2000) - (0, SIGMA)) & shapely.box(-2, 0, 2, 2)
scale = np.sqrt(crystal.area / cap.area)
cap = affinity.scale(cap, scale, scale, origin=(0, 0))
cap = affinity.translate(cap, crystal.centroid.x - cap.centroid.x)  # it may rest anywhere
error = csf.measure.distance(csf.Region(crystal), csf.Region(cap))
print(f"The crystal is within {error:.1e} of the Winterbottom shape.")

figure = Figure(figsize=(10, 4.6), dpi=150, layout="constrained")
panels = figure.subplot_mosaic([["drop", "area"], ["crystal", "area"]], width_ratios=(3, 2))
for name, solution in ("drop", shrinking), ("crystal", relaxing):
    csf.plots.curves(solution, panels[name])
    panels[name].set(xlim=(-1.7, 1.7), ylim=(-0.1, 1.2))
panels["drop"].set_title("An isotropic drop shrinks")
panels["crystal"].set_title("A crystal tends to the Winterbottom shape (dotted)")
panels["crystal"].plot(*cap.exterior.xy, "k:")

ax = panels["area"]
ax.plot(t, area[0] - exact_rate * t, color="0.6", label=r"$A_0 - 2\theta t$")
ax.plot(shrinking.times, np.interp(shrinking.times, t, area), "o", color="#27408b", label="drop")
ax.set(xlabel="$t$", ylabel="area", ylim=(0, None))
ax.legend(frameon=False)
save_figure(figure, folder / "drop.png")
