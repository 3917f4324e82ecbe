"""Geometry of polygons, held as (J, 2) arrays whose first point is not repeated."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

type Array = NDArray[np.float64]

EPSILON = float(np.finfo(float).eps)


def as_polygon(curve: ArrayLike, closed: bool = True, name: str = "curve") -> Array:
    """Return a checked copy of a user's curve, without a repeated closing point.

    ``name`` is what errors call it.
    """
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

    if closed and len(points) > 1:
        precision = float(np.finfo(given.dtype).eps) if given.dtype.kind == "f" else EPSILON
        rounding = max(precision, EPSILON) * (16 * size(points) + 2 * np.abs(points).max())
        if np.hypot(*(points[-1] - points[0])) <= max(rounding, 1e-12 * size(points)):
            points = points[:-1]
    if len(points) < 3:
        raise ValueError(f"The {name} needs at least 3 distinct points, but has {len(points)}.")
    repeated = np.flatnonzero(edge_lengths(points, closed) <= 4 * EPSILON * size(points))
    if repeated.size:
        j = repeated[0]
        raise ValueError(
            f"The {name} has a zero-length edge: points {j} and {(j + 1) % len(points)} are both "
            f"at {describe_point(points[j])}. Remove the repeated point."
        )
    return points


def describe_point(point: Array) -> str:
    """A point as it appears in messages."""
    return f"({point[0] + 0.0:.7g}, {point[1] + 0.0:.7g})"


def path(points: Array, closed: bool = True) -> Array:
    """The points in the order of a walk along all edges, back to the start if closed."""
    return np.concatenate([points, points[:1]]) if closed else points


def edges(points: Array, closed: bool = True) -> Array:
    """Edge j runs from node j to node j + 1."""
    walk = path(points, closed)
    return walk[1:] - walk[:-1]


def norms(vectors: Array) -> Array:
    """The length of each row."""
    return np.sqrt(vectors[:, 0] ** 2 + vectors[:, 1] ** 2)


def edge_lengths(points: Array, closed: bool = True) -> Array:
    """The length of each edge."""
    return norms(edges(points, closed))


def left_normals(vectors: Array) -> Array:
    """Each row turned anticlockwise by a right angle, and scaled to unit length."""
    return vectors[:, ::-1] * (-1, 1) / norms(vectors)[:, None]


def turns(points: Array, closed: bool = True) -> Array:
    """How far the unit tangent jumps at each point of ``path``: about the angle, and at most 2."""
    tangents = edges(points, closed)
    tangents /= np.maximum(norms(tangents), 1e-300)[:, None]
    before, after = (tangents[-1:], tangents[:1]) if closed else (tangents[:1], tangents[-1:])
    padded = np.concatenate([before, tangents, after])
    return norms(padded[1:] - padded[:-1])


def dot(a: Array, b: Array) -> Array:
    """The dot product, row by row."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Array, b: Array) -> Array:
    """The scalar cross product, row by row."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def size(points: Array) -> float:
    """The diagonal of the bounding box."""
    return float(np.hypot(np.ptp(points[:, 0]), np.ptp(points[:, 1])))


def signed_area(points: Array) -> float:
    """The enclosed area, positive for counter-clockwise nodes."""
    local = points - points[0]  # keeps the digits of a small curve far from the origin
    return float(cross(local[:-1], local[1:]).sum() / 2)


def area_gradient(points: Array, closed: bool = True) -> Array:
    """d(signed area)/d(node): the node's normal, times its share of the length."""
    walk = np.concatenate([points[-1:], points, points[:1]])
    chords = walk[2:] - walk[:-2]
    if not closed:
        chords[[0, -1]] = 0  # the ends are pinned
    return chords[:, ::-1] * (0.5, -0.5)


def shift_to_area(points: Array, area: float) -> Array:
    """The small shift along the normals that gives a closed curve this signed area."""
    normals = area_gradient(points)
    shift = np.zeros_like(points)
    for _ in range(2):
        shift -= (signed_area(points + shift) - area) * normals / (normals**2).sum()
    return shift


def normal_part(vectors: Array, points: Array, closed: bool = True) -> Array:
    """The size of each node's vector across the curve."""
    normals = area_gradient(points, closed)
    return np.abs(dot(vectors, normals)) / np.maximum(norms(normals), 1e-300)


def crosses_itself(points: Array, closed: bool = True) -> bool:
    """Whether the curve passes through itself. A closed one may touch or retrace itself."""
    local = (points - points[0]) / size(points)
    if shapely.is_simple(shapely.linestrings(path(local, closed))):
        return False
    if not closed:
        return True
    # The area with an odd winding number is the signed area only if it winds 0 or 1 times.
    odd_area = shapely.make_valid(shapely.polygons(local)).area
    return bool(abs(odd_area - abs(signed_area(local))) > 1e-12)


def resample(points: Array, nodes: int, closed: bool = True) -> Array:
    """Points at equal arc lengths along the polygon, from its first."""
    walk = path(points, closed)
    arc = np.concatenate([[0], np.cumsum(edge_lengths(points, closed))])
    wanted = np.linspace(0, arc[-1], nodes, endpoint=not closed)
    return np.column_stack([np.interp(wanted, arc, walk[:, axis]) for axis in (0, 1)])
