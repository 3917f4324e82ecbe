"""The errors of a convergence study, on logarithmic axes."""

import numpy as np
from matplotlib.figure import Figure

from dolfincsf.plots.style import new_figure
from dolfincsf.results.orders import HEADINGS, Orders

_DASHES = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)))


def log_log(table: Orders) -> Figure:
    """Each norm's errors, with a line of the half or whole order that is nearest to its last."""
    figure = new_figure(5, 4)
    key, values = next(iter(table.levels.items()))
    ax = figure.add_subplot(xscale="log", yscale="log", ylabel="largest error over time")
    ax.set_xlabel("nodes " * (key == "nodes") + HEADINGS[key][1])
    dashes: dict[float, object] = {}
    for norm, errors in table.errors.items():
        if not (is_shown := (errors > 0) & np.isfinite(errors)).any():
            continue
        x, h, errors = np.array(values)[is_shown], table.sizes[is_shown], errors[is_shown]
        ax.plot(x, errors, "o-", label=HEADINGS[norm][1])
        if (order := np.round(2 * table.orders(norm)[is_shown][-1]) / 2) > 0:
            label = None if order in dashes else f"order {order:g}"
            style = dashes.setdefault(order, _DASHES[len(dashes)])
            guide = errors[-1] / 1.6 * (h / h[-1]) ** order
            ax.plot(x, guide, linestyle=style, color="0.4", linewidth=1, label=label)
    if key == "nodes":
        ax.set_xticks(values, map(str, values))
        ax.set_xticks([], minor=True)
    if ax.lines:
        ax.legend(frameon=False)
    return figure
