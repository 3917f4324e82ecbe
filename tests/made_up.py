"""Solutions of regions that no run has made, for the tests of files and plots."""

import numpy as np
import shapely

import dolfincsf as csf
from dolfincsf.driver.result import COLUMNS

FRAME = csf.Region([shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 2, 2), shapely.box(5, 0, 7, 1)])
EMPTY = csf.Region._from_arrays(np.empty((0, 2)), [])


def solution_of(shapes, events=()):
    """These regions at the times 0, 1, 2, …"""
    times = np.arange(len(shapes), dtype=float)
    diagnostics = dict.fromkeys(COLUMNS, times + 1 / 3) | {"t": times}
    for name in ("area", "parts", "holes"):
        diagnostics[name] = np.array([getattr(shape, name) for shape in shapes])
    diagnostics["nodes"] = np.array([sum(map(len, shape.curves)) for shape in shapes])
    status = csf.Status.finished if shapes[-1].parts else csf.Status.extinct
    return csf.Solution(times, list(shapes), diagnostics, status, "Made up.", events=list(events))
