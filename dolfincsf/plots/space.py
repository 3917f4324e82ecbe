"""Curves lying on their surface in ℝ³."""

import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from dolfincsf.driver.result import Result, Shape, boundary
from dolfincsf.geometry import raster
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array
from dolfincsf.plots import fill, style
from dolfincsf.plots.palette import GRAIN_COLOURS, Colouring, colouring
from dolfincsf.plots.plane import add_time_bar, is_graph
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.backdrop import backdrop
from dolfincsf.results.kinds import CURVE, NETWORK
from dolfincsf.stack import InstallationError

MOST_CURVES, MOST_PANELS = 21, 12
TEXTURE_PIXELS = 2048
NO_PYVISTA = "A 3D plot needs PyVista. Install it with `pip install pyvista`."
NO_OPENGL = (
    "A 3D plot needs OpenGL, and VTK could not start it. On Debian or Ubuntu run "
    "`apt install libegl1 libgl1 libgl1-mesa-dri`; no display is needed."
)


def surface(
    solution: Result,
    path: str | os.PathLike[str] | None,
    fig: style.Page | None = None,
    *,
    times: ArrayLike | None = None,
    units: UnitNames = None,
) -> Figure:
    """The saved curves on the surface, coloured by time. Unless ``path`` is None, it is saved.

    With ``times``, there is a panel for each instead, with the saved curve that is nearest to it.
    Regions and grains are filled in each panel, or else at the last time with a curve.

    Raises:
        ValueError: The energy is not the metric of a graph or a parametrised surface.
        ImportError: PyVista or OpenGL is missing. The message says what to install.
    """
    arrays, labels = backdrop(solution), Units(units, solution.diagnostics)
    if "surface" not in arrays:
        raise ValueError(
            "This solution has no surface to draw. Only a run on a graph or a parametrised "
            "surface from dolfincsf.surfaces has one."
        )
    if times is None:
        shown = style.spread(len(solution.shapes), fill.most_shown(solution, MOST_CURVES))
        shown = np.union1d(shown, [fill.last_with_area(solution)])
        colours = style.time_colours(solution.times).to_rgba(solution.times[shown])
    else:
        shown = style.nearest(solution.times, times, MOST_PANELS)
        colours = np.tile([0.8, 0.1, 0.15, 1], (len(shown), 1))
    lines = [_lifted(solution, i, arrays) for i in shown]
    filled = [fill.last_with_area(solution)] if times is None else shown.tolist()
    filled = filled if fill.kind_of(solution) is not CURVE else []
    own_colour = colours[np.searchsorted(shown, filled[0]) if filled and times is None else 0]
    is_network = fill.kind_of(solution) is NETWORK
    walls = [lift(wall.points, arrays) for wall in getattr(solution.shapes[0], "walls", [])]
    grain_colours = colouring(solution.shapes)
    images = _render(
        surface=arrays["surface"],
        points=np.concatenate(lines),
        ends=np.cumsum([len(line) for line in lines]),
        colours=colours[:, :3],
        separately=times is not None,
        pinned=len(solution._saved(0).topology.pinned) > 0 and not is_network,
        masks=np.array([_fills(solution.shapes[i], grain_colours, arrays) for i in filled]),
        fill_colours=np.array(GRAIN_COLOURS if is_network else [own_colour[:3]]),
        walls=_joined(walls),
        thickness=fill.line_scale(solution),
        direction=_direction(arrays, lines),
    )

    columns = min(len(images), 4)
    rows, width = -(-len(images) // columns), 6 if columns == 1 else 3
    height = width * images.shape[1] / images.shape[2] + 0.4
    figure = style.page(fig, width * columns + 0.9 * (times is None), height * rows)
    for place, image in enumerate(images):
        ax = figure.add_subplot(rows, columns, place + 1)
        ax.imshow(image)
        ax.set_axis_off()
        if times is None:
            add_time_bar(ax, solution.times, len(shown), labels)
        else:
            ax.set_title(labels.time(solution.times[shown[place]]), fontsize="medium")
    if path is not None:
        style.figure_of(figure).savefig(path, dpi=200)
    return style.figure_of(figure)


def _lifted(solution: Result, index: int, arrays: Mapping[str, Array]) -> Array:
    """A saved shape's curves on the surface, with a NaN between two. An empty region is a dot."""
    paths = solution._saved(index).paths()
    if not paths and fill.kind_of(solution) is not NETWORK:
        paths = [np.array([solution.events[-1].position] * 2)]
    return _joined([lift(path, arrays) for path in paths])


def _joined(lines: list[Array]) -> Array:
    gap = np.full((1, 3), np.nan)
    return np.concatenate([part for line in lines for part in (gap, line)][1:] or [gap])


def _fills(shape: Shape, colours: Colouring, arrays: Mapping[str, Array]) -> NDArray[np.uint8]:
    """For each pixel the number of its colour, counted from 1, or 0 for the bare ground."""
    groups = (
        fill.grains_by_colour(shape, colours)
        if isinstance(shape, Network)
        else {0: boundary(shape, True)}
    )
    numbers = np.zeros((TEXTURE_PIXELS, TEXTURE_PIXELS), dtype=np.uint8)
    for colour, rings in groups.items():
        numbers[_mask(rings, arrays)] = colour + 1
    return numbers


def _mask(curves: Curves, arrays: Mapping[str, Array]) -> raster.Mask:
    """Where the region is, on pixels that divide the rows and columns of the grid evenly."""
    columns = []
    for values, axis in zip(
        curves.points.T, (arrays["surface_x"], arrays["surface_y"]), strict=True
    ):
        columns.append(np.interp(values, axis, np.linspace(0, TEXTURE_PIXELS, len(axis))) - 0.5)
    pixels = Curves(np.column_stack(columns), curves.topology)
    return raster.covered(pixels, TEXTURE_PIXELS, TEXTURE_PIXELS)


def lift(line: Array, arrays: Mapping[str, Array]) -> Array:
    """The line on the surface, by bilinear interpolation in the backdrop's grid; NaN off it."""
    axes = arrays["surface_x"], arrays["surface_y"]
    cells = np.column_stack(
        [np.interp(line[:, i], axis, np.arange(len(axis))) for i, axis in enumerate(axes)]
    )
    # An edge that spans several cells would cut through the surface, so it is divided.
    pieces = np.ceil(np.abs(np.diff(cells, axis=0)).max(axis=1)).clip(min=1)
    marks = np.concatenate([[0], np.cumsum(pieces)])
    fine = [np.interp(np.arange(marks[-1] + 1), marks, line[:, i]) for i in (0, 1)]
    (i, s), (j, r) = _locate(fine[0], axes[0]), _locate(fine[1], axes[1])
    F = arrays["surface"]
    below, above = (F[row, i] + s * (F[row, i + 1] - F[row, i]) for row in (j, j + 1))
    return below + r * (above - below)


def _locate(values: Array, axis: Array) -> tuple[NDArray[np.int_], Array]:
    cell = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    share = (values - axis[cell]) / np.diff(axis)[cell]
    # The backdrop of a run that was killed may be older than its last curves.
    share[(values < axis[0]) | (values > axis[-1])] = np.nan
    return cell, share[:, None]


def _direction(arrays: Mapping[str, Array], lines: list[Array]) -> Array:
    """Where the camera stands: in front of a landscape, or on the curves' side of a body."""
    azimuth, elevation = np.radians([-105, 42])
    if not is_graph(arrays):
        grid = arrays["surface"].reshape(-1, 3)
        low, high = np.nanmin(grid, axis=0), np.nanmax(grid, axis=0)
        x, y, z = np.nanmean(np.concatenate(lines), axis=0) - (low + high) / 2
        if np.hypot(x, y) > 0.02 * (high - low).max():
            azimuth = np.arctan2(y, x) + 0.3  # from straight ahead, a meridian looks flat
        if z < -0.1 * (high - low)[2]:
            elevation = -elevation
    return np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)]) * np.cos(elevation)


def _render(**scene: Any) -> NDArray[np.uint8]:
    """Images of the scene, from a process of their own: without OpenGL, VTK kills its process."""
    if importlib.util.find_spec("pyvista") is None:
        raise InstallationError(NO_PYVISTA)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savez(folder / "scene.npz", **scene)
        command = [sys.executable, "-P", str(Path(__file__).with_name("renderer.py")), name]
        child = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if child.returncode == 0:
            return np.load(folder / "images.npy")
    reached, complaint = child.stdout.split(), child.stderr.strip()
    if "pyvista" not in reached:
        raise InstallationError(f"{NO_PYVISTA} Importing it gave: {complaint.splitlines()[-1:]}")
    if "opengl" not in reached:
        raise InstallationError(NO_OPENGL)
    raise RuntimeError(f"PyVista failed with exit status {child.returncode}:\n{complaint}")
