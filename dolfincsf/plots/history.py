"""The diagnostics over time."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dolfincsf.arguments import suggestion
from dolfincsf.driver.result import (
    COLUMNS,
    INTEGER_COLUMNS,
    NETWORK_COLUMNS,
    REGION_COLUMNS,
    Result,
)
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import style
from dolfincsf.plots.units import UnitNames, Units

LABELS = {
    "energy": "energy $E$",
    "phi": r"$(\Phi, 1)^h$",
    "length": "length",
    "area": "area",
    "ratio": "longest / shortest edge",
    "dissipation": "dissipation",
    "iterations": "iterations",
    "nodes": "nodes",
    "splitting": "splitting constant $c$",
    "multiplier": r"multiplier $\lambda$",
    "parts": "parts",
    "holes": "holes",
    "grains": "grains",
}
#: Most runs do not use these, which then stay as they start.
OPTIONAL = ("nodes", "splitting", "multiplier")
BINS = 2000
_COUNTS = REGION_COLUMNS + NETWORK_COLUMNS


def diagnostics(
    solution: Result,
    fig: style.Page | None = None,
    *,
    names: str | Sequence[str] | None = None,
    units: UnitNames = None,
) -> Figure:
    """A panel for each of the diagnostics with these ``names``, against time.

    By default they are all, but the nodes, splitting and multiplier only if they change.
    """
    labels = Units(units, solution.diagnostics)
    names = _telling(solution) if names is None else [names] if isinstance(names, str) else names
    if not len(names):
        raise ValueError("names must have at least one diagnostic.")
    for name in names:
        if name not in solution.diagnostics:
            advice = suggestion(str(name), solution.diagnostics)
            raise ValueError(f"The solution has no diagnostic {name!r}. {advice}")
    columns = 3 if len(names) in (5, 6, 9) else min(len(names), 4)
    lines = -(-len(names) // columns)
    fig = style.page(fig, 3.1 * columns, 2.4 * lines)
    for position, name in enumerate(names, start=1):
        draw_history(fig.add_subplot(lines, columns, position), solution, name, labels)
    return style.figure_of(fig)


def _telling(solution: Result) -> list[str]:
    """The diagnostics that say something about this run, and after them the user's own."""
    rows = solution.diagnostics
    names = [name for name in LABELS if name in rows]
    names = [name for name in names if name not in OPTIONAL or np.ptp(rows[name]) > 0]
    if not has_area(solution):
        names = [name for name in names if name not in ("area", "grains")]
    return names + [name for name in rows if name not in LABELS and name not in COLUMNS]


def has_area(solution: Result) -> bool:
    """Whether the diagnostic of that name means something."""
    if "grains" in solution.diagnostics:
        return bool(solution.diagnostics["grains"].any())
    return solution._saved(0).topology.has_area


def draw_history(ax: Axes, solution: Result, name: str, units: Units) -> None:
    """One diagnostic against time."""
    t, values = solution.diagnostics["t"], solution.diagnostics[name]
    if name in ("dissipation", "iterations", "multiplier") and len(t) > 1:
        t, values = t[1:], values[1:]  # these belong to steps, and the start is none
    if name in ("ratio", "dissipation") and len(t) > 1 and not solution.diagnostics["nodes"][-1]:
        t, values = t[:-1], values[:-1]  # a shape that has vanished has no edges
    ax.plot(
        *_thinned(t, values), color=style.ink(), marker="o" * (len(t) == 1),
        drawstyle="steps-post" if name in _COUNTS else "default",
    )  # fmt: skip
    label = LABELS.get(name) or style.plain(name)
    if name == "phi" and "grains" in solution.diagnostics:
        label = "upper bound on $E$"
    ax.set(xlabel=units.label("$t$", "t"), ylabel=units.label(label, name))
    style.as_graph(ax)
    ax.locator_params("y", integer=name in INTEGER_COLUMNS)
    if name == "dissipation" and values.min() > 0:
        ax.set_yscale("log")
    elif name in _COUNTS:
        ax.set_ylim(np.array([-0.05, 1.05]) * max(values.max(), 1))
    elif values[0] and np.ptp(values) < 1e-8 * abs(values[0]):
        # Left alone, the axis would blow rounding errors up into a trend.
        ax.set_ylim(*sorted(values[0] * np.array([0.95, 1.05])))
    elif name == "ratio":
        if values.max() > 30 * np.median(values):  # as when a boundary or a part vanishes
            ax.set_yscale("log")
        ax.set_ylim(bottom=1)


def _thinned(t: Array, values: Array) -> tuple[Array, Array]:
    """The ends and extremes of each short span of time: the same plot, spikes included."""
    if len(t) <= 4 * BINS:
        return t, values
    starts = np.searchsorted(t, np.linspace(t[0], t[-1], BINS, endpoint=False))
    kept = []
    for start, stop in itertools.pairwise(np.union1d(starts, [len(t)])):
        span = values[start:stop]
        kept += [start, start + span.argmin(), start + span.argmax(), stop - 1]
    rows = np.unique(kept)
    return t[rows], values[rows]
