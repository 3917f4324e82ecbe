"""Curves in GeoJSON, which QuPath writes too: each polygon with its holes, and each line."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dolfincsf.readers.json_points import positions
from dolfincsf.readers.outline import Outline, without_others
from dolfincsf.readers.source import Source

_MEMBERS = {
    "FeatureCollection": "features",
    "GeometryCollection": "geometries",
    "MultiPolygon": "coordinates",
    "MultiLineString": "coordinates",
    "Polygon": "coordinates",
    "LineString": "coordinates",
}


def recognises(source: Source) -> bool:
    nodes = source.json if isinstance(source.json, list) else [source.json]
    # Other JSON has a "type" too. An unknown one is reported here only if no other format fits.
    return any(
        node["type"] in ("Feature", *_MEMBERS)
        or node.keys().isdisjoint(("annotations", "segmentation", "shapes", "points", "x"))
        for node in nodes
        if isinstance(node, dict) and "type" in node
    )


def read(source: Source) -> list[Outline]:
    if isinstance(source.json, list):  # QuPath leaves out the FeatureCollection by default
        shapes = [shape for i, node in enumerate(source.json) for shape in _shapes(node, f"[{i}]")]
    else:
        shapes = list(_shapes(source.json, ""))
    if not any(shapes):
        raise ValueError(f"{source.name} holds no Polygon or LineString")
    return without_others(shapes, "points and empty geometries", source.name)


def _shapes(node: Any, place: str) -> Iterator[Outline | None]:
    """Each single geometry under a node, in the file's order. None is one without a curve."""
    where = place.strip(".") or "top level"
    kind = node.get("type") if isinstance(node, dict) else None
    if node is None or kind in ("Point", "MultiPoint"):
        yield None
    elif kind == "Feature":
        yield from _shapes(node.get("geometry"), f"{place}.geometry")
    elif not isinstance(kind, str) or kind not in _MEMBERS:
        found = 'no "type"' if kind is None else f"the type {kind!r:.40}"
        yield Outline.broken(where, f"{found}; expected GeoJSON's Feature, {', '.join(_MEMBERS)}")
    elif not isinstance(members := node.get(key := _MEMBERS[kind]), list):
        yield Outline.broken(where, f'a {kind} needs a list "{key}"')
    elif kind in ("Polygon", "LineString"):
        yield _single(kind, members, where) if members else None
    else:
        for i, member in enumerate(members):
            if kind.startswith("Multi"):
                member = {"type": kind.removeprefix("Multi"), "coordinates": member}
            yield from _shapes(member, f"{place}.{key}[{i}]")


def _single(kind: str, coordinates: list[Any], where: str) -> Outline:
    ring, *holes = coordinates if kind == "Polygon" else [coordinates]
    inner = (positions(hole, f"{where}, hole {i}") for i, hole in enumerate(holes))
    # In GeoJSON only a repeated first position closes a ring, even in a Polygon.
    outer = positions(ring, where, closed=False)
    return replace(outer, holes=tuple(inner), is_area=kind == "Polygon")
