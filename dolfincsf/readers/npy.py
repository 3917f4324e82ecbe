"""Curves in NumPy's .npy format. The header is checked before any data is read."""

import math
from pathlib import Path
from tokenize import TokenError

import numpy as np

from dolfincsf.readers.outline import Outline, check_count


def read_npy(name: str) -> list[Outline]:
    with Path(name).open("rb") as file:
        try:
            if np.lib.format.read_magic(file) == (1, 0):
                shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
            else:
                shape, fortran, dtype = np.lib.format.read_array_header_2_0(file)
        except (ValueError, TypeError, SyntaxError, TokenError, RecursionError):
            raise ValueError(f"{name}: the .npy header is damaged or cut short") from None
        _check_type(dtype, name)
        if min(shape, default=0) < 1:
            raise ValueError(f"{name}: an array of shape {shape} holds no points")
        size = math.prod(shape)
        check_count(size // (3 if shape[-1] == 3 else 2), "points", name)
        stored = Path(name).stat().st_size - file.tell()
        if stored != size * dtype.itemsize:
            raise ValueError(
                f"{name}: the header promises {size * dtype.itemsize:,} bytes of data, but "
                f"{stored:,} follow; the file is cut short, damaged or holds several arrays"
            )
        array = np.fromfile(file, dtype).reshape(shape, order="F" if fortran else "C").astype(float)

    where = f"array of shape {shape}"
    if array.ndim == 3 and 1 in shape[:2]:  # OpenCV's contours are (J, 1, 2)
        array = array.reshape(-1, shape[2])
    if array.ndim == 3 and shape[2] in (2, 3):
        return [Outline(points, f"array[{i}]") for i, points in enumerate(array)]
    if array.ndim == 2 and array.shape[1] in (2, 3) and array.shape != (2, 3):
        return [Outline(array, where)]
    if array.ndim == 2 and len(array) == 2 and array.shape[1] > 3:
        return [Outline(array.T, where, ("its two rows are read as x and y",))]
    raise ValueError(f"{name}: an {where}; save one of shape (J, 2), with a row for each point")


def _check_type(dtype: np.dtype, name: str) -> None:
    if dtype.hasobject:
        raise ValueError(
            f"{name} holds pickled objects, which are never loaded as they can run code; "
            "save a (J, 2) array of floats"
        )
    if dtype.kind == "c":
        raise ValueError(f"{name} holds complex numbers; save numpy.column_stack([z.real, z.imag])")
    if dtype.kind not in "fiu":
        raise ValueError(f"{name} holds values of type {dtype}; save a (J, 2) array of floats")
