"""Tables as other programs export them are read as those programs mean them."""

import io
import json

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal

from dolfincsf.readers.formats import read_outlines
from dolfincsf.readers.revisions import curve_is_read_as_before
from dolfincsf.readers.tables.table import parse_table, split_lines

pytestmark = pytest.mark.filterwarnings("error")


def oval(count, a, b, center):
    t = 2 * np.pi * np.arange(count) / count
    return np.round(np.column_stack([a * np.cos(t), b * np.sin(t)]) + center, 3)


def ring(points):
    return np.concatenate([points, points[:1]])


def table(rows, separator=",", form="{}"):
    lines = (separator.join(map(str, row)) for row in np.asarray(rows).tolist())
    return "".join(form.format(line, i=i) + "\n" for i, line in enumerate(lines))


OUTER, HOLE = oval(14, 30, 18, (70, 45)), oval(8, 6, 6, (66, 44))[::-1]
OTHER, THIRD = oval(10, 9, 12, (125, 50)), oval(6, 5, 5, (20, 90))
SEPARATORS = [",", "\t", " ", ", "]
NUMBERED = ["X,Y,X.1,Y.1", "x (mm),y (mm),x (mm).1,y (mm).1", "x,y,x2,y2", "col,row,col.1,row.1"]
NUMBERED += ["X...1,Y...2,X...3,Y...4", "col1,row1,col2,row2", "lon,lat,lon_1,lat_1"]


@pytest.mark.parametrize("scale", [1, 1e-9, 1e6])
@pytest.mark.parametrize("last", [ring(THIRD), THIRD])
def test_closed_rings_in_a_row_are_separate_curves(read, scale, last):
    text = table(scale * np.concatenate([ring(OUTER), ring(OTHER), last]))
    with pytest.raises(ValueError, match="3 curves"):
        read(text)
    for index, points in enumerate([OUTER, OTHER, THIRD]):
        assert_array_equal(read(text, index=index), scale * points)


@pytest.mark.parametrize("rings", [(OUTER, HOLE), (HOLE, OUTER), (OUTER, HOLE[::-1])])
@pytest.mark.parametrize("kind", ["table", "npy", "json"])
def test_a_ring_inside_another_is_its_hole(read, write, rings, kind):
    points = np.concatenate([ring(each) for each in rings])
    np.save(file := io.BytesIO(), points)
    content = {"table": table(points), "npy": file.getvalue(), "json": json.dumps(points.tolist())}
    with pytest.warns(UserWarning, match="1 hole"):
        assert_array_equal(read(content[kind]), OUTER)
    ((hole,),) = (outline.holes for outline in read_outlines(str(write(content[kind]))))
    assert shapely.Polygon(hole.points).equals(shapely.Polygon(HOLE))


@pytest.mark.parametrize("close", [ring, np.array])
def test_the_rings_of_one_id_do_not_renumber_the_other_ids(read, close):
    parts = [(OUTER, "FALSE,1,a"), (HOLE, "TRUE,2,a"), (THIRD, "FALSE,3,a"), (OTHER, "FALSE,1,b")]
    text = "long,lat,hole,piece,id\n" + "".join(table(close(p), ",", "{}," + c) for p, c in parts)
    with pytest.warns(UserWarning, match="1 hole|the next is curve 2") as caught:
        assert_array_equal(read(text, index=0), OUTER)
    assert len(caught) == 2
    assert_array_equal(read(text, index=1), OTHER)
    assert_array_equal(read(text, index=2), THIRD)


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (2, 1), (2, -1), (0, 0), (-2, 1), (-3, 0), (-2, -1)],
        [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (-3, -3)],
        [(0, 0), (1, 0), (1, -1), (0, 0), (-1, 1), (-2, 1), (-2, 2), (-1, 1)],
        [(0, 0), (1, 0), (1, 0.5), (2, 0.5), (1, 0.5), (1, 1), (0, 1)],
    ],
)
def test_a_curve_that_visits_a_point_twice_stays_whole(read, points):
    assert_array_equal(read(table(points)), points)


