"""A whole run on one page."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dolfincsf.driver.result import Result, Status
from dolfincsf.geometry.polygon import path, signed_area
from dolfincsf.geometry.vectors import Array, cross, size
from dolfincsf.plots import fill, style
from dolfincsf.plots.growth import draw_mean_area
from dolfincsf.plots.history import draw_history, has_area
from dolfincsf.plots.plane import draw_curves, draw_state
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.plots.wulff import draw_given_and_used
from dolfincsf.results.backdrop import backdrop
from dolfincsf.results.kinds import NETWORK, REGION


def summary(solution: Result, fig: style.Page | None = None, *, units: UnitNames = None) -> Figure:
    """The curves, with the energy, edge ratio and area over time.

    Where the energy is the same everywhere, the last curve (before the end, if it vanished) is
    also set against the Wulff shape. With a mobility of its own, it tends there only at constant
    area. A γ from a table, or a convexified one, is shown as it was given and as it was used.

    A region has its numbers of parts and holes in place of the edge ratio, and is set against the
    Wulff shape only if it is one part without holes. A network never is. One of several grains
    shows its first and last state, its energy, and the number and mean area of its grains.
    """
    draw = _of_grains if fill.has_many_grains(solution) else _of_curves
    figure = draw(fig, solution, backdrop(solution), Units(units, solution.diagnostics))
    settings = solution.settings
    law = [f"{key} = {settings[key]}" for key in ("tension", "mobility") if settings.get(key)]
    style.set_title(
        figure, ", ".join([str(settings.get("anisotropy", "")), *law]), solution.message
    )
    return style.figure_of(figure)


def _of_grains(
    fig: style.Page | None, solution: Result, arrays: Mapping[str, Array], units: Units
) -> style.Page:
    rows = 4 if "gamma_used" in arrays else 3
    figure = style.page(fig, 12.5, 0.6 + 1.5 * rows)
    cells = figure.add_gridspec(rows, 3, width_ratios=(1.55, 1.55, 1))
    for column, index in enumerate((0, fill.last_to_show(solution))):
        draw_state(figure.add_subplot(cells[:, column]), solution, index, arrays, units)
    energy, count, area = (figure.add_subplot(cells[row, 2]) for row in range(3))
    draw_history(energy, solution, "energy", units)
    draw_history(count, solution, "grains", units)
    draw_mean_area(area, solution, units)
    if "gamma_used" in arrays:
        draw_given_and_used(figure.add_subplot(cells[3, 2]), arrays, units)
    return figure


def _of_curves(
    fig: style.Page | None, solution: Result, arrays: Mapping[str, Array], units: Units
) -> style.Page:
    kind = fill.kind_of(solution)
    rows = 3 if "gamma_used" in arrays else 2
    figure = style.page(fig, 11.5, 1.6 + 1.8 * rows)
    cells = figure.add_gridspec(rows, 3, width_ratios=(1.75, 1, 1), wspace=0.05)
    if "gamma_used" in arrays:
        draw_given_and_used(figure.add_subplot(cells[2, 1:]), arrays, units)
    draw_curves(figure.add_subplot(cells[:, 0]), solution, arrays, units)
    energy, ratio, area, last = (figure.add_subplot(cells[i, j]) for i in (0, 1) for j in (1, 2))
    draw_history(energy, solution, "energy", units)
    if kind is REGION:
        _draw_counts(ratio, solution, units)
    else:
        draw_history(ratio, solution, "ratio", units)
    draw_history(area, solution, "area" if has_area(solution) else "phi", units)

    index = -2 if solution.status is Status.extinct and len(solution.shapes) > 2 else -1
    curve = solution._saved(index).points
    is_one_ring = (
        kind is not NETWORK and has_area(solution) and len(solution._saved(index).areas) == 1
    )
    has_inside = is_one_ring and abs(signed_area(curve)) > 1e-6 * size(curve) ** 2
    settings = solution.settings
    tends_to_wulff = settings.get("mobility") is None or settings.get("preserve_area")
    if has_inside and tends_to_wulff and "wulff" in arrays and "weight" not in arrays:
        _compare(last, curve, units.time(solution.times[index]), arrays["wulff"])
    else:
        draw_history(last, solution, "length", units)
    return figure


def _draw_counts(ax: Axes, solution: Result, units: Units) -> None:
    draw_history(ax, solution, "parts", units)
    t, parts, holes = (solution.diagnostics[name] for name in ("t", "parts", "holes"))
    if holes.any():
        ax.plot(t, holes, color=style.accent(), drawstyle="steps-post", linestyle="--")
        ax.set(ylabel="number", ylim=np.array([-0.05, 1.05]) * max(parts.max(), holes.max()))
        ax.legend(["parts", "holes"], loc="upper right", frameon=False, fontsize="small")


def _compare(ax: Axes, curve: Array, time: str, wulff: Array) -> None:
    ax.fill(
        *_normalised(wulff).T, color=style.accent(), alpha=0.22, linewidth=0, label="Wulff shape"
    )
    ax.plot(*_normalised(curve).T, color=style.ink(), label=f"{time}, rescaled")
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, fontsize="small",
        handlelength=1.2, columnspacing=1,
    )  # fmt: skip


def _normalised(curve: Array) -> Array:
    """The closed path with unit area and its centroid at the origin."""
    walk, area = path(curve - curve[0]), signed_area(curve)
    centroid = cross(walk[:-1], walk[1:]) @ (walk[:-1] + walk[1:]) / (6 * area)
    return (walk - centroid) / np.sqrt(abs(area))
