"""ImageJ's ROIs, WKT, and the JSON of QuPath, labelme and COCO."""

import base64
import io
import json
import sys
import zipfile

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from pycocotools import mask as coco_masks
from roifile import ROI_OPTIONS, ROI_SUBTYPE, ROI_TYPE, ImagejRoi
from scipy.interpolate import CubicSpline

from dolfincsf.readers.formats import read_outlines

pytestmark = pytest.mark.filterwarnings("error")

KITE = [[30, 10], [44, 20], [30, 50], [22, 20]]
HOLE = [[28, 18], [33, 18], [30, 25]]
BOX = {"left": 10, "top": 20, "right": 50, "bottom": 40}
MASK = np.zeros((12, 20), dtype=np.uint8)
MASK[2:6, 9:17] = 1


def assert_shape(points, area, center):
    polygon = shapely.Polygon(points)
    assert polygon.is_valid
    assert polygon.area == pytest.approx(area, rel=2e-4)
    assert_allclose(polygon.centroid.coords[0], center, atol=1e-5)


def roi(kind="POLYGON", points=KITE, **fields):
    selection = ImagejRoi.frompoints(np.array(points))
    selection.roitype = ROI_TYPE[kind]
    for key, value in fields.items():
        setattr(selection, key, value)
    return selection.tobytes()


def composite(*numbers):
    path = np.array(numbers, dtype=np.float32)
    fields = {"multi_coordinates": path, "shape_roi_size": len(path), **BOX}
    return ImagejRoi(roitype=ROI_TYPE.RECT, **fields).tobytes()


def archive(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as opened:
        for name, data in members.items():
            opened.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["POLYGON", "FREEHAND", "TRACED"])
@pytest.mark.parametrize("points", [KITE, np.add(KITE, 0.25)])
def test_a_roi_gives_its_points(read, kind, points):
    assert_array_equal(read(roi(kind, points)), points)


@pytest.mark.parametrize(
    ("fields", "area"),
    [
        ({"roitype": ROI_TYPE.RECT}, 800),
        ({"roitype": ROI_TYPE.RECT, "rounded_rect_arc_size": 10}, 800 - (4 - np.pi) * 25),
        ({"roitype": ROI_TYPE.OVAL}, 200 * np.pi),
        (
            {"roitype": ROI_TYPE.OVAL, "options": ROI_OPTIONS.SUB_PIXEL_RESOLUTION, "version": 228}
            | {"xd": 10.5, "yd": 20.25, "widthd": 39, "heightd": 19.5},
            19.5 * 9.75 * np.pi,
        ),
    ],
)
def test_a_roi_that_is_stored_as_a_box_has_the_area_of_its_shape(read, fields, area):
    assert_shape(read(ImagejRoi(**BOX, **fields).tobytes()), area, (30, 30))


def test_a_composite_roi_has_curved_pieces_and_holes(read):
    arch = (0, 0, 0, 2, 30, 90, 60, 0, 4)
    with pytest.warns(UserWarning, match="1 hole"):
        points = read(composite(0, 28, 5, 1, 32, 5, 1, 30, 9, 4, *arch))
    assert shapely.Polygon(points).area == pytest.approx(2 / 3 * 60 * 45, rel=2e-4)


def test_a_line_roi_comes_with_a_remark(read):
    assert_array_equal(read(roi("POLYLINE"), closed=False), KITE)
    with pytest.warns(UserWarning, match="does not end where it starts"):
        read(roi("FREELINE"))


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize(
    "knots", [KITE, [*KITE[:3], [25, 41], [27, 30], [12, 28], [9, 15], [20, 4]]]
)
def test_a_spline_roi_gives_the_centripetal_spline_through_its_points(read, knots, closed):
    data = roi("POLYGON" if closed else "POLYLINE", knots, options=ROI_OPTIONS.SPLINE_FIT)
    points = read(data, closed=closed)
    knots = np.array(knots + knots[:closed])
    t = np.r_[0, np.cumsum(np.linalg.norm(np.diff(knots, axis=0), axis=1) ** 0.5)]
    spline = CubicSpline(t, knots, bc_type="periodic" if closed else "natural")
    exact = spline(np.linspace(0, t[-1], 5000))
    assert_array_equal(points[0], knots[0])
    # ImageJ's closed spline is only nearly periodic.
    error = shapely.distance(shapely.points(points), shapely.LineString(exact)).max()
    assert error < (0.03 if closed else 1e-4)
    assert shapely.Polygon(points).area == pytest.approx(shapely.Polygon(exact).area, rel=2e-3)


def test_a_roi_set_keeps_its_order_and_survives_a_damaged_member(read):
    members = {
        "z.roi": roi(),
        "p.roi": roi("POINT"),
        "b.roi": roi()[:70],
        "a.roi": roi(points=HOLE),
    }
    data = archive(members | {"__MACOSX/._z.roi": b"\0"})
    with pytest.warns(UserWarning, match=r"not counted as curves \(1 here"):
        assert_array_equal(read(data, index=0), KITE)
        assert_array_equal(read(data, index=2), HOLE)
        with pytest.raises(ValueError, match=r"b\.roi: the ROI is damaged"):
            read(data, index=1)


def wkt(points):
    return "(" + ", ".join(f"{x} {y}" for x, y in [*points, points[0]]) + ")"


