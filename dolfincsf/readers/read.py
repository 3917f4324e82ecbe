"""Read a curve from a text table, an airfoil file, GeoJSON or a NumPy file."""

import os
import re
from numbers import Integral

import numpy as np

from dolfincsf.readers.geojson import read_geojson
from dolfincsf.readers.npy import read_npy
from dolfincsf.readers.outline import Floats, Outline, distance, plane_points
from dolfincsf.readers.tables.read import read_table
from dolfincsf.readers.text import read_bytes, read_text
from dolfincsf.remarks import remark


def read_curve(
    path: str | os.PathLike[str], *, index: int | None = None, closed: bool = True
) -> Floats:
    """The points of the curve in a file, as a (J, 2) array in the file's order.

    The file is a text table (CSV, TSV or blank-separated), an airfoil in Selig's or Lednicer's
    layout, GeoJSON or `.npy`; its content decides, not its name. `index` picks one of several
    curves, counting from 0. A point that repeats the one before it is dropped, and so is a last
    point that repeats the first, unless `closed` is false.

    A file that is missing, broken or ambiguous is a ValueError that names the place and the cause.
    Remarks on a file that could be read are UserWarnings.
    """
    if index is not None and (isinstance(index, bool) or not isinstance(index, Integral)):
        raise ValueError(f"the index of a curve must be a whole number, not {index!r}")
    name = os.fspath(path)
    outline = _pick(_outlines(name, closed), index, name)
    where = f"{name}, {outline.where}"
    points = _without_repeats(plane_points(outline.points, where), closed)
    kind, least = ("a closed", 3) if closed else ("an open", 2)
    if len(points) < least:
        raise ValueError(
            f"{where}: {kind} curve needs at least {least} distinct points, not {len(points)}"
        )
    for message in outline.remarks:
        remark(f"{where}: {message}")
    return points


def _outlines(name: str, closed: bool) -> list[Outline]:
    if read_bytes(name, count=6) == np.lib.format.MAGIC_PREFIX:
        return read_npy(name)
    if name.lower().endswith(".npy"):
        raise ValueError(f"{name} is not a .npy file; write a (J, 2) array with numpy.save")
    text = read_text(name)
    if re.match(r'\s*\{\s*"', text) or name.lower().endswith((".json", ".geojson")):
        return read_geojson(text, name, closed)
    return read_table(text, name, closed)


def _pick(outlines: list[Outline], index: int | None, name: str) -> Outline:
    count = len(outlines)
    if index is None and count > 1:
        places = "; ".join(outline.where for outline in outlines[:3]) + "; ..." * (count > 3)
        raise ValueError(
            f"{name} holds {count} curves ({places}). Pick one, from 0 to {count - 1}, with "
            "index= in Python, curve_index in a case file or --curve-index on the command line. "
            "If they are one curve, remove what separates them"
        )
    if index is not None and not 0 <= index < count:
        held = f"{count} curves, numbered 0 to {count - 1}" if count > 1 else "one curve, number 0"
        raise ValueError(f"{name} has no curve {index}: it holds {held}")
    return outlines[index or 0]


def _without_repeats(points: Floats, closed: bool) -> Floats:
    rounding = 8 * np.finfo(float).eps * np.abs(points).max()
    points = points[np.r_[True, distance(points[1:], points[:-1]) > rounding]]
    if closed and len(points) > 2:
        # A computed end misses the start by more, above all in single precision. Comparing with
        # the edges beside it spares the truly short last edge of a graded mesh.
        beside = distance(points[[0, -1]], points[[1, -2]]).min()
        miss = min(1e-6 * np.ptp(points, axis=0).max(), 1e-3 * beside)
        if distance(points[0], points[-1]) <= rounding + miss:
            points = points[:-1]
    return np.ascontiguousarray(points)
