"""How near the smoothed boundaries of a label image are to the lines and circles that it shows."""

from collections.abc import Callable

import numpy as np

import dolfincsf as csf

type Errors = tuple[float, float]


def errors(
    inside: np.ndarray, true_length: float, normal_at: Callable[[np.ndarray], np.ndarray]
) -> Errors:
    """The length's error in percent, and the root mean square error of the normal in degrees."""
    (path,) = csf.Network.from_labels(inside).curves
    edges, normals = np.diff(path, axis=0), normal_at((path[1:] + path[:-1]) / 2)
    lengths = np.hypot(*edges.T)
    angles = np.arcsin((edges * normals).sum(axis=1) / lengths / np.hypot(*normals.T))
    spread = np.degrees(np.sqrt(np.average(angles**2, weights=lengths)))
    return 100 * abs(lengths.sum() / true_length - 1), spread


def line(angle: float, random: np.random.Generator) -> Errors:
    normal, centre = np.array([np.cos(angle), np.sin(angle)]), 50 + random.random(2)
    offsets = np.dstack(np.meshgrid(range(100), range(100))) - centre
    return errors(offsets @ normal > 0, 100 / np.abs(normal).max(), lambda points: normal)


def circle(radius: int, random: np.random.Generator) -> Errors:
    y, x = np.mgrid[: 2 * radius + 8, : 2 * radius + 8]
    centre = radius + 3 + random.random(2)
    inside = np.hypot(x - centre[0], y - centre[1]) < radius
    return errors(inside, 2 * np.pi * radius, lambda points: points - centre)


def main() -> None:
    random = np.random.default_rng(0)
    cases = {"line of 100 pixels": [line(a, random) for a in random.uniform(0, np.pi / 2, 100)]}
    for radius in 3, 5, 10, 50, 200:
        cases[f"circle of radius {radius}"] = [circle(radius, random) for _ in range(100)]
    for name, found in cases.items():
        (length, normal), (worst_length, worst_normal) = np.mean(found, 0), np.max(found, 0)
        print(
            f"{name:22} length {length:.2f}% (worst {worst_length:.2f}%), "
            f"normal {normal:.1f}° (worst {worst_normal:.1f}°)"
        )
