"""The table of formats. A format is a module with `recognises(source)` and `read(source)`."""

from dolfincsf.readers import coco, geojson, imagej, json_points, labelme, masks, npy, svg, wkt
from dolfincsf.readers.outline import Outline
from dolfincsf.readers.source import Source
from dolfincsf.readers.tables import read as tables

# The first that recognises a file reads it. Binary formats come first, as the others decode text.
FORMATS = (
    npy,
    imagej,
    masks,
    geojson,
    labelme,
    coco,
    json_points,
    svg,
    wkt,
)


def read_outlines(name: str, closed: bool = True, as_region: bool = False) -> list[Outline]:
    """Every curve of a file, with its holes. A file of no other format is a text table."""
    source = Source(name, closed, as_region)
    try:
        return next((each for each in FORMATS if each.recognises(source)), tables).read(source)
    except RecursionError:
        raise ValueError(f"{name}: nested too deeply to be an outline") from None
