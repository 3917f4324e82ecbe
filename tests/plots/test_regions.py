"""Regions are filled, and their holes are not."""

import numpy as np
import pytest
from made_up import EMPTY, FRAME, solution_of
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import dolfincsf as csf
from dolfincsf.driver.result import Event

pytestmark = pytest.mark.filterwarnings("error")

VANISHED = solution_of([FRAME, EMPTY], [Event(1.0, "vanish", (6.0, 3.0))])


def test_parts_are_filled_and_holes_are_white():
    figure = csf.plots.curves(VANISHED)
    (canvas := FigureCanvasAgg(figure)).draw()
    places = figure.axes[0].transData.transform([(3, 3), (6, 0.5), (1.5, 1.5), (4.5, 0.5)])
    x, y = places.round().astype(int).T
    is_white = (np.asarray(canvas.buffer_rgba())[-y, x] == 255).all(axis=1)
    assert is_white.tolist() == [False, False, True, True]


def test_parts_and_holes_have_panels():
    labels = [ax.get_ylabel() for ax in csf.plots.diagnostics(VANISHED).axes]
    assert labels[-2:] == ["parts", "holes"]


def test_a_film_ends_empty(tmp_path):
    csf.plots.animation(VANISHED, tmp_path / "a.gif")
    blue = []
    with Image.open(tmp_path / "a.gif") as film:
        for frame in range(film.n_frames):
            film.seek(frame)
            pixels = np.array(film.convert("RGB"), dtype=int)
            blue.append((pixels[..., 2] - pixels[..., 0] > 15).mean())
    assert blue[0] > 0.1
    assert blue[1:] == [0]


def test_a_region_is_filled_on_its_surface(tmp_path):
    pytest.importorskip("pyvista")
    solution = solution_of(VANISHED.shapes, VANISHED.events)
    x, y = np.linspace(-1, 8, 19), np.linspace(-1, 5, 13)
    flat = np.stack([*np.meshgrid(x, y), np.zeros((13, 19))], axis=-1)
    solution.backdrop = {"surface": flat, "surface_x": x, "surface_y": y}
    csf.plots.surface(solution, tmp_path / "a.png", times=[0, 1])
    pixels = np.array(Image.open(tmp_path / "a.png").convert("RGB"), dtype=int)
    is_red, is_ground = pixels[..., 0] - pixels[..., 1] > 40, pixels[..., 0] - pixels[..., 2] > 10
    (first, last), (ground, _) = (np.array_split(a, 2, axis=1) for a in (is_red, is_ground))
    assert first.sum() / ground.sum() == pytest.approx(17 / 54, abs=0.07)
    assert last.sum() / ground.sum() < 0.01
