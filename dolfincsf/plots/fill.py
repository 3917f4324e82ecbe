"""Regions and grains as filled areas."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from dolfincsf.driver.result import Result
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.rings import from_geometry
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import style
from dolfincsf.plots.palette import GRAIN_COLOURS, Colouring
from dolfincsf.results import kinds

#: More outlines than this in one plot hide each other.
MOST_RINGS = 600


def kind_of(solution: Result) -> kinds.ShapeKind:
    """The kind of the saved shapes."""
    return kinds.of_shape(solution.shapes[0])


def has_many_grains(solution: Result) -> bool:
    """Whether it is a run of grains, rather than of one curve, region or drop."""
    return kind_of(solution) is kinds.NETWORK and bool(solution.diagnostics["grains"].max() > 1)


def grains_by_colour(network: Network, colours: Colouring) -> dict[int, Curves]:
    """The outlines of all grains that have each of the colours."""
    groups: dict[int, list[object]] = {}
    for label, grain in network.grains.items():
        groups.setdefault(colours[label], []).append(grain)
    return {colour: from_geometry(group) for colour, group in groups.items()}


def add_grains(ax: Axes, network: Network, colours: Colouring, alpha: float) -> list[Artist]:
    """Fill the grains. One patch for each colour is far quicker than one for each grain."""
    return [
        add_patch(ax, outlines, (*GRAIN_COLOURS[colour], alpha))
        for colour, outlines in grains_by_colour(network, colours).items()
    ]


def add_patch(ax: Axes, rings: Curves, colour: Any) -> Artist:
    """Fill closed curves. The axes' own add_patch would measure them segment by segment."""
    return ax.add_artist(PathPatch(as_path(rings), facecolor=colour, linewidth=0, zorder=1.5))


def as_one_line(curves: Curves) -> Array:
    """All curves in one array. Matplotlib lifts the pen at the NaN between two."""
    walk, ends = curves.topology.walk()
    return np.insert(curves.points[walk], ends, np.nan, axis=0)


def as_path(curves: Curves) -> Path:
    """All rings as one path. Holes stay empty, since they run the other way."""
    walk, ends = curves.topology.walk()
    codes = np.full(len(walk), Path.LINETO)
    codes[ends - 1], codes[ends - curves.topology.edge_counts - 1] = Path.CLOSEPOLY, Path.MOVETO
    return Path(curves.points[walk], codes)


def last_with_area(solution: Result) -> int:
    """The number of the last saved shape, or of the one before if no curve is left."""
    last = len(solution.shapes) - 1
    return last if len(solution._saved(last).points) else max(last - 1, 0)


def last_to_show(solution: Result) -> int:
    """The same, but a network's first state never stands for its last."""
    return last_with_area(solution) or len(solution.shapes) - 1


def most_shown(solution: Result, most: int) -> int:
    """How many saved shapes one plot can show: fewer if they have many rings."""
    fewest = 2 if kind_of(solution) is kinds.NETWORK else 3
    return int(np.clip(MOST_RINGS // _ring_count(solution), fewest, most))


def line_scale(solution: Result) -> float:
    """A factor for the width of lines, so that many small parts do not drown in them."""
    return _scale_for(_ring_count(solution))


def boundary_width(network: Network) -> float:
    """The width of the lines between grains, in points."""
    return style.width(0.75 * _scale_for(max(len(network.tension), 1)))


def _scale_for(curves: int) -> float:
    return float(np.clip((30 / curves) ** 0.4, 0.2, 1))


def _ring_count(solution: Result) -> int:
    rows = solution.diagnostics
    if isinstance(first := solution.shapes[0], Network):
        return max(len(first.tension), 1)
    return max(int((rows["parts"] + rows["holes"]).max()), 1) if "parts" in rows else 1
