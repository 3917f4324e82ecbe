"""What all plots share. Colours, widths and sizes follow the user's Matplotlib style."""

import io
import re
import textwrap
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_hex, to_rgba
from matplotlib.figure import Figure, FigureBase, SubFigure
from matplotlib.ticker import AutoLocator, ScalarFormatter
from numpy.typing import ArrayLike, NDArray

from dolfincsf.geometry.vectors import Array

MOST_CURVES = 41
_RED = "#d1495b"
_BRIGHTNESS = np.array([0.2126, 0.7152, 0.0722])
_IN_TEX = str.maketrans(
    {each: "\\" + each for each in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$"}
    | {"\N{GREEK SMALL LETTER MU}": "\N{MICRO SIGN}"}  # LaTeX knows only the second
)

#: A figure, or a part of one.
type Page = Figure | SubFigure


class Picture(Figure):
    """A figure that a notebook shows even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this many inches, and in proportion for another size of font."""
    scale = matplotlib.rcParams["font.size"] / 10
    return _figure(scale * width, scale * height)


def _figure(width: float, height: float) -> Figure:
    dpi = matplotlib.rcParams["figure.dpi"]
    is_default = dpi == matplotlib.rcParamsDefault["figure.dpi"]  # which is too coarse for print
    return Picture(figsize=(width, height), dpi=150 if is_default else dpi, layout="constrained")


def page(fig: Page | None, width: float, height: float) -> Page:
    """The user's figure, or else a new one, for a plot of several panels."""
    if fig is None:
        return new_figure(width, height)
    if not isinstance(fig, FigureBase):
        raise ValueError(
            f"This plot has several panels, so fig must be a Matplotlib figure, not {fig!r:.80}."
        )
    if fig.axes:
        raise ValueError(
            "fig must be empty. To fill a part of a figure, give one of its subfigures."
        )
    if isinstance(fig, Figure) and fig.get_layout_engine() is None:
        fig.set_layout_engine("constrained")  # or the labels of the panels would overlap
    return fig


def panel(ax: Axes | None) -> Axes:
    """The user's axes, or else those of a new figure."""
    if ax is None:
        return _figure(*matplotlib.rcParams["figure.figsize"]).add_subplot()
    if not isinstance(ax, Axes):
        raise ValueError(f"This plot has one panel, so ax must be Matplotlib axes, not {ax!r:.80}.")
    return ax


def figure_of(part: Axes | Page) -> Figure:
    """The whole figure, also of a subfigure or its axes."""
    return part.figure.figure


def ink() -> str:
    """The style's first colour. It is looked up now, since the figure may be saved in another."""
    return to_hex("C0")


def accent() -> str:
    """Red, unless the ink is."""
    return _RED if np.linalg.norm(np.subtract(to_rgba(_RED), to_rgba("C0"))) > 0.3 else grey(0)


def grey(paleness: float) -> str:
    """From the colour of text, at 0, to that of the background, at 1."""
    text = np.array(to_rgba(matplotlib.rcParams["text.color"])[:3])
    return to_hex(tuple(text + paleness * (_background() - text)))


def _background() -> Array:
    colours = (to_rgba(matplotlib.rcParams[key]) for key in ("axes.facecolor", "figure.facecolor"))
    return np.array(next((each[:3] for each in colours if each[3]), (1, 1, 1)))


def width(factor: float = 1.0) -> float:
    """A multiple of the style's width of lines."""
    return factor * float(matplotlib.rcParams["lines.linewidth"])


def colour_map() -> Colormap:
    """The style's, without the colours that would be lost on the background."""
    colours = matplotlib.colormaps.get_cmap(matplotlib.rcParams["image.cmap"])(
        np.linspace(0, 1, 256)
    )
    is_seen = np.abs((colours[:, :3] - _background()) @ _BRIGHTNESS) > 0.2
    return ListedColormap(colours[is_seen] if is_seen.mean() > 0.3 else colours)


def plain(text: str) -> str:
    """The user's text, such that Matplotlib or LaTeX shows it as it was typed."""
    if matplotlib.rcParams["text.usetex"]:
        return text.translate(_IN_TEX)
    return text.replace("$", r"\$") if matplotlib.rcParams["text.parse_math"] else text


def set_title(figure: Page, *lines: str) -> None:
    """A title of plain text, in which a user's $ starts no formula."""
    inches = figure.bbox.width / figure.dpi
    letters = max(int(110 * inches / matplotlib.rcParams["font.size"]), 10)
    rounded = (re.sub(r"\d+\.\d{12,}", lambda m: f"{float(m[0]):.7g}", line) for line in lines)
    text = "\n".join(textwrap.shorten(line, letters, placeholder=" …") for line in rounded if line)
    figure.suptitle(text, fontsize="medium", parse_math=False, usetex=False)


def as_graph(ax: Axes) -> None:
    """Few and short ticks, for a quantity against another."""
    _limit_ticks(ax, nbins=5)


def as_plane(ax: Axes) -> None:
    """Equal scales, for shapes."""
    ax.set_aspect("equal")
    _limit_ticks(ax, nbins="auto", steps=[1, 2, 5, 10])


def _limit_ticks(ax: Axes, **keywords: Any) -> None:
    for axis in (ax.xaxis, ax.yaxis):
        # The user's axes may be logarithmic, or have ticks of their own.
        if isinstance(locator := axis.get_major_locator(), AutoLocator):
            locator.set_params(**keywords)
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_powerlimits((-3, 5))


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
    return ScalarMappable(Normalize(first, last if last > first else None), colour_map())
