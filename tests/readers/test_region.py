"""Whole files as regions."""

import json

import numpy as np
import pytest
from PIL import Image

from dolfincsf import Region, read_region

pytestmark = pytest.mark.filterwarnings("error")

OUTER, INNER = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]
APART = [[5, 0], [7, 0], [7, 1], [5, 1], [5, 0]]
RINGS = [OUTER, INNER, APART]


def listed(ring, between=", "):
    return between.join(f"{x} {y}" for x, y in ring)


def read(tmp_path, content, **options):
    (path := tmp_path / "shape").write_text(
        content if isinstance(content, str) else json.dumps(content)
    )
    return read_region(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        "\n\n".join(listed(ring, "\n") for ring in RINGS),
        "\n".join(listed(ring, "\n") for ring in RINGS),
        "id,x,y\n" + "".join(f"{i},{x},{y}\n" for i, ring in enumerate(RINGS) for x, y in ring),
        RINGS,
        {"type": "MultiPolygon", "coordinates": [[OUTER, INNER], [APART]]},
        {"type": "MultiLineString", "coordinates": RINGS},
        f"POLYGON (({listed(OUTER)}), ({listed(INNER)}))\nPOLYGON (({listed(APART)}))",
        "\n".join(f"LINESTRING ({listed(ring)})" for ring in RINGS),
        f'<svg><path d="M {listed(OUTER)} Z M {listed(INNER)} Z M {listed(APART)} Z"/></svg>',
    ],
)
def test_all_parts_and_holes_are_read(tmp_path, content):
    assert read(tmp_path, content).geometry.equals(Region(RINGS).geometry)
    assert read(tmp_path, content, spacing=0.5).area == 17 / 4


def test_an_annotation_within_another_is_no_hole(tmp_path):
    assert read(tmp_path, {"shapes": [{"points": OUTER}, {"points": INNER}]}).area == 16


def test_a_mask_is_read_as_from_mask_with_its_labels_joined(tmp_path):
    labels = np.pad(np.kron([[1, 2, 0, 5], [3, 4, 0, 0]], np.ones((6, 6), dtype=int)), 2)
    labels[4, 4] = 0
    Image.fromarray(labels.astype(np.uint8)).save(tmp_path / "labels.png")
    np.save(tmp_path / "labels.npy", labels)
    np.save(tmp_path / "floats.npy", (labels > 0) * 1.0)
    expected = Region.from_mask(labels, 0.25)
    assert (expected.parts, expected.holes) == (2, 1)
    for name in ("labels.png", "labels.npy", "floats.npy"):
        found = read_region(tmp_path / name, spacing=0.25)
        assert found.geometry.equals_exact(expected.geometry, 1e-12)


def test_coded_masks_keep_their_area_and_several_images_are_pointed_out(tmp_path):
    coded = {"image_id": 1, "segmentation": {"size": [4, 4], "counts": [5, 2, 2, 2, 5]}}
    drawn = {"image_id": 2, "segmentation": [np.ravel(APART).tolist()]}
    with pytest.warns(UserWarning, match="image 1, image 2 are read as one region"):
        assert read(tmp_path, [coded, drawn]).area == pytest.approx(4 + 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"POLYGON (({listed(OUTER)}))\nLINESTRING (5 5, 6 5, 6 6)", "line 2: the line does not"),
        ({"type": "Polygon", "coordinates": [OUTER, [[1, "a"]]]}, "hole 0: position 0"),
        ([OUTER, [[5, 5], [6, 6]]], r"\[1\]: a ring needs at least 3"),
        ([OUTER, [[5, 5], [6, 6], [7, 7]]], r"\[1\] encloses no area"),
    ],
)
def test_one_broken_outline_is_refused_by_name(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)
