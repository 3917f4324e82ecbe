"""Curves in the plane, over whatever makes the energy vary there."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from dolfincsf.arguments import real
from dolfincsf.driver.result import Result
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array
from dolfincsf.geometry.walls import Wall
from dolfincsf.plots import fill, style
from dolfincsf.plots.palette import Colouring, colouring
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.backdrop import backdrop, view, view_of
from dolfincsf.results.grains import networks_of
from dolfincsf.results.kinds import CURVE, NETWORK


def curves(solution: Result, ax: Axes | None = None, *, units: UnitNames = None) -> Figure:
    """The saved curves, coloured by time. If there are many, up to 41 that are evenly spaced.

    Behind them are a graph's contour lines, a weight in grey (dark where it is small) and the
    domain's edge. A cross marks where the curve vanished, and dots mark pinned ends. Of a
    region, the first shape is filled in grey, and the last that is not empty in its colour. Of a
    network, the walls are drawn, and the last grains are filled.
    """
    ax = style.panel(ax)
    draw_curves(ax, solution, backdrop(solution), Units(units, solution.diagnostics))
    return style.figure_of(ax)


def grains(
    solution: Result | Network,
    ax: Axes | None = None,
    *,
    t: float | None = None,
    units: UnitNames = None,
) -> Figure:
    """A network with its grains in colour, and its walls.

    Of a solution, it is the saved state that is nearest to ``t``. By default that is the last one,
    or the one before if no boundary is left. A grain has the same colour at all times of a run.
    """
    ax = style.panel(ax)
    if isinstance(solution, Network):
        if t is not None:
            raise ValueError("t picks a state of a solution. For a Network, leave t out.")
        _draw_fixed_parts(ax, solution._boundary, solution.walls)
        _set_view(ax, *view_of(solution, [solution._boundary.points], 0.03), Units(units))
        draw_network(ax, solution, colouring([solution]))
    else:
        networks_of(solution, "plots.grains")
        index = (
            fill.last_to_show(solution)
            if t is None
            else style.nearest(solution.times, real("t", t), 1)[0]
        )
        draw_state(ax, solution, index, backdrop(solution), Units(units, solution.diagnostics))
    return style.figure_of(ax)


def draw_state(
    ax: Axes, solution: Result, index: int, arrays: Mapping[str, Array], units: Units
) -> None:
    """As :func:`grains`, for a backdrop that is at hand."""
    network = networks_of(solution, "plots.grains")[index]
    draw_backdrop(ax, solution, arrays, units)
    draw_network(ax, network, colouring(solution.shapes), arrays)
    ax.set_title(describe_state(solution, index, units), fontsize="medium")


def describe_state(solution: Result, index: int, units: Units) -> str:
    """A saved shape's time, and its number of grains if it has any."""
    shape = solution.shapes[index]
    count = len(shape.areas) if isinstance(shape, Network) else 0
    time = units.time(solution.times[index], digits=5)
    return f"{time}, {count:,} grains" if count > 1 else time


def draw_network(
    ax: Axes, network: Network, colours: Colouring, arrays: Container[str] = ()
) -> list[Artist]:
    """The grains and their boundaries. What the backdrop's arrays show stays visible."""
    is_covering = any(name in arrays for name in ("weight", "surface", "domain"))
    patches = fill.add_grains(ax, network, colours, 0.45 if is_covering else 1)
    # The grains' colours are light in every style.
    colour = "0.15" if len(network.areas) > 1 and not is_covering else style.grey(0.15)
    return patches + ax.plot(
        *fill.as_one_line(network._boundary).T, "-", color=colour,
        linewidth=fill.boundary_width(network), scalex=False, scaley=False,
    )  # fmt: skip


def draw_curves(ax: Axes, solution: Result, arrays: Mapping[str, Array], units: Units) -> None:
    """As :func:`curves`, for a backdrop that is at hand."""
    draw_backdrop(ax, solution, arrays, units)
    shown = style.spread(len(solution.shapes), fill.most_shown(solution, style.MOST_CURVES))
    if fill.kind_of(solution) is not CURVE:
        shown = np.union1d(shown, [fill.last_with_area(solution)])
        _fill(ax, solution, has_weight="weight" in arrays)
    colours = style.time_colours(solution.times).to_rgba(solution.times[shown])
    paths = [solution._saved(i).paths() for i in shown]
    lines, colours = (
        [line for each in paths for line in each],
        colours.repeat([*map(len, paths)], 0),
    )
    width = style.width(1 if len(shown) <= 15 else 0.6) * fill.line_scale(solution)
    widths = np.full(len(lines), width)
    if fill.has_many_grains(solution):  # the last boundaries are pale, and lie on colours
        widths[len(lines) - len(paths[-1]) :] *= 3
    ax.add_collection(
        LineCollection(lines, colors=colours, linewidths=widths, joinstyle="round", zorder=2),
        autolim=False,
    )
    # A network's last boundary may have been anywhere.
    if fill.kind_of(solution) is not NETWORK and (point := solution.extinction_point) is not None:
        ax.plot(*point, "x", color=style.accent(), markersize=5)
    add_time_bar(ax, solution.times, len(shown), units)


