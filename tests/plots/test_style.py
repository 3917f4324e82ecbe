"""Plots go into the user's figures, in the user's style and units."""

import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely
from made_up import BRICKS, FRAME, solution_of, solution_of_networks
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("error")

REGIONS, GRAINS = solution_of([FRAME, FRAME]), solution_of_networks([BRICKS, BRICKS])


@pytest.mark.parametrize(
    "plot",
    [
        lambda fig: csf.plots.summary(REGIONS, fig),
        lambda fig: csf.plots.diagnostics(REGIONS, fig, names=["area", "parts"]),
        lambda fig: csf.plots.grain_sizes(GRAINS, fig),
        lambda fig: csf.plots.anisotropy(csf.anisotropies.elliptic(0.5), fig=fig),
    ],
)
def test_several_panels_go_into_an_empty_figure_or_subfigure(plot):
    left, right = (figure := Figure()).subfigures(1, 2)
    assert plot(right) is figure
    assert not left.axes and len(right.axes) >= 2
    with pytest.raises(ValueError, match="must be empty"):
        plot(right)
    with pytest.raises(ValueError, match="has several panels"):
        plot(left.add_subplot())


def test_one_panel_keeps_the_users_ticks_and_refuses_a_figure():
    ax = Figure().add_subplot(xticks=[0, 2], xticklabels=["a", "b"])
    csf.plots.grains(GRAINS, ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", "b"]
    with pytest.raises(ValueError, match="has one panel"):
        csf.plots.curves(REGIONS, Figure())


def test_the_style_is_followed_and_left_as_it_was():
    style = {
        "axes.prop_cycle": "cycler(color=['#00aa00'])", "lines.linewidth": 3, "axes.grid": True,
        "figure.figsize": (3.4, 2.5), "figure.dpi": 72, "image.cmap": "gray",
        "axes.facecolor": "black", "text.color": "white",
    }  # fmt: skip
    with matplotlib.rc_context(style):
        before = matplotlib.rcParams.copy()
        (history,) = csf.plots.diagnostics(REGIONS, names="area").axes
        figure, grains = csf.plots.curves(REGIONS), csf.plots.grains(BRICKS)
        assert dict.__eq__(matplotlib.rcParams, before)
    assert (to_hex(history.lines[0].get_color()), history.lines[0].get_linewidth()) == (
        "#00aa00",
        3,
    )
    assert history.xaxis.get_gridlines()[0].get_visible()
    assert (*figure.get_size_inches(), figure.dpi) == (3.4, 2.5, 72)
    colours = figure.axes[0].collections[0].get_colors()[:, :3]
    assert (np.ptp(colours, axis=1) == 0).all() and colours.min() > 0.15
    # Boundaries lie on the grains' light colours, and walls on the background.
    assert to_hex(grains.axes[0].lines[0].get_color()) == "#262626"
    assert to_hex(grains.axes[0].collections[0].get_colors()[0]) == "#b2b2b2"


def test_the_bar_of_times_stays_off_the_next_panel_of_a_figure_without_a_layout():
    left, right = (figure := Figure(figsize=(8, 4))).subplots(1, 2)
    for ax in (left, right):
        csf.plots.curves(REGIONS, ax, units={"length": "µm", "time": "s"})
    figure.draw_without_rendering()
    assert left.get_tightbbox().x1 < right.get_tightbbox().x0


def test_the_errors_of_a_study_go_into_the_users_axes_with_a_line_of_their_order():
    table = {"dt": [0.4, 0.2, 0.1], "area": [8, 2, np.nan], "area_order": [np.nan, 2.1, np.nan]}
    ax = Figure().add_subplot()
    assert csf.plots.orders(table, ax, units={"length": "m", "time": "s"}) is ax.figure
    errors, guide = ax.lines
    assert errors.get_xydata().tolist() == [[0.4, 8], [0.2, 2]]
    assert guide.get_ydata()[0] / guide.get_ydata()[1] == pytest.approx(4)
    assert [text.get_text() for text in ax.get_legend().texts] == ["area error (m²)", "order 2"]
    assert (ax.get_xlabel(), ax.get_yscale()) == (r"$\Delta t$ (s)", "log")
    with pytest.raises(ValueError, match="needs the table"):
        csf.plots.orders(REGIONS)


def test_units_label_the_axes_as_they_were_typed():
    units = {"length": "0.5 µm", "time": r"$\frac{$", "energy": "J/m"}
    figure = csf.plots.summary(REGIONS, units=units)
    figure.draw_without_rendering()
    labels = {label for ax in figure.axes for label in (ax.get_xlabel(), ax.get_ylabel())}
    wanted = {"$x$ (0.5 µm)", "area ((0.5 µm)²)", "energy $E$ (J/m)", r"$t$ (\$\frac{\$)"}
    assert wanted <= labels


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"units": "µm"}, "must be a dict"),
        ({"units": {"length": 1e-6}}, "must be a dict"),
        ({"units": {"lenght": "m"}}, "Did you mean 'length'"),
        ({"names": ["enrgy"]}, "Did you mean 'energy'"),
        ({"names": []}, "at least one"),
    ],
)
def test_wrong_units_and_names_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        csf.plots.diagnostics(REGIONS, **keywords)


def test_a_diagnostic_of_the_users_gets_a_panel():
    solution = solution_of([FRAME, FRAME])
    solution.diagnostics["moment"] = np.array([3.0, 2.0])
    last = csf.plots.diagnostics(solution, units={"moment": "m³"}).axes[-1]
    assert (last.get_ylabel(), last.lines[0].get_ydata().tolist()) == ("moment (m³)", [3, 2])


def test_a_solution_shows_itself():
    assert Image.open(io.BytesIO(GRAINS._repr_png_())).format == "PNG"


def test_an_anisotropy_shows_its_wulff_shape_where_it_is_defined():
    gamma = csf.anisotropies.bgn([np.diag([1, 0.25])])
    gamma.name = "<a & b>"
    svg = ElementTree.fromstring(gamma._repr_svg_())
    assert svg.find("{*}text").text.startswith("<a & b>(")
    points = svg.find(".//{*}polygon").get("points").split()
    wulff = shapely.Polygon([tuple(map(float, point.split(","))) for point in points])
    assert wulff.area == pytest.approx(np.pi * 0.5 * wulff.bounds[2] ** 2, rel=0.01)
    assert csf.surfaces.hyperbolic_half_plane()._repr_svg_() is None
