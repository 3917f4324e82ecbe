"""Read all the outlines of a file of any format as one region."""

import os
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dolfincsf.arguments import positive
from dolfincsf.geometry import raster
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.given import Ring, rings_in
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.repair import valid_boundary
from dolfincsf.geometry.topology import Topology
from dolfincsf.readers.formats import read_outlines
from dolfincsf.readers.order import check_order
from dolfincsf.readers.outline import Floats, Outline, plane_points
from dolfincsf.remarks import remark


def read_region(path: str | os.PathLike[str], spacing: float = 1.0) -> Region:
    """The region that a file's outlines cover together, with all its parts and holes.

    The file is a mask, or of any format that `read_curve` takes. A mask is traced as by
    `Region.from_mask`. `spacing` is the length of a pixel, or of the file's unit: it multiplies
    all coordinates.

    A file that is missing, broken or ambiguous is a ValueError that names the position and cause,
    and so is one with a single broken outline. Remarks and repairs are UserWarnings.
    """
    name, spacing = os.fspath(path), positive("spacing", spacing)
    outlines = read_outlines(name, as_region=True)
    drawn = [ring for each in outlines if not each.of_pixels for ring in _rings(each, name)]
    _make_remarks(outlines, name)
    if traced := [each for each in outlines if each.of_pixels]:
        boundary = _retraced(traced)
        if drawn:
            boundary = valid_boundary([*drawn, *rings_in(Region._within(boundary), name)])
    else:
        boundary = valid_boundary(drawn)
    return Region._within(Curves(spacing * boundary.points, boundary.topology))


def _rings(outline: Outline, name: str) -> Iterator[Ring]:
    outer, *holes = (
        Ring(_points(each, f"{name}, {each.where}"), f"{name}, {each.where}")
        for each in (outline, *outline.holes)
    )
    is_area = outline.closed if outline.is_area is None else outline.is_area
    if outline.closed is None:
        check_order(outer.points, outer.name)
    elif not outline.closed and (outer.points[0] != outer.points[-1]).any():
        if not is_area:
            raise ValueError(
                f"{outer.name}: the line does not end where it starts, so it has no area. Close "
                "it, or remove it"
            )
        remark(f"{outer.name}: the ring does not end where it starts; a straight edge closes it")
    yield from [outer._replace(holes=tuple(holes))] if is_area else [outer, *holes]


def _points(outline: Outline, where: str) -> Floats:
    if outline.error:
        raise ValueError(f"{where}: {outline.error}")
    if len(outline.points) < 3:
        raise ValueError(f"{where}: a ring needs at least 3 points, not {len(outline.points)}")
    return plane_points(outline.points, where)


def _make_remarks(outlines: list[Outline], name: str) -> None:
    """Say each remark once, however many outlines have it."""
    counts = Counter(message for each in outlines for message in each.remarks)
    for message, count in counts.items():
        first = next(each for each in outlines if message in each.remarks)
        remark(f"{name}, {first.where}{f' and {count - 1} more' * (count > 1)}: {message}")
    if len(scenes := list(dict.fromkeys(each.scene for each in outlines))) > 1:
        remark(
            f"{name}: the outlines of {scenes[0]}, {scenes[1]}{', ...' * (len(scenes) > 2)} are "
            "read as one region. If that is not meant, save each in a file of its own"
        )


def _retraced(outlines: list[Outline]) -> Curves:
    """The boundary of the pixels within these outlines.

    Each object was traced by itself, with its corners cut. Joining the outlines rather than the
    pixels would leave a small hole wherever three objects meet.
    """
    rings = [ring.points for each in outlines for ring in (each, *each.holes)]
    points = np.concatenate(rings)
    corner = np.floor(points.min(axis=0))
    columns, rows = np.ceil(points.max(axis=0) - corner).astype(int)
    cut = Curves(points - corner, Topology.closed([len(ring) for ring in rings]))
    return raster.outlines(raster.covered(cut, rows, columns)).moved(corner)
