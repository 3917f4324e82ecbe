"""Weights from images and gridded data, for geodesic active contours.

x is the column and y the row, and a pixel's centre has whole coordinates. Pass the result as the
``weight`` of any anisotropy.
"""

import importlib.util
import os

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive
from dolfincsf.geometry.vectors import Array, pair
from dolfincsf.model.gridded import GriddedWeight
from dolfincsf.readers.masks import is_label_image
from dolfincsf.readers.pixels import read_pixels
from dolfincsf.remarks import remark
from dolfincsf.stack import InstallationError

__all__ = ["edge_weight", "weight"]


def weight(
    values: ArrayLike, origin: ArrayLike = (0, 0), spacing: ArrayLike = 1.0
) -> GriddedWeight:
    """The smooth weight that is ``values[row, column]`` at origin + spacing × (column, row).

    The values must be positive. ``spacing`` is one number, or one for x and one for y.
    """
    _require_scipy()
    grid = _numbers(values, "The weight's grid")
    if grid.ndim != 2 or min(grid.shape) < 4:
        raise ValueError(f"The weight's grid must be 2-D and at least 4 × 4, not {grid.shape}.")
    if (grid <= 0).any():
        row, column = np.argwhere(grid <= 0)[0]
        raise ValueError(
            f"The weight must be positive, but is {grid[row, column]:g} in row {row}, "
            f"column {column}. To follow an image's edges, use edge_weight."
        )
    steps = pair("spacing", spacing) if np.ndim(spacing) else (spacing, spacing)
    x, y = (
        start + positive("spacing", step) * np.arange(count)
        for start, step, count in zip(pair("origin", origin), steps, grid.shape[::-1], strict=True)
    )
    return GriddedWeight(grid, x, y)


def edge_weight(
    picture: ArrayLike | str | os.PathLike[str], sigma: float = 1.5, contrast: float | None = None
) -> GriddedWeight:
    """A weight that is 1 where an image is flat and small on its edges: 1/(1 + (s/contrast)²).

    Args:
        picture: A file, or an array of shape (rows, columns) or (rows, columns, channels).
        sigma: The Gaussian blur in pixels. It is also the reach of an edge's pull.
        contrast: The slope s at which the weight is ½, as a fraction of the image's steepest.
            By default it is 0.2, or more if that is needed to slide over the image's noise.
    """
    _require_scipy()
    from scipy.ndimage import convolve1d, gaussian_gradient_magnitude

    sigma = positive("sigma", sigma)
    pixels = read_pixels(picture) if isinstance(picture, str | os.PathLike) else picture
    channels = _numbers(pixels, "The image")
    if channels.ndim == 2:
        channels = channels[..., None]
    if channels.ndim != 3 or channels.shape[2] > 4 or min(channels.shape[:2]) < 4:
        raise ValueError(
            "The image must have shape (rows, columns) or (rows, columns, up to 4 channels), "
            f"and at least 4 × 4 pixels, not shape {np.shape(pixels)}."
        )
    if not np.ptp(channels, axis=(0, 1)).any():
        raise ValueError("The image has one colour all over, so it has no edges.")
    if channels.shape[2] in (2, 4) and (opaque := channels[..., -1].max()) > 0:
        channels[..., :-1] *= channels[..., -1:] / opaque  # what is transparent has no edges
    # Channel by channel: two colours of equal brightness meet in an edge too.
    slopes = [gaussian_gradient_magnitude(each, sigma) for each in np.moveaxis(channels, -1, 0)]
    slope = np.linalg.norm(slopes, axis=0)
    slope /= slope.max()
    if contrast is None:
        contrast = float(np.clip(10 * np.median(slope), 0.2, 1))
    log_weight = -np.log1p((slope / positive("contrast", contrast)) ** 2)
    _check_labels_are_seen(channels, contrast)
    # A spline through these values would ripple beside an edge, and a ripple can catch the curve.
    # After this filter they are the spline's B-spline coefficients, which it cannot overshoot.
    for axis in (0, 1):
        log_weight = convolve1d(log_weight, np.array([1, 4, 1]) / 6, axis)
    return weight(np.exp(log_weight))


def _check_labels_are_seen(channels: Array, contrast: float) -> None:
    """Warn if labels, whose numbers are arbitrary, differ too little to hold a curve."""
    # Unequal factors keep colours of the same brightness apart.
    if not is_label_image(channels @ np.pi ** np.arange(channels.shape[2])):
        return
    pairs = np.concatenate(
        [
            np.stack([a, b], axis=2)[(a != b).any(axis=2)]
            for a, b in ((channels[1:], channels[:-1]), (channels[:, 1:], channels[:, :-1]))
        ]
    )
    steps = np.linalg.norm(pairs[:, 0] - pairs[:, 1], axis=1)
    # An edge of half the contrast just holds a circle of radius 20, and one of a third does not.
    if not steps.size or (faintest := steps.min() / steps.max()) >= contrast:
        return
    # A gentle gradient is flat between its levels too, but most of them meet in the least step.
    meetings = np.unique(np.sort(pairs.sum(axis=2), axis=1), axis=0)
    least = np.diff(meetings) == np.diff(meetings).min()
    if least.sum() > max(8, len(meetings) / 2):
        return
    remark(
        f"The image looks like a label image, and its faintest edge has {faintest:.2g} of the "
        "contrast of its strongest, so a curve may slide over it. Give a mask of the objects, "
        f"such as labels > 0 or labels == 1, or set contrast={faintest / 2:.1g}."
    )


def _numbers(values: ArrayLike, name: str) -> Array:
    given = np.asarray(values)
    if given.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, not {given.dtype}.")
    if np.ma.is_masked(values) or not np.isfinite(given).all():
        raise ValueError(f"{name} holds masked, NaN or infinite values. Fill them in first.")
    return given.astype(float)


def _require_scipy() -> None:
    if importlib.util.find_spec("scipy") is None:
        raise InstallationError("Weights from images need SciPy: run `pip install scipy`.")
