"""SVG: each part of each path and basic shape that is drawn, with its transforms applied.

Coordinates are in the units of the outer viewBox, and y is as in the file.
"""

import io
import re
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np

from dolfincsf.readers.optional import library
from dolfincsf.readers.outline import Floats, Outline
from dolfincsf.readers.rings import nest
from dolfincsf.readers.shapes import bezier, edges_for
from dolfincsf.readers.source import Source

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBERS = rf"(?:[\s,]*+(?>{_NUMBER}))"
_LENGTH = rf"\s*{_NUMBER}(?:px|pt|pc|mm|cm|in|%)?\s*"
# svgelements passes over what it cannot parse, and would return another shape.
_SYNTAX = {
    "d": rf"\s*(?:[Mm](?:{_NUMBERS}|[\s,]*+[MmZzLlHhVvCcSsQqTtAa])*+[\s,]*)?",
    "points": rf"(?:{_NUMBERS}{{2}})*+[\s,]*",
    "transform": r"(?:[\s,]*(?:matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*"
    rf"\((?:{_NUMBERS}(?:px|deg)?)+\s*\))*\s*|none",
    **dict.fromkeys(("x", "y", "cx", "cy", "r", "rx", "ry", "width", "height"), _LENGTH),
}


def recognises(source: Source) -> bool:
    return bool(re.match(r"\s*<", source.text) and re.search(r"<(?:\w+:)?svg\b", source.text))


def read(source: Source) -> list[Outline]:
    svg = library("svgelements", source.name)
    try:
        root = ElementTree.fromstring(source.text.lstrip())
        origin = _prepare(root)
        drawing = svg.SVG.parse(io.BytesIO(ElementTree.tostring(root)), False, on_error="raise")
        shapes = [each for each in drawing.elements() if isinstance(each, svg.Shape)]
    except (ElementTree.ParseError, ValueError, TypeError, IndexError, AttributeError) as error:
        cause = str(error) or "a path has too few numbers for one of its commands"
        raise ValueError(f"{source.name}: not valid SVG ({cause})") from None
    shown = (each for each in shapes if each.values.get("visibility", "visible") != "hidden")
    outlines = [part for i, shape in enumerate(shown) for part in _parts(shape, i, origin, svg)]
    if not outlines:
        raise ValueError(
            f"{source.name} draws no path or shape; convert text to paths, and trace images, first"
        )
    return outlines


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _prepare(root: ElementTree.Element) -> Floats:
    """Make the tree one that svgelements reads rightly, and return the corner of its viewBox."""
    if _tag(root) != "svg":
        raise ValueError(f"its outer element is <{_tag(root)}>")
    for element in list(root.iter()):
        if problem := _problem(element, root):
            element.set("dolfincsf-error", problem)  # what is inside or refers to it inherits this
        if _tag(element) in ("path", "polygon", "polyline") and problem:
            element.attrib |= {"d": "M 0 0 L 1 1", "points": "0 0 1 1"}
        if _tag(element) == "path":
            element.attrib.setdefault("d", "")
        for i, child in enumerate(element):
            if _tag(child) in ("marker", "mask", "symbol"):  # not drawn where they stand
                element[i] = ElementTree.Element("defs")
                element[i].append(child)
    box = [float(each) for each in re.findall(_NUMBER, root.get("viewBox", ""))]
    if len(box) != 4:
        return np.zeros(2)
    # The size on paper, and a position that means nothing here, would scale and shift the drawing.
    for key in ("x", "y", "width", "height"):
        root.attrib.pop(key, None)
    return np.array(box[:2])


def _problem(element: ElementTree.Element, root: ElementTree.Element) -> str:
    """Why the shapes in an element cannot be trusted, if there is a reason."""
    tag, style = _tag(element), element.get("style", "")
    for key, syntax in _SYNTAX.items():
        given = element.get(key)
        if given is not None and element is not root and not re.fullmatch(syntax, given):
            return f"<{tag}> has {key}={given[:60]!r}, which cannot be read"
    if "transform-origin" in style or "transform-origin" in element.attrib:
        return f"<{tag}> has a transform-origin, which is not supported; save it as plain SVG"
    is_viewport = tag == "symbol" and "viewBox" in element.attrib
    is_shifted = tag == "svg" and element is not root and {"x", "y"} & element.attrib.keys()
    if is_viewport or is_shifted:
        return f"the viewport of an inner <{tag}> is not supported; make it a group"
    return ""


def _parts(shape: Any, number: int, origin: Floats, svg: Any) -> list[Outline]:
    where = f"<{shape.values['tag']}> {repr(shape.id) if shape.id else number}"
    if problem := shape.values.get("dolfincsf-error"):
        return [Outline.broken(where, problem)]
    # Arcs are sampled first, as svgelements does not shear them rightly.
    m = shape.transform
    matrix, shift = np.array([(m.a, m.b), (m.c, m.d)], dtype=float), np.add(origin, (m.e, m.f))
    rings = [
        Outline(points @ matrix + shift, where, closed=is_closed)
        for points, is_closed in _subpaths(shape.segments(transformed=False), svg)
    ]
    parts = nest(rings)
    if len(parts) == 1:
        return parts
    return [replace(part, where=f"{where}, part {i}") for i, part in enumerate(parts)]


def _subpaths(segments: Any, svg: Any) -> list[tuple[Floats, bool]]:
    """The points of each subpath, and whether it is closed."""
    subpaths: list[list[Any]] = [[]]
    for segment in segments:
        if not isinstance(segment, svg.Move):
            subpaths[-1].append(segment)
        if isinstance(segment, svg.Move | svg.Close):
            subpaths.append([])
    found = []
    for subpath in subpaths:
        drawn = [each for each in subpath if not isinstance(each, svg.Close)]
        if drawn:
            pieces: list[Any] = [
                [tuple(drawn[0].start)],
                *(_sample(each, svg)[1:] for each in drawn),
            ]
            points = np.concatenate(pieces)
            # Relative commands add up rounding errors on the way back to the start.
            returns = np.ptp(points[[0, -1]], axis=0).max() <= 1e-9 * np.ptp(points, axis=0).max()
            found.append((points, len(drawn) < len(subpath) or bool(returns)))
    return found


def _sample(segment: Any, svg: Any) -> Floats:
    if isinstance(segment, svg.Arc):
        steps = np.linspace(0, 1, edges_for(segment.sweep) + 1)
        return np.array(segment.npoint(steps), dtype=float)
    return bezier([tuple(point) for point in segment])
