"""Well-known text: one geometry or several, also as a column of a table."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from dolfincsf.readers.outline import Outline, check_count, without_others
from dolfincsf.readers.source import Source
from dolfincsf.readers.tables.layout import is_comment
from dolfincsf.readers.tables.names import named_plainly, words

# A type, then the first position. A title such as 'Polygon (12 points)' has no second number.
_TYPE = r"(?:MULTI|CURVE)?(?:POLYGON|LINESTRING)|LINEARRING|GEOMETRYCOLLECTION"
_FIRST = re.compile(rf"(?i)\b(?:{_TYPE})\s*[ZM]*\s*\([\sA-Z(]*[-+.\d][-+.\dE]*\s+[-+.\d]")
_START = re.compile(r"(?i)\b[A-Z]{5,}\s*[ZM]*\s*\((?=[\sA-Z(]*[-+.\d][-+.\dE]*\s+[-+.\d])")


def recognises(source: Source) -> bool:
    text = _without_comments(source.text[:10_000])
    if not (first := _FIRST.search(text)):
        return False
    header = words(text[: first.start()])
    return not (named_plainly(header, "x") and named_plainly(header, "y"))


def read(source: Source) -> list[Outline]:
    text = _without_comments(source.text)
    check_count(text.count(","), "positions", source.name)
    shapes: list[Outline | None] = []
    line, start, end = 1, 0, 0
    while found := _START.search(text, end):
        line += text.count("\n", start, found.start())
        start, end = found.start(), _closing(text, found.end())
        where = f"{found[0].rstrip('( ').strip().upper()} on line {line}"
        try:
            with np.errstate(invalid="ignore"):  # a NaN is named later, with its place
                shapes += _shapes(shapely.from_wkt(text[start:end]), where)
        except (shapely.errors.ShapelyError, NotImplementedError) as error:
            shapes.append(Outline.broken(where, f"not valid WKT ({str(error).strip():.120})"))
    return without_others(shapes, "points and empty geometries", source.name)


def _without_comments(text: str) -> str:
    return "\n".join("" if is_comment(line) else line for line in text.split("\n"))


def _closing(text: str, start: int) -> int:
    """Where the bracket closes that was opened just before `start`, or else the end of the text."""
    depth = 1
    for bracket in re.compile(r"[()]").finditer(text, start):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            return bracket.end()
    return len(text)


def _shapes(geometry: shapely.Geometry, where: str) -> Iterator[Outline | None]:
    if geometry.is_empty or geometry.geom_type in ("Point", "MultiPoint"):
        yield None
    elif geometry.geom_type == "Polygon":
        holes = (_line(hole, f"{where}, hole {i}") for i, hole in enumerate(geometry.interiors))
        yield _line(geometry.exterior, where, tuple(holes))
    elif geometry.geom_type in ("LineString", "LinearRing"):
        yield replace(_line(geometry, where), is_area=False)
    else:
        for i, part in enumerate(geometry.geoms):
            yield from _shapes(part, f"{where}, part {i}")


def _line(line: shapely.Geometry, where: str, holes: tuple[Outline, ...] = ()) -> Outline:
    points = shapely.get_coordinates(line, include_z=line.has_z)
    return Outline(points, where, holes=holes, closed=line.is_closed)
