"""Polygons and Voronoi cells become boundaries that tile the same domain."""

import numpy as np
import pytest
import shapely
from shapely import box
from tilings import grains_of

from dolfincsf import Network
from dolfincsf.geometry.maps.polygons import from_polygons
from dolfincsf.geometry.maps.voronoi import voronoi

BRICKS = [box(0, 0, 2, 1), box(0, 1, 1, 2), box(1, 1, 2, 2)]


@pytest.mark.parametrize("count", [1, 2, 3, 4, 200])
def test_each_voronoi_cell_holds_the_points_nearest_to_its_seed(count):
    tiling = voronoi(count, 3)
    grains = grains_of(tiling)
    seeds = np.random.default_rng(3).random((count, 2))
    for point in np.random.default_rng(4).random((300, 2)):
        assert grains[np.hypot(*(seeds - point).T).argmin()].contains(shapely.Point(point))
    assert sorted(grains) == list(range(count))
    assert sorted(tiling.outlines[0][:-1].tolist()) == [[0, 0], [0, 1], [1, 0], [1, 1]]


def test_voronoi_paths_have_about_six_equal_edges():
    lengths = [np.hypot(*np.diff(path, axis=0).T) for path in voronoi(200, 0).paths]
    assert np.mean([len(edges) for edges in lengths]) == pytest.approx(6, abs=0.5)
    assert max(np.ptp(edges) for edges in lengths) < 1e-14


@pytest.mark.parametrize(
    "given",
    [
        BRICKS,
        dict(enumerate(BRICKS)),
        [np.array(brick.exterior.coords)[::-1] for brick in BRICKS],
        shapely.GeometryCollection(BRICKS),
        shapely.MultiPolygon(BRICKS),
        shapely.MultiPolygon(BRICKS).__geo_interface__,
        {
            "type": "FeatureCollection",
            "features": [{"type": "Feature", "geometry": b.__geo_interface__} for b in BRICKS],
        },
    ],
)
def test_a_junction_needs_a_vertex_on_one_side_only(given):
    tiling = from_polygons(given)
    assert sorted(tiling.sides.tolist()) == [[1, 0], [2, 0], [2, 1]]
    assert all(grain.equals(BRICKS[label]) for label, grain in grains_of(tiling).items())


@pytest.mark.parametrize("offset", [0, 1e6])
@pytest.mark.parametrize("seed", range(3))
def test_rounding_errors_are_closed(seed, offset):
    random = np.random.default_rng(seed)
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    cells = grains_of(voronoi(30, seed))

    def spoiled(cell):
        points = shapely.get_coordinates(shapely.segmentize(cell, random.uniform(0.03, 0.3)))[:-1]
        return points @ turn + offset + random.uniform(-1e-9, 1e-9, points.shape)

    tiling = from_polygons({label: spoiled(cell) for label, cell in cells.items()})
    assert [len(outline) for outline in tiling.outlines] == [5]
    for label, grain in grains_of(tiling).items():
        assert grain.area == pytest.approx(cells[label].area, abs=1e-8)


def test_islands_holes_and_grains_in_pieces():
    island, hole = shapely.Polygon([(1, 1), (2, 1), (1, 2)]), box(3, 1, 4, 2)
    given = {
        -4: box(0, 0, 5, 3) - island - hole,
        2**62: shapely.MultiPolygon([island, box(5, 0, 6, 3), box(8, 0, 9, 1)]),
    }
    tiling = from_polygons(given)
    assert (len(tiling.paths), len(tiling.outlines)) == (2, 3)
    assert all(grains_of(tiling)[label].equals(shape) for label, shape in given.items())


def test_the_given_points_are_kept():
    disc = shapely.Point(0, 0).buffer(1)
    (path,) = from_polygons([box(-2, -2, 2, 2) - disc, disc]).paths
    assert set(map(tuple, path)) == set(disc.exterior.coords)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([box(0, 0, 1.001, 1), box(1, 0, 2, 1)], r"Grains 0 and 1 overlap near \(1.0005, 0.5\)"),
        ([*BRICKS, BRICKS[1]], "Grains 1 and 3 overlap"),
        ([*BRICKS, box(0.2, 0.2, 0.4, 0.4)], "Grains 0 and 3 overlap"),
        ([box(0, 0, 0.999, 1), box(1, 0, 2, 1)], r"gap between grains 0 and 1 at \(0.999, 0.5\)"),
        ([[(0, 0), (2, 0), (2, 1), (1, 0.9999), (0, 1)], box(0, 1, 2, 2)], "gap between grains"),
        ({7: [(0, 0), (1, 1), (1, 0), (0, 1)]}, r"Grain 7 is not a valid.*at \(0.5 0.5\)"),
        ([box(0, 0, 1, 1), box(1, 0, 1 + 1e-12, 1)], "Grain 1 has a part that is thinner"),
        ([box(0, 0, 1, 1), box(1, 1, 2, 2)], r"touches itself at \(1, 1\)"),
        ([box(0, 0, 1, 1), shapely.Polygon()], "Grain 1 is empty"),
        ({"a": BRICKS[0]}, "whole number"),
        ({-(2**63): BRICKS[0]}, "whole number"),
        ([], "at least one"),
        ("grains.json", "read_network"),
    ],
)
def test_what_is_no_tiling_is_refused_by_name(given, message):
    with pytest.raises(ValueError, match=message):
        from_polygons(given)


def test_gaps_that_may_be_meant_are_warned_of():
    with pytest.warns(UserWarning, match="No two grains share a boundary"):
        from_polygons([box(0, 0, 1, 1), box(1.1, 0, 2, 1)])
    with pytest.warns(UserWarning, match="small holes between grains: 1"):
        from_polygons([brick - box(0.97, 0.97, 1.03, 1.03) for brick in BRICKS])


def test_a_grain_that_has_become_a_sliver_keeps_its_own_polygon():
    lens = [[(0, 0), (1, height), (2, 0)] for height in (0.5, -0.5)]
    frame = [[(0, 0), (1, side), (2, 0)] for side in (2, -2)]
    wide = Network(lens + frame)
    points = wide._boundary.points * np.where(abs(wide._boundary.points) == 0.5, 1e-13, 1)
    thin = Network._within(wide._boundary.moved(points - wide._boundary.points))
    areas = {label: grain.area for label, grain in thin.grains.items()}
    assert areas == pytest.approx(thin.areas, abs=1e-12)
