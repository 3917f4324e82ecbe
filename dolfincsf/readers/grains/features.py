"""The polygons of a GeoJSON file by their labels."""

import re
from typing import Any

from dolfincsf.readers.source import Source
from dolfincsf.remarks import remark

#: The properties that may hold the labels, in lower case and without separators. The first wins.
_KEYS = ("label", "grainid", "grain", "id")


def read(source: Source) -> Any:
    """What ``from_polygons`` takes. Errors do not name the file."""
    match source.json:
        case {"type": "FeatureCollection", "features": [*features]} | [*features]:
            pass  # QuPath leaves out the FeatureCollection by default
        case {"type": "Feature"} as feature:
            features = [feature]
        case {"type": _} as geometry:
            return geometry
        case _:
            features = [None]
    if not all(isinstance(each, dict) and "type" in each for each in features):
        raise ValueError("This JSON is not GeoJSON. Save a FeatureCollection of polygons.")
    grains: dict[int, list[Any]] = {}
    for label, feature in zip(_labels(features), features, strict=True):
        grains.setdefault(label, []).append(feature)
    if shared := [label for label, parts in grains.items() if len(parts) > 1]:
        remark(
            f"{source.name}: features with the same label, such as {shared[0]}, are read as one "
            "grain, with no boundary between them"
        )
    return {label: parts if len(parts) > 1 else parts[0] for label, parts in grains.items()}


def _labels(features: list[dict[str, Any]]) -> list[int]:
    properties = [_properties(each) for each in features]
    choices = {f"property {key!r}": [each.get(key) for each in properties] for key in _KEYS}
    choices["id"] = [each.get("id") for each in features]
    for what, values in choices.items():
        labels = [label for label in map(_whole, values) if label is not None]
        if len(labels) == len(values):
            return labels
        if labels or any(isinstance(each, float) for each in values):
            i = list(map(_whole, values)).index(None)
            raise ValueError(
                f"The {what} of feature {i} (from 0) is {values[i]!r:.40}. As a label, it must be "
                "a whole number below 2**53 in every feature."
            )
    return list(range(len(features)))


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(given := feature.get("properties"), dict):
        return {}
    return {re.sub(r"[ _-]", "", key.lower()): each for key, each in given.items()}


def _whole(given: Any) -> int | None:
    if isinstance(given, str) and re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", given):
        return int(given)
    is_exact = isinstance(given, float) and given.is_integer() and abs(given) < 2**53
    return int(given) if is_exact else None
