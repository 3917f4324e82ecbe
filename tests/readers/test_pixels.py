"""An orientation tag has the same effect on every kind of image."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from dolfincsf.readers.pixels import read_pixels
from dolfincsf.readers.revisions import weight_is_read_as_before

STORED = np.add.outer(5 * np.arange(16), 4 * np.arange(24)).astype(np.uint8)
SHOWN = {
    1: STORED,
    2: STORED[:, ::-1],
    3: STORED[::-1, ::-1],
    4: STORED[::-1],
    5: STORED.T,
    6: np.rot90(STORED, -1),
    7: STORED[::-1, ::-1].T,
    8: np.rot90(STORED),
}
KINDS = {
    "grey": STORED,
    "16-bit": STORED.astype(np.uint16),
    "colour": np.dstack([STORED] * 3),
    "alpha": np.dstack([STORED] * 4),
}


def save(path, kind, orientation, **options):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(KINDS[kind]).save(path, exif=exif, **options)
    return path


@pytest.mark.parametrize(
    ("suffix", "kind", "options"),
    [
        *(("jpg", kind, {"quality": 100}) for kind in ("grey", "colour")),
        *((suffix, kind, {}) for suffix in ("png", "tif") for kind in KINDS),
        ("tif", "grey", {"compression": "tiff_lzw"}),
    ],
)
def test_an_image_is_read_as_a_viewer_shows_it(tmp_path, suffix, kind, options):
    for orientation, shown in SHOWN.items():
        pixels = read_pixels(save(tmp_path / f"a.{suffix}", kind, orientation, **options))
        assert_allclose(np.atleast_3d(pixels)[..., 0], shown, atol=2 * (suffix == "jpg"))


def test_only_a_weight_that_was_scrambled_is_read_differently(tmp_path):
    assert weight_is_read_as_before(save(tmp_path / "a.png", "grey", 6))
    assert weight_is_read_as_before(save(tmp_path / "b.tif", "grey", 1))
    assert weight_is_read_as_before(save(tmp_path / "c.tif", "colour", 6))
    assert not weight_is_read_as_before(save(tmp_path / "d.tif", "grey", 6))
