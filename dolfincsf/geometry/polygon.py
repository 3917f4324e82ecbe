"""One polygon as users give it: a (J, 2) array whose first point is not repeated."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import EPSILON, Array, cross, describe_point, size


def as_polygon(curve: ArrayLike, closed: bool = True, name: str = "curve") -> Array:
    """Return a checked copy of a user's curve, without a repeated closing point.

    ``name`` is what errors call it.
    """
    given, points = _as_points(curve, name)
    if closed and len(points) > 1:
        precision = float(np.finfo(given.dtype).eps) if given.dtype.kind == "f" else EPSILON
        rounding = max(precision, EPSILON) * (16 * size(points) + 2 * np.abs(points).max())
        if np.hypot(*(points[-1] - points[0])) <= max(rounding, 1e-12 * size(points)):
            points = points[:-1]
    if len(points) < 3:
        raise ValueError(f"The {name} needs at least 3 distinct points, but has {len(points)}.")
    return _without_repeats(points, closed, name)


def as_path(curve: Any, name: str) -> Array:
    """Return a checked copy of a user's polyline from end to end, which may be a shapely line."""
    _, points = _as_points(getattr(curve, "coords", curve), name)
    if len(points) < 2:
        raise ValueError(f"The {name} needs at least 2 points, but has {len(points)}.")
    if len(points) > 3 and np.hypot(*(points[-1] - points[0])) <= 1e-12 * size(points):
        points[-1] = points[0]
    return _without_repeats(points, False, name)


def _as_points(curve: ArrayLike, name: str) -> tuple[np.ndarray, Array]:
    """The array as it was given, and as finite floats of shape (J, 2)."""
    try:
        given = np.asarray(curve)
        if np.iscomplexobj(given):
            raise TypeError("it is complex")
        points = np.array(given, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        hint = " To read a file, use read_curve." if isinstance(curve, str) else ""
        raise ValueError(
            f"The {name} must be an array of real numbers with shape (J, 2): {error}.{hint}"
        ) from None
    if points.shape[1:] == (1, 2):  # a contour from OpenCV
        points = points[:, 0]
    if points.ndim != 2 or points.shape[1] != 2:
        hint = " Transpose it." if points.ndim == 2 and len(points) == 2 else ""
        raise ValueError(f"The {name} must have shape (J, 2), not {points.shape}.{hint}")
    if np.ma.is_masked(curve):
        raise ValueError(f"The {name} has masked points. Remove them first.")
    broken = np.flatnonzero(~np.isfinite(points).all(axis=1))
    if broken.size:
        raise ValueError(f"The {name} must be finite, but point {broken[0]} is NaN or infinite.")
    return given, points


def _without_repeats(points: Array, closed: bool, name: str) -> Array:
    repeated = np.flatnonzero(Curves.single(points, closed).lengths <= 4 * EPSILON * size(points))
    if repeated.size:
        j = repeated[0]
        raise ValueError(
            f"The {name} has a zero-length edge: points {j} and {(j + 1) % len(points)} are both "
            f"at {describe_point(points[j])}. Remove the repeated point."
        )
    return points


def path(points: Array) -> Array:
    """A closed polygon's points, and the first once more."""
    return np.concatenate([points, points[:1]])


def signed_area(points: Array) -> float:
    """The enclosed area, positive for counter-clockwise nodes."""
    local = points - points[0]  # keeps the digits of a small curve far from the origin
    return float(cross(local[:-1], local[1:]).sum() / 2)


def resample(curve: Curves, nodes: int) -> Array:
    """Points at equal arc lengths along a single curve, from its first."""
    (walk,), arc = curve.paths(), np.concatenate([[0], curve.lengths.cumsum()])
    edges = nodes + curve.topology.edge_count - curve.topology.node_count
    wanted = np.linspace(0, arc[-1], edges + 1)[:nodes]
    return np.column_stack([np.interp(wanted, arc, walk[:, axis]) for axis in (0, 1)])
