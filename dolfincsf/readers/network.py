"""Read a grain map of any format as a network."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dolfincsf.arguments import positive
from dolfincsf.geometry.layout import OUTSIDE
from dolfincsf.geometry.maps.labels import as_labels, from_labels
from dolfincsf.geometry.maps.polygons import from_polygons
from dolfincsf.geometry.maps.tiling import Tiling, as_label
from dolfincsf.geometry.network import ByLabels, Network
from dolfincsf.readers import masks
from dolfincsf.readers.grains import arrays, features, images, matrices, unindexed
from dolfincsf.readers.grains.shades import looks_shaded
from dolfincsf.readers.source import Source
from dolfincsf.remarks import remark


def read_network(
    path: str | os.PathLike[str],
    spacing: float = 1.0,
    *,
    fill: float | list[float] | None = None,
    outside: int | list[int] | None = None,
    tension: ByLabels = 1.0,
    mobility: ByLabels = 1.0,
    angle: ByLabels = 0.0,
) -> Network:
    """The grains of a label image, a NumPy or text matrix of labels, or GeoJSON.

    x is the column and y the row, as in `Network.from_labels`. A file that is missing, broken or
    not a label map is a ValueError that names the cause. Remarks are UserWarnings.

    Args:
        path: The file.
        spacing: The length of a pixel, or of the file's unit. It multiplies all coordinates.
        fill: A label, or several, whose pixels go to the nearest grain: 0 if that marks unindexed
            pixels or boundary lines. NaN stands for the pixels that are NaN, empty or transparent.
        outside: A label, or several, whose pixels are not part of the domain.
        tension: A number, or a function of two labels a < b. So are `mobility` and `angle`.
    """
    source, spacing = Source(os.fspath(path), closed=True), positive("spacing", spacing)
    try:
        tiling = _tiling(source, _chosen("fill", fill), _chosen("outside", outside))
    except RecursionError:
        raise ValueError(f"{source.name}: nested too deeply to be a grain map") from None
    return Network._of_map(tiling.placed(spacing, np.zeros(2)), tension, mobility, angle)


def _chosen(name: str, given: object) -> list[int]:
    if given is None:
        return []
    labels = np.array(given, dtype=object).ravel()
    return [as_label(name, each) if each == each else OUTSIDE for each in labels]


def _tiling(source: Source, fill: list[int], outside: list[int]) -> Tiling:
    name = source.name
    if both := set(fill) & set(outside):
        raise ValueError(f"The label {min(both)} is in both fill and outside. Choose one.")
    if masks.recognises(source):
        values = images.read(source)
    elif arrays.recognises(source):
        values = arrays.read(source)
    elif source.json is None:
        values = matrices.read(source)
    else:
        if fill or outside:
            raise ValueError(f"{name} holds polygons, but fill and outside are for pixels")
        with _blaming(name):
            return from_polygons(features.read(source))

    with _blaming(name):
        labels = as_labels(values)
    if looks_shaded(labels):
        remark(
            f"{name}: most pixels differ from their neighbours, as in a photograph or a table of "
            "measurements. Each value is read as a grain"
        )
    unindexed.refuse_drawing(labels, name)
    if np.isin(labels, [*fill, *outside, OUTSIDE]).all():
        raise ValueError(f"{name} has no grain besides the labels in fill and outside")
    labels = unindexed.filled(labels, fill)
    labels[np.isin(labels, outside)] = OUTSIDE
    unindexed.warn_of_false_grains(labels, name)
    tiling = from_labels(np.ma.masked_equal(labels, OUTSIDE))
    unindexed.warn_of_pinholes(tiling.outlines, name)
    return tiling


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
