"""Curves in NumPy's .npy format. The header is checked before any data is read."""

import math
from pathlib import Path
from tokenize import TokenError

import numpy as np

from dolfincsf.readers.arrays import array_outlines
from dolfincsf.readers.masks import mask_outlines
from dolfincsf.readers.outline import Outline, check_count
from dolfincsf.readers.source import Source


def recognises(source: Source) -> bool:
    return source.head.startswith(np.lib.format.MAGIC_PREFIX) or source.name.lower().endswith(
        ".npy"
    )


def read(source: Source) -> list[Outline]:
    name = source.name
    if not source.head.startswith(np.lib.format.MAGIC_PREFIX):
        raise ValueError(f"{name} is not a .npy file; write a (J, 2) array with numpy.save")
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
        array = np.fromfile(file, dtype).reshape(shape, order="F" if fortran else "C")
    is_whole = dtype.kind != "f" or (source.as_region and (array == np.round(array)).all())
    if array.ndim == 2 and min(shape) > 4 and is_whole:
        return mask_outlines(array, name)
    if dtype.kind == "b":
        raise ValueError(
            f"{name} holds booleans in the shape {shape}; a mask needs two dimensions, and at "
            "least 5 rows and 5 columns"
        )
    return array_outlines(array.astype(float), source)


def _check_type(dtype: np.dtype, name: str) -> None:
    if dtype.hasobject:
        raise ValueError(
            f"{name} holds pickled objects, which are never loaded as they can run code; "
            "save a (J, 2) array of floats"
        )
    if dtype.kind == "c":
        raise ValueError(f"{name} holds complex numbers; save numpy.column_stack([z.real, z.imag])")
    if dtype.kind not in "fiub":
        raise ValueError(f"{name} holds values of type {dtype}; save a (J, 2) array of floats")
