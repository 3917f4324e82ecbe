"""The curve in motion."""

import os
from collections.abc import Container
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from dolfincsf.driver.result import Result
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.plots import fill, style
from dolfincsf.plots.palette import Colouring, colouring
from dolfincsf.plots.plane import describe_state, draw_backdrop, draw_network
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.backdrop import backdrop

MOST_FRAMES = 126
SECONDS = 5


def animation(solution: Result, path: str | os.PathLike[str], *, units: UnitNames = None) -> None:
    """Write a GIF with a frame for each saved shape, or for up to 126 that are evenly spaced."""
    if Path(path).suffix.lower() != ".gif":
        raise ValueError(f"An animation is a GIF, so its name must end in .gif: {path}")
    labels, colours = Units(units, solution.diagnostics), colouring(solution.shapes)
    figure = style.new_figure(5, 5)
    figure.set_dpi(550 / figure.get_figwidth())
    canvas, ax = FigureCanvasAgg(figure), figure.add_subplot()
    draw_backdrop(ax, solution, arrays := backdrop(solution), labels)
    walls = [each for each in ax.collections if each.get_gid() == "walls"]
    has_many_grains = fill.has_many_grains(solution)
    if not has_many_grains:
        start = fill.as_one_line(solution._saved(0))
        ax.plot(
            *start.T,
            "-",
            color=style.grey(0.75),
            linewidth=style.width(0.55 * fill.line_scale(solution)),
        )
    clock = ax.set_title("$t$", loc="left", fontsize="medium")

    # The axes take most of the drawing time, so they are drawn once, with room for the clock.
    clock.set_alpha(0)
    canvas.draw()
    still = canvas.copy_from_bbox(figure.bbox)
    clock.set_alpha(1)
    frames = []
    for i in style.spread(len(solution.shapes), MOST_FRAMES):
        clock.set_text(describe_state(solution, i, labels))
        canvas.restore_region(still)
        moving = _add_shape(ax, solution, i, colours, arrays)
        for artist in (*moving, *walls, clock):
            ax.draw_artist(artist)
        for artist in moving:
            artist.remove()
        frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        frames.append(_with_palette(frame, has_many_grains))
    milliseconds = [min(1000 * SECONDS // len(frames), 400)] * (len(frames) - 1) + [1500]
    duration = milliseconds if len(frames) > 1 else milliseconds[0]
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=duration, loop=0)


def _add_shape(
    ax: Axes, solution: Result, index: int, colours: Colouring, arrays: Container[str]
) -> list[Artist]:
    shape, curves = solution.shapes[index], solution._saved(index)
    if isinstance(shape, Network):
        return draw_network(ax, shape, colours, arrays)
    inside = [fill.add_patch(ax, curves, (style.ink(), 0.3))] if isinstance(shape, Region) else []
    width = style.width(1.2 * fill.line_scale(solution))
    return inside + ax.plot(*fill.as_one_line(curves).T, "-", color=style.ink(), linewidth=width)


def _with_palette(frame: Image.Image, has_many_grains: bool) -> Image.Image:
    """With few colours, those of the grains would flicker from frame to frame."""
    return frame.quantize(256 if has_many_grains else 64, Image.Quantize.MAXCOVERAGE)
