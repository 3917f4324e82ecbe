"""Grain maps are read with their labels, and what is no map of labels is refused or doubted."""

import json
import re
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image, ImageFilter

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("error")

Y, X = np.mgrid[:48, :64]
SEEDS = np.random.default_rng(0).random((12, 2, 1, 1)) * np.reshape([64, 48], (2, 1, 1))
LABELS = 1 + np.hypot(X - SEEDS[:, 0], Y - SEEDS[:, 1]).argmin(axis=0)
LINES = (np.diff(LABELS, axis=0, prepend=LABELS[:1]) != 0) | (
    np.diff(LABELS, axis=1, prepend=LABELS[:, :1]) != 0
)
NOISE = np.random.default_rng(0).random(X.shape)
COLOURS = np.random.default_rng(1).integers(0, 256, (13, 3), dtype=np.uint8)
BRICKS = [shapely.box(0, 0, 2, 1), shapely.box(0, 1, 1, 2), shapely.box(1, 1, 2, 2)]


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pixels_of(name, **keywords):
    return csf.read_network(name, **keywords).to_labels(LABELS.shape)


def saved(pixels, name="map.png", **options):
    (Image.fromarray(pixels) if isinstance(pixels, np.ndarray) else pixels).save(name, **options)
    return name


def written(text, name="map.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def as_text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def geojson(extras, polygons=BRICKS):
    features = [
        {"type": "Feature", "geometry": polygon.__geo_interface__, **extra}
        for polygon, extra in zip(polygons, extras, strict=True)
    ]
    return written(json.dumps({"type": "FeatureCollection", "features": features}), "map.json")


def png(rows, width, bits, colour_type):
    """A PNG of a kind that Pillow does not write."""
    header = struct.pack(">IIBBBBB", width, len(rows), bits, colour_type, 0, 0, 0)
    body = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    with Path("map.png").open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        for chunk in b"IHDR" + header, b"IDAT" + body, b"IEND":
            file.write(struct.pack(">I", len(chunk) - 4) + chunk + zlib.crc32(chunk).to_bytes(4))
    return "map.png"


@pytest.mark.parametrize(
    ("name", "dtype", "factor"),
    [
        ("map.png", np.uint8, 20),
        ("map.png", np.uint16, 5000),
        ("map.bmp", np.uint8, 1),
        ("map.tif", np.uint16, 5000),
        ("map.tif", np.int32, 10**8),
        ("map.tif", np.float32, 1),
    ],
)
def test_grey_values_are_the_labels(name, dtype, factor):
    assert (pixels_of(saved((factor * LABELS).astype(dtype), name)) == factor * LABELS).all()


def test_grey_values_are_read_as_stored_and_not_as_shown():
    small = LABELS.astype(np.uint8)
    assert (pixels_of(png(16 * small[:, ::2] + small[:, 1::2], 64, 4, 0)) == LABELS).all()
    # Pillow inverts the values when it writes that white is zero.
    assert (pixels_of(saved(255 - small, "map.tif", tiffinfo={262: 0})) == LABELS).all()


def test_a_palette_gives_its_indices_even_where_colours_repeat():
    image = Image.fromarray(LABELS.astype(np.uint8))
    image.putpalette(COLOURS[np.arange(13) % 3].tobytes())
    assert (pixels_of(saved(image)) == LABELS).all()


def test_colours_are_labels_and_clear_pixels_are_outside():
    alpha = np.where(X < 50, 255, 0).astype(np.uint8)
    packed = np.array([int(colour.tobytes().hex(), 16) for colour in COLOURS])
    found = pixels_of(saved(np.dstack([COLOURS[LABELS], alpha])))
    assert (found == np.where(X < 50, packed[LABELS], -1)).all()
    assert (pixels_of(saved(np.dstack([LABELS.astype(np.uint8)] * 3))) == LABELS).all()


def test_the_keywords_are_those_of_from_labels():
    keywords = {"tension": lambda a, b: a + 2 * b, "mobility": 3, "angle": lambda a, b: a - b}
    np.save("map.npy", LABELS)
    expected = csf.Network.from_labels(LABELS, 0.25, **keywords)
    assert csf.read_network("map.npy", spacing=0.25, **keywords) == expected


def test_an_archive_gives_its_only_map_or_the_one_named_labels():
    np.savez("one.npz", grains=LABELS[None], spacing=0.5)
    np.savez_compressed("named.npz", quality=X, labels=LABELS)
    np.savez("two.npz", quality=X, grains=LABELS)
    assert (pixels_of("one.npz") == LABELS).all() and (pixels_of("named.npz") == LABELS).all()
    with pytest.raises(ValueError, match="under the name 'labels'"):
        csf.read_network("two.npz")


def test_a_saved_shape_of_a_result_is_refused_with_the_way_to_use_it():
    with pytest.raises(ValueError, match=r"saved shape of a result.*dolfincsf\.load"):
        csf.read_network(Path(__file__).parents[1] / "data/result-3/curves/000001.npz")


@pytest.mark.parametrize(
    "text",
    [
        as_text(LABELS),
        "# a comment\n" + as_text(LABELS, " "),
        as_text(LABELS * 1.0, "\t"),
        as_text(LABELS * 1.0, ";").replace(".", ","),
        as_text(LABELS).replace("\n", ",\n\n"),
    ],
    ids=range(5),
)
def test_a_text_matrix_has_a_line_for_each_row(text):
    assert (pixels_of(written(text)) == LABELS).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_text([["", *range(64)], *np.column_stack([range(48), LABELS])]), "row and first col"),
        (as_text([range(64), *LABELS]), "first row"),
        ("Sample 7, annealed\n" + as_text(LABELS), "start on line 2"),
    ],
    ids=range(3),
)
def test_headings_are_skipped_with_a_warning(text, message):
    with pytest.warns(UserWarning, match=message):
        network = csf.read_network(written(text))
    assert network == csf.Network.from_labels(LABELS)


