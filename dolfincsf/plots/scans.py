"""One result of a scan: as lines over one of its keys, or as a map over two."""

import itertools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from dolfincsf.arguments import suggestion
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import style
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.folder import Folder
from dolfincsf.results.scan_table import Table

STATUS_COLOURS = {
    "finished": "#4477aa",
    "extinct": "#ccbb44",
    "steady": "#228833",
    "stopped": "#66ccee",
    "failed": "#ee6677",
    "invalid": "#aa3377",
    "pending": "#dddddd",
}
MOST_LINES, MOST_MAPS = 24, 12
_NOT_RESULTS = ("case", "message", "remarks", "folder")


def scan(
    folder: str | os.PathLike[str],
    quantity: str = "energy",
    fig: style.Page | None = None,
    *,
    over: str | Sequence[str] = (),
    units: UnitNames = None,
) -> Figure:
    """A result of the scan in a folder: as lines ``over`` one scanned key, or as maps over two.

    ``quantity`` is ``status`` or a numeric column. By default ``over`` is the first two keys that
    vary. ``units`` may also name a scanned key.
    """
    table = Table.read(Folder(Path(folder), "scan"))
    keys = [over] if isinstance(over, str) else over
    return draw_scan(table.axes, table.columns(), quantity, keys, fig, units)


def draw_scan(
    axes: Mapping[str, Sequence[Any]],
    summary: Mapping[str, np.ndarray],
    quantity: str,
    over: Sequence[str] = (),
    fig: style.Page | None = None,
    units: UnitNames = None,
) -> Figure:
    """A line or a map for each combination of the keys that are not in ``over``.

    ``axes`` has each scanned key's values, and ``summary`` the columns in grid order. By default
    ``over`` is the first two keys with more than one value.
    """
    results = [name for name in summary if name not in axes and name not in _NOT_RESULTS]
    if quantity not in results:
        raise ValueError(f"The scan has no result {quantity!r}. {suggestion(quantity, results)}")
    varying = [key for key, values in axes.items() if len(values) > 1]
    over = list(over) or varying[:2] or list(axes)[:1]
    for key in over:
        if key not in axes:
            raise ValueError(f"{key!r} is not scanned. {suggestion(key, axes)}")
    if len(over) > 2 or len(set(over)) < len(over):
        raise ValueError("Plot over one key, or over two different ones.")

    labels, status = Units(units, summary), summary["status"]
    if quantity == "status":
        values = np.array([list(STATUS_COLOURS).index(each) for each in status], dtype=float)
    else:
        # A failed case's last numbers belong to some earlier time.
        values = np.where(status == "failed", np.nan, summary[quantity])
        if not np.isfinite(values).any():
            raise ValueError(f"No case of the scan has a value of {quantity}.")
    grid = values.reshape([len(each) for each in axes.values()])
    grid = np.moveaxis(grid, [list(axes).index(key) for key in over], range(-len(over), 0))
    layers = grid.reshape(-1, *grid.shape[-len(over) :])
    others = [key for key in varying if key not in over]
    names = [
        ", ".join(f"{key} = {_text(value)}" for key, value in zip(others, each, strict=True))
        for each in itertools.product(*(axes[key] for key in others))
    ]
    kind, most = ("lines", MOST_LINES) if len(over) == 1 else ("maps", MOST_MAPS)
    if len(layers) > most:
        raise ValueError(
            f"That would be {len(layers):,} {kind}, one for each value of {' and '.join(others)}, "
            f"but the limit is {most}. Plot over other keys, or use summary.csv."
        )
    with matplotlib.rc_context({"text.usetex": False}):
        draw = _lines if len(over) == 1 else _maps
        page = draw(fig, {key: axes[key] for key in over}, layers, names, quantity, labels)
    notes = []
    if quantity != "status":
        if blank := int(np.isnan(values).sum()):
            notes.append(f"{blank} of {len(values)} cases have no value")
        early = int(np.isin(status, ["extinct", "steady", "stopped"]).sum())
        if early and quantity != "t":
            notes.append(f"{early} of {len(values)} cases ended before t_end")
    style.set_title(page, f"{quantity} at the end of each case", "; ".join(notes))
    return style.figure_of(page)


