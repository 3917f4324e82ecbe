"""Each grain's area and neighbours against time."""

import numpy as np

from dolfincsf.driver.result import Result
from dolfincsf.geometry.network import Network
from dolfincsf.results import kinds

HEADER = b"t,label,area,neighbours,neighbour_labels\n"


def networks_of(solution: Result, purpose: str) -> list[Network]:
    """The saved shapes, or a ValueError if they are not networks."""
    networks = [shape for shape in solution.shapes if isinstance(shape, Network)]
    if not networks:
        kind = kinds.of_shape(solution.shapes[0]).name
        raise ValueError(f"{purpose} needs the grains of a network, but this run is of a {kind}.")
    return networks


def table(solution: Result) -> dict[str, np.ndarray]:
    """A row for each grain at each saved time, in the order of the times and then the labels."""
    networks = networks_of(solution, "grain_table")
    areas = [network.areas for network in networks]
    counts = (len(others) for network in networks for others in network.neighbours.values())
    return {
        "t": np.repeat(np.asarray(solution.times, dtype=float), [len(each) for each in areas]),
        "label": np.fromiter((label for each in areas for label in each), np.int64),
        "area": np.fromiter((area for each in areas for area in each.values()), float),
        "neighbours": np.fromiter(counts, np.int64),
    }


def as_csv(t: float, network: Network) -> bytes:
    """The lines of one time."""
    areas = network.areas
    return "".join(
        f"{float(t)},{label},{areas[label]},{len(others)},{' '.join(map(str, others))}\n"
        for label, others in network.neighbours.items()
    ).encode()
