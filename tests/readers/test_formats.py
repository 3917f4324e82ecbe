"""Airfoil files, GeoJSON and .npy."""

import io
import json

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dolfincsf.readers.read import read_curve

pytestmark = pytest.mark.filterwarnings("error")

UPPER = "0.0 0.0\n0.1 .04\n0.4 .06\n0.7 .03\n1.0 .001\n"
LOWER = "0.0 0.0\n0.1 -.03\n0.4 -.04\n0.7 -.02\n1.0 -.001\n"
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]
RING = [*SQUARE, SQUARE[0]]
HOLE = [[1, 1], [1, 2], [2, 2], [1, 1]]


def geometry(kind, coordinates):
    return json.dumps({"type": kind, "coordinates": coordinates})


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("title", ["E999  (10.5%)", "NACA 0012", "20-32C AIRFOIL", "CLARK Y"])
def test_selig_layout_loses_its_title_and_repeated_tail(read, title):
    points = read(f"{title}\n 1.0 0.0\n 0.5 0.1\n 0.0 0.0\n 0.5 -.1\n 1.0 0.0\n")
    assert_array_equal(points, [(1, 0), (0.5, 0.1), (0, 0), (0.5, -0.1)])


@pytest.mark.parametrize("gap", ["\n", ""])
def test_lednicer_layout_runs_out_along_one_side_and_back_along_the_other(read, gap):
    points = read(f"SOME 12 AIRFOIL\n 5.  5.\n{gap}{UPPER}{gap}{LOWER}")
    assert_array_equal(points[:, 0], [0, 0.1, 0.4, 0.7, 1, 1, 0.7, 0.4, 0.1])
    assert_array_equal(points[:, 1], [0, 0.04, 0.06, 0.03, 0.001, -0.001, -0.02, -0.04, -0.03])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"A\n5. 6.\n\n{UPPER}\n{LOWER}", "line 2: .*sides of 5 and 5"),
        (f"A\n5. 5.\n\n{UPPER}", "line 2: .*5 points follow"),
        (f"A\n5. 5.\n\n{UPPER}\n0.0 0.0\n0.1 -.03\n", "line 2: .*7 points follow"),
        (UPPER + LOWER, "line 6: the points start again"),
        (f"{UPPER}999. 999.\n{LOWER}", "2 curves"),
    ],
)
def test_an_airfoil_whose_layout_does_not_add_up_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_first_point_that_sums_to_the_row_count_is_still_a_point(read):
    assert_array_equal(read("2 2\n5 2\n6 4\n4 6\n1 4\n"), [(2, 2), (5, 2), (6, 4), (4, 6), (1, 4)])


def test_a_polygon_is_found_inside_features(read):
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [RING]}}
    assert_array_equal(
        read(json.dumps({"type": "FeatureCollection", "features": [feature]})), SQUARE
    )


def test_a_hole_is_mentioned_only_for_the_polygon_that_is_picked(read, write):
    text = geometry("MultiPolygon", [[RING, HOLE], [HOLE]])
    with pytest.raises(ValueError, match="2 curves"):
        read(text)
    assert_array_equal(read(text, index=1), HOLE[:-1])
    with pytest.warns(UserWarning, match="1 hole") as caught:
        assert_array_equal(read_curve(write(text), index=0), SQUARE)
    assert caught[0].filename == __file__


def test_a_line_string_is_closed_only_with_a_remark(read):
    text = geometry("LineString", [[x, y, 9] for x, y in SQUARE])
    assert_array_equal(read(text, closed=False), SQUARE)
    with pytest.warns(UserWarning, match="does not end where it starts"):
        assert_array_equal(read(text), SQUARE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geometry("Polygon", [RING])[:-9], "line 1, column .*cut short"),
        (geometry("Point", [0, 0]), "no Polygon or LineString"),
        (geometry("Polygon", RING), "position 0"),
        (geometry("Polygon", [[[0, 0], [1, True], [0, 1]]]), "position 1"),
        (geometry("Polygon", [[[0, 0], [1, float("nan")], [0, 1]]]), "point 1 .*not finite"),
        (geometry("Polygon", [[[0, 0, 0], [1, 0, 0], [0, 1, 2]]]), "z changes"),
        (geometry("Polygon", None), "needs a list"),
        (geometry("Topology", []), "'Topology'"),
        (json.dumps({"type": "Feature", "geometry": {"coordinates": [RING]}}), 'no "type"'),
        (json.dumps({"name": "cell"}), "expected a list of points"),
        pytest.param("[" * 100_000, "nested too deeply", id="nested"),
    ],
)
def test_broken_geojson_is_refused_with_its_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, "curve.geojson")


@pytest.mark.parametrize(
    "array",
    [
        np.array(RING, dtype=np.uint8),
        np.asfortranarray(RING, dtype=">f4"),
        np.column_stack([SQUARE, np.ones(4)]),
        np.array(SQUARE)[:, None, :],
    ],
)
def test_real_arrays_become_float64_points(read, array):
    points = read(npy(array), "curve.npy")
    assert_array_equal(points, SQUARE)
    assert points.dtype == np.float64


def test_a_single_precision_circle_loses_its_repeated_end(read):
    t = np.linspace(0, 2 * np.pi, 101, dtype=np.float32)
    assert len(read(npy(np.column_stack([np.cos(t), np.sin(t)])))) == 100


def test_two_rows_are_x_and_y_with_a_remark(read):
    with pytest.warns(UserWarning, match="two rows"):
        assert_array_equal(read(npy(np.transpose(SQUARE))), SQUARE)


def test_a_stack_of_arrays_is_several_curves(read):
    assert_array_equal(read(npy([HOLE, SQUARE]), index=1), SQUARE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array(SQUARE, dtype=object)), "pickled"),
        (npy(np.array([0, 1, 1j])), "complex"),
        (npy(np.array(SQUARE, dtype=str)), "values of type"),
        (npy(np.zeros((0, 2))), "no points"),
        (npy(np.eye(5)), r"shape \(5, 5\)"),
        (npy([[0, 0], [1, np.inf], [0, 1]]), "point 1 .*not finite"),
        (npy(SQUARE)[:-8], "promises 64 bytes"),
        (npy(SQUARE) * 2, "several arrays"),
        (npy(SQUARE)[:30], "header is damaged"),
        (npy(SQUARE).replace(b"(4, 2), }" + b" " * 10, b"(40000000000, 2), }"), "the limit is"),
        (b"0,0\n1,0\n0,1\n", "not a .npy file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_npy_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, "curve.npy")
