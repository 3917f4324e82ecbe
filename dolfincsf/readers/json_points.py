"""Points in JSON with no format around them: [[x, y], ...], [{"x": x, "y": y}, ...] or x and y."""

import json
from typing import Any

import numpy as np

from dolfincsf.readers.arrays import array_outlines, split_points
from dolfincsf.readers.outline import Outline
from dolfincsf.readers.source import Source
from dolfincsf.readers.tables.names import named

_KEYS = {
    *("points", "coordinates", "coords", "vertices"),
    *("contour", "contours", "curve", "curves", "outline", "outlines", "polygon", "polygons"),
}


def recognises(source: Source) -> bool:
    return source.json is not None


def read(source: Source) -> list[Outline]:
    lists = _lists(source.json, "")
    if not lists:
        raise ValueError(
            f'{source.name}: expected a list of points [x, y], GeoJSON with its "type", or the '
            f"JSON of labelme or COCO, not {json.dumps(source.json):.40}"
        )
    outlines = []
    for where, rows in lists:
        if len(rows) == 2 and all(map(is_numbers, rows)) and len(rows[0]) == len(rows[1]) > 3:
            outlines += array_outlines(np.array(rows), source)
        elif (outline := positions(rows, where, most=3)).error or len(lists) > 1:
            outlines.append(outline)
        else:
            outlines += split_points(outline.points, where, source.closed)
    return outlines


def is_numbers(node: Any) -> bool:
    """Whether a node is a list of numbers. NumPy alone would take true and "1" for numbers."""
    return type(node) is list and all(type(each) is float for each in node)


def positions(rows: Any, where: str, closed: bool | None = None, most: int = 4) -> Outline:
    """The outline through a list of [x, y], with z if it is given. A fourth number is ignored."""
    if not isinstance(rows, list) or not rows:
        return Outline.broken(where, f"expected a list of positions, not {json.dumps(rows):.40}")
    for i, row in enumerate(rows):
        if type(row) is not list or not 2 <= len(row) <= most or not is_numbers(row[:3]):
            return Outline.broken(
                where, f"position {i} (from 0) is {json.dumps(row):.40}, not [x, y] or [x, y, z]"
            )
    height = next((row[2] for row in rows if len(row) > 2), None)
    if height is not None:
        rows = [[*row, height][:3] for row in rows]
    return Outline(np.array(rows), where, closed=closed)


def _lists(node: Any, place: str) -> list[tuple[str, list[Any]]]:
    """Each list of points under a node, with its place."""
    where = place.strip(".") or "top level"
    if isinstance(node, dict):
        axes = _axes(node)
        if axes and all(isinstance(axis, list) for axis in axes):
            if len(set(map(len, axes))) > 1:
                return []
            return [(where, [list(row) for row in zip(*axes, strict=True)])]
        return [
            found
            for key, member in node.items()
            if key.lower() in _KEYS
            for found in _lists(member, f"{place}.{key}")
        ]
    if not isinstance(node, list) or not node:
        return []
    rows = [_as_position(member) for member in node]
    if isinstance(rows[0], list) and rows[0] and not isinstance(rows[0][0], list | dict):
        return [(where, rows)]
    return [found for i, member in enumerate(node) for found in _lists(member, f"{place}[{i}]")]


def _as_position(node: Any) -> Any:
    if isinstance(node, dict):
        return _axes(node) or node
    is_wrapped = isinstance(node, list) and len(node) == 1 and is_numbers(node[0])
    return node[0] if is_wrapped else node  # as in OpenCV's contours


def _axes(node: dict[str, Any]) -> list[Any]:
    """The values that an object names x, y and perhaps z; none if it does not."""
    keys = list(node)
    x, y, z = (named(keys, axis) for axis in "xyz")
    return [node[keys[i]] for i in x + y + z[:1]] if len(x) == len(y) == 1 and x != y else []
