"""A mask gives the outlines of its objects, with x as the column."""

import io

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from PIL import Image

pytestmark = pytest.mark.filterwarnings("error")

ROWS, COLUMNS = np.mgrid[:60, :110]
DISTANCE = np.hypot(COLUMNS - 70, ROWS - 25)
DISC, SMALL = DISTANCE < 18, np.hypot(COLUMNS - 20, ROWS - 40) < 8
GREY = 255 * DISC.astype(np.uint8)


def image(pixels, kind="PNG"):
    file = io.BytesIO()
    if kind == "npy":
        np.save(file, pixels)
    else:
        Image.fromarray(pixels).save(file, kind, **{"quality": 90} if kind == "JPEG" else {})
    return file.getvalue()


def assert_outlines(points, mask):
    """Cutting the corners of the pixels takes half a pixel from the area."""
    polygon = shapely.Polygon(points)
    assert polygon.area == pytest.approx(mask.sum() - 0.5)
    assert (shapely.contains_xy(polygon, COLUMNS, ROWS) == mask).all()


@pytest.mark.parametrize(
    ("pixels", "kind"),
    [
        *((GREY, kind) for kind in ("PNG", "TIFF", "BMP", "GIF", "npy")),
        *((DISC, kind) for kind in ("PNG", "npy")),
        (DISC.astype(np.uint16), "PNG"),
        (DISC.astype(np.float32), "TIFF"),
        (GREY // 2 + 30, "PNG"),
        (np.dstack([GREY, 0 * GREY, 0 * GREY]), "PNG"),
        (np.dstack([~GREY, ~GREY, ~GREY, GREY]), "PNG"),
    ],
)
def test_a_binary_mask_of_any_kind_gives_its_outline(read, pixels, kind):
    assert_outlines(read(image(pixels, kind)), DISC)


def test_dark_objects_on_white_are_read_with_a_remark(read):
    with pytest.warns(UserWarning, match="dark pixels are read as the objects"):
        assert_outlines(read(image(~GREY)), DISC)


def test_labels_are_curves_in_their_order_and_parts_in_the_order_of_their_size(read):
    labels = image((SMALL + 900 * DISC).astype(np.uint16))
    assert_outlines(read(labels, index=0), SMALL)
    assert_outlines(read(labels, index=1), DISC)
    assert_outlines(read(image(SMALL | DISC), index=0), DISC)


def test_a_hole_and_a_cut_by_the_border_are_pointed_out(read):
    with pytest.warns(UserWarning, match="1 hole"):
        assert_outlines(read(image(DISC & (DISTANCE > 5))), DISC)
    corner = np.hypot(COLUMNS, ROWS) < 30
    with pytest.warns(UserWarning, match="reaches the border"):
        assert_outlines(read(image(corner)), corner)


@pytest.mark.parametrize(("kind", "error"), [("PNG", 0.1), ("JPEG", 0.2)])
def test_a_soft_edge_is_found_to_a_fraction_of_a_pixel(read, kind, error):
    soft = (50 + 150 * np.clip(18.8 - DISTANCE, 0, 1)).astype(np.uint8)
    with pytest.warns(UserWarning, match="halfway"):
        points = read(image(soft, kind))
    assert_allclose(np.hypot(*(points - (70, 25)).T), 18.3, atol=error)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (image((2 * DISTANCE).astype(np.uint8)), "not a mask. Threshold it.*edge_weight"),
        (image(0 * GREY), "one colour"),
        (image(GREY)[:80], "cannot be read as an image"),
    ],
    ids=["shades", "blank", "cut"],
)
def test_an_image_that_is_no_mask_gets_advice(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
