"""Write one shape for other programs: as GeoJSON, or as a mask."""

import io
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.geometry.region import Region
from dolfincsf.remarks import remark

_GEOJSON = (".geojson", ".json")
#: Pillow's names of the formats that keep every pixel.
_IMAGES = {".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF", ".bmp": "BMP"}


def write_region(
    path: str | os.PathLike[str],
    region: Any,
    shape: tuple[int, int] | None = None,
    spacing: float = 1.0,
    *,
    origin: ArrayLike = (0, 0),
) -> None:
    """Write a region in the format that the name's ending says. An existing file is replaced.

    Args:
        path: ``.geojson`` or ``.json`` for a MultiPolygon with all digits. ``.png``, ``.tif`` or
            ``.bmp`` for a mask that is 255 inside and 0 outside, or ``.npy`` for one of booleans.
        region: A :class:`Region`, or anything that makes one, such as a closed curve.
        shape: A mask's (rows, columns).
        spacing: The size of a mask's pixels.
        origin: The centre of its first pixel.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (endings := (*_GEOJSON, *_IMAGES, ".npy")):
        raise ValueError(f"The name {path} must end in one of {', '.join(endings)}.")
    region = region if isinstance(region, Region) else Region(region)
    if suffix in _GEOJSON:
        if shape is not None or spacing != 1 or np.any(origin):
            raise ValueError(f"shape, spacing and origin are for a mask, but {path} is GeoJSON.")
        feature = {"type": "Feature", "properties": {}, "geometry": region.__geo_interface__}
        data = json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()
    elif shape is None:
        raise ValueError(f"{path} is a mask, so it needs shape=(rows, columns).")
    else:
        mask = region.to_mask(shape, spacing, origin=origin)
        _warn_if_lost(region, mask, spacing, origin, path)
        data = _encoded(mask, suffix)
    try:
        path.write_bytes(data)
    except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError) as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}.") from None


def _warn_if_lost(
    region: Region, mask: np.ndarray, spacing: float, origin: ArrayLike, path: Path
) -> None:
    pixels = (region._boundary.points - np.asarray(origin)) / spacing
    if (pixels < -1).any() or (pixels > mask.shape[::-1]).any():
        remark(f"{path} shows only a part of the region. Change its shape, spacing or origin.")
    elif region.parts and not mask.any():
        remark(f"{path} is empty, as the region covers no pixel's centre. Use a smaller spacing.")


def _encoded(mask: np.ndarray, suffix: str) -> bytes:
    file = io.BytesIO()
    if suffix == ".npy":
        np.save(file, mask)
    else:
        from PIL import Image

        Image.fromarray(mask.astype(np.uint8) * 255).save(file, format=_IMAGES[suffix])
    return file.getvalue()
