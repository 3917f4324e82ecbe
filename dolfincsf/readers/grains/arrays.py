"""Labels in NumPy's .npy and .npz files."""

import io
import zlib
from tokenize import TokenError
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers import npy
from dolfincsf.readers.source import Source
from dolfincsf.readers.text import read_bytes

_DAMAGE = (ValueError, TypeError, SyntaxError, TokenError, EOFError, MemoryError, OSError)


def recognises(source: Source) -> bool:
    is_zip = source.head.startswith(b"PK") and source.name.lower().endswith(".npz")
    return is_zip or npy.recognises(source)


def read(source: Source) -> NDArray[Any]:
    name, data = source.name, read_bytes(source.name)
    if not data.startswith((np.lib.format.MAGIC_PREFIX, b"PK")):
        raise ValueError(f"{name} is not a .npy file; write the labels with numpy.save")
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"labels": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except (*_DAMAGE, BadZipFile, zlib.error) as error:
        raise ValueError(f"{name} is damaged, or holds pickled objects: {error}") from None
    if arrays.keys() >= {"curve", "edge_counts"} and "labels" not in arrays:
        raise ValueError(
            f"{name} is a saved shape of a result, not a map of labels. Continue that run with "
            "--resume, or start a new one from dolfincsf.load(folder).shapes[-1]"
        )
    maps = [key for key, array in arrays.items() if np.ndim(array) > 1 or key == "labels"]
    if "labels" not in maps and len(maps) != 1:
        raise ValueError(
            f"{name} holds the arrays {list(arrays)!r:.200}; save the map under the name 'labels'"
        )
    array = np.asarray(arrays["labels" if "labels" in maps else maps[0]])
    if array.ndim > 2 and array.squeeze().ndim == 2:
        array = array.squeeze()
    refuse_list_of_points(array, name)
    return array


def refuse_list_of_points(array: NDArray[Any], name: str) -> None:
    """Rows of x, y and perhaps a label would pass for a very narrow map."""
    if array.ndim == 2 and 0 < min(array.shape) <= 3 and max(array.shape) > 8:
        raise ValueError(
            f"{name} has the shape {array.shape}, which looks like a list of points. A map needs "
            "one label for each pixel, in rows and columns. If it is one, use Network.from_labels"
        )
