"""Polygons as triangle strips, the only cells of VTK that show holes and bays correctly."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from dolfincsf.geometry.vectors import Array, Indices, cross

#: Each cut halves a piece's corners, so only rounding could leave one uncut after so many.
_MOST_CUTS = 40


class Strips(NamedTuple):
    """Triangle strips in the plane."""

    points: Array
    connectivity: Indices
    ends: Indices  #: of each strip in the connectivity


def strips(geometries: Any) -> Strips:
    """One strip for each shapely (Multi)Polygon, so that ParaView's statistics count each once.

    It runs round each piece, to the centroid and back for every edge. Triangles without area lead
    from one piece to the next.
    """
    pieces, owners = _star_shaped_pieces(geometries)
    corners, piece = shapely.get_coordinates(pieces, return_index=True)
    pairs = np.column_stack([np.arange(len(corners)), len(corners) + piece])
    firsts, lasts = (np.flatnonzero(np.diff(piece, **{end: -1})) for end in ("prepend", "append"))
    pairs[lasts, 1] = lasts
    pairs = np.insert(pairs, firsts, firsts[:, None], axis=0)
    sizes = np.bincount(owners, 2 * (lasts - firsts + 2), len(geometries)).astype(np.intp)
    centroids = shapely.get_coordinates(shapely.centroid(pieces))
    return Strips(np.vstack([corners, centroids]), pairs.ravel(), sizes.cumsum())


def _star_shaped_pieces(geometries: Any) -> tuple[Any, Indices]:
    """Pieces that can be seen whole from their centroids, and the geometry that each is of."""
    pieces, owners = shapely.get_parts(np.array(geometries, dtype=object), return_index=True)
    is_done = _is_star_shaped(pieces)
    for _ in range(_MOST_CUTS):
        if is_done.all():
            break
        halves, whose = _halves(pieces[~is_done])
        pieces = np.concatenate([pieces[is_done], halves])
        owners = np.concatenate([owners[is_done], owners[~is_done][whose]])
        is_done = np.concatenate([is_done[is_done], _is_star_shaped(halves)])
    order = np.argsort(owners, kind="stable")
    return pieces[order], owners[order]


def _is_star_shaped(polygons: Any) -> np.ndarray:
    """Whether the triangles between the centroid and the edges add up to no more than the area."""
    corners, own = shapely.get_coordinates(polygons, return_index=True)
    rays = corners - shapely.get_coordinates(shapely.centroid(polygons))[own]
    swept = np.abs(cross(rays[:-1], rays[1:])) * (own[:-1] == own[1:]) / 2
    return np.bincount(own[1:], swept, len(polygons)) <= (1 + 1e-9) * shapely.area(polygons)


def _halves(polygons: Any) -> tuple[Any, Indices]:
    """The parts to either side of a vertical line through each polygon's median corner."""
    left, bottom, right, top = shapely.bounds(polygons).T
    corners, own = shapely.get_coordinates(polygons, return_index=True)
    is_inner = (left[own] < corners[:, 0]) & (corners[:, 0] < right[own])
    x, own = corners[is_inner, 0], own[is_inner]
    counts, cut = np.bincount(own, minlength=len(polygons)), left.copy()
    cut[counts > 0] = x[np.lexsort((x, own))][(counts.cumsum() - (counts + 1) // 2)[counts > 0]]
    width, height = right - left, top - bottom
    boxes = shapely.box([left - width, cut], bottom - height, [cut, right + width], top + height)
    parts, whose = shapely.get_parts(
        shapely.intersection(polygons, boxes).ravel(), return_index=True
    )
    has_area = shapely.area(parts) > 0
    return parts[has_area], whose[has_area] % len(polygons)