def test_cells_without_a_number_are_outside():
    text, expected = (
        as_text(np.where(LABELS == 3, np.nan, LABELS)),
        np.where(LABELS == 3, -1, LABELS),
    )
    assert (pixels_of(written(text)) == expected).all()
    with pytest.warns(UserWarning, match="outside the domain"):
        assert (pixels_of(written(text.replace("nan", ""))) == expected).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n1,2,3\n", "line 2 has 3 cells"),
        ("1,2,2\n1,2.5,2\n", "line 2: '2.5' is not a label"),
        ("1,2,l\n1,2,2\n", "line 1: 'l'"),
        ("x,y,phase,grain\n0,0,1,1\n1,0,1,2\n", "list of points"),
        (as_text(np.column_stack([X.ravel(), Y.ravel(), LABELS.ravel()])), "list of points"),
        ("1,2\n1,2\n\n1,1\n1,2\n", "stack"),
        ("", "not a label image"),
        ("[[1, 2], [1, 2]]", "not GeoJSON"),
    ],
    ids=range(8),
)
def test_other_text_is_refused(text, message):
    with pytest.raises(ValueError, match=f"map.csv.*{message}"):
        csf.read_network(written(text))


@pytest.mark.parametrize(
    ("extras", "labels"),
    [
        ([{"properties": {"label": i, "id": 1}} for i in (7, -3, 5)], [7, -3, 5]),
        ([{"properties": {"label": "α", "Grain_ID": i}} for i in "735"], [7, 3, 5]),
        ([{"id": i, "properties": None} for i in (7, 3, 5)], [7, 3, 5]),
        ([{"id": i} for i in "abc"], [0, 1, 2]),
    ],
)
def test_geojson_labels_come_from_a_property_the_id_or_the_order(extras, labels):
    grains = csf.read_network(geojson(extras), spacing=2).grains
    for label, brick in zip(labels, BRICKS, strict=True):
        assert grains[label].equals(shapely.transform(brick, lambda points: 2 * points))


def test_doubtful_geojson_is_named():
    with pytest.warns(UserWarning, match="same label, such as 1"):
        assert csf.read_network(geojson([{"id": i} for i in (0, 1, 1)])).areas == {0: 2, 1: 2}
    with pytest.raises(ValueError, match="id of feature 2"):
        csf.read_network(geojson([{"id": 4}, {"id": 5}, {}]))
    with pytest.raises(ValueError, match=r"map\.json: Grains 0 and 1 overlap"):
        csf.read_network(geojson([{}, {}], BRICKS[:1] * 2))
    with pytest.raises(ValueError, match="for pixels"):
        csf.read_network(geojson([{}] * 3), fill=0)


