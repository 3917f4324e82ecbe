import io
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("error")
SHRINKING = [csf.curves.circle(nodes, radius) for nodes, radius in [(40, 1), (23, 0.6), (9, 0.2)]]


def drawn(figure):
    """Draws the figure, which is when Matplotlib finds faults, and gives its axes by y label."""
    figure.draw_without_rendering()
    return {ax.get_ylabel(): ax for ax in figure.axes}


@pytest.mark.parametrize("closed", [True, False])
def test_curves_of_any_node_count_are_closed_only_if_the_run_was(made_up, closed):
    ax = drawn(csf.plots.curves(made_up(SHRINKING, closed=closed)))["$y$"]
    for line, curve in zip(ax.collections[0].get_segments(), SHRINKING, strict=True):
        assert np.array_equal(line, [*curve, curve[0]] if closed else curve)


@pytest.mark.parametrize(("scale", "center"), [(1e-9, 0), (1e9, 0), (50, (5e5, 6e6))])
def test_the_curves_fill_the_axes_in_any_units(made_up, scale, center):
    solution = made_up([scale * curve + center for curve in SHRINKING])
    ax = drawn(csf.plots.curves(solution))["$y$"]
    shares = (ax.transData - ax.transAxes).transform(solution.curves[0])
    assert 0 < shares.min() < 0.1 and 0.9 < shares.max() < 1


def test_curves_go_into_the_axes_given(made_up):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert csf.plots.curves(made_up(SHRINKING), right) is figure
    assert (len(left.collections), len(right.collections)) == (0, 1)


def test_a_long_run_is_thinned_but_keeps_its_ends_and_spikes(made_up):
    solution = made_up([r * SHRINKING[0] for r in np.linspace(1, 0.1, 5000)], rows=1_000_000)
    solution.diagnostics["ratio"][654_321] = 77
    axes = drawn(csf.plots.summary(solution))
    lines = axes["$y$"].collections[0].get_segments()
    assert len(lines) <= 41
    assert (lines[0][0, 0], lines[-1][0, 0]) == (1, 0.1)
    t, ratio = axes["longest / shortest edge"].lines[0].get_data()
    assert len(t) <= 8000
    assert (t[0], t[-1], ratio.max()) == (0, 4999, 77)


def test_a_run_that_failed_at_once_is_drawn_with_its_message_as_typed(made_up):
    solution = made_up(SHRINKING[:1], status=csf.Status.failed, message=r"Lost $5 \frac{ and $6.")
    figure = csf.plots.summary(solution)
    assert drawn(figure)["$y$"].get_title() == "$t$ = 0"
    assert figure.get_suptitle() == solution.message
    assert drawn(csf.plots.diagnostics(solution))["energy $E$"].lines[0].get_marker() == "o"


def test_a_scaled_and_shifted_wulff_shape_is_laid_exactly_on_the_wulff_shape(made_up):
    threefold = csf.anisotropies.kfold(3, 0.1)
    curve = 7 * threefold.wulff_shape() + (30, -4)
    ax = drawn(csf.plots.summary(made_up([curve[::-1]], threefold)))[""]
    assert ax.lines[0].get_xydata()[-2::-1] == pytest.approx(ax.patches[0].get_xy()[:-1])


def test_diagnostics_leave_out_what_the_run_did_not_use(made_up):
    solution = made_up(SHRINKING, closed=False)
    solution.diagnostics["splitting"][:] = 0
    labels = drawn(csf.plots.diagnostics(solution))
    assert {"energy $E$", "nodes"} <= set(labels)
    assert not {"area", "splitting constant $c$"} & set(labels)


def test_the_directions_in_which_gamma_is_not_convex_are_marked():
    axes = drawn(csf.plots.anisotropy(csf.anisotropies.kfold(4, 0.2)))
    whole, marked = axes[r"stiffness $\gamma + \gamma''$"].lines[:2]
    exact = 1 - 15 * 0.2 * np.cos(4 * np.radians(whole.get_xdata()))
    assert whole.get_ydata() == pytest.approx(exact)
    assert np.array_equal(np.isfinite(marked.get_ydata()), exact < 0)


def test_an_anisotropy_is_drawn_at_the_place_asked_for():
    figure = csf.plots.anisotropy(csf.surfaces.hyperbolic_half_plane(), z=(0, 3))
    assert drawn(figure)[r"$\gamma$"].lines[0].get_ydata() == pytest.approx(3)
    assert "(0, 3)" in figure.get_suptitle()


def test_an_animation_has_a_frame_for_each_curve(made_up, tmp_path):
    csf.plots.animation(made_up(SHRINKING), tmp_path / "run.gif")
    widths = []
    with Image.open(tmp_path / "run.gif") as film:
        for frame in range(film.n_frames):
            film.seek(frame)
            red, _, blue = np.array(film.convert("RGB"), dtype=int).T
            widths.append(np.ptp(np.nonzero(blue > red + 50)[0]))
    assert np.array(widths) / widths[0] == pytest.approx([1, 0.6, 0.2], abs=0.02)
    with pytest.raises(ValueError, match=r"must end in \.gif"):
        csf.plots.animation(made_up(SHRINKING), tmp_path / "run.mp4")


def test_a_notebook_gets_a_png(made_up):
    assert Image.open(io.BytesIO(csf.plots.curves(made_up(SHRINKING))._repr_png_())).format == "PNG"


def test_plots_load_neither_pyplot_nor_pyvista_nor_mpi():
    code = "import sys, dolfincsf.plots; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "matplotlib" in loaded
    assert not {"matplotlib.pyplot", "pyvista", "mpi4py", "ufl"} & set(loaded)
