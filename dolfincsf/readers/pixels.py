"""The pixels of an image file, the way up that a viewer shows them."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.text import read_bytes


def read_pixels(path: str | os.PathLike[str]) -> NDArray[Any]:
    """A grey image as (rows, columns), and any other as (rows, columns, RGBA)."""
    # Given a path, Pillow maps an uncompressed TIFF into memory, and scrambles its rows if the
    # orientation tag swaps width and height. Given the bytes, it does not.
    return decode(io.BytesIO(read_bytes(path)), os.fspath(path))


def decode(file: str | IO[bytes], name: str) -> NDArray[Any]:
    """The pixels in whatever Pillow can open."""
    with opened_image(file, name) as image:
        return upright_pixels(image)


def upright_pixels(image: Any, as_indices: bool = False) -> NDArray[Any]:
    """The pixels of an open image. Those of a palette are its colours, unless ``as_indices``."""
    from PIL import ImageOps

    upright = ImageOps.exif_transpose(image)
    is_grey = upright.mode in ("1", "L", "F") or upright.mode.startswith("I")
    return np.array(upright if is_grey or as_indices else upright.convert("RGBA"))


@contextmanager
def opened_image(file: str | IO[bytes], name: str) -> Iterator[Any]:
    """Pillow's image of a single frame. Whatever fails within the block is blamed on the file."""
    from PIL import Image, UnidentifiedImageError

    try:
        with Image.open(file) as opened:
            if (frames := getattr(opened, "n_frames", 1)) > 1 and opened.format != "MPO":
                raise ValueError(f"it has {frames} frames; save the one to use by itself")
            yield opened
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = "its format is unknown" if isinstance(error, UnidentifiedImageError) else error
        raise ValueError(f"{name} cannot be read as an image: {cause}.") from None
