"""Whether an input is read as release 0.2.0 read it, so that a run it began may be continued.

A change to the readers that gives other numbers for a file that was accepted must show here.
"""

import os
import warnings

import numpy as np

from dolfincsf.readers.formats import read_outlines
from dolfincsf.readers.pixels import decode, read_pixels
from dolfincsf.readers.read import as_curve, pick
from dolfincsf.readers.text import read_bytes


def curve_is_read_as_before(path: str | os.PathLike[str], index: int | None, closed: bool) -> bool:
    """False if `read_curve` may now give other points than it did, or refuses the file."""
    name = os.fspath(path)
    with warnings.catch_warnings(action="ignore"):
        try:
            outline = pick(read_outlines(name, closed), index, name)
            as_curve(outline, closed, name)
        except ValueError:
            return False
    return not outline.revised


def weight_is_read_as_before(path: str | os.PathLike[str]) -> bool:
    """False if an image or grid now gives another weight than it did, or cannot be read."""
    name = os.fspath(path)
    try:
        if not read_bytes(name, count=2).startswith((b"II", b"MM")):
            return True
        # Pillow used to be given the path, which scrambles some TIFFs that have an orientation tag.
        return np.array_equal(decode(name, name), read_pixels(name), equal_nan=True)
    except ValueError:
        return False
