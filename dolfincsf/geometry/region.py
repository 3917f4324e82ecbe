"""A part of the plane, whose boundary may merge, split and have holes."""

from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from dolfincsf.geometry import rings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.vectors import Array


class Region:
    """An area with any number of parts and holes. It never changes."""

    def __init__(self, shape: Any) -> None:
        self._boundary = rings.from_geometry(shapely.union_all(shapely.get_parts(shape)))

    @classmethod
    def _within(cls, boundary: Curves) -> Self:
        """The region of a boundary that is known to be valid, and ordered as in ``rings``."""
        region = cls.__new__(cls)
        region._boundary = boundary
        return region

    @cached_property
    def geometry(self) -> Any:
        """The shapely MultiPolygon, which is valid. It is empty once the region has vanished."""
        return rings.as_geometry(self._boundary)

    @property
    def curves(self) -> list[Array]:
        """The boundary as (J, 2) arrays: each part counter-clockwise, then its holes clockwise."""
        return np.split(self._boundary.points.copy(), self._boundary.topology.last_edges + 1)[:-1]
