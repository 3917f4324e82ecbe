"""Regions from geometries, GeoJSON and rings."""

import pickle
import types

import numpy as np
import pytest
import shapely

from dolfincsf import Region

pytestmark = pytest.mark.filterwarnings("error")


def square(x, y, side):
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=float) * side + (x, y)


def counts(region):
    assert region.geometry.is_valid
    assert region.geometry.area == pytest.approx(region.area)
    return region.parts, region.holes, region.area


FRAME = shapely.Polygon(square(0, 0, 4), [square(1, 1, 1)])
BOTH = shapely.MultiPolygon([FRAME, shapely.box(5, 0, 7, 1)])


@pytest.mark.parametrize(
    "shape",
    [
        BOTH,
        shapely.force_3d(BOTH, 7),
        shapely.GeometryCollection([BOTH, shapely.Polygon()]),
        list(BOTH.geoms),
        shapely.get_parts(BOTH),
        BOTH.boundary,
        BOTH.__geo_interface__,
        types.SimpleNamespace(__geo_interface__=BOTH.__geo_interface__),
        {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": BOTH}]},
        [square(0, 0, 4).tolist(), square(1, 1, 1)[:, None], BOTH.geoms[1]],
        Region(BOTH),
        [Region(FRAME), Region(BOTH.geoms[1])],
    ],
)
def test_every_way_to_give_a_shape_gives_the_same_area(shape):
    assert counts(Region(shape)) == (2, 1, 17)
    assert Region(shape).geometry.equals(BOTH)


def test_one_array_is_one_part_and_runs_counter_clockwise():
    (ring,) = Region(square(0, 0, 2)[::-1]).curves
    assert len(ring) == 4
    assert shapely.is_ccw(shapely.linearrings(ring))


@pytest.mark.parametrize("direction", [1, -1])
def test_rings_nest_whatever_their_direction_and_order(direction):
    rings = [square(2, 2, 5)[::direction], square(4, 4, 1), square(0, 0, 9), square(3, 3, 3)]
    assert counts(Region(rings)) == (2, 2, 81 - 25 + 9 - 1)


def test_a_ring_within_two_that_overlap_or_repeat_is_a_hole():
    hole = square(2, 2, 1)
    assert counts(Region([square(0, 0, 4), square(1, 1, 4), hole])) == (1, 1, 23 - 1)
    assert counts(Region([square(0, 0, 4), square(0, 0, 4)[::-1], hole, hole])) == (1, 1, 15)


def test_a_polygon_within_another_is_no_hole():
    assert counts(Region([shapely.box(0, 0, 4, 4), shapely.box(1, 1, 2, 2)])) == (1, 0, 16)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e6)])
def test_shores_that_differ_by_rounding_are_joined_in_any_units(scale, shift):
    for angle in np.linspace(0.1, 1.5, 8):
        turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
        rings = [square(0, 0, 1), square(1, 0.1, 0.3), square(1, 0.4, 0.3), square(0.2, 1, 0.7)]
        region = Region([(ring @ turn + shift) * scale for ring in rings])
        assert counts(region) == (1, 0, pytest.approx(1.67 * scale**2, rel=1e-7, abs=0))
        assert min(np.hypot(*np.diff(region.curves[0], axis=0).T)) > 0.09 * scale


@pytest.mark.parametrize("seed", [2279, 3515])
def test_no_tile_is_lost_beside_a_shore_that_differs_by_rounding(seed):
    """With these seeds, the union in floating point loses 2 to 6 units of area."""
    random = np.random.default_rng(seed)
    tiles = [square(0, 0, random.integers(1, 3)) + random.integers(0, 6, 2) for _ in range(14)]
    angle, scale = random.random(), 10.0 ** random.integers(-9, 9)
    turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
    exact = shapely.union_all(shapely.polygons(tiles)).area
    region = Region([shapely.Polygon((tile @ turn) * scale) for tile in tiles])
    assert region.area / scale**2 == pytest.approx(exact)


def test_a_hole_that_touches_the_outline_stays_a_hole_when_it_is_turned():
    for angle in np.linspace(0.1, 1.5, 8):
        turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
        region = Region([square(0, 0, 1) @ turn, square(0, 0.1, 0.3) @ turn])
        assert counts(region) == (1, 0, pytest.approx(0.91))
        assert len(region.curves[0]) == 8


