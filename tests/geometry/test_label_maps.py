"""Arrays of labels become smooth boundaries that leave every pixel in its grain."""

import numpy as np
import pytest
import shapely
from tilings import grains_of

from dolfincsf.geometry.maps.labels import from_labels
from dolfincsf.geometry.network import Network

Y, X = np.mgrid[:100, :100]


def noisy_map(seed):
    random = np.random.default_rng(seed)
    block = random.integers(1, 7)
    coarse = random.integers(-1, random.integers(1, 6), random.integers(1, 20 // block + 3, 2))
    labels = np.kron(coarse, np.ones((block, block)))
    noise = random.random(labels.shape) < random.choice([0, 0.05, 0.3])
    labels[noise] = random.integers(-1, 4, noise.sum())
    if seed % 2 and (labels > -1).any():
        labels[labels == -1] = np.nan
    return labels


def length_and_normal_error(path, normal_at):
    """The length, and the root mean square angle in degrees to the true normal."""
    edges = np.diff(path, axis=0)
    lengths, normals = np.hypot(*edges.T), normal_at((path[1:] + path[:-1]) / 2)
    angles = np.arcsin((edges * normals).sum(axis=1) / lengths / np.hypot(*normals.T))
    return lengths.sum(), np.degrees(np.sqrt(np.average(angles**2, weights=lengths)))


@pytest.mark.parametrize("seed", range(60))
def test_every_pixel_of_a_noisy_map_stays_in_its_grain(seed):
    labels = noisy_map(seed)
    grains = grains_of(from_labels(labels, 0.5, (3, -2)))
    assert set(grains) == set(labels[~np.isnan(labels)])
    rows, columns = np.indices(labels.shape)
    for label, grain in grains.items():
        inside = shapely.contains_xy(grain, 3 + columns / 2, -2 + rows / 2)
        assert (inside == (labels == label)).all()
        assert 4 * grain.area == pytest.approx(inside.sum(), rel=0.05, abs=0.5)


@pytest.mark.parametrize("degrees", [0, 3, 10, 27, 44, 45, 80])
def test_a_straight_boundary_keeps_its_length_and_direction(degrees):
    normal = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    tiling = from_labels((X - 49.7) * normal[0] + (Y - 49.6) * normal[1] > 0)
    length, error = length_and_normal_error(tiling.paths[0], lambda points: normal)
    assert length == pytest.approx(100 / normal.max(), rel=0.01)
    assert error < 1
    assert sorted(tiling.outlines[0][:-1].tolist()) == [
        [x, y] for x in (-0.5, 99.5) for y in (-0.5, 99.5)
    ]


@pytest.mark.parametrize(("radius", "degrees"), [(5, 6), (15, 3), (45, 1.5)])
def test_a_circle_keeps_its_length_direction_and_area(radius, degrees):
    disc = np.hypot(X - 50.3, Y - 49.6) < radius
    (path,) = from_labels(disc).paths
    length, error = length_and_normal_error(path, lambda points: points - (50.3, 49.6))
    assert length == pytest.approx(2 * np.sqrt(np.pi * disc.sum()), rel=0.01)  # of equal area
    assert error < degrees
    assert shapely.Polygon(path).area == pytest.approx(disc.sum(), rel=1e-4)


def test_a_masked_border_is_smooth_through_the_ends_on_it():
    tiling = from_labels(np.ma.array(X // 7, mask=np.hypot(X - 50.3, Y - 49.6) > 45))
    (outline,) = tiling.outlines
    assert length_and_normal_error(outline, lambda points: points - (50.3, 49.6))[1] < 2
    assert len(grains_of(tiling)) == 14


def test_rectangles_keep_their_corners():
    labels = np.pad(np.pad(np.ones((6, 8)), 3), 2, constant_values=np.nan)
    grains = grains_of(from_labels(labels))
    assert grains[1].symmetric_difference(shapely.box(4.5, 4.5, 12.5, 10.5)).area < 1e-9
    assert grains[0].area == pytest.approx(12 * 14 - 48)


def test_single_pixels_and_thin_twins_keep_their_area():
    labels = np.zeros((40, 40), dtype=int)
    labels[30, 3], labels[0, 39], labels[35, 5:30] = 1, 2, 3
    labels[np.arange(30) // 3 + 4, np.arange(30)] = 4
    labels[np.arange(10, 20), np.arange(29, 39)] = 5
    for label, grain in grains_of(from_labels(labels)).items():
        assert grain.area == pytest.approx((labels == label).sum(), rel=0.02)


@pytest.mark.parametrize("labels", [[[1, 2], [2, 1]], [[1, 2], [3, 1]], [[1, 2], [3, 4]]])
def test_four_boundaries_at_a_corner_stay_one_junction(labels):
    tiling = from_labels(np.kron(labels, np.ones((3, 3))))
    assert [[2.5, 2.5] in path[[0, -1]].round(9).tolist() for path in tiling.paths] == [True] * 4


def test_labels_keep_all_64_bits():
    labels = [[2**63 - 1, 2**63 - 2, 1 - 2**63]]
    assert set(grains_of(from_labels(labels))) == set(labels[0])


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([[1, 2.5]], "row 0, column 1 has 2.5"),
        ([[1, np.inf]], "has inf"),
        ([[-(2**63), 1]], "below 2"),
        (np.array([[2**63 + 1]], dtype=np.uint64), "below 2"),
        (np.zeros((3, 3, 3)), "one slice"),
        (np.zeros((0, 3)), "empty"),
        ([[np.nan]], "masked or NaN"),
        ("grains.png", "read_network"),
    ],
)
def test_what_is_no_array_of_labels_is_refused(labels, message):
    with pytest.raises(ValueError, match=message):
        from_labels(labels)


@pytest.mark.parametrize("seed", range(30))
def test_to_labels_undoes_from_labels(seed):
    labels = noisy_map(seed)
    network = Network.from_labels(labels, 0.3, origin=(1e3, -2))
    found = network.to_labels(labels.shape, 0.3, origin=(1e3, -2), outside=-9)
    assert (found == np.nan_to_num(labels, nan=-9)).all()


def test_a_centre_on_a_boundary_gets_one_of_its_grains():
    corners = [(0, 0), (3, 0), (3, 3), (0, 3)]
    network = Network.from_polygons([[corners[i - 1], corners[i], (0.9, 0.9)] for i in range(4)])
    found = network.to_labels((29, 29), 0.1, origin=(0.1, 0.1))
    for (row, column), label in np.ndenumerate(found):
        assert (
            network.grains[label].distance(shapely.Point(column / 10 + 0.1, row / 10 + 0.1)) < 1e-12
        )


def test_outside_must_differ_from_the_labels_where_it_is_needed():
    network = Network.from_labels([[-1, 2]])
    assert network.to_labels((1, 2)).tolist() == [[-1, 2]]
    with pytest.raises(ValueError, match="outside=-1 is the label of a grain"):
        network.to_labels((1, 3))
