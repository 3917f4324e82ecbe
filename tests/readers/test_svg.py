"""SVG shapes have the position and the area that a browser gives them."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("error")

TRIANGLE = [(1, 1), (5, 1), (1, 3)]
POLYGON = '<polygon id="t" points="1,1 5,1 1,3"/>'


def svg(body, root=""):
    return f'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>'


@pytest.mark.parametrize(
    "text",
    [
        svg(POLYGON),
        f"<svg>{POLYGON}</svg>",
        svg('<path d="M1 1H5L1 3Z"/>'),
        svg('<path d="m1,1 4,0-4,2z"/>'),
        svg('<polyline points="1 1 5 1 1 3 1 1"/>'),
        svg(POLYGON, 'width="210mm" height="297mm" viewBox="-5 -7 210 297"'),
        svg(f'<defs>{POLYGON}</defs><use href="#t"/>'),
        svg(f'<symbol id="s">{POLYGON}</symbol><use href="#s"/>'),
        svg(f'<marker><circle r="1"/></marker><clipPath><circle r="2"/></clipPath>{POLYGON}'),
        svg(f'<g style="display:none"><circle r="1"/></g>{POLYGON}'),
        svg(f'<circle r="1" visibility="hidden"/>{POLYGON}'),
        svg('<g transform="translate(1 1)"><path transform="scale(2)" d="M0 0 2 0 0 1z"/></g>'),
        svg('<path transform="rotate(90 1 1)" d="M1 1 1-3 3 1z"/>'),
        svg('<path transform="matrix(4 0 2 2 1 1)" d="M0 0 1 0 -.5 1z"/>'),
        svg('<defs><path id="p" d="M0 0 4 0 0 2z"/></defs><use href="#p" x="1" y="1"/>'),
    ],
)
def test_the_same_triangle_however_it_is_drawn(read, text):
    assert_allclose(read(text), TRIANGLE, atol=1e-12)


@pytest.mark.parametrize(
    ("shape", "area", "center"),
    [
        ('circle cx="3" cy="4" r="2"', 4 * np.pi, (3, 4)),
        ('ellipse cx="3" cy="4" rx="2" ry="1"', 2 * np.pi, (3, 4)),
        ('rect x="1" y="2" width="4" height="6"', 24, (3, 5)),
        ('rect width="4" height="6" rx="1"', 20 + np.pi, (2, 3)),
        ('path d="M0 0a2 2 0 104 0A2 2 0 1 0 0 0"', 4 * np.pi, (2, 0)),
        ('path d="M0 0Q3 10 6 0z"', 20, (3, 2)),
        ('path d="M0 0C0 7 5 7 5 0z"', 21, (2.5, 2.25)),
    ],
)
@pytest.mark.parametrize(
    "matrix", [(1, 0, 0, 1), (1, 0, 1.5, 1), (-2, 1, 1, 3), (1e-7, 0, 0, 1e-7)]
)
def test_curved_shapes_keep_their_area_under_any_linear_map(read, shape, area, center, matrix):
    transform = " ".join(map(str, matrix))
    points = read(svg(f'<{shape} transform="matrix({transform} 0 0)"/>'))
    polygon = shapely.Polygon(points @ np.linalg.inv(np.reshape(matrix, (2, 2))))
    assert polygon.is_valid
    assert polygon.area == pytest.approx(area, rel=2e-4)
    assert_allclose(polygon.centroid.coords[0], center, atol=1e-3)


def test_subpaths_are_holes_or_parts(read):
    text = svg('<path d="M2 1.2h1v.3z M1 1H5L1 3z m10 0h4l-4 2z"/>')
    with pytest.warns(UserWarning, match="1 hole"):
        assert_allclose(read(text, index=0), TRIANGLE)
    assert_allclose(read(text, index=1), np.add(TRIANGLE, (10, 0)))


def test_an_open_path_is_closed_only_with_a_remark(read):
    text = svg('<path d="M1 1H5L1 3"/>')
    assert_allclose(read(text, closed=False), TRIANGLE)
    with pytest.warns(UserWarning, match="does not end where it starts"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (svg(POLYGON)[:-4], "not valid SVG .*line 2"),
        (svg("<text>cell</text>"), "draws no path or shape"),
        (svg('<path d="M0 0 4 0 4 4 ? 0 4z"/>'), "has d="),
        (svg('<path d="M0 0 4 0 4 4 0z"/>'), "too few numbers"),
        (svg('<polygon points="0 0 4 0 4 4 0"/>'), "has points="),
        (svg(f'<g transform="rotat(30)">{POLYGON}</g>'), "has transform="),
        (svg(f'<svg x="5">{POLYGON}</svg>'), "inner <svg>"),
        (svg('<g id="g"><use href="#g"/></g>'), "nested too deeply"),
    ],
)
def test_svg_that_cannot_be_trusted_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