def test_repeated_and_nearly_repeated_points_are_dropped():
    ring = np.repeat(square(0, 0, 1), 5, axis=0) + 1e-10 * np.random.default_rng(0).random((20, 2))
    assert len(Region([*ring, ring[0]]).curves[0]) == 4
    angles = np.linspace(0, 2 * np.pi, 33, dtype=np.float32)
    assert len(Region(np.column_stack([np.cos(angles), np.sin(angles)])).curves[0]) == 32


def test_rings_that_are_not_valid_are_repaired_with_one_warning():
    bow_tie = [(0, 0), (2, 2), (2, 0), (0, 2)]
    spike = [(5, 0), (6, 0), (6, 1), (8, 3), (6, 1), (5, 1)]
    with pytest.warns(UserWarning, match=r"2 rings .* shape\[0\]; shape\[2\]\.") as caught:
        assert counts(Region([bow_tie, square(0, 5, 1), spike])) == (4, 0, 4)
    assert len(caught) == 1


@pytest.mark.parametrize("scale", [1, 0.1, 1e-7])
def test_what_a_ring_winds_around_twice_is_inside(scale):
    overshoot = [(0, 0), (3, 0), (3, 2), (1, 2), (1, 1), (2, 1), (2, 3), (0, 3)]
    twice = [*square(5, 0, 1), *square(5, 0, 1)]
    with pytest.warns(UserWarning, match="2 rings"):
        region = Region(scale * np.array([overshoot, twice]))
    assert counts(region) == (2, 0, pytest.approx(9 * scale**2, rel=1e-10, abs=0))


@pytest.mark.parametrize(("hole", "expected"), [((3, 1, 2), (1, 0, 14)), ((5, 0, 1), (2, 0, 17))])
def test_a_hole_that_leaves_its_polygon_is_repaired(hole, expected):
    with pytest.warns(UserWarning, match="1 ring is not valid"):
        assert counts(Region(shapely.Polygon(square(0, 0, 4), [square(*hole)]))) == expected


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ([square(0, 0, 1), [(0, 0), (1, np.nan), (1, 1)]], r"shape\[1\] .* point 1 is NaN"),
        ([square(0, 0, 1), [(0, 0), (1, 1)]], r"shape\[1\] needs at least 3"),
        ([(0, 0), (1, 1), (1, 1), (0, 0)], "3 distinct points, but has 2"),
        ([(1, 1)] * 4, "3 distinct points, but has 1"),
        ([square(0, 0, 1), [(0, 0), (0.1, 0.3), (0.3, 0.9)]], r"shape\[1\] encloses no area"),
        (shapely.LineString(square(0, 0, 1)), "is a line"),
        (shapely.GeometryCollection([FRAME, shapely.Point(0, 0)]), r"geoms\[1\] is a point"),
        (shapely.Polygon(square(0, 0, 1), [square(0, 0, 1)]), "its holes cover it"),
        ({"type": "Point", "coordinates": [0, 0]}, "type Point"),
        ({"type": "Polygon"}, "without a list 'coordinates'"),
        (shapely.Polygon(), "empty"),
        ([], "empty"),
        (None, "is None"),
        ("mask.png", "use read_region"),
        (np.ones((9, 9)), "use Region.from_mask"),
        (square(0, 0, 1).T, "Transpose"),
        (square(0, 0, 1) * 1j, "complex"),
        ([(0, 0, 0), (1, 0, 0), (1, 1, 1)], "third coordinate"),
    ],
)
def test_what_has_no_area_is_refused_by_name(shape, message):
    with pytest.raises(ValueError, match=message):
        Region(shape)


def test_a_region_is_a_value():
    ring = square(0, 0, 1)
    region = Region(ring)
    ring[0] = region.curves[0][0] = 9
    assert region == Region(square(0, 0, 1)) != Region(square(0, 0, 2))
    both = Region(BOTH)
    assert {both, pickle.loads(pickle.dumps(both)), Region(both.__geo_interface__)} == {both}
    assert shapely.geometry.shape(both).equals(BOTH)
    assert repr(both) == "<Region of area 17: 2 parts, 1 hole, 12 nodes>"
