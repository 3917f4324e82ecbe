"""The pixels of an image file, the way up that a viewer shows them."""

import io
import os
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
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with Image.open(file) as opened:
            if (frames := getattr(opened, "n_frames", 1)) > 1 and opened.format != "MPO":
                raise ValueError(f"it has {frames} frames; save the one to use by itself")
            upright = ImageOps.exif_transpose(opened)
            is_grey = upright.mode in ("1", "L", "F") or upright.mode.startswith("I")
            return np.array(upright if is_grey else upright.convert("RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = "its format is unknown" if isinstance(error, UnidentifiedImageError) else error
        raise ValueError(f"{name} cannot be read as a picture: {cause}.") from None