@pytest.mark.parametrize("gap", ["NaN,NaN", "NA,NA", "nan,", "#N/A,#N/A"])
@pytest.mark.parametrize("trailing", [False, True])
def test_a_row_of_nan_separates_curves(read, gap, trailing):
    text = "x,y\n" + f"{gap}\n".join([table(OUTER), table(OTHER)] + [""] * trailing)
    assert_array_equal(read(text, index=0), OUTER)
    assert_array_equal(read(text, index=1), OTHER)


def test_a_lost_point_does_not_separate_curves(read):
    with pytest.raises(ValueError, match="line 7: a row without numbers"):
        read(table(OUTER[:6]) + "NaN,NaN\n" + table(OUTER[7:]), index=0)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("level", [0.5, 128])
def test_the_heads_of_a_contour_matrix_are_no_points(read, transposed, level):
    blocks = [[(level, 15)], ring(OUTER), [(level, 11)], ring(OTHER), [(level, 4)], THIRD[:4]]
    for count in (2, 6):
        matrix = np.concatenate(blocks[:count])
        text = table(matrix.T if transposed else matrix)
        assert_array_equal(read(text, index=0), OUTER)
    assert_array_equal(read(text, index=1), OTHER)
    assert_array_equal(read(text, index=2, closed=False), THIRD[:4])


def test_a_first_point_whose_y_counts_the_others_is_still_a_point(read):
    square = [(0, 4), (0, 0), (4, 0), (4, 4)]
    assert_array_equal(read(table(ring(square))), square)
    assert_array_equal(read(table([*square, (2, 6)])), [*square, (2, 6)])


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize("points", [OUTER, np.round(OUTER).astype(int)])
def test_the_column_numbers_of_pandas_are_refused(read, separator, points):
    with pytest.raises(ValueError, match=r"line 1: .* numbers of the columns"):
        read(table([(0, 1)], separator) + table(points, separator))


def test_a_first_point_at_0_1_is_doubted_only_where_it_sticks_out(read):
    diamond = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    assert_array_equal(read(table(diamond)), diamond)
    with pytest.warns(UserWarning, match="line 1: .* It is read as a point"):
        assert len(read("0,1\n10,10\n50,10\n50,40\n10,40\n")) == 5


@pytest.mark.parametrize(
    ("header", "form"),
    [
        *((header, "{}") for header in ("# row,col", "Row,Column", "# rows cols", '"r","c"')),
        *((header, "{}") for header in ("% (row, col)", "row_px,col_px", "centroid-0,centroid-1")),
        *((header, "{}") for header in ("# dim0 dim1", "dim_0,dim_1", "# Dim 0, Dim 1")),
        *((header, "{}") for header in ("# line sample", "Line,Sample", "% line, pixel")),
        ("# id line sample", "{i},{}"),
        ("# dim[0] dim[1]", "{}"),
        ("line,sample,y,x", "1,{i},{}"),
        ("index,axis-0,axis-1", "{i},{}"),
        ("index,axis-0,axis-1,axis-2", "{i},7,{}"),
        ("index,shape-type,vertex-index,axis-0,axis-1", "0,polygon,{i},{}"),
        ("row,y,x", "{i},{}"),
        ("row,col,y,x", "{i},{i},{}"),
    ],
)
def test_x_is_the_column_of_an_image(read, header, form):
    assert_array_equal(read(f"{header}\n" + table(OUTER[:, ::-1], ",", form)), OUTER)


@pytest.mark.parametrize(
    "title",
    [
        "# converted from r, theta",
        "# r z",
        "# col,row",
        "# sample line",
        "# HeLa cell line, sample B",
        "# line 1, sample 1",
        "# x1 x2",
        "# my curve",
        "# 14 rows, 2 columns",
        "# angle = 30",
        "# angle 30",
        "# theta phi",
    ],
)
def test_other_comments_leave_x_before_y(read, title):
    assert_array_equal(read(f"{title}\n" + table(OUTER)), OUTER)