def _lines(
    fig: style.Page | None,
    over: Mapping[str, Sequence[Any]],
    layers: Array,
    names: list[str],
    quantity: str,
    units: Units,
) -> style.Page:
    figure = style.page(fig, 6.5 + 2.5 * (len(layers) > 1), 4.5 + 1.5 * (len(layers) > 16))
    ax = figure.add_subplot()
    style.as_graph(ax)
    ((key, labels),) = over.items()
    numbers = _numbers(labels)
    x = np.arange(len(labels), dtype=float) if numbers is None else numbers
    order = np.argsort(x)
    if is_log := _is_geometric(x[order]):
        ax.set_xscale("log")
    if is_log or numbers is None:
        _name_ticks(ax.xaxis, x[order], [labels[i] for i in order])
    for i, (layer, name) in enumerate(zip(layers, names, strict=True)):
        ax.plot(
            x[order],
            layer[order],
            marker="o",
            markersize=4 if len(x) <= 50 else 1.5,
            linestyle="" if numbers is None or quantity == "status" else "-",
            color=style.colour_map()(i / (len(layers) - 1)) if name else style.ink(),
            label=style.plain(name) if np.isfinite(layer).any() else None,
        )
    ax.set(xlabel=units.label(style.plain(key), key), ylabel=units.label(quantity, quantity))
    if quantity == "status":
        shown = np.unique(layers).astype(int)
        ax.set_yticks(shown, [list(STATUS_COLOURS)[i] for i in shown])
    if len(layers) > 1:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def _maps(
    fig: style.Page | None,
    over: Mapping[str, Sequence[Any]],
    layers: Array,
    names: list[str],
    quantity: str,
    units: Units,
) -> style.Page:
    columns = min(len(layers), 3)
    rows, scale = -(-len(layers) // columns), 1.4 if len(layers) == 1 else 1
    figure = style.page(fig, scale * 3.8 * columns + 1.2, scale * 3.2 * rows + 0.4)
    colours = None
    norm = Normalize(np.nanmin(layers), np.nanmax(layers))
    if quantity == "status":
        colours = ListedColormap(list(STATUS_COLOURS.values()))
        norm = Normalize(-0.5, len(STATUS_COLOURS) - 0.5)
    for place, (layer, name) in enumerate(zip(layers, names, strict=True), start=1):
        ax = figure.add_subplot(rows, columns, place)
        (x_edges, across), (y_edges, up) = (
            _cells(axis, units.label(style.plain(key), key), labels)
            for axis, (key, labels) in zip((ax.xaxis, ax.yaxis), over.items(), strict=True)
        )
        mesh = ax.pcolormesh(x_edges, y_edges, layer[np.ix_(across, up)].T, cmap=colours, norm=norm)
        ax.set_title(style.plain(name), fontsize="small")
    if quantity == "status":
        keys = [
            Patch(color=colour, label=status)
            for i, (status, colour) in enumerate(STATUS_COLOURS.items())
            if i in layers
        ]
        figure.legend(handles=keys, loc="outside right center", frameon=False)
    else:
        figure.colorbar(mesh, ax=figure.axes, label=units.label(quantity, quantity))
    return figure


def _numbers(labels: Sequence[Any]) -> Array | None:
    """The values, if they have distinct places on a numbered axis."""
    if len(labels) < 2 or any(type(label) not in (int, float) for label in labels):
        return None
    values = np.array(labels, dtype=float)
    return values if np.isfinite(values).all() and len(set(labels)) == len(labels) else None


def _name_ticks(axis: Any, positions: Array, labels: Sequence[Any]) -> None:
    shown = style.spread(len(labels), 30 if _numbers(labels) is None else 7)
    texts = [style.plain(_text(labels[i])) for i in shown]
    is_crowded = axis is axis.axes.xaxis and sum(map(len, texts)) > 28
    axis.set_ticks(
        positions[shown], texts, **({"rotation": 40, "ha": "right"} if is_crowded else {})
    )
    axis.set_ticks([], minor=True)


def _cells(axis: Any, name: str, labels: Sequence[Any]) -> tuple[Array, np.ndarray]:
    """The edges of a map's cells along an axis, and the order of the values on it.

    The cells are equal, so that no case seems to speak for a wide gap beside it.
    """
    axis.set_label_text(name)
    values, places = _numbers(labels), np.arange(len(labels) + 1.0)
    order = np.arange(len(labels)) if values is None else np.argsort(values)
    if values is not None:
        gaps = np.diff(values[order])
        if np.ptp(gaps) < 1e-6 * gaps[0]:
            if len(labels) <= 6:
                _name_ticks(axis, values, labels)
            return values.min() + (places - 0.5) * gaps[0], order
    _name_ticks(axis, places, [labels[i] for i in order])
    return places - 0.5, order


def _is_geometric(ordered: Array) -> bool:
    """Whether the values are spread more evenly on a logarithmic axis."""
    if len(ordered) < 3 or ordered[0] <= 0 or ordered[-1] < 4 * ordered[0]:
        return False
    linear, logarithmic = np.diff(ordered), np.diff(np.log(ordered))
    return bool(logarithmic.max() / logarithmic.min() < linear.max() / linear.min())


def _text(value: Any) -> str:
    text = f"{value:.5g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 40 else f"{text[:19]}…{text[-20:]}"
