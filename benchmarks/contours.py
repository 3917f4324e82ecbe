"""Outlines of noisy shapes with a known edge, beside scikit-image's two active contours.

Each method gets the best of a few settings for each shape, since none has one that suits all.
"""

import functools
from collections.abc import Callable

import numpy as np
import shapely
from skimage import draw, filters, measure, segmentation

import dolfincsf as csf
from benchmarks.timing import race
from dolfincsf.geometry.vectors import Array

SIZE, CENTER, NOISE = (140, 200), np.array([110.3, 70.6]), 0.1
START = csf.curves.circle(200, 58, CENTER)


def shapes() -> dict[str, Array]:
    circle = csf.curves.circle(2000)
    petals = 1 + 0.12 * np.cos(5 * np.arctan2(circle[:, 1], circle[:, 0]))
    return {
        "disc": CENTER + 40 * circle,
        "ellipse": CENTER + circle * (48, 28),
        "flower": CENTER + 40 * petals[:, None] * circle,
    }


def photograph(edge: Array) -> Array:
    """Each pixel's share of the shape, plus noise."""
    rows, columns = np.mgrid[: 4 * SIZE[0], : 4 * SIZE[1]] / 4 - 3 / 8
    inside = shapely.contains_xy(shapely.polygons(edge), columns, rows)
    noise = NOISE * np.random.default_rng(0).normal(size=SIZE)
    return measure.block_reduce(inside, 4, np.mean) + noise


def ours(picture: Array, sigma: float, forcing: float) -> Array:
    edges = csf.anisotropies.isotropic(weight=csf.images.edge_weight(picture, sigma))
    arguments = {"t_end": 5000, "tolerance": 0.03, "steady": 1e-3, "forcing": forcing}
    return csf.solve(START, edges, **arguments).curves[-1]


def snake(picture: Array, sigma: float, alpha: float) -> Array:
    smooth = filters.gaussian(picture, sigma)
    return segmentation.active_contour(smooth, START[:, ::-1], alpha=alpha, beta=0.1)[:, ::-1]


def morphological(picture: Array, sigma: float, threshold: float) -> Array:
    inside = segmentation.morphological_geodesic_active_contour(
        segmentation.inverse_gaussian_gradient(picture, sigma=sigma), 100,
        draw.polygon2mask(SIZE, START[:, ::-1]), threshold=threshold, balloon=-1,
    )  # fmt: skip
    return max(measure.find_contours(inside, 0.5), key=len, default=START[:, ::-1])[:, ::-1]


METHODS: dict[str, tuple[Callable[[Array, float, float], Array], tuple[float, ...]]] = {
    "dolfincsf": (ours, (0, -0.05, -0.15)),
    "active_contour": (snake, (0.01, 0.05, 0.2)),
    "morphological_geodesic_active_contour": (morphological, (0.25, 0.3, 0.4)),
}


def distances(found: Array, edge: Array) -> Array:
    """From the true edge to the outline that was found."""
    return shapely.distance(shapely.points(edge[::5]), shapely.linearrings(found))


def main() -> None:
    for shape, edge in shapes().items():
        picture = photograph(edge)
        for name, (method, values) in METHODS.items():
            tries = [functools.partial(method, picture, s, v) for s in (1, 1.5, 2) for v in values]
            best = min(tries, key=lambda run, edge=edge: distances(run(), edge).mean())
            [(seconds, found)] = race(best, rounds=2)
            errors = distances(found, edge)
            print(
                f"{shape}, {name}: mean error {errors.mean():.2f} px, worst {errors.max():.2f} px, "
                f"{seconds:.2f} s (settings {best.args[1:]})",
                flush=True,
            )
