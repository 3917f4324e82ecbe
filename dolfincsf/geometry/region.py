"""A part of the plane, whose boundary may merge, split and have holes."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive
from dolfincsf.geometry import raster, rings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.given import rings_in
from dolfincsf.geometry.repair import valid_boundary
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array, pair


class Region:
    """An area with any number of parts and holes. It never changes.

    Parts that overlap or share a side are joined. A ring that crosses or touches itself is
    repaired, with a warning. What has no area is a ValueError that names it.

    Args:
        shape: A shapely geometry, GeoJSON as a dict, anything with ``__geo_interface__``, a ring
            as a (J, 2) array, or a list of any of these. A ring that lies wholly inside another
            ring is a hole, whatever its direction, and one inside a hole is a part again.
    """

    _boundary: Curves

    def __init__(self, shape: Any) -> None:
        if isinstance(shape, Region) and shape.parts:
            self._boundary = shape._boundary
        else:
            self._boundary = valid_boundary(list(rings_in(shape)))

    @classmethod
    def from_mask(
        cls, array: ArrayLike, spacing: float = 1.0, *, origin: ArrayLike = (0, 0)
    ) -> Self:
        """The pixels that are not zero, within smooth outlines that keep their area.

        ``array[row, column]`` has its centre at ``origin + spacing * (column, row)``. Labels that
        touch are joined. Pixels that meet only at a corner are not.
        """
        spacing, origin = positive("spacing", spacing), pair("origin", origin)
        pixels = raster.outlines(raster.as_mask(array))
        return cls._within(Curves(origin + spacing * pixels.points, pixels.topology))

    @classmethod
    def _within(cls, boundary: Curves) -> Self:
        """The region of a boundary that is known to be valid, and ordered as in ``rings``."""
        region = cls.__new__(cls)
        region._boundary = boundary
        return region

    @classmethod
    def _from_arrays(cls, points: Array, node_counts: ArrayLike) -> Self:
        """The same, from the nodes of all rings and the number in each."""
        return cls._within(Curves(points, Topology.closed(node_counts)))

    @cached_property
    def geometry(self) -> Any:
        """The shapely MultiPolygon, which is valid. It is empty once the region has vanished."""
        return rings.as_geometry(self._boundary)

    @property
    def curves(self) -> list[Array]:
        """The boundary as (J, 2) arrays: each part counter-clockwise, then its holes clockwise."""
        return np.split(self._boundary.points.copy(), self._boundary.topology.last_edges + 1)[:-1]

    @property
    def area(self) -> float:
        """The area of the parts, less that of the holes."""
        return float(self._boundary.areas.sum())

    @property
    def parts(self) -> int:
        """The number of parts."""
        return int(np.count_nonzero(self._boundary.areas > 0))

    @property
    def holes(self) -> int:
        """The number of holes."""
        return len(self._boundary.areas) - self.parts

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The region as a GeoJSON MultiPolygon."""
        polygons: list[list[Any]] = []
        for ring, area in zip(self.curves, self._boundary.areas, strict=True):
            if area > 0:
                polygons.append([])
            polygons[-1].append([*ring.tolist(), ring[0].tolist()])
        return {"type": "MultiPolygon", "coordinates": polygons}

    def to_mask(
        self, shape: tuple[int, int], spacing: float = 1.0, *, origin: ArrayLike = (0, 0)
    ) -> raster.Mask:
        """Which pixels of an array of this shape, (rows, columns), have their centre inside.

        It undoes ``from_mask`` with the same spacing and origin.
        """
        rows, columns = raster.image_shape(shape)
        points = (self._boundary.points - pair("origin", origin)) / positive("spacing", spacing)
        return raster.covered(Curves(points, self._boundary.topology), rows, columns)

    def __eq__(self, other: object) -> bool:
        """Whether the nodes are the same, in the same order. ``geometry.equals`` compares areas."""
        if not isinstance(other, Region):
            return NotImplemented
        return all(map(np.array_equal, self._arrays(), other._arrays()))

    def __hash__(self) -> int:
        return hash((self._boundary.points + 0.0).tobytes())  # the sum turns −0 into 0

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_arrays, self._arrays()

    def _arrays(self) -> tuple[Array, Any]:
        return self._boundary.points, self._boundary.topology.edge_counts

    def __repr__(self) -> str:
        if not self.parts:
            return "<Region, empty>"
        counts = describe_counts(self.parts, self.holes)
        return f"<Region of area {self.area:.7g}: {counts}, {len(self._boundary.points)} nodes>"


def describe_counts(parts: int, holes: int) -> str:
    """The numbers of parts and holes as they appear in messages."""
    return f"{parts} part{'s' * (parts != 1)}, {holes} hole{'s' * (holes != 1)}"
