"""Curves that meet in junctions and end on walls: drops, bubbles and the boundaries of grains."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive, real
from dolfincsf.geometry import layout, linking
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.geometry.layout import ANGLE, MOBILITY, OUTSIDE, PROPERTIES, TENSION, layout_of
from dolfincsf.geometry.maps.tiling import Tiling
from dolfincsf.geometry.polygon import as_path
from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.geometry.walls import Wall

#: A number, or a function of the labels a < b of the two grains.
type ByLabels = float | Callable[[int, int], float]

_CHECKS = (positive, positive, real)


class Network:
    """Boundaries that meet in junctions, slide on walls, or are pinned. It never changes.

    A boundary has the energy ``tension`` × γ, and moves along its left normal ν with the speed
    V = ``mobility`` × M × (``tension`` × κ_γ + f). ``angle`` turns both γ and M anticlockwise.

    Args:
        curves: Arrays of shape (J, 2), each from end to end; a closed curve repeats its first
            point. Ends that coincide form a junction, those on a wall slide, and the rest are
            pinned.
        walls: A list of :class:`Wall`.
        tension: A number, or one for each curve. So are ``mobility`` and ``angle``.
    """

    _boundary: Curves

    def __init__(
        self,
        curves: Iterable[ArrayLike],
        walls: Iterable[Wall] = (),
        *,
        tension: ArrayLike = 1.0,
        mobility: ArrayLike = 1.0,
        angle: ArrayLike = 0.0,
    ) -> None:
        given = list(curves) if isinstance(curves, Iterable) else []
        if not given or isinstance(curves, str) or _is_point(given[0]):
            raise ValueError(
                "curves must be a list of (J, 2) arrays. For one curve write Network([curve]), "
                "and for a file use read_network."
            )
        paths = [as_path(each, f"curve {i}") for i, each in enumerate(given)]
        walls = list(walls) if isinstance(walls, Iterable) else [walls]
        if not all(isinstance(each, Wall) for each in walls):
            raise ValueError("walls must be a list of dolfincsf.Wall, as in [Wall(points)].")
        columns = map(_by_curve, PROPERTIES, _CHECKS, (tension, mobility, angle), [len(paths)] * 3)
        self._boundary = linking.of_curves(paths, walls, np.column_stack(list(columns)))

    @classmethod
    def from_labels(
        cls,
        array: ArrayLike,
        spacing: float = 1.0,
        *,
        origin: ArrayLike = (0, 0),
        tension: ByLabels = 1.0,
        mobility: ByLabels = 1.0,
        angle: ByLabels = 0.0,
    ) -> Self:
        """The grains of a label image, with the pixels' staircases smoothed.

        ``array[row, column]`` has its centre at ``origin + spacing * (column, row)``. The other
        keywords are numbers, or functions of two labels a < b; ν points from a into b.
        """
        from dolfincsf.geometry.maps.labels import from_labels

        return cls._of_map(from_labels(array, spacing, origin), tension, mobility, angle)

    @classmethod
    def from_polygons(
        cls,
        polygons: Any,
        *,
        tension: ByLabels = 1.0,
        mobility: ByLabels = 1.0,
        angle: ByLabels = 0.0,
    ) -> Self:
        """Grains that tile a domain: a list, labelled by index, or a dict of labels.

        The keywords are those of :meth:`from_labels`.
        """
        from dolfincsf.geometry.maps.polygons import from_polygons

        return cls._of_map(from_polygons(polygons), tension, mobility, angle)

    @classmethod
    def voronoi(
        cls,
        count: int,
        seed: int | None = 0,
        *,
        tension: ByLabels = 1.0,
        mobility: ByLabels = 1.0,
        angle: ByLabels = 0.0,
    ) -> Self:
        """The Voronoi cells of so many random points in the unit square, labelled from 0.

        The keywords are those of :meth:`from_labels`.
        """
        from dolfincsf.geometry.maps.voronoi import voronoi

        return cls._of_map(voronoi(count, seed), tension, mobility, angle)

    @classmethod
    def _of_map(cls, tiling: Tiling, *given: ByLabels) -> Self:
        rule = _ByLabels(given)
        properties = np.array([rule(a, b) for b, a in tiling.sides.tolist()]).reshape(-1, 3)
        varies = any(map(callable, given))
        return cls._within(linking.of_map(*tiling, properties, rule if varies else None))

    @classmethod
    def _within(cls, boundary: Curves) -> Self:
        """The network of curves that are known to be valid."""
        network = cls.__new__(cls)
        network._boundary = boundary
        return network

    @classmethod
    def _from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        return cls._within(layout.from_arrays(arrays))

    def _as_arrays(self) -> dict[str, Any]:
        return layout.as_arrays(self._boundary)

    @property
    def curves(self) -> list[Array]:
        """The boundaries as (J, 2) arrays, each from end to end."""
        return self._boundary.paths()

    @property
    def walls(self) -> list[Wall]:
        """The walls. A map's outline is one."""
        return layout_of(self._boundary).walls.as_list()

    @property
    def tension(self) -> Array:
        """Each boundary's tension."""
        return layout_of(self._boundary).links.properties[:, TENSION].copy()

    @property
    def mobility(self) -> Array:
        """Each boundary's mobility."""
        return layout_of(self._boundary).links.properties[:, MOBILITY].copy()

    @property
    def angle(self) -> Array:
        """The angle by which each boundary's γ and M are turned."""
        return layout_of(self._boundary).links.properties[:, ANGLE].copy()

    @property
    def sides(self) -> list[tuple[int | None, int | None]]:
        """For each boundary, the labels on its right and on its left; None where no grain is."""
        pairs = layout_of(self._boundary).links.sides.tolist()
        return [(None if a == OUTSIDE else a, None if b == OUTSIDE else b) for b, a in pairs]

    @property
    def grains(self) -> dict[int, Any]:
        """Each grain's shapely Polygon by its label, or a MultiPolygon if it has several parts."""
        return dict(self._grains)

    @functools.cached_property
    def _grains(self) -> dict[int, Any]:
        faces = faces_of(self._boundary)
        polygons, beside = faces.polygons()
        parts: dict[int, set[int]] = {}
        for label, polygon in zip(faces.labels.tolist(), beside.tolist(), strict=True):
            if label != OUTSIDE and polygon >= 0:
                parts.setdefault(label, set()).add(polygon)
        return {
            label: polygons[min(own)]
            if len(own) == 1
            else shapely.multipolygons(polygons[sorted(own)])
            for label, own in sorted(parts.items())
        }

    @property
    def areas(self) -> dict[int, float]:
        """Each grain's area by its label."""
        labels, areas = faces_of(self._boundary).grain_areas
        return dict(zip(labels.tolist(), areas.tolist(), strict=True))

    @property
    def neighbours(self) -> dict[int, list[int]]:
        """For each grain, the labels of those with which it shares a boundary."""
        found: dict[int, set[int]] = {label: set() for label in self.areas}
        for a, b in self.sides:
            if a is not None and b is not None and a != b:
                found[a].add(b)
                found[b].add(a)
        return {label: sorted(others) for label, others in found.items()}

    def to_labels(
        self,
        shape: tuple[int, int],
        spacing: float = 1.0,
        *,
        origin: ArrayLike = (0, 0),
        outside: int = -1,
    ) -> Indices:
        """The label at each pixel's centre in an array of this shape, (rows, columns).

        It undoes ``from_labels`` with the same spacing and origin. Pixels that are in no grain
        get the value ``outside``.
        """
        from dolfincsf.geometry.maps.pixels import to_labels

        return to_labels(self._grains, shape, spacing, origin, outside)

    def __eq__(self, other: object) -> bool:
        """Whether the nodes, the walls, the labels and the properties are all the same."""
        if not isinstance(other, Network):
            return NotImplemented
        return all(map(np.array_equal, self._as_arrays().values(), other._as_arrays().values()))

    def __hash__(self) -> int:
        return hash((self._boundary.points + 0.0).tobytes())  # the sum turns −0 into 0

    def __copy__(self) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_arrays, (self._as_arrays(),)

    def __repr__(self) -> str:
        counts = len(self.tension), len(self.areas), len(self._boundary.points)
        return "<Network: boundaries {}, grains {}, nodes {}>".format(*counts)


