"""A colour for each grain, which it keeps through a run and shares with none of its neighbours."""

from collections.abc import Iterable

import matplotlib
import numpy as np

from dolfincsf.geometry.layout import OUTSIDE, layout_of
from dolfincsf.geometry.network import Network

_PAIRS = np.array([matplotlib.colormaps["tab20"](i)[:3] for i in range(20)])
_CHOSEN = [0, 2, 4, 6, 8, 10, 12, 16, 18, 1, 3, 5, 7, 9, 11, 13, 19]
#: Without grey, which is for weights and walls, and pale enough for black lines. Their number is
#: prime, so that labels in steps of 2, 10 or 256 get all of them too.
GRAIN_COLOURS = 0.2 + 0.8 * np.vstack([_PAIRS[_CHOSEN], (1, 0.9, 0.3), (0, 0.55, 0.5)])

#: For each label, the number of its colour.
type Colouring = dict[int, int]


def colouring(shapes: Iterable[object]) -> Colouring:
    """Colours for the grains of all networks among these shapes.

    A grain has the colour that its label suggests, unless a neighbour at any time has that too.
    """
    networks = [shape for shape in shapes if isinstance(shape, Network)]
    neighbours: dict[int, set[int]] = {}
    for network in networks:
        links = layout_of(network._boundary).links
        for label in np.union1d(links.sides, links.wall_sides).tolist():
            neighbours.setdefault(label, set())
        for a, b in links.sides[(links.sides != OUTSIDE).all(axis=1)].tolist():
            neighbours[a].add(b)
            neighbours[b].add(a)
    neighbours.pop(OUTSIDE, None)
    count = len(GRAIN_COLOURS)
    colours = {label: label % count for label in neighbours}
    # Those with the fewest neighbours give way first, since they have the most colours left.
    for label in sorted(neighbours, key=lambda label: (len(neighbours[label]), label)):
        taken = {colours[other] for other in neighbours[label] if other != label}
        choices = ((label + step) % count for step in range(count))
        colours[label] = next((each for each in choices if each not in taken), colours[label])
    return colours
