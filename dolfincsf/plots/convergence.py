"""The errors of a convergence study, on logarithmic axes."""

import itertools
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from dolfincsf.plots import style
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.orders import HEADINGS

_DASHES = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)))
#: The quantity whose unit a column has.
_QUANTITIES = {"dt": "t", "area": "area", "hausdorff": "length", "l2": "length", "h1": "length"}


def orders(
    table: Mapping[str, ArrayLike], ax: Axes | None = None, *, units: UnitNames = None
) -> Figure:
    """The errors in the table that :func:`convergence` returns, on logarithmic axes.

    Below each norm's errors is a line of the half or whole order that is nearest to its last.
    """
    names = list(table.keys()) if hasattr(table, "keys") else []
    key = next((name for name in ("nodes", "dt", "tolerance") if name in names), None)
    norms = [name for name in names if name in HEADINGS and f"{name}_order" in names]
    if key is None or not norms:
        raise ValueError(
            f"plots.orders needs the table of dolfincsf.convergence, not {table!r:.80}."
        )
    labels, ax = Units(units), style.panel(ax)

    def label(name: str) -> str:
        return labels.label(HEADINGS[name][1], _QUANTITIES.get(name, ""))

    ax.set(xscale="log", yscale="log", ylabel="largest error over time")
    ax.set_xlabel("nodes " * (key == "nodes") + label(key))
    values, dashes = np.asarray(table[key], dtype=float), itertools.cycle(_DASHES)
    lines: list[Line2D] = []
    guides: dict[float, Line2D] = {}
    for norm in norms:
        errors = np.asarray(table[norm], dtype=float)
        if not (is_shown := (errors > 0) & np.isfinite(errors)).any():
            continue
        x, errors = values[is_shown], errors[is_shown]
        lines += ax.plot(x, errors, "o-", label=label(norm))
        found = np.asarray(table[f"{norm}_order"], dtype=float)[is_shown]
        if (order := np.round(2 * found[-1]) / 2) > 0:
            (guides[order],) = ax.plot(
                x, errors[-1] / 1.6 * (x / x[-1]) ** (-order if key == "nodes" else order),
                linestyle=guides[order].get_linestyle() if order in guides else next(dashes),
                color=style.grey(0.4), linewidth=style.width(0.65), label=f"order {order:g}",
            )  # fmt: skip
    if key == "nodes":
        ax.set_xticks(values, [f"{value:.0f}" for value in values])
        ax.set_xticks([], minor=True)
    if lines:
        handles = [*lines, *guides.values()]
        low, high = ax.get_ylim()  # room for the legend, in the corner above the finest runs
        ax.set_ylim(low, high * (high / low) ** (0.08 * max(len(handles) - 3, 0)))
        ax.legend(
            handles=handles,
            loc="upper right" if key == "nodes" else "upper left",
            frameon=False,
            fontsize="small",
        )
    return style.figure_of(ax)
