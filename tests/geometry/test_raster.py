"""Regions from masks, and masks from regions."""

import numpy as np
import pytest
import shapely

from dolfincsf import Region

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "mask",
    [
        np.ones((1, 1), dtype=bool),
        np.ones((1, 20)),
        np.eye(6, dtype=int),
        np.pad([[0]], 1, constant_values=255),
        *(np.random.default_rng(0).random((30, 40)) < share for share in (0.1, 0.5, 0.9)),
    ],
)
def test_outlines_keep_the_area_and_stay_within_half_a_pixel(mask):
    region = Region.from_mask(mask)
    y, x = np.nonzero(mask)
    pixels = shapely.union_all(shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5))
    assert region.geometry.is_valid
    assert region.parts == shapely.get_num_geometries(pixels)
    assert region.geometry.area == pytest.approx(len(x), rel=1e-12)
    assert shapely.hausdorff_distance(region.geometry.boundary, pixels.boundary) < 0.71
    assert shapely.distance(shapely.points(np.vstack(region.curves)), pixels.boundary).max() < 0.5
    assert np.array_equal(region.to_mask(mask.shape), mask != 0)


def test_a_disc_has_the_perimeter_and_position_of_its_circle():
    y, x = np.mgrid[:70, :90]
    mask = np.hypot(x - 50.3, y - 34.6) < 30
    disc = Region.from_mask(mask, spacing=1e-6, origin=(1e-5, 0))
    # A staircase is 27% too long, and a line through the middles of its steps 5%.
    assert disc.geometry.length == pytest.approx(2 * np.pi * 30e-6, rel=5e-3)
    assert np.hypot(*(disc.curves[0] * 1e6 - (60.3, 34.6)).T) == pytest.approx(30, abs=0.35)
    assert np.array_equal(disc.to_mask(mask.shape, 1e-6, origin=(1e-5, 0)), mask)


def test_labels_that_touch_are_joined():
    labels = np.kron([[1, 2, 0], [3, 4, 0]], np.ones((5, 5), dtype=int))
    assert Region.from_mask(labels) == Region.from_mask(labels > 0)


def test_a_mask_holds_the_centres_inside_even_if_the_region_is_larger():
    shape = shapely.Point(10.2, 3.1).buffer(12).difference(shapely.Point(9, 6.3).buffer(3.1))
    y, x = np.mgrid[:13, :20]
    assert np.array_equal(Region(shape).to_mask((13, 20)), shapely.contains_xy(shape, x, y))


def test_a_photograph_is_pointed_out():
    with pytest.warns(UserWarning, match="threshold it"):
        Region.from_mask(np.random.default_rng(0).integers(0, 255, (20, 20)))


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        (np.zeros((3, 3)), "empty"),
        (np.ones((3, 3, 3)), "one channel"),
        ([[0.2, 0.9]], "array > 0.5"),
        ([[-1, 1]], "negative"),
        ([[np.nan, 1]], "NaN"),
        ("mask.png", "read_region"),
    ],
)
def test_what_is_no_mask_is_refused(mask, message):
    with pytest.raises(ValueError, match=message):
        Region.from_mask(mask)
