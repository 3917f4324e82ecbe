"""Checks a tiling with shapely alone."""

from collections import Counter

import numpy as np
import pytest
import shapely


def grains_of(tiling):
    """Assert all that a tiling promises, and return each label's shape."""
    paths, sides, outlines, outline_labels = tiling
    assert sides.shape == (len(paths), 2) and (sides[:, 1] < sides[:, 0]).all()
    assert len(outline_labels) == len(outlines)
    rings = [shapely.LinearRing(outline) for outline in outlines]
    border = shapely.MultiLineString(rings)
    assert border.is_simple and all((ring[0] == ring[-1]).all() for ring in outlines)
    rounding = 1e-13 * np.abs(np.vstack(outlines)).max()

    ends = Counter(tuple(point) for path in paths for point in path[[0, -1]])
    on_border = {end for end in ends if border.distance(shapely.Point(end)) <= rounding}
    for path in paths:
        is_loop = (path[0] == path[-1]).all()
        assert len(path) > (4 if is_loop else 2) and np.diff(path, axis=0).any(axis=1).all()
        for end in map(tuple, path[[0, -1]]):
            assert is_loop or ends[end] >= 3 or end in on_border

    lines = [shapely.LineString(path) for path in paths]
    for outline in outlines:
        ring = shapely.LineString(outline)
        points = {end for end in on_border if ring.distance(shapely.Point(end)) <= rounding}
        points |= set(map(tuple, outline))
        points = sorted(points, key=lambda point: ring.project(shapely.Point(point)))
        lines += map(shapely.LineString, zip(points, [*points[1:], points[0]], strict=True))
    faces, *leftovers = shapely.polygonize_full(lines)
    assert all(leftover.is_empty for leftover in leftovers)
    # Only lines that cross or touch gain points from being joined.
    joined = shapely.get_coordinates(shapely.union_all(lines))
    assert set(map(tuple, joined)) == set(map(tuple, shapely.get_coordinates(lines)))

    faces = shapely.get_parts(faces)
    tree, labels = shapely.STRtree(faces), {}
    beside = [(path, 1, left) for path, (left, _) in zip(paths, sides, strict=True)]
    beside += [(path, -1, right) for path, (_, right) in zip(paths, sides, strict=True)]
    for path, sign, label in beside:
        face = _face_beside(tree, path, sign)
        assert labels.setdefault(face, label) == label
    for outline, ring, label in zip(outlines, rings, outline_labels, strict=True):
        labels.setdefault(_face_beside(tree, outline, 1), label)
        assert label in [labels.get(face) for face in tree.query(ring, "dwithin", rounding)]
    grains = {
        int(label): shapely.MultiPolygon([faces[f] for f in labels if labels[f] == label])
        for label in set(labels.values())
    }
    assert all(grain.is_valid for grain in grains.values())
    domain = sum(shapely.Polygon(ring).area * (1 if ring.is_ccw else -1) for ring in rings)
    assert sum(grain.area for grain in grains.values()) == pytest.approx(domain, rel=1e-9)
    return grains


def _face_beside(tree, path, sign):
    edges = np.diff(path, axis=0)
    i = np.hypot(*edges.T).argmax()
    point = path[i] + 0.47 * edges[i] + sign * 1e-5 * edges[i, ::-1] * (-1, 1)
    (face,) = tree.query(shapely.Point(point), "within")
    return face
