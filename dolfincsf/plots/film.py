"""The curve in motion."""

import os
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import PathPatch
from PIL import Image

from dolfincsf.driver.result import Result
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import fill, style
from dolfincsf.plots.plane import draw_backdrop
from dolfincsf.results.backdrop import backdrop

MOST_FRAMES = 126
SECONDS = 5


def animation(solution: Result, path: str | os.PathLike[str]) -> None:
    """Write a GIF with a frame for each saved curve; of more than 126, for an even choice."""
    if Path(path).suffix.lower() != ".gif":
        raise ValueError(f"An animation is a GIF, so its name must end in .gif: {path}")
    figure = style.new_figure(5, 5)
    figure.set_dpi(110)
    canvas, ax = FigureCanvasAgg(figure), figure.add_subplot()
    draw_backdrop(ax, solution, backdrop(solution))
    scale = fill.line_scale(solution)
    ax.plot(*_as_one_line(solution, 0).T, color="0.75", linewidth=0.8 * scale)
    (line,) = ax.plot([], [], color=style.INK, linewidth=1.8 * scale, animated=True)
    clock = ax.set_title("$t$", loc="left", fontsize="medium")

    # The axes take most of the drawing time, so they are drawn once, with room for the clock.
    clock.set_alpha(0)
    canvas.draw()
    still = canvas.copy_from_bbox(figure.bbox)
    clock.set_alpha(1)
    frames = []
    for i in style.spread(len(solution.shapes), MOST_FRAMES):
        line.set_data(*_as_one_line(solution, i).T)
        clock.set_text(f"t = {solution.times[i]:.5g}")
        canvas.restore_region(still)
        if fill.is_region(solution):
            inside = PathPatch(fill.as_path(solution._saved(i)), fc=(style.INK, 0.3), linewidth=0)
            ax.draw_artist(ax.add_artist(inside))
            inside.remove()
        ax.draw_artist(line)
        ax.draw_artist(clock)
        frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        frames.append(frame.quantize(64, Image.Quantize.MAXCOVERAGE))
    milliseconds = [min(1000 * SECONDS // len(frames), 400)] * (len(frames) - 1) + [1500]
    duration = milliseconds if len(frames) > 1 else milliseconds[0]
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=duration, loop=0)


def _as_one_line(solution: Result, index: int) -> Array:
    """Matplotlib lifts the pen at a NaN."""
    curves = solution._saved(index)
    walk, ends = curves.topology.walk()
    return np.insert(curves.points[walk], ends, np.nan, axis=0)
