"""Solutions of regions and networks that no run has made, for the tests of files and plots."""

import numpy as np
import shapely

import dolfincsf as csf
from dolfincsf.driver.result import COLUMNS

FRAME = csf.Region([shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 2, 2), shapely.box(5, 0, 7, 1)])
EMPTY = csf.Region._from_arrays(np.empty((0, 2)), [])
BRICKS = csf.Network.from_polygons(
    {-4: shapely.box(0, 0, 2, 1), 5: shapely.box(0, 1, 1, 2), 9: shapely.box(1, 1, 2, 2)},
    tension=lambda a, b: b - a,
)
ONE_GRAIN = csf.Network.from_polygons({9: shapely.box(0, 0, 2, 2)})
DROP = csf.Network(
    [[(-1, 0), (-0.7, 0.7), (0, 1), (0.7, 0.7), (1, 0)]], [csf.Wall([(-5, 0), (5, 0)], 0.5)]
)


def solution_of(shapes, events=()):
    """These regions at the times 0, 1, 2, …"""
    times = np.arange(len(shapes), dtype=float)
    diagnostics = dict.fromkeys(COLUMNS, times + 1 / 3) | {"t": times}
    for name in ("area", "parts", "holes"):
        diagnostics[name] = np.array([getattr(shape, name) for shape in shapes])
    diagnostics["nodes"] = np.array([sum(map(len, shape.curves)) for shape in shapes])
    status = csf.Status.finished if shapes[-1].parts else csf.Status.extinct
    return csf.Solution(times, list(shapes), diagnostics, status, "Made up.", events=list(events))


def solution_of_networks(networks, events=()):
    """These networks at the times 0, 1, 2, …"""
    times = np.arange(len(networks), dtype=float)
    diagnostics = dict.fromkeys(COLUMNS, times + 1 / 3) | {
        "t": times,
        "area": np.array([sum(each.areas.values()) for each in networks], dtype=float),
        "nodes": np.array([sum(map(len, each.curves)) for each in networks]),
        "grains": np.array([len(each.areas) for each in networks]),
    }
    status = csf.Status.finished if networks[-1].curves else csf.Status.extinct
    return csf.Solution(times, list(networks), diagnostics, status, "Made up.", events=list(events))