def add_time_bar(ax: Axes, times: Array, shown: int, units: Units) -> None:
    """The key to the colours, beside the axes and as tall as they are."""
    if len(times) == 1:
        ax.set_title(units.time(times[0]), fontsize="medium")
        return
    label = units.label("$t$", "t")
    if shown < len(times):
        label += f",  {shown} of {len(times):,} saved times"
    cell = ax.get_subplotspec()
    if cell and style.figure_of(ax).get_layout_engine() is None and not ax.child_axes:
        # Nothing else would keep the bar off the next panel.
        ax.set_subplotspec(cell.subgridspec(1, 2, width_ratios=(7, 3), wspace=0)[0])
    bar = ax.figure.colorbar(style.time_colours(times), cax=ax.inset_axes((1.03, 0, 0.035, 1)))
    bar.set_label(label, rotation=0 if label == "$t$" else 90, labelpad=8)
    bar.ax.spines["outline"].set_visible(False)


def _fill(ax: Axes, solution: Result, has_weight: bool) -> None:
    last = fill.last_with_area(solution)
    if isinstance(network := solution.shapes[last], Network):
        fill.add_grains(ax, network, colouring(solution.shapes), 0.3)
        return
    fills: dict[int, Any] = {} if has_weight else {0: ("0.5", 0.2)}  # grey would pass for weight
    fills[last] = style.time_colours(solution.times).to_rgba(solution.times[last], alpha=0.45)
    for index, colour in fills.items():
        fill.add_patch(ax, solution._saved(index), colour)


def draw_backdrop(ax: Axes, solution: Result, arrays: Mapping[str, Array], units: Units) -> None:
    """Everything that stays still, in axes that hold all the saved curves."""
    if "weight" in arrays:
        _draw_weight(ax, arrays)
    if is_graph(arrays):
        x, y, height = arrays["surface_x"], arrays["surface_y"], arrays["surface"][..., 2]
        if (lowest := np.nanmin(height)) < (highest := np.nanmax(height)):
            levels = lowest + (highest - lowest) * (np.arange(10) + 0.1) / 10
            ax.contour(
                x,
                y,
                height,
                levels,
                colors=style.grey(0.7),
                linewidths=style.width(0.35),
                linestyles="-",
                zorder=1,
            )
    if "domain" in arrays:
        x, y, inside = arrays["domain_x"], arrays["domain_y"], arrays["domain"]
        ax.contour(
            x,
            y,
            np.nan_to_num(inside, nan=-1),
            [0],
            colors=style.grey(0.2),
            linewidths=style.width(0.55),
            zorder=1,
        )
    first = solution.shapes[0]
    _draw_fixed_parts(ax, solution._saved(0), first.walls if isinstance(first, Network) else [])
    is_bare = arrays.keys() <= {"wulff"} or (isinstance(first, Network) and bool(first.grains))
    _set_view(ax, *(view(solution, 0.05) if is_bare else view(solution)), units)
    if "y_down" in arrays:
        ax.invert_yaxis()


def _draw_fixed_parts(ax: Axes, curves: Curves, walls: list[Wall]) -> None:
    if len(pinned := curves.topology.pinned):
        ax.plot(*curves.points[pinned].T, "o", color=style.grey(0.15), markersize=4, zorder=3)
    if walls:
        lines = [wall.points for wall in walls]
        drawn = LineCollection(
            lines, colors=style.grey(0.3), linewidths=style.width(1.2), capstyle="projecting",
            zorder=2.5, gid="walls",
        )  # fmt: skip
        ax.add_collection(drawn, autolim=False)


def _set_view(ax: Axes, low: Array, high: Array, units: Units) -> None:
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set(xlabel=units.label("$x$", "length"), ylabel=units.label("$y$", "length"))
    style.as_plane(ax)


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
