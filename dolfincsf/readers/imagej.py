"""ImageJ's selections: one `.roi` file, or the ROI Manager's `RoiSet.zip`."""

import io
import struct
import zipfile
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from dolfincsf.readers.optional import library
from dolfincsf.readers.outline import Floats, Outline, distance, without_others
from dolfincsf.readers.rings import nest
from dolfincsf.readers.shapes import bezier, cubic_spline, ellipse, rectangle
from dolfincsf.readers.source import Source
from dolfincsf.readers.text import MAX_BYTES, read_bytes

_MAGIC = b"Iout\0"
_AREAS = ("polygon", "freehand", "traced", "rect", "oval")
_LINES = ("polyline", "freeline", "line")
_OTHERS = "points, angles, arrows, text and images"
# The operations of a composite selection, and how many points each takes.
_MOVE, _CLOSE = 0, 4
_POINTS = {_MOVE: 1, 1: 1, 2: 2, 3: 3, _CLOSE: 0}


def recognises(source: Source) -> bool:
    if not source.head.startswith(b"PK\x03\x04"):
        return source.head.startswith(_MAGIC)
    try:
        with zipfile.ZipFile(source.name) as archive:
            return bool(_members(archive))
    except zipfile.BadZipFile:
        raise ValueError(f"{source.name} is a ZIP archive that is damaged or cut short") from None


def read(source: Source) -> list[Outline]:
    roifile = library("roifile", source.name)
    shapes: list[Outline | None] = []
    for member, data in _selections(source.name):
        try:
            shapes += _outlines(roifile.ImagejRoi.frombytes(data), member)
        except (ValueError, TypeError, struct.error) as error:
            shapes.append(Outline.broken(member, f"the ROI is damaged or cut short ({error})"))
    return without_others(shapes, _OTHERS, source.name)


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(".roi") and not member.filename.startswith("__MACOSX")
    ]


def _selections(name: str) -> list[tuple[str, bytes]]:
    """The name and the bytes of each selection, in the ROI Manager's order."""
    data = read_bytes(name)
    if data.startswith(_MAGIC):
        return [("ROI", data)]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _members(archive)
            if (size := sum(member.file_size for member in members)) > MAX_BYTES:
                raise ValueError(f"{name} unpacks to {size:,} bytes; the limit is {MAX_BYTES:,}")
            return [(member.filename, archive.read(member)) for member in members]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"{name} cannot be unpacked: {error}") from None


def _outlines(roi: Any, where: str) -> list[Outline | None]:
    kind = roi.roitype.name.lower()
    if kind not in _AREAS + _LINES or roi.subtype.name in ("TEXT", "ARROW", "IMAGE"):
        return [None]
    if roi.multi_coordinates is not None:
        rings = _composite(roi.multi_coordinates.astype(float))
        parts = nest([Outline(ring, where, closed=True) for ring in rings])
        return [replace(part, where=f"{where}, part {i}") for i, part in enumerate(parts)]
    if kind not in ("rect", "oval"):
        points = np.array(roi.coordinates(), dtype=float)
    else:
        box = np.array([(roi.left, roi.top), (roi.right, roi.bottom)], dtype=float)
        if roi.subpixelrect:
            box = np.cumsum([(roi.xd, roi.yd), (roi.widthd, roi.heightd)], axis=0)
        if kind == "oval":
            points = ellipse(box.mean(axis=0), *np.diag((box[1] - box[0]) / 2))
        else:
            points = rectangle(box[0], box[1], roi.rounded_rect_arc_size / 2)
    is_spline = roi.options & type(roi.options).SPLINE_FIT and kind not in ("rect", "oval")
    if is_spline and len(points) > 2 and np.isfinite(points).all():
        points = _spline(points, closed=kind in _AREAS)
    return [Outline(points, where, closed=kind in _AREAS)]


def _spline(knots: Floats, closed: bool) -> Floats:
    """The curve that ImageJ draws through the points of a spline fit, which are all it stores.

    It is a natural cubic spline whose parameter grows by the square root of each chord. ImageJ
    closes it by going on for up to seven points at both ends.
    """
    count = len(knots)
    extra = min(7, count) if closed else 0
    if closed:
        knots = knots[np.arange(-extra, count + extra + 1) % count]
    steps = np.maximum(np.sqrt(distance(knots[1:], knots[:-1])), 1e-3)
    pieces = cubic_spline(knots, steps)[extra : extra + count]
    return np.concatenate([pieces[0][:1], *(bezier(piece)[1:] for piece in pieces)])


def _composite(numbers: Floats) -> list[Floats]:
    """The rings of a path. roifile's own method stops at the curved pieces that ovals leave."""
    rings: list[list[Floats]] = []
    i = 0
    while i < len(numbers):
        operation = numbers[i]
        if operation not in _POINTS or (operation != _MOVE and not rings):
            raise ValueError(f"unexpected path operation {operation:g}")
        end = i + 1 + 2 * _POINTS[operation]
        if end > len(numbers):
            raise ValueError("its path ends in the middle of a point")
        points = numbers[i + 1 : end].reshape(-1, 2)
        if operation == _MOVE:
            rings.append([points])
        elif operation != _CLOSE:
            rings[-1].append(bezier([rings[-1][-1][-1], *points])[1:])
        i = end
    return [np.concatenate(pieces) for pieces in rings if len(pieces) > 1]
