"""The JSON of labelme. Other annotation tools write it too."""

import base64
import io
import json
import math
from typing import Any

import numpy as np

from dolfincsf.readers.json_points import positions
from dolfincsf.readers.outline import Floats, Outline, without_others
from dolfincsf.readers.pixels import decode
from dolfincsf.readers.shapes import ellipse, rectangle
from dolfincsf.readers.source import Source
from dolfincsf.readers.tracing import trace


def recognises(source: Source) -> bool:
    return isinstance(source.json, dict) and isinstance(source.json.get("shapes"), list)


def read(source: Source) -> list[Outline]:
    shapes = [
        outline
        for i, shape in enumerate(source.json["shapes"])
        for outline in _outlines(shape, f"shapes[{i}]")
    ]
    return without_others(shapes, "points", source.name)


def _outlines(shape: Any, where: str) -> list[Outline | None]:
    if not isinstance(shape, dict):
        return [Outline.broken(where, f"expected a shape, not {json.dumps(shape):.40}")]
    kind = shape.get("shape_type") or "polygon"  # early releases knew no other
    if kind in ("point", "points"):
        return [None]
    where += f" {shape['label']!r:.40}" if shape.get("label") else ""
    outline = positions(shape.get("points"), where, kind not in ("line", "linestrip"), most=2)
    points = outline.points
    if outline.error or kind in ("polygon", "line", "linestrip"):
        return [outline]
    if kind in ("rectangle", "oriented_rectangle", "rotation") and len(points) == 4:
        return [outline]
    if kind == "rectangle" and len(points) == 2:
        return [Outline(rectangle(*points), where, closed=True)]
    if kind == "circle" and len(points) == 2:  # the centre, and a point on the circle
        axes = math.dist(*points) * np.eye(2)
        return [Outline(ellipse(points[0], *axes), where, closed=True)]
    if kind == "mask" and len(points) == 2:
        return [*_mask(shape.get("mask"), points, where)]
    return [Outline.broken(where, f"a {kind!r:.40} of {len(points)} points is not a known shape")]


def _mask(encoded: Any, box: Floats, where: str) -> list[Outline]:
    """A PNG image in Base64, whose first pixel is at the corner of the box."""
    try:
        pixels = decode(io.BytesIO(base64.b64decode(encoded)), "its mask")
    except (ValueError, TypeError) as error:
        return [Outline.broken(where, error)]
    inside = np.atleast_3d(pixels)[..., :3].any(axis=2)
    left, top = np.trunc(box.min(axis=0))
    return trace(inside, f"{where}, part", (left, top)) or [Outline.broken(where, "it is empty")]
