"""The look that all pictures share, set on each figure so that rcParams stay the user's."""

import colorsys
import io
import re
import textwrap

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from dolfincsf.geometry.vectors import Array

INK, ACCENT, FAINT = "#27408b", "#d1495b", "0.9"
#: Viridis without its palest yellow, which is lost on white paper.
TIME_COLOURS = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, 256)))
MOST_CURVES = 41
BOUNDARY, WALL = "0.15", "0.3"
#: Their number is prime, so that labels in steps of 2, 10 or 256 get all of them too.
GRAIN_COLOURS = [
    colorsys.hls_to_rgb((0.58 + 0.382 * i) % 1, (0.72, 0.6, 0.82)[i % 3], 0.55) for i in range(31)
]


class Picture(Figure):
    """A figure that a notebook shows even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this many inches."""
    return Picture(figsize=(width, height), dpi=150, layout="constrained")


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also of axes in a subfigure."""
    return ax.figure.figure


def set_title(figure: Figure, *lines: str) -> None:
    """A title of plain text, in which a user's $ starts no formula."""
    width = int(11 * figure.get_figwidth())
    rounded = (re.sub(r"\d+\.\d{12,}", lambda m: f"{float(m[0]):.7g}", line) for line in lines)
    text = "\n".join(textwrap.shorten(line, width, placeholder=" …") for line in rounded if line)
    figure.suptitle(text, fontsize="medium", parse_math=False, usetex=False)


def as_graph(ax: Axes) -> None:
    """Light axes for a quantity against another."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=FAINT, linewidth=0.6)
    ax.set_axisbelow(True)
    ax.ticklabel_format(scilimits=(-3, 5))
    ax.locator_params(nbins=5)


def spread(count: int, most: int) -> NDArray[np.int_]:
    """At most so many indices at equal steps from the first, and the last."""
    stride = max(-(-(count - 1) // (most - 1)), 1)
    return np.union1d(np.arange(0, count, stride), [count - 1])


def nearest(saved: Array, times: ArrayLike, most: int) -> NDArray[np.int_]:
    """The number of the saved time that is nearest to each of the user's."""
    wanted = np.array(times, dtype=float).ravel()
    if not 1 <= len(wanted) <= most or not np.isfinite(wanted).all():
        raise ValueError(f"times must be 1 to {most} finite numbers, not {times!r}.")
    return np.abs(saved - wanted[:, None]).argmin(axis=1)


def time_colours(times: Array) -> ScalarMappable:
    """The colour of each time."""
    first, last = times[0], times[-1]
    return ScalarMappable(Normalize(first, last if last > first else None), TIME_COLOURS)


def add_time_bar(ax: Axes, times: Array, shown: int) -> None:
    """The key to the colours, beside the axes and as tall as they are."""
    if len(times) == 1:
        ax.set_title(f"$t$ = {times[0]:.4g}", fontsize="medium")
        return
    label = "$t$" if shown == len(times) else f"$t$   ({shown} of {len(times):,} saved curves)"
    bar = ax.figure.colorbar(time_colours(times), cax=ax.inset_axes((1.03, 0, 0.035, 1)))
    bar.set_label(label, rotation=0 if shown == len(times) else 90, labelpad=8)
    bar.ax.spines["outline"].set_visible(False)