@pytest.mark.parametrize(
    "text",
    [
        f"POLYGON ({wkt(KITE)})",
        f"# from PostGIS\nSRID=4326;polygon({wkt(KITE)})".replace(", ", ",\n"),
        f"LINESTRING {wkt(KITE)}",
        f"GEOMETRYCOLLECTION (MULTIPOLYGON (({wkt(KITE)})))",
        f'WKT,name\n"Polygon ({wkt(KITE)})",Lake (north)\n',
        "POLYGON ZM ((30 10 7 1, 44 20 7 2, 30 50 7 3, 22 20 7 4, 30 10 7 5))",
        "Polygon (4 points)\n30 10\n44 20\n30 50\n22 20\n",
    ],
)
def test_wkt_is_read_wherever_it_stands(read, text):
    assert_array_equal(read(text), KITE)


def test_wkt_keeps_all_parts_and_holes(write):
    text = f"MULTIPOLYGON (({wkt(KITE)}, {wkt(HOLE)}), ({wkt(HOLE)}))\nPOLYGON ({wkt(KITE)})"
    outlines = read_outlines(str(write(text)))
    assert [len(each.holes) for each in outlines] == [1, 0, 0]
    assert_array_equal(outlines[0].holes[0].points[:-1], HOLE)


def feature(*rings):
    return {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": rings}}


def test_qupath_features_are_read_beside_broken_ones(read):
    four = [[x, y, 0, i] for i, (x, y) in enumerate([*KITE, KITE[0]])]
    text = json.dumps([feature([[0, "a"]]), {"type": "Circle"}, feature(four)])
    assert_array_equal(read(text, index=2), KITE)
    with pytest.raises(ValueError, match=r"\[0\].geometry: position 0"):
        read(text, index=0)


@pytest.mark.parametrize(
    "document",
    [
        KITE,
        [KITE],
        [[point] for point in KITE],
        [{"y": y, "x": x} for x, y in KITE],
        {"Y": [y for _, y in KITE], "X": [x for x, _ in KITE]},
        {"name": "kite", "points": KITE},
        {"shapes": [{"label": "kite", "points": KITE, "shape_type": "polygon"}]},
        {"annotations": [{"image_id": 1, "segmentation": [np.ravel(KITE).tolist()]}]},
        [{"segmentation": [np.ravel(KITE).tolist()]}],
        {"type": "instances", "annotations": [{"segmentation": [np.ravel(KITE).tolist()]}]},
    ],
)
def test_points_in_json_are_found(read, document):
    assert_array_equal(read(json.dumps(document)), KITE)


def test_labelme_shapes_of_two_points_are_expanded(read):
    Image.fromarray(255 * MASK).save(png := io.BytesIO(), "PNG")
    shapes = [
        {"shape_type": "rectangle", "points": [[50, 40], [10, 20]]},
        {"shape_type": "circle", "points": [[30, 20], [33, 24]]},
        {"shape_type": "mask", "points": [[100, 200], [119, 211]]}
        | {"mask": base64.b64encode(png.getvalue()).decode()},
    ]
    text = json.dumps({"shapes": shapes})
    assert_shape(read(text, index=0), 800, (30, 30))
    assert_shape(read(text, index=1), 25 * np.pi, (30, 20))
    assert_shape(read(text, index=2), 31.5, (112.5, 203.5))


def coco(counts, size=MASK.shape):
    return json.dumps({"annotations": [{"segmentation": {"size": size, "counts": counts}}]})


COMPRESSED = coco_masks.encode(np.asfortranarray(MASK))["counts"].decode()


@pytest.mark.parametrize("counts", [COMPRESSED, [110, *[4, 8] * 7, 4, 42]])
def test_coco_runs_go_down_the_columns(read, counts):
    assert_shape(read(coco(counts)), 31.5, (12.5, 3.5))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (roi("POINT"), "no outline, only points"),
        (roi("ANGLE", HOLE), "no outline, only points, angles"),
        (ImagejRoi(roitype=ROI_TYPE.LINE, subtype=ROI_SUBTYPE.ARROW).tobytes(), "no outline"),
        (roi()[:30], "damaged or cut short"),
        (composite(0, 1, 1, 9, 2, 2), "path operation 9"),
        (archive({"a.roi": roi()})[:-30], "damaged or cut short"),
        (archive({"sheet.xml": b""}), "is a ZIP archive"),
        (f"POLYGON ({wkt(KITE)}"[:-9], "line 1: not valid WKT"),
        ("POLYGON Z ((0 0 0, 1 0 0, 0 1 5, 0 0 0))", "z changes"),
        (json.dumps({"shapes": [{"shape_type": "cuboid", "points": KITE}]}), "'cuboid' of 4"),
        (json.dumps([{"segmentation": [[1, 2, 3]]}]), r"expected \[x, y, x, y"),
        (json.dumps([{"image_id": 1, "bbox": [1, 2, 3, 4]}]), "without a segmentation"),
        (coco([110, 4]), "not the runs of a mask of 12 × 20"),
        (coco(COMPRESSED, (12, 21)), "not the runs"),
        (coco(COMPRESSED, (12, 19)), "not the runs"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_no_outline_is_refused_with_its_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("module", "content"),
    [("roifile", roi()), ("svgelements", "<svg/>"), ("pycocotools.mask", coco(COMPRESSED))],
    ids=["roi", "svg", "coco"],
)
def test_a_missing_library_names_the_extra(read, monkeypatch, module, content):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"needs {module.partition('.')[0]}.*\[formats\]"):
        read(content)