@pytest.mark.parametrize(
    "pixels", [COLOURS[LABELS], (20 * LABELS).astype(np.uint8)], ids=["rgb", "grey"]
)
def test_shades_are_refused(pixels):
    image = Image.fromarray(pixels)
    with pytest.raises(ValueError, match="JPEG"):
        csf.read_network(saved(image, "map.jpg", quality=100))
    with Image.open(saved(image, "map.jpg")) as compressed:
        spoiled = [
            compressed.copy(),
            image.reduce(2),
            image.resize((150, 110), Image.Resampling.LANCZOS),
            image.filter(ImageFilter.GaussianBlur(2)),
            pixels + np.random.default_rng(0).integers(0, 3, pixels.shape, dtype=np.uint8),
        ]
    for each in spoiled:
        with pytest.raises(ValueError, match="Each shade would"):
            csf.read_network(saved(each))


def test_drawings_stacks_and_deep_colours_are_refused():
    for drawing in LINES, ~LINES, np.kron(LINES, np.ones((3, 3), dtype=bool)):
        with pytest.raises(ValueError, match="drawing of the boundaries"):
            csf.read_network(saved(drawing))
    frame = Image.fromarray(LABELS.astype(np.uint8))
    with pytest.raises(ValueError, match="2 frames"):
        csf.read_network(saved(frame, "map.tif", save_all=True, append_images=[frame]))
    np.save("map.npy", [LABELS, LABELS])
    with pytest.raises(ValueError, match=r"map\.npy: .* stack"):
        csf.read_network("map.npy")
    np.save("map.npy", np.array([{}]))
    with pytest.raises(ValueError, match="pickled"):
        csf.read_network("map.npy")
    with pytest.raises(ValueError, match="16 bits"):
        csf.read_network(png(np.dstack([LABELS] * 3).astype(">u2"), 64, 16, 2))


def test_two_grains_in_black_and_white_are_no_drawing():
    assert (pixels_of(saved(X > Y)) == (X > Y)).all()


@pytest.mark.parametrize("gaps", [LINES, NOISE < 0.02, NOISE < 0.3], ids=["lines", "few", "many"])
def test_pixels_without_a_grain_are_doubted_and_can_be_filled(gaps):
    name = saved(np.where(gaps, 0, LABELS).astype(np.uint8))
    with pytest.warns(UserWarning, match="label 0 .*unindexed.*fill=0"):
        assert 0 in csf.read_network(name).areas
    found = pixels_of(name, fill=0)
    assert (found == LABELS)[~gaps].all()
    for row, column in np.argwhere(gaps):
        distances = np.where(gaps, np.inf, np.hypot(X - column, Y - row))
        assert found[row, column] in LABELS[distances == distances.min()]


def test_single_missing_pixels_are_doubted_and_can_be_filled():
    np.save("map.npy", np.where((X == 30) & (Y == 20), np.nan, LABELS))
    with pytest.warns(UserWarning, match=r"holes of a few pixels, 1 in all.*\(30, 20\)"):
        assert len(csf.read_network("map.npy").walls) == 2
    assert pixels_of("map.npy", fill=np.nan)[20, 30] in LABELS[19:22, 29:32]


def test_a_background_is_doubted_and_can_be_left_out():
    labels = np.where(np.hypot(X - 32, Y - 24) < 22, LABELS, 0)
    name = saved(labels.astype(np.uint8))
    with pytest.warns(UserWarning, match="background.*outside=0"):
        csf.read_network(name)
    assert (csf.read_network(name, outside=0).to_labels(X.shape, outside=0) == labels).all()


def test_an_ordinary_grain_may_have_the_label_0():
    assert (pixels_of(saved((LABELS - 1).astype(np.uint8))) == LABELS - 1).all()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"fill": True}, "fill must be a whole number"),
        ({"fill": 1, "outside": [1]}, "both"),
        ({"fill": list(range(13))}, "no grain besides"),
        ({"spacing": 0}, "positive"),
    ],
)
def test_bad_keywords_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        csf.read_network(saved(LABELS.astype(np.uint8)), **keywords)


def test_the_examples_of_the_manual_hold():
    page = (Path(__file__).parents[2] / "docs/grain-maps.md").read_text("utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert len(names["grains"].areas) == 3
