"""The file of one saved shape: .npy for a curve, and .npz for a region or a network."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dolfincsf.driver.result import Shape
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array
from dolfincsf.results.kinds import CURVE, NETWORK, ShapeKind


def encode(shape: Shape) -> bytes:
    """The content of a shape's file."""
    file = io.BytesIO()
    if isinstance(shape, Region):
        points, edge_counts = shape._arrays()
        np.savez(file, curve=points, edge_counts=edge_counts)
    elif isinstance(shape, Network):
        np.savez(file, **shape._as_arrays())
    else:
        np.save(file, shape, allow_pickle=False)
    return file.getvalue()


def read(path: Path, kind: ShapeKind) -> Shape:
    """The shape in such a file."""
    arrays = {"curve": np.load(path, allow_pickle=False)} if kind is CURVE else read_arrays(path)
    return from_arrays(arrays, kind)


def from_arrays(arrays: Mapping[str, Any], kind: ShapeKind) -> Shape:
    """The shape in the arrays of a file or a checkpoint, which have the same names."""
    points = arrays["curve"]
    if np.shape(points)[1:] != (2,):
        raise ValueError("a saved curve is not an array of shape (J, 2)")
    if kind is CURVE:
        return points
    if kind is NETWORK:
        return Network._from_arrays(arrays)
    counts = arrays["edge_counts"]
    if counts.ndim != 1 or (counts < 3).any() or counts.sum() != len(points):
        raise ValueError("the rings of a saved region do not match its nodes")
    return Region._from_arrays(np.ascontiguousarray(points, dtype=float), counts)


def read_arrays(path: Path) -> dict[str, Array]:
    """All arrays of a .npz file."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return dict(arrays)
