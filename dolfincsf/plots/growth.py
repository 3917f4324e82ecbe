"""The statistics of grain growth."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from dolfincsf.driver.result import Result
from dolfincsf.geometry.layout import layout_of
from dolfincsf.plots import style
from dolfincsf.results.grains import networks_of

MOST_DISTRIBUTIONS = 8


def grain_sizes(
    solution: Result, ax: Axes | None = None, *, times: ArrayLike | None = None
) -> Figure:
    """The distribution of R/⟨R⟩, where R = √(area/π), and ⟨R⟩ is its mean over the grains.

    There is a histogram of unit area for the saved state that is nearest to each of the ``times``:
    by default for the first, and the last that has several grains. Grains at a wall count too.
    """
    networks = networks_of(solution, "plots.grain_sizes")
    if times is None:
        last = next((i for i in range(len(networks) - 1, 0, -1) if len(networks[i].areas) > 1), 0)
        shown = np.unique([0, last])
    else:
        shown = np.unique(style.nearest(solution.times, times, MOST_DISTRIBUTIONS))
    sizes = []
    for i in shown:
        radii = np.sqrt(np.fromiter(networks[i].areas.values(), float).clip(min=0))
        if not len(radii):
            raise ValueError(f"The network has no grain at t = {solution.times[i]:.7g}.")
        sizes.append(radii / radii.mean())
    # Bins that the state with the fewest grains can fill.
    width = np.clip(1.3 / np.cbrt(min(map(len, sizes))), 0.05, 0.5)
    edges = width * np.arange(max(each.max() for each in sizes) // width + 2)
    if ax is None:
        ax = style.new_figure(6, 4).add_subplot()
    colours = style.time_colours(solution.times[shown]).to_rgba(solution.times[shown])
    for t, own, colour in zip(solution.times[shown], sizes, colours, strict=True):
        ax.stairs(
            np.histogram(own, edges, density=True)[0], edges, fill=True, facecolor=(colour, 0.15),
            edgecolor=colour, linewidth=1.4, label=f"$t$ = {t:.4g}, $N$ = {len(own):,}",
        )  # fmt: skip
    ax.set(xlabel=r"$R\,/\,\langle R\rangle$", ylabel="probability density", xlim=(0, None))
    style.as_graph(ax)
    ax.legend(frameon=False, fontsize="small")
    return style.figure_of(ax)


def mean_area(solution: Result, ax: Axes | None = None) -> Figure:
    """The grains' mean area against time: at each step for a map, or else at the saved times."""
    networks, rows = networks_of(solution, "plots.mean_area"), solution.diagnostics
    if is_map := layout_of(networks[0]._boundary).links.is_map:
        t, areas, counts = rows["t"], rows["area"], rows["grains"]
    else:  # the diagnostic area is then not always that of all grains
        t, counts = solution.times, np.array([len(each.areas) for each in networks])
        areas = np.array([sum(each.areas.values()) for each in networks])
    if not counts.any():
        raise ValueError("The network has no grain, so it has no mean area.")
    if ax is None:
        ax = style.new_figure(6, 4).add_subplot()
    t, means = t[counts > 0], areas[counts > 0] / counts[counts > 0]
    ax.plot(
        t, means, color=style.INK, linewidth=1.4, marker="" if is_map and len(t) > 1 else "o",
        markersize=3,
    )  # fmt: skip
    ax.set(xlabel="$t$", ylabel="mean area", ylim=(0, 1.05 * means.max()))
    style.as_graph(ax)
    return style.figure_of(ax)
