"""COCO's JSON: the segmentation of each annotation, as polygons or as a run-length coded mask."""

import json
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dolfincsf.readers.json_points import is_numbers
from dolfincsf.readers.optional import library
from dolfincsf.readers.outline import Outline, without_others
from dolfincsf.readers.source import Source
from dolfincsf.readers.tracing import trace, with_border_remarks

MAX_PIXELS = 1_000_000_000


def recognises(source: Source) -> bool:
    return any(
        isinstance(each, dict) and ("segmentation" in each or "image_id" in each)
        for each in _annotations(source.json)
    )


def read(source: Source) -> list[Outline]:
    shapes = [
        outline and replace(outline, scene=_image(annotation))
        for i, annotation in enumerate(_annotations(source.json))
        for outline in _outlines(annotation, f"annotations[{i}]", source.name)
    ]
    return without_others(shapes, "annotations without a segmentation", source.name)


def _annotations(document: Any) -> list[Any]:
    """Those of a data set, a bare list of results, or a single one."""
    if isinstance(document, dict):
        document = document.get("annotations", [document])
    return document if isinstance(document, list) else []


def _image(annotation: dict[str, Any]) -> str:
    image = annotation.get("image_id")
    return f"image {image:.0f}" if isinstance(image, float) else f"image {image}"


def _outlines(annotation: Any, where: str, name: str) -> list[Outline | None]:
    segmentation = annotation.get("segmentation") if isinstance(annotation, dict) else None
    if not segmentation:
        return [None]
    if isinstance(annotation.get("image_id"), float):
        where += f" of {_image(annotation)}"
    if isinstance(segmentation, dict):
        try:
            mask = _decode(segmentation, name)
        except ValueError as error:
            return [Outline.broken(where, error)]
        return [*with_border_remarks(trace(mask, f"{where}, part"), mask.shape)] or [None]
    is_nested = isinstance(segmentation, list) and not is_numbers(segmentation)
    polygons = segmentation if is_nested else [segmentation]
    return [
        _polygon(numbers, where + f", part {i}" * (len(polygons) > 1))
        for i, numbers in enumerate(polygons)
    ]


def _polygon(numbers: Any, where: str) -> Outline:
    if not is_numbers(numbers) or not numbers or len(numbers) % 2:
        return Outline.broken(where, f"expected [x, y, x, y, ...], not {json.dumps(numbers):.40}")
    return Outline(np.reshape(numbers, (-1, 2)), where, closed=True)


def _decode(code: dict[str, Any], name: str) -> NDArray[Any]:
    """The mask whose columns, one after another, have these runs of zeros and ones."""
    size, counts = code.get("size"), code.get("counts")
    if not _are_counts(size) or len(size or ()) != 2:
        raise ValueError(f'"size" must be [height, width], not {json.dumps(size):.40}')
    height, width = map(int, code["size"])
    if not 0 < height * width <= MAX_PIXELS:
        raise ValueError(f"a mask of {height} × {width} pixels; the limit is {MAX_PIXELS:,}")
    misfit = ValueError(f'"counts" are not the runs of a mask of {height} × {width} pixels')
    if isinstance(counts, str):
        masks = library("pycocotools.mask", name)
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                mask = masks.decode({"size": [height, width], "counts": counts.encode()})
        except ValueError:
            raise misfit from None
        # The library leaves the rest of the mask undefined if the runs end too soon.
        if masks.encode(mask)["counts"] != counts.encode():
            raise misfit
        return mask
    if not _are_counts(counts) or sum(code["counts"]) != height * width:
        raise misfit
    runs = np.array(counts, dtype=np.intp)
    return np.repeat(np.arange(len(runs)) % 2 == 1, runs).reshape(width, height).T


def _are_counts(node: Any) -> bool:
    return is_numbers(node) and all(each >= 0 and each.is_integer() for each in node)
