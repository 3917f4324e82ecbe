"""Curves in the plane, over whatever makes the energy vary there."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from dolfincsf.driver.result import Result
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import fill, style
from dolfincsf.results.backdrop import backdrop, view


def curves(solution: Result, ax: Axes | None = None) -> Figure:
    """The saved curves, coloured by time; of more than 41, an even choice.

    Behind them are a graph's contour lines, a weight in grey (dark where it is small) and the
    domain's edge. A cross marks where the curve vanished, and dots mark pinned ends. Of a
    region, the first shape is filled in grey, and the last that is not empty in its colour.
    """
    if ax is None:
        ax = style.new_figure(6, 5).add_subplot()
    draw_curves(ax, solution, backdrop(solution))
    return style.figure_of(ax)


def draw_curves(ax: Axes, solution: Result, arrays: Mapping[str, Array]) -> None:
    """As :func:`curves`, for a backdrop that is at hand."""
    draw_backdrop(ax, solution, arrays)
    shown = style.spread(len(solution.shapes), fill.most_shown(solution, style.MOST_CURVES))
    if fill.is_region(solution):
        shown = np.union1d(shown, [fill.last_with_area(solution)])
        _fill(ax, solution, has_weight="weight" in arrays)
    colours = style.time_colours(solution.times).to_rgba(solution.times[shown])
    paths = [solution._saved(i).paths() for i in shown]
    lines, colours = (
        [line for each in paths for line in each],
        colours.repeat([*map(len, paths)], 0),
    )
    width = (1.5 if len(shown) <= 15 else 0.9) * fill.line_scale(solution)
    ax.add_collection(
        LineCollection(lines, colors=colours, linewidths=width, joinstyle="round", zorder=2),
        autolim=False,
    )
    if (point := solution.extinction_point) is not None:
        ax.plot(*point, "x", color=style.ACCENT, markersize=5)
    style.add_time_bar(ax, solution.times, len(shown))


def _fill(ax: Axes, solution: Result, has_weight: bool) -> None:
    last = fill.last_with_area(solution)
    fills: dict[int, Any] = {} if has_weight else {0: ("0.5", 0.2)}  # grey would pass for weight
    fills[last] = style.time_colours(solution.times).to_rgba(solution.times[last], alpha=0.45)
    for index, colour in fills.items():
        path = fill.as_path(solution._saved(index))
        # Not add_patch, which would measure the path segment by segment.
        ax.add_artist(PathPatch(path, facecolor=colour, linewidth=0, zorder=1.5))


def draw_backdrop(ax: Axes, solution: Result, arrays: Mapping[str, Array]) -> None:
    """Everything that stays still, in axes that hold all the saved curves."""
    if "weight" in arrays:
        _draw_weight(ax, arrays)
    if is_graph(arrays):
        x, y, height = arrays["surface_x"], arrays["surface_y"], arrays["surface"][..., 2]
        if (lowest := np.nanmin(height)) < (highest := np.nanmax(height)):
            levels = lowest + (highest - lowest) * (np.arange(10) + 0.1) / 10
            ax.contour(x, y, height, levels, colors="0.7", linewidths=0.5, linestyles="-", zorder=1)
    if "domain" in arrays:
        x, y, inside = arrays["domain_x"], arrays["domain_y"], arrays["domain"]
        ax.contour(x, y, np.nan_to_num(inside, nan=-1), [0], colors="0.2", linewidths=0.8, zorder=1)
    if len(pinned := solution._saved(0).topology.pinned):
        ax.plot(*solution._saved(0).points[pinned].T, "o", color="0.15", markersize=4, zorder=3)
    is_bare = arrays.keys() <= {"wulff"}
    low, high = view(solution, 0.05) if is_bare else view(solution)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="$x$", ylabel="$y$")
    ax.set_aspect("equal")
    ax.locator_params(nbins=8, steps=[1, 2, 5, 10])
    ax.ticklabel_format(scilimits=(-3, 5))
    if "y_down" in arrays:
        ax.invert_yaxis()


def is_graph(arrays: Mapping[str, Array]) -> bool:
    """Whether there is a surface, and it is a height over the plane."""
    if "surface" not in arrays:
        return False
    plane = np.stack(np.meshgrid(arrays["surface_x"], arrays["surface_y"]), axis=-1)
    under = arrays["surface"][..., :2]
    return bool(((under == plane) | np.isnan(under)).all())


def _draw_weight(ax: Axes, arrays: Mapping[str, Array]) -> None:
    weight = np.ma.masked_where(~(arrays["weight"] > 0), arrays["weight"])
    if not weight.count():
        return
    # Percentiles, since a weight may blow up at the domain's edge.
    low, high = np.percentile(weight.compressed(), [0.5, 97])
    if low < high:
        ax.pcolormesh(
            arrays["weight_x"], arrays["weight_y"], weight.clip(low, high), shading="nearest",
            cmap="gray", norm=LogNorm(low * (low / high) ** 2, high), rasterized=True, zorder=0,
        )  # fmt: skip
