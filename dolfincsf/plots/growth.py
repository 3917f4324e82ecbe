"""The statistics of grain growth."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from dolfincsf.driver.result import Result
from dolfincsf.geometry.layout import layout_of
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import style
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.grains import networks_of

MOST_DISTRIBUTIONS = 8
#: Fewer grains than this make a poor histogram.
ENOUGH_GRAINS = 30


def grain_sizes(
    solution: Result,
    fig: style.Page | None = None,
    *,
    times: ArrayLike | None = None,
    units: UnitNames = None,
) -> Figure:
    """The distribution of the grains' sizes, and their mean area against time.

    A size is R/⟨R⟩, where R = √(area/π) and ⟨R⟩ is its mean. There is a histogram of unit area for
    the saved state that is nearest to each of the ``times``. By default these are the first state,
    and the last that has at least 30 grains, or half of the first's. Grains at a wall count too.
    """
    networks = networks_of(solution, "plots.grain_sizes")
    labels = Units(units, solution.diagnostics)
    if times is None:
        enough = min(ENOUGH_GRAINS, len(networks[0].areas) / 2)
        last = next(i for i in reversed(range(len(networks))) if len(networks[i].areas) >= enough)
        shown = np.unique([0, last])
    else:
        shown = np.unique(style.nearest(solution.times, times, MOST_DISTRIBUTIONS))
    sizes = []
    for i in shown:
        radii = np.sqrt(np.fromiter(networks[i].areas.values(), float).clip(min=0))
        if not len(radii):
            raise ValueError(f"The network has no grain at t = {solution.times[i]:.7g}.")
        sizes.append(radii / radii.mean())
    fig = style.page(fig, 9, 3.6)
    _draw_distributions(fig.add_subplot(1, 2, 1), solution.times[shown], sizes, labels)
    draw_mean_area(fig.add_subplot(1, 2, 2), solution, labels)
    return style.figure_of(fig)


def _draw_distributions(ax: Axes, times: Array, sizes: list[Array], units: Units) -> None:
    # Bins that the state with the fewest grains can fill.
    width = np.clip(1.3 / np.cbrt(min(map(len, sizes))), 0.05, 0.5)
    edges = width * np.arange(max(each.max() for each in sizes) // width + 2)
    colours = style.colour_map()(np.linspace(0, 0.8, len(times)))
    for t, own, colour in zip(times, sizes, colours, strict=True):
        ax.stairs(
            np.histogram(own, edges, density=True)[0], edges, fill=True, facecolor=(colour, 0.15),
            edgecolor=colour, linewidth=style.width(), label=f"{units.time(t)}, $N$ = {len(own):,}",
        )  # fmt: skip
    ax.set(xlabel=r"$R\,/\,\langle R\rangle$", ylabel="probability density", xlim=(0, None))
    ax.set_ylim(0, (1 + 0.08 * len(times)) * ax.get_ylim()[1])  # room for the legend
    style.as_graph(ax)
    ax.legend(loc="upper right", frameon=False, fontsize="small")


def draw_mean_area(ax: Axes, solution: Result, units: Units) -> None:
    """The grains' mean area against time: at each step for a map, or else at the saved times."""
    networks, rows = networks_of(solution, "The mean area"), solution.diagnostics
    if is_map := layout_of(networks[0]._boundary).links.is_map:
        t, counts = rows["t"], rows["grains"]
        areas = np.full(len(t), sum(networks[0].areas.values()))  # the grains tile the domain
    else:
        t, counts = solution.times, np.array([len(each.areas) for each in networks])
        areas = np.array([sum(each.areas.values()) for each in networks])
    t, means = t[counts > 0], areas[counts > 0] / counts[counts > 0]
    ax.plot(
        t, means, color=style.ink(), marker="" if is_map and len(t) > 1 else "o",
        markersize=3,
    )  # fmt: skip
    ax.set(xlabel=units.label("$t$", "t"), ylabel=units.label("mean area", "area"))
    ax.set_ylim(0, 1.05 * means.max() if len(means) else 1)
    style.as_graph(ax)
