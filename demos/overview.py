"""The README's figure: a curve, a region, a drop on a wall and a network of grains."""

import numpy as np
from common import save_figure, start
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import dolfincsf as csf

folder = start("overview")
sixfold = csf.anisotropies.kfold(k=6, delta=0.028)
figure = Figure(figsize=(12, 3.3), dpi=150, layout="constrained")
panels = figure.subplots(1, 4)


def draw(ax: Axes, title: str, states: list[list[np.ndarray]]) -> None:
    """The curves of each state, from dark to light."""
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(states)))
    for curves, colour in zip(states, colours, strict=True):
        for curve in curves:
            ax.plot(*curve.T, color=colour, linewidth=1.3)
    ax.set(title=title, aspect="equal", adjustable="datalim")


def closed(curve: np.ndarray) -> np.ndarray:
    return np.vstack([curve, curve[:1]])


shrinking = csf.solve(csf.curves.mikula(256), sixfold, t_end=0.33, save_every=0.055)
draw(panels[0], "A curve shrinks", [[closed(curve)] for curve in shrinking.curves])

centres = [(0, 0), (1.5, 0.2), (0.6, 1.45), (2.2, 1.9), (-0.7, 2.3)]
seeds = csf.Region([csf.curves.circle(64, 0.2, centre) for centre in centres])
growing = csf.solve(seeds, sixfold, forcing=10, t_end=0.1, save_every=0.025)
draw(panels[1], "Crystals grow and merge", [[*map(closed, each.curves)] for each in growing.shapes])

floor = csf.Wall([(-1.6, 0), (1.6, 0)], wetting=0.5)
column = csf.Network([[(-0.45, 0), (-0.45, 2), (0.45, 2), (0.45, 0)]], walls=[floor])
wetting = csf.solve(column, sixfold, preserve_area=True, t_end=3, save_at=[0.06, 0.2, 0.4, 0.8])
draw(panels[2], "A particle wets a wall", [each.curves for each in wetting.shapes])
panels[2].plot(*floor.points.T, color="0.3", linewidth=3)

grains = csf.solve(csf.Network.voronoi(120), t_end=0.012)
csf.plots.grains(grains, panels[3])
panels[3].set_title("Grains coarsen")

for ax in panels:
    ax.set_axis_off()
save_figure(figure, folder / "overview.png")
