"""Regions as filled areas."""

import numpy as np
from matplotlib.path import Path

from dolfincsf.driver.result import Result
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.region import Region

#: More outlines than this in one plot hide each other.
MOST_RINGS = 600


def is_region(solution: Result) -> bool:
    """Whether the shapes have an inside to fill."""
    return isinstance(solution.shapes[0], Region)


def as_path(curves: Curves) -> Path:
    """All rings as one path. Holes stay empty, since they run the other way."""
    walk, ends = curves.topology.walk()
    codes = np.full(len(walk), Path.LINETO)
    codes[ends - 1], codes[ends - curves.topology.edge_counts - 1] = Path.CLOSEPOLY, Path.MOVETO
    return Path(curves.points[walk], codes)


def last_with_area(solution: Result) -> int:
    """The number of the last saved shape, or of the one before if the region has vanished."""
    last = len(solution.shapes) - 1
    return last if len(solution._saved(last).points) else max(last - 1, 0)


def most_shown(solution: Result, most: int) -> int:
    """How many saved shapes one plot can show: fewer if they have many rings."""
    return int(np.clip(MOST_RINGS // _ring_count(solution), 3, most))


def line_scale(solution: Result) -> float:
    """A factor for the width of lines, so that many small parts do not drown in them."""
    return float(np.clip((30 / _ring_count(solution)) ** 0.4, 0.2, 1))


def _ring_count(solution: Result) -> int:
    rows = solution.diagnostics
    return max(int((rows["parts"] + rows["holes"]).max()), 1) if "parts" in rows else 1
