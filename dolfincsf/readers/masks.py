"""Images as curves: binary masks, label images and masks with soft edges. Others are refused."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.outline import Outline
from dolfincsf.readers.pixels import read_pixels
from dolfincsf.readers.source import Source
from dolfincsf.readers.tracing import trace, trace_labels, with_border_remarks
from dolfincsf.remarks import remark

# PNG, JPEG, TIFF, GIF, BMP and WebP.
_MAGIC = re.compile(
    rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|GIF8[79]a|BM.{4}\0{4}|RIFF.{4}WEBP", re.DOTALL
)


def recognises(source: Source) -> bool:
    return bool(_MAGIC.match(source.head))


def read(source: Source) -> list[Outline]:
    return mask_outlines(read_pixels(source.name), source.name)


def mask_outlines(pixels: NDArray[Any], name: str) -> list[Outline]:
    """The objects in a grey or RGBA array."""
    labels, brightness = _values(pixels)
    if not np.isfinite(labels).all():
        raise ValueError(f"{name} has NaN or infinite pixels; set them to 0")
    low, high = labels.min(), labels.max()
    if low == high:
        raise ValueError(f"{name} has one colour all over, so it has no outline")
    is_binary = ((labels == low) | (labels == high)).all()
    if is_binary or is_label_image(labels):
        if _is_dark_on_light(labels == high, name):
            background = high
        else:  # in a map of grains from 1 up, every pixel belongs to an object
            background = low if is_binary else min(low, 0)
        outlines = trace_labels(labels, background)
    else:
        outlines = _soft_outlines(brightness, name)
    return with_border_remarks(outlines, labels.shape)


def is_label_image(values: NDArray[Any]) -> bool:
    """Whether many of an image's values fill areas of their own, and are no mere shades."""
    if min(values.shape) < 3:
        return False
    rows, columns = values.shape
    windows = [np.s_[i : rows - 2 + i, j : columns - 2 + j] for i in range(3) for j in range(3)]
    flat = np.logical_and.reduce([values[each] == values[1:-1, 1:-1] for each in windows])
    in_block = np.zeros(values.shape, dtype=bool)
    for each in windows:
        in_block[each] |= flat
    _, which, counts = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    # The lowest and the highest value fill areas in a soft mask too.
    is_solid = (np.bincount(which, in_block.ravel()) > counts / 2)[1:-1]
    # The fraction is 0.74 in a real grain map, and below 0.1 in photographs and JPEG masks.
    return len(counts) <= 2 or bool(is_solid.mean() > 0.3)


def _values(pixels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each pixel, a number that tells colours apart, and its brightness."""
    if pixels.ndim == 2:
        grey = pixels.astype(np.uint8) if pixels.dtype == bool else pixels
        return grey, grey
    colour, alpha = pixels[..., :3], pixels[..., 3]
    packed = colour @ np.array([1 << 16, 1 << 8, 1], dtype=np.int32)
    if alpha.min() == alpha.max():
        is_grey = (colour == colour[..., :1]).all()
        return colour[..., 0] if is_grey else packed, colour.sum(axis=2, dtype=np.int32)
    # What is transparent is background, whatever its colour. Even black is then an object.
    visible = alpha > alpha.min()
    if np.ptp(packed[visible]) == 0:
        return alpha, alpha
    return np.where(visible, packed + 1, 0), alpha


def _is_dark_on_light(is_light: NDArray[np.bool_], name: str) -> bool:
    """Whether the light colour is the background, as on paper."""
    border = np.concatenate([is_light[0], is_light[-1], is_light[:, 0], is_light[:, -1]])
    if border.mean() <= 0.5:
        return False
    if border.mean() < 0.9:
        remark(
            f"{name}: the lightest pixels are read as an object, though they fill most of the "
            "border; if they are the background, invert the image"
        )
        return False
    remark(f"{name}: the border of the image is light, so the dark pixels are read as the objects")
    return True


def _soft_outlines(brightness: NDArray[Any], name: str) -> list[Outline]:
    """The outlines of a mask that was anti-aliased, blurred or saved as JPEG."""
    values = brightness.astype(float)
    inside = (values - values.min()) / (np.ptp(values) or 1)
    dark, light = inside < 0.25, inside > 0.75
    if (~dark & ~light).sum() >= min(dark.sum(), light.sum()):
        raise ValueError(
            f"{name} is an image with many shades, not a mask. Threshold it and save the mask. Or "
            "start from a circle and let it settle on the image's edges: see images.edge_weight, "
            "or weight in a case file"
        )
    # JPEG overshoots beside an edge, so the extremes are not the two levels.
    low, high = np.median(values[dark]), np.median(values[light])
    inside = np.clip((values - low) / (high - low), 0, 1)
    if _is_dark_on_light(inside > 0.5, name):
        inside = 1 - inside
    remark(
        f"{name} has more than two shades; its outlines are drawn halfway between dark and light, "
        "and fainter objects are left out"
    )
    return trace(inside, "object")
