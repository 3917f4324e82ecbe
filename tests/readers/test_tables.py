"""Text tables give the right points however they were saved, or say what is wrong."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dolfincsf.readers.read import read_curve

pytestmark = pytest.mark.filterwarnings("error")

POINTS = [(1.5, 0.25), (0.5, 2.75), (-1.25, 1.5), (-2.5, -0.5), (0.75, -1.75)]


def rows(form, points=POINTS):
    return "".join(form.format(x=x, y=y, i=i, n=i + 1) + "\n" for i, (x, y) in enumerate(points))


def circle(count, radius=1.0, center=(0, 0), endpoint=False):
    t = np.linspace(0, 2 * np.pi, count, endpoint=endpoint)
    return radius * np.column_stack([np.cos(t), np.sin(t)]) + center


CSV = rows("{x},{y}")
BLANKS = rows("{x} {y}")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "curve.csv"
        path.write_text(text, encoding="utf-8")
        return read_curve(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        rows("  {x}   {y} "),
        rows("{x}\t{y}"),
        rows("{x}, {y},"),
        rows('"{x}","{y}"'),
        rows('"{x}","{y}"').replace(".", ","),
        rows("{x};{y}").replace(".", ","),
        BLANKS.replace(".", ","),
        rows("{x:e} {y:+e}").replace("e", "D"),
        CSV.replace("-", "\u2212"),
        rows("{x} {y}  # point {i}"),
        rows("{x},{y},7.5"),
        rows("P{i},{x},{y}"),
        "sep=;\nx;y\n" + rows("{x};{y}"),
        "Outline of sample 3,\n2024-03-01\n\nx,y\n,\n" + CSV + ",\n\n",
        "NACA 2412\n" + BLANKS,
        "5\n" + BLANKS,
        "% made by hand\n" + CSV + "# 9,9\n",
        "Y,X\n" + rows("{y},{x}"),
        "# y x\n" + rows("{y} {x}"),
        "# columns: y, x\n" + rows("{y} {x}"),
        "lat,lon\n" + rows("{y},{x}"),
        "Northing (m);Easting (m)\n" + rows("{y};{x}"),
        "Y (mm)  X (mm)\n" + rows("{y} {x}"),
        "posY,posX\n" + rows("{y},{x}"),
        "x,y\nmm,mm\n" + CSV,
        "x y\n--- ---\n" + BLANKS,
        ",x,y\n" + rows("{i},{x},{y}"),
        "#,y,x\n" + rows("{n},{y},{x}"),
        '"y" "x"\n' + rows('"{n}" {y} {x}'),
        "x_err,y_err,x,y,z\n" + rows("{i},{n},{x},{y},0"),
        "id,note,x,y\n" + rows('{i},"a, b",{x},{y}'),
    ],
)
def test_a_table_as_people_save_it_gives_the_clean_points(read, text):
    points = read(text)
    assert_array_equal(points, POINTS)
    assert points.dtype == np.float64


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        (rows("{n},{x},{y}"), "column 1 counts the rows"),
        ("a,b\n" + CSV, "'a' and 'b' are read as x and y"),
        ("x (mm),y (m)\n" + CSV, "x is in mm and y in m"),
        ("x,y\n-,-\n" + CSV, "line 2: the dashes"),
        (rows("{x},{y}\n"), "read as one curve"),
    ],
)
def test_a_likely_reading_comes_with_a_remark(read, text, remark):
    with pytest.warns(UserWarning, match=remark):
        assert_array_equal(read(text), POINTS)


@pytest.mark.parametrize("header", ["", "x,y\n"])
@pytest.mark.parametrize("place", [0, 2, 5])
@pytest.mark.parametrize(
    "bad",
    [
        *("1.0,", ",1.0", "1.0", "O.5,1.0", "1.0,abc", "1.0.0,2", "1.0;2.0", "1,5,2,5", "1_0,2"),
        *("nan,nan", "1,inf", "1e999,0", "NA,NA", "#N/A,#N/A", "#DIV/0!,1", "1mm,2mm"),
    ],
)
def test_a_broken_row_is_named_wherever_it_stands(read, header, place, bad):
    lines = CSV.splitlines(keepends=True)
    lines.insert(place, bad + "\n")
    with pytest.raises(ValueError, match=rf"curve\.csv, line {place + 1 + bool(header)}:"):
        read(header + "".join(lines))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n\n", "holds no points"),
        ("1\n2\n3\n", "line 1: expected x and y"),
        ("0,0\n1,1\n0,0\n", "at least 3 distinct points, not 2"),
        ("oops 1\n" + BLANKS, "line 1: .* broken row"),
        (rows("{x},{y},{i}"), "line 2: column 3, taken for z, changes"),
        ("x,y,z\n" + rows("{x},{y},{i}"), "line 3: column 3, taken for z, changes"),
        (CSV.replace(".", ","), "4 columns of numbers"),
        ("x,y\n" + CSV.replace(".", ","), "line 2: the header on line 1 has 2 cells"),
        ("x,y,x\n" + rows("{x},{y},{y}"), "several columns could be x and y"),
        ("r,theta\n" + CSV, "do not look like x and y"),
        ("index,x\n" + rows("{i},{x}"), "do not look like x and y"),
        ("# first y, then x, in mm\n" + BLANKS, "puts y before x"),
        ("0,1\n" + CSV, "line 1: .* numbers of the columns"),
        (rows("{x}mm,{y},0"), "line 1: '1.5mm' is not a finite number"),
        ("n,x,y\n" + rows("{i},{x},{y}") + "Total,-1,2.25\n", "line 7: 'Total' marks a summary"),
        ("i\tx\ty\tw\n0\t\t1\t1\n" + rows("{n}\t{x}\t{y}\t1"), "line 2"),
        ("1,5;2,5\n3.5;1\n0,5;7,5\n", "line 2: '3.5' does not fit the decimal ','"),
        ("1,200\t900\n800\t700\n950\t1,100\n", "line 1: '1,200' may have a decimal comma or"),
        ("1 " * 6000, "line 1 has 12,000 characters"),
    ],
)
def test_an_ambiguous_or_broken_table_is_refused_with_its_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        '"1,200.5",0\n"2,000","1,000"\n3,4\n',
        "1.200,5;0\n2.000;1.000\n3;4\n",
        "1 200,5;0\n2\u00a0000;1 000\n3;4\n",
    ],
)
def test_one_clear_number_settles_the_thousands_separator_of_all(read, text):
    assert_array_equal(read(text), [(1200.5, 0), (2000, 1000), (3, 4)])


def test_three_decimals_between_semicolons_are_decimals_with_a_remark(read):
    with pytest.warns(UserWarning, match="decimal comma"):
        assert_array_equal(read("1,250;2,500\n3,000;1,125\n5,500;7,000\n")[0], (1.25, 2.5))


def test_an_x_that_rises_by_one_is_not_an_index(read):
    assert_array_equal(read("0 5\n1 7\n2 4\n"), [(0, 5), (1, 7), (2, 4)])
    assert_array_equal(read("0 5 0\n1 7 0\n2 4 0\n"), [(0, 5), (1, 7), (2, 4)])


@pytest.mark.parametrize(
    ("radius", "center"), [(1, (0, 0)), (1e-12, (0, 0)), (1e12, (0, 0)), (0.5, (5e5, 5e6))]
)
def test_a_last_point_that_repeats_the_first_to_rounding_is_dropped(read, radius, center):
    points = circle(41, radius, center, endpoint=True)
    points[-1, 1] = np.nextafter(points[-1, 1], np.inf)
    assert_array_equal(read(rows("{x},{y}", points)), points[:-1])
    assert_array_equal(read(rows("{x},{y}", points), closed=False), points)


def test_the_short_last_edge_of_a_graded_mesh_is_kept(read):
    points = [(0, 0), (1e-8, 0), (1, 0), (1, 1), (0, 2e-8), (0, 1e-8)]
    assert_array_equal(read(rows("{x},{y}", points)), points)


def test_consecutive_repeats_go_and_a_retraced_spike_stays(read):
    points = read("0 0\n0 0\n2 0\n5 0\n2 0\n2 0\n2 2\n0 0\n0 0\n")
    assert_array_equal(points, [(0, 0), (2, 0), (5, 0), (2, 0), (2, 2)])


def test_two_points_make_an_open_curve(read):
    assert_array_equal(read("0 0\n1 2\n", closed=False), [(0, 0), (1, 2)])


@pytest.mark.parametrize("other", [circle(20, center=(5, 0)), circle(20, 0.99)])
@pytest.mark.parametrize(
    ("header", "first", "between", "second"),
    [
        ("", "{x} {y}", "\n", "{x} {y}"),
        ("", "{x} {y}", "# next\n", "{x} {y}"),
        ("x,y\n", "{x},{y}", "x,y\n", "{x},{y}"),
        ("curve_id,x,y\n", "7,{x},{y}", "", "3,{x},{y}"),
        ("x,y,sample\n", "{x},{y},a", "", "{x},{y},b"),
        (",x,y\n", "{i},{x},{y}", "", "{i},{x},{y}"),
    ],
)
def test_one_of_several_curves_must_be_picked(read, other, header, first, between, second):
    text = header + rows(first, circle(20)) + between + rows(second, other)
    with pytest.raises(ValueError, match=r"2 curves.*index=.*curve_index.*--curve-index"):
        read(text)
    assert_array_equal(read(text, index=0), circle(20))
    assert_array_equal(read(text, index=1), other)


@pytest.mark.parametrize("index", [2, -1, 0.0, True, "0"])
def test_an_index_that_names_no_curve_is_refused(read, index):
    with pytest.raises(ValueError, match=r"numbered 0 to 1|whole number"):
        read(CSV + "\n" + CSV, index=index)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("place", [1, 2, 3, 10, 19])
def test_an_empty_row_inside_a_curve_does_not_cut_it(read, place, closed):
    points = circle(20)
    text = rows("{x},{y}", points[:place]) + ",\n" + rows("{x},{y}", points[place:])
    with pytest.warns(UserWarning, match=f"one curve.*line {place + 2}"):
        assert_array_equal(read(text, closed=closed), points)


def test_an_empty_row_that_shifts_the_numbering_of_curves_is_pointed_out(read):
    pieces = circle(20)[:10], circle(20)[10:], circle(20, 0.9)
    with pytest.warns(UserWarning, match="does not close"):
        read("\n".join(rows("{x},{y}", piece) for piece in pieces), index=1)


def test_labels_for_the_parts_of_one_curve_do_not_cut_it(read):
    points = circle(20)
    text = "x,y,side\n" + rows("{x},{y},upper", points[:10]) + rows("{x},{y},lower", points[10:])
    assert_array_equal(read(text), points)


def test_too_many_lines_are_refused_before_they_are_parsed(read):
    with pytest.raises(ValueError, match="limit is 20,000,000"):
        read("\n" * 20_000_001)