def test_a_napari_ellipse_is_not_the_rectangle_that_is_stored(read):
    text = "index,shape-type,vertex-index,axis-0,axis-1\n"
    text += table(OUTER[:, ::-1], ",", "0,polygon,{i},{}")
    text += table([(10, 20), (10, 60), (30, 60), (30, 20)], ",", "1,ellipse,{i},{}")
    x, y = read(text, index=1).T
    assert_allclose(np.hypot((x - 40) / 20, (y - 20) / 10), 1)


@pytest.mark.parametrize(
    "header",
    [
        *("# r theta", "% PHI RHO", "angle energy", "# θ [°] γ [J/m²]", "# theta_deg, gamma"),
        *("# columns: radius angle", "# theta in degrees   surface energy", "# r theta\n# by hand"),
    ],
)
def test_a_table_with_an_angle_is_no_curve_but_keeps_its_names(read, header):
    text = f"{header}\n" + table(OUTER, " ")
    with pytest.raises(ValueError, match=r"line 1: .* one is an angle"):
        read(text)
    parsed = parse_table(split_lines(text, "gamma.txt"))
    assert all(name and name in header.replace(" [", "[") for name in parsed.names)
    assert_array_equal(parsed.numbers([0, 1]), OUTER)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("points", [OUTER, oval(300, 2, 1, (0, 0))])
def test_sorted_points_are_refused_as_a_closed_curve(read, axis, step, points):
    text = table(points[np.lexsort((points[:, 1 - axis], points[:, axis]))][::step])
    with pytest.raises(ValueError, match=f"sorted by {'xy'[axis]}"):
        read(text)
    assert len(read(text, closed=False)) == len(points)


def test_a_long_closing_edge_is_pointed_out_unless_it_is_written(read):
    quarter = oval(80, 30, 30, (0, 0))[:21]
    with pytest.warns(UserWarning, match="looks open"):
        assert_array_equal(read(table(quarter)), quarter)
    assert_array_equal(read(table(ring(quarter))), quarter)
    assert_array_equal(read(table(quarter), closed=False), quarter)


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize("points", [OUTER, THIRD, OTHER[::2], oval(3000, 900, 500, (0, 0))])
def test_x_and_y_may_be_rows(read, separator, points):
    assert_array_equal(read(table(points.T, separator)), points)
    y, x = table(points.T[::-1], separator).splitlines()
    assert_array_equal(read(f"Y{separator}{y}\nX{separator}{x}\n"), points)


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize(
    "curves", [[OUTER], [OUTER, OTHER], [OTHER, OTHER + 40], [OTHER, OTHER + 40, OTHER - 70]]
)
def test_each_line_may_be_a_curve_of_x_and_y_in_turn(read, separator, curves):
    text = "".join(table([points.ravel()], separator) for points in curves)
    for index, points in enumerate(curves):
        assert_array_equal(read(text, index=index), points)


def test_many_unnamed_columns_are_not_taken_for_curves(read):
    with pytest.raises(ValueError, match="8 columns of numbers"):
        read(table(np.hstack([oval(60, r, r, (90, 0)) for r in (3, 4, 5, 6)])), index=0)


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize("header", ["cell,,nucleus,\nX,Y,X,Y", "x1,y1,x2,y2", *NUMBERED])
@pytest.mark.parametrize("curves", [(OUTER, THIRD), (THIRD, OUTER), (OUTER, OTHER)])
def test_curves_of_any_lengths_may_stand_side_by_side(read, separator, header, curves):
    halves = [table(points).split() + [","] * (14 - len(points)) for points in curves]
    text = "\n".join([header, *map(",".join, zip(*halves, strict=True))]).replace(",", separator)
    for index, points in enumerate(curves):
        assert_array_equal(read(text, index=index), points)