def _is_point(given: Any) -> bool:
    return isinstance(given, np.ndarray | list | tuple) and all(map(np.isscalar, given))


def _by_curve(name: str, check: Callable[[str, Any], float], given: Any, count: int) -> Array:
    if callable(given):
        raise ValueError(f"{name} can be a function only for a grain map; give a list.")
    if np.ndim(given) == 0:
        return np.full(count, check(name, given))
    if len(given) != count:
        raise ValueError(f"{name} has {len(given)} values, but there are {count} curves.")
    return np.array([check(f"{name}[{i}]", value) for i, value in enumerate(given)])


class _ByLabels:
    """The properties of the boundary between two grains. Each pair is asked for only once."""

    def __init__(self, given: tuple[ByLabels, ...]) -> None:
        self._given = [
            (name, check, each if callable(each) else check(name, each))
            for name, check, each in zip(PROPERTIES, _CHECKS, given, strict=True)
        ]
        self._known: dict[tuple[int, int], Array] = {}

    def __call__(self, a: int, b: int) -> Array:
        if (a, b) not in self._known:
            self._known[a, b] = np.array([
                check(f"{name}({a}, {b})", each(a, b)) if callable(each) else each
                for name, check, each in self._given
            ])  # fmt: skip
        return self._known[a, b]
