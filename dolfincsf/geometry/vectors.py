"""Points and vectors in the plane, as arrays whose last axis is (x, y)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dolfincsf.arguments import real

type Array = NDArray[np.float64]
type Indices = NDArray[np.intp]

EPSILON = float(np.finfo(float).eps)


def pair(name: str, value: ArrayLike) -> Array:
    """Return an argument that must be two finite numbers as an array."""
    if np.shape(value) != (2,):
        raise ValueError(f"{name} must be a pair of numbers, not {value!r}.")
    return np.array([real(name, coordinate) for coordinate in np.asarray(value).tolist()])


def describe_point(point: Array) -> str:
    """A point as it appears in messages."""
    return f"({point[0] + 0.0:.7g}, {point[1] + 0.0:.7g})"


def dot(a: Array, b: Array) -> Array:
    """The dot product, row by row."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Array, b: Array) -> Array:
    """The scalar cross product, row by row."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norms(vectors: Array) -> Array:
    """The length of each row."""
    return np.sqrt(dot(vectors, vectors))


def left_normals(vectors: Array) -> Array:
    """Each row turned anticlockwise by a right angle, and scaled to unit length."""
    return vectors[:, ::-1] * (-1, 1) / norms(vectors)[:, None]


def rotated(vectors: Array, angles: Array) -> Array:
    """Each vector turned anticlockwise by its angle."""
    turned = (vectors[..., 0] + 1j * vectors[..., 1]) * np.exp(1j * angles)
    return np.stack([turned.real, turned.imag], axis=-1)


def size(points: Array) -> float:
    """The diagonal of the bounding box."""
    return float(np.hypot(np.ptp(points[:, 0]), np.ptp(points[:, 1])))
