"""Read one curve from a file of any format."""

import os
from numbers import Integral

import numpy as np

from dolfincsf.readers.formats import read_outlines
from dolfincsf.readers.order import check_order
from dolfincsf.readers.outline import Floats, Outline, distance, plane_points
from dolfincsf.remarks import remark


def read_curve(
    path: str | os.PathLike[str], *, index: int | None = None, closed: bool = True
) -> Floats:
    """The points of the curve in a file, as a (J, 2) array in the file's order.

    The file is a text table (CSV, TSV or blank-separated), an airfoil in Selig's or Lednicer's
    layout, `.npy`, GeoJSON, WKT, SVG, an ImageJ ROI or ROI set, the JSON of labelme, COCO or
    QuPath, or a mask image; its content decides, not its name. `index` picks one of several
    curves, counting from 0. A point that repeats the one before it is dropped, and so is a last
    point that repeats the first, unless `closed` is false.

    A file that is missing, broken or ambiguous is a ValueError that names the position and cause.
    Remarks on a file that could be read are UserWarnings.
    """
    if index is not None and (isinstance(index, bool) or not isinstance(index, Integral)):
        raise ValueError(f"the index of a curve must be a whole number, not {index!r}")
    name = os.fspath(path)
    return as_curve(pick(read_outlines(name, closed), index, name), closed, name)


def as_curve(outline: Outline, closed: bool, name: str) -> Floats:
    """The checked points of an outline, without its holes. This is where its remarks are made."""
    where = f"{name}, {outline.where}"
    if outline.error:
        raise ValueError(f"{where}: {outline.error}")
    if not len(outline.points):
        raise ValueError(f"{where}: it has no points")
    given = plane_points(outline.points, where)
    points = _without_repeats(given, closed)
    kind, least = ("a closed", 3) if closed else ("an open", 2)
    if len(points) < least:
        raise ValueError(
            f"{where}: {kind} curve needs at least {least} distinct points, not {len(points)}"
        )
    for message in outline.remarks:
        remark(f"{where}: {message}")
    if holes := len(outline.holes):
        remark(f"{where}: it has {holes} hole{'s' * (holes > 1)}; only its outer ring is read")
    ends_meet = (given[0] == given[-1]).all()
    if closed and outline.closed is None:
        check_order(given, where)
    elif closed and not outline.closed and not ends_meet:
        remark(f"{where}: the line does not end where it starts; a straight edge closes it")
    return points


def pick(outlines: list[Outline], index: int | None, name: str) -> Outline:
    """The outline that the user's `index` names."""
    count = len(outlines)
    if index is None and count > 1:
        places = "; ".join(outline.where for outline in outlines[:3]) + "; ..." * (count > 3)
        raise ValueError(
            f"{name} holds {count} curves ({places}). Pick one, from 0 to {count - 1}, with "
            "index= in Python, curve_index in a case file or --curve-index on the command line. "
            "If they are one curve, remove what separates them. To evolve them all, use "
            "read_region, the key region or --region. For a grain map, use read_network, the key "
            "network or --network"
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
