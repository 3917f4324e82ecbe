"""Grains have colours of their own, and their statistics are those of their areas."""

import numpy as np
import pytest
from made_up import BRICKS, DROP, FRAME, ONE_GRAIN, solution_of, solution_of_networks
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import dolfincsf as csf
from dolfincsf.plots.palette import GRAIN_COLOURS

pytestmark = pytest.mark.filterwarnings("error")

COARSENED = solution_of_networks([BRICKS, ONE_GRAIN])


def colours_at(figure, points):
    (canvas := FigureCanvasAgg(figure)).draw()
    x, y = figure.axes[0].transData.transform(points).round().astype(int).T
    return [tuple(pixel) for pixel in np.asarray(canvas.buffer_rgba())[-y, x].tolist()]


def test_a_grain_keeps_its_colour_and_no_neighbour_ever_has_it():
    # All labels suggest the same colour, and the grains have other neighbours later.
    maps = [csf.Network.voronoi(count).grains for count in (30, 18)]
    labelled = [{len(GRAIN_COLOURS) * i: grain for i, grain in each.items()} for each in maps]
    solution, seen = solution_of_networks([*map(csf.Network.from_polygons, labelled)]), []
    for t, network in enumerate(solution.shapes):
        centres = [grain.centroid.coords[0] for grain in network.grains.values()]
        colours = colours_at(csf.plots.grains(solution, t=t), centres)
        seen.append(own := dict(zip(network.grains, colours, strict=True)))
        assert all(own[a] != own[b] for a, b in network.sides)
    assert seen[1].items() < seen[0].items()


def test_a_drop_is_filled_and_its_wall_is_drawn():
    inside, outside, wall = colours_at(csf.plots.grains(DROP), [(0, 0.5), (0.9, 0.9), (1.03, 0)])
    assert outside == (255,) * 4 != inside
    assert max(wall[:3]) < 100


def test_the_statistics_are_those_of_the_areas():
    sizes, growth = csf.plots.grain_sizes(COARSENED, units={"length": "nm"}).axes
    (histogram,) = sizes.patches
    density, edges, _ = histogram.get_data()
    # R/⟨R⟩ is 0.88, 0.88 and 1.24.
    assert (edges.tolist(), density * 0.5) == ([0, 0.5, 1, 1.5], pytest.approx([0, 2 / 3, 1 / 3]))
    assert growth.lines[0].get_ydata() == pytest.approx([4 / 3, 4])
    assert growth.get_ylabel() == "mean area (nm²)"


def test_the_summary_of_a_map_shows_its_first_and_last_state():
    titles = [ax.get_title() for ax in csf.plots.summary(COARSENED).axes]
    assert titles[:2] == ["$t$ = 0, 3 grains", "$t$ = 1"]
    assert csf.plots.diagnostics(COARSENED).axes[-1].get_ylabel() == "grains"


def test_a_network_without_grains_has_no_panel_for_them_and_its_phi_is_a_bound():
    pinned = csf.Network([csf.curves.segment(5)])
    figure = csf.plots.diagnostics(solution_of_networks([pinned, pinned]))
    labels = {ax.get_ylabel() for ax in figure.axes}
    assert "upper bound on $E$" in labels and not labels & {"area", "grains"}


def test_a_film_ends_in_the_colour_of_the_last_grain(tmp_path):
    csf.plots.animation(COARSENED, tmp_path / "a.gif")
    (last,) = colours_at(csf.plots.grains(COARSENED, t=0), [(1.5, 1.5)])
    areas = []
    with Image.open(tmp_path / "a.gif") as film:
        for frame in range(film.n_frames):
            film.seek(frame)
            areas.append((np.abs(np.array(film.convert("RGBA"), int) - last).max(-1) < 8).sum())
    assert areas[0] / areas[1] == pytest.approx(1 / 4, abs=0.01)


@pytest.mark.parametrize("plot", [csf.plots.grains, csf.plots.grain_sizes])
def test_a_region_has_no_grains_to_plot(plot):
    with pytest.raises(ValueError, match="needs the grains of a network"):
        plot(solution_of([FRAME]))