@pytest.mark.parametrize(
    ("text", "index", "same"),
    [
        (table(OUTER), None, True),
        ("col,row\n" + table(OUTER), None, True),
        (table(ring(OUTER)) + "\n" + table(ring(HOLE)), 1, True),
        (table(oval(80, 30, 30, (0, 0))[:21]), None, True),
        ("row,col\n" + table(OUTER), None, False),
        ("0.5,15\n" + table(ring(OUTER)), None, False),
        ("# r theta\n" + table(OUTER), None, False),
        ("# dim0 dim1\n" + table(OUTER), None, False),
        ("# line sample\n" + table(OUTER), None, False),
        ("# sample line\n" + table(OUTER), None, True),
        ("# dim1 dim2\n" + table(OUTER), None, True),
        ("X,Y,X.1,Y.1\n" + table(np.hstack([OUTER, OUTER + 99])), None, False),
        ("X,Y,X.1,Y.1\n" + table(np.hstack([OUTER, OUTER + 99])), 0, True),
        (table(OUTER) + table(ring(HOLE)), None, False),
        (table(OUTER) + table(ring(OTHER)), 0, False),
        (table(ring(OUTER)) + table(ring(HOLE)), None, False),
        (table(ring(OUTER)) + table(ring(OTHER)) + "\n" + table(THIRD), 0, False),
        (table(ring(OUTER)) + table(ring(OTHER)) + "\n" + table(THIRD), 1, True),
    ],
    ids=lambda value: "" if isinstance(value, str) else None,
)
def test_a_reading_that_has_changed_is_told_from_one_that_has_not(write, text, index, same):
    assert curve_is_read_as_before(write(text), index, True) is same


def test_two_rings_with_nothing_between_them_are_pointed_out(read):
    with pytest.warns(UserWarning, match="look like 2 curves"):
        read(table(np.concatenate([OUTER, OTHER + 200])))


def test_an_empty_line_does_not_cut_a_curve_between_rows_of_nan(read):
    text = table(OUTER[:1]) + "\n" + table(OUTER[1:]) + "NaN,NaN\n" + table(OTHER)
    assert_array_equal(read(text, index=0), OUTER)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# y, x\n" + table(OUTER.T), "puts y before x"),
        ("# points as (line, sample)\n" + table(OUTER, " "), "puts y before x"),
        ("# order: yx\n" + table(OUTER, " "), "puts y before x"),
        ("# dim 0 dim 1\n" + table(OUTER, " "), "puts y before x"),
        ("# row, col\n" + table([OUTER.ravel()]), "puts y before x"),
        ("row index  column index\n" + table(OUTER, " "), "puts y before x"),
        ("# polar coordinates r theta\n" + table(OUTER, " "), "one is an angle"),
        ("# angle[deg] surface energy\n" + table(OUTER, " "), "one is an angle"),
        ("# alpha gamma\n" + table(OUTER, " "), "one is an angle"),
    ],
    ids=lambda value: value[:12],
)
def test_a_title_that_contradicts_x_then_y_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_numbers_above_a_header_do_not_make_a_table_wide(read):
    assert_array_equal(
        read("Date,2024,3,1,5\nx,y,a,b,c\n" + table(OUTER, ",", "{},{i},7,8")), OUTER
    )


def test_the_numbers_of_two_rows_are_no_point(read):
    numbered = table(OUTER.T, ",", "{i},{}")
    for names in (range(14), (f"V{n}" for n in range(14))):
        assert_array_equal(read(table([["", *map(str, names)]]) + numbered), OUTER)
    with pytest.raises(ValueError, match="may number the rows"):
        read(numbered)


@pytest.mark.parametrize("repeats", [(0, 1), (0, 1, 1), (1, 0, 1), (0, 1, 0)])
@pytest.mark.parametrize("kind", ["table", "json"])
def test_a_ring_that_does_not_repeat_its_first_point_ends_at_one_that_does(read, repeats, kind):
    curves = [OUTER, OTHER + 20, THIRD][: len(repeats)]
    points = np.concatenate([ring(c) if r else c for c, r in zip(curves, repeats, strict=True)])
    text = table(points) if kind == "table" else json.dumps(points.tolist())
    for index, curve in enumerate(curves):
        assert_array_equal(read(text, index=index), curve)


SQUARE = np.array([(0, 0), (10, 0), (10, 10), (0, 10)])


