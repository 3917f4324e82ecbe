"""Labels in an image: its grey values, the indices of its palette, or its colours as 0xRRGGBB."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.grains.shades import is_blended, looks_shaded
from dolfincsf.readers.pixels import opened_image, upright_pixels
from dolfincsf.readers.source import Source
from dolfincsf.readers.text import read_bytes

_BITS, _PHOTOMETRIC, _SAMPLE_FORMAT = 258, 262, 339  # the numbers of TIFF's tags
_ADVICE = "Save the labels themselves, at their own size, as PNG, TIFF or .npy"


def read(source: Source) -> NDArray[Any]:
    name, data = source.name, read_bytes(source.name)
    try:
        with opened_image(io.BytesIO(data), name) as image:
            is_jpeg = image.format in ("JPEG", "MPO") or "jpeg" in str(
                image.info.get("compression")
            )
            tags = dict(getattr(image, "tag_v2", {}))
            bits = data[24] if image.format == "PNG" else max(tags.get(_BITS, (8,)))
            pixels = upright_pixels(image)
            indices = upright_pixels(image, as_indices=True) if image.mode == "P" else None
    except ValueError as error:
        if data.startswith((b"II", b"MM")) and "format is unknown" in str(error):
            raise ValueError(f"{error} If it has 64 bits a pixel, save 32, or use .npy") from None
        raise
    if is_jpeg:
        raise ValueError(f"{name} is compressed as JPEG, which changes the labels. {_ADVICE}")
    if pixels.ndim == 2:
        labels = _as_stored(pixels, bits, tags)
    elif bits > 8:
        raise ValueError(
            f"{name} has several channels of {bits} bits, of which only 8 can be read. Save the "
            "labels as one grey channel"
        )
    else:
        labels = _of_colours(pixels) if indices is None else indices

    values = np.ma.getdata(labels)
    if looks_shaded(values) or is_blended(pixels, values):
        raise ValueError(
            f"{name} looks like a photograph, or an anti-aliased, resized or compressed image. "
            f"Each shade would become a grain. {_ADVICE}. If every value is a grain, give the "
            "array to Network.from_labels"
        )
    return labels


def _as_stored(grey: NDArray[Any], bits: int, tags: dict[int, Any]) -> NDArray[Any]:
    """Undo what Pillow does to show grey values: it inverts, stretches, and ignores the sign."""
    sample_format = tags.get(_SAMPLE_FORMAT, (1,))[0]
    if grey.dtype == np.uint8:
        grey = 255 - grey if tags.get(_PHOTOMETRIC) == 0 else grey
        return (
            grey.view(np.int8) if sample_format == 2 else grey // (255 // (2 ** min(bits, 8) - 1))
        )
    return grey.view(np.uint32) if grey.dtype == np.int32 and sample_format == 1 else grey


def _of_colours(pixels: NDArray[Any]) -> NDArray[Any]:
    colour, is_clear = pixels[..., :3].astype(np.int32), pixels[..., 3] == 0
    is_grey = (colour == colour[..., :1])[~is_clear].all()
    return np.ma.array(colour[..., 0] if is_grey else colour @ (1 << 16, 1 << 8, 1), mask=is_clear)
