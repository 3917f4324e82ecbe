"""The file of one saved shape: .npy for a curve, and .npz for a region."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dolfincsf.driver.result import Shape
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array


def encode(shape: Shape) -> tuple[str, bytes]:
    """The ending and the content of a shape's file."""
    file = io.BytesIO()
    if isinstance(shape, Region):
        points, edge_counts = shape._arrays()
        np.savez(file, curve=points, edge_counts=edge_counts)
        return "npz", file.getvalue()
    if isinstance(shape, Network):
        np.savez(file, **shape._as_arrays())
        return "npz", file.getvalue()
    np.save(file, shape, allow_pickle=False)
    return "npy", file.getvalue()


def read(path: Path) -> Shape:
    """The shape in such a file."""
    if path.suffix == ".npz":
        return from_arrays(read_arrays(path), is_region=True)
    return from_arrays({"curve": np.load(path, allow_pickle=False)}, is_region=False)


def from_arrays(arrays: Mapping[str, Any], is_region: bool) -> Shape:
    """The shape in the arrays of a file or a checkpoint, which have the same names."""
    points = arrays["curve"]
    if np.shape(points)[1:] != (2,):
        raise ValueError("a saved curve is not an array of shape (J, 2)")
    if not is_region:
        return points
    counts = arrays["edge_counts"]
    if counts.ndim != 1 or (counts < 3).any() or counts.sum() != len(points):
        raise ValueError("the rings of a saved region do not match its nodes")
    return Region._from_arrays(np.ascontiguousarray(points, dtype=float), counts)


def read_arrays(path: Path) -> dict[str, Array]:
    """All arrays of a .npz file."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return dict(arrays)