@pytest.mark.parametrize(("outer", "hole"), [(OUTER, HOLE), (SQUARE, 0.6 * SQUARE + 2)])
def test_a_hole_is_found_if_only_one_of_the_rings_repeats_its_first_point(read, outer, hole):
    for rings in [(outer, ring(hole)), (ring(outer), hole), (hole, ring(outer))]:
        with pytest.warns(UserWarning, match="1 hole"):
            assert_array_equal(read(table(np.concatenate(rings))), outer)


def test_a_last_ring_that_may_be_a_loop_of_the_curve_is_pointed_out(read):
    points = np.concatenate([SQUARE, ring(np.array([(-4, 5), (-12, 9), (-12, 1)]))])
    with pytest.warns(UserWarning, match="repeats point 4"):
        assert_array_equal(read(table(points)), points)
    assert_array_equal(read(table(points), closed=False), points)


@pytest.mark.parametrize("shift", [0, 1, 2, 15, 19, 20, 21, 22, 39, 40, 41, 42, 59])
def test_a_smooth_curve_that_crosses_itself_at_a_point_stays_whole(read, shift):
    t = 2 * np.pi * (np.arange(60) + shift) / 60
    eight = np.column_stack([np.sin(t), np.sin(2 * t)])
    limacon = (0.5 + np.cos(t))[:, None] * np.column_stack([np.cos(t), np.sin(t)])
    for points in (eight, limacon):
        assert_array_equal(read(table(points)), points)


@pytest.mark.parametrize("header", ["x,y,x_err,y_err", "x,y,x0,y0", "x,y,x^2,y^2", "x,y,x2,t"])
def test_columns_that_are_named_after_x_and_y_are_no_second_curve(read, header):
    assert_array_equal(read(f"{header}\n" + table(np.hstack([OUTER, OUTER**2]))), OUTER)


@pytest.mark.parametrize("header", ["# dim1 dim2", "# v u", "# iy ix", "% height, width", "# i j"])
def test_names_that_may_put_the_row_first_are_pointed_out(read, header):
    with pytest.warns(UserWarning, match="are read as x and y"):
        assert_array_equal(read(f"{header}\n" + table(OUTER)), OUTER)


@pytest.mark.parametrize("transposed", [False, True])
def test_an_open_contour_on_a_grid_loses_its_head_however_near(read, write, transposed):
    line = [(3, 4.2), (3.6, 5), (4, 5.4), (4.7, 6), (5, 6.2), (6, 6.7)]
    matrix = np.array([(2.5, 6), *line])
    text = table(matrix.T if transposed else matrix)
    with pytest.warns(UserWarning, match="not as a point"):
        assert_array_equal(read(text, closed=False), line)
    assert not curve_is_read_as_before(write(text), None, False)


@pytest.mark.parametrize("transposed", [False, True])
def test_a_first_row_that_may_head_a_contour_is_pointed_out(read, write, transposed):
    matrix = np.array([(10, 9), *oval(24, 5, 5, (6, 8))[:9]])
    text = table(matrix.T if transposed else matrix)
    with pytest.warns(UserWarning, match="may be a contour's level"):
        assert_array_equal(read(text, closed=False), matrix)
    assert curve_is_read_as_before(write(text), None, False)


def test_open_contours_near_their_heads_are_separate_curves(read):
    first, second = oval(24, 5, 5, (6, 8))[:9], oval(24, 3, 3, (8, 8))[:7]
    text = table([(10, 9), *first, (10, 7), *second])
    assert_array_equal(read(text, index=0, closed=False), first)
    assert_array_equal(read(text, index=1, closed=False), second)


def test_a_first_point_on_the_curve_is_no_head_whatever_its_y(read):
    points = oval(21, 10, 7, (20, 20))
    assert_array_equal(read(table(points)), points)


def test_coarse_rings_are_told_apart_by_a_jump_that_cuts_one(read):
    first, second = oval(12, 20, 10, (110, 30)), oval(12, 8, 8, (140, 30))
    assert_array_equal(read(table(first) + table(ring(second)), index=0), first)
    with pytest.warns(UserWarning, match="look like 2 curves"):
        read(table(first) + table(second))
    with pytest.warns(UserWarning, match="look like 2 curves"):
        read(table(first) + table(oval(12, 5, 5, (110, 30))[::-1]))
