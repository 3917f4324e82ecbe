"""Walls, on which the ends of a network's curves slide."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from dolfincsf.arguments import real
from dolfincsf.geometry.polygon import as_path
from dolfincsf.geometry.vectors import EPSILON, Array, Indices, describe_point, dot, norms


class Wall:
    """A fixed polyline. The end of a curve that lies on it slides along it, and round its corners.

    Args:
        points: Its corners. If the last is the first, the wall is closed. Two walls that meet end
            to end act as one.
        wetting: σ, the energy that is gained for each unit of the wall's length that is covered
            by what lies on a curve's right. For a curve with the isotropic energy γ, the contact
            angle on that side has cos θ = σ/γ.
    """

    def __init__(self, points: ArrayLike, wetting: float = 0.0) -> None:
        self.points, self.wetting = as_path(points, "wall"), real("wetting", wetting)
        self.points.setflags(write=False)

    def __repr__(self) -> str:
        ends = f"{describe_point(self.points[0])} to {describe_point(self.points[-1])}"
        return f"<Wall from {ends}, wetting={self.wetting:g}>"


class Places(NamedTuple):
    """Points on the walls."""

    segments: Indices
    along: Array  # the distance from the segment's start


class Walls:
    """All walls of a network, as segments. A chain is a run of segments that an end can follow."""

    def __init__(self, segments: Array, wetting: Array, chain: Indices) -> None:
        """``segments[k]`` holds a start and a stop. Those of a chain follow each other."""
        self.segments, self.wetting, self.chain = segments, wetting, chain
        self.starts, self.stops = segments[:, 0], segments[:, 1]
        self.lengths = norms(self.stops - self.starts)
        self.tangents = (self.stops - self.starts) / self.lengths[:, None]
        self.firsts = np.flatnonzero(np.diff(chain, prepend=-1))
        self.lasts = np.flatnonzero(np.diff(chain, append=-1))
        self.is_closed = (self.starts[self.firsts] == self.stops[self.lasts]).all(axis=1)
        #: The next segment and the one before, or −1 at an open end.
        self.following, self.previous = np.arange(len(chain)) + 1, np.arange(len(chain)) - 1
        self.following[self.lasts] = np.where(self.is_closed, self.firsts, -1)
        self.previous[self.firsts] = np.where(self.is_closed, self.lasts, -1)

    @classmethod
    def of(cls, walls: Sequence[Wall]) -> "Walls":
        """The segments of these walls, which must not cross."""
        chains = _chained([(wall.points, wall.wetting) for wall in walls])
        pieces = [(i, *piece) for i, chain in enumerate(chains) for piece in chain]
        counts = [len(points) - 1 for _, points, _ in pieces]
        segments = [np.stack([points[:-1], points[1:]], axis=1) for _, points, _ in pieces]
        made = cls(
            np.concatenate([np.empty((0, 2, 2)), *segments]),
            np.repeat(np.array([wetting for *_, wetting in pieces], dtype=float), counts),
            np.repeat(np.array([i for i, *_ in pieces], dtype=np.intp), counts),
        )
        if walls and not shapely.is_simple(shapely.multilinestrings(made._tree.geometries)):
            raise ValueError(
                "Walls may meet only at their corners, but two of these cross or overlap. Draw one "
                "wall that goes round the corner, or walls that meet end to end."
            )
        return made

    def as_list(self) -> list[Wall]:
        """A wall for each stretch of a chain that has one wetting energy."""
        is_new = (np.diff(self.chain, prepend=-1) != 0) | (np.diff(self.wetting, prepend=0) != 0)
        runs = np.split(np.arange(len(self.chain)), np.flatnonzero(is_new))[1:]
        return [
            Wall(np.vstack([self.starts[run], self.stops[run[-1]]]), self.wetting[run[0]])
            for run in runs
        ]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.segments))

    def nearest(self, points: Array) -> Places:
        """The nearest place to each point."""
        if not len(points):
            return Places(np.empty(0, dtype=np.intp), np.empty(0))
        k = self._tree.nearest(shapely.points(points))
        along, lengths = dot(points - self.starts[k], self.tangents[k]), self.lengths[k]
        rounding = 64 * EPSILON * (norms(points) + lengths)
        return Places(
            k, np.select([along < rounding, along > lengths - rounding], [0, lengths], along)
        )

    def points(self, places: Places) -> Array:
        """Where these places are."""
        k, along = places
        inner = self.starts[k] + along[:, None] * self.tangents[k]
        return np.where((along >= self.lengths[k])[:, None], self.stops[k], inner)

    def is_corner(self, places: Places) -> np.ndarray:
        """Whether each place is at an end of its segment."""
        return (places.along <= 0) | (places.along >= self.lengths[places.segments])

    def is_end(self, places: Places) -> np.ndarray:
        """Whether each place is one at which its wall stops."""
        k, along = places
        is_first, is_last = self.previous[k] < 0, self.following[k] < 0
        return (is_first & (along <= 0)) | (is_last & (along >= self.lengths[k]))

    def directions(self, places: Places) -> tuple[Array, Array]:
        """The unit vectors that lead forward and back along the wall from each place."""
        k, along = places
        ahead = np.where(
            (along >= self.lengths[k]) & (self.following[k] >= 0), self.following[k], k
        )
        behind = np.where((along <= 0) & (self.previous[k] >= 0), self.previous[k], k)
        return self.tangents[ahead], -self.tangents[behind]

    def integral(self, places: Places, density: Array | float = 1.0) -> tuple[Array, Array]:
        """Of a value on each segment: from each chain's start to its place, and over all of it."""
        k, along = places
        density = np.broadcast_to(density, self.lengths.shape)
        sums, chain = np.append(0, (density * self.lengths).cumsum()), self.chain[k]
        first = sums[self.firsts[chain]]
        return sums[k] - first + density[k] * along, sums[self.lasts[chain] + 1] - first

    def slide(self, points: Array, k: Indices, pushes: Array, way: Array) -> tuple[Places, Array]:
        """Walk from the segments k to the places that make distance²/2 + push × ∫σ ds least.

        None passes a corner against its ``way``, which is ±1 or 0. Returns the ways too.
        """

        def best(k: Indices) -> Array:
            return dot(points - self.starts[k], self.tangents[k]) - pushes * self.wetting[k]

        along = best(k)
        for _ in self.lengths:
            # None turns back: it then belongs on the corner that it has just passed.
            goes_on = (along > self.lengths[k]) & (self.following[k] >= 0) & (way >= 0)
            goes_back = (along < 0) & (self.previous[k] >= 0) & (way <= 0)
            if not (goes_on | goes_back).any():
                break
            k = np.select([goes_on, goes_back], [self.following[k], self.previous[k]], k)
            along, way = best(k), way + goes_on - goes_back
        return Places(k, along.clip(0, self.lengths[k])), np.sign(way)


type _Chain = list[tuple[Array, float]]


def _chained(walls: _Chain) -> list[_Chain]:
    """Join the walls wherever just two of their ends meet."""
    ends = np.array([points[[0, -1]] for points, _ in walls]).reshape(-1, 2)

    def partner(end: int) -> int | None:
        (there,) = np.nonzero((ends == ends[end]).all(axis=1))
        return int(there.sum() - end) if len(there) == 2 else None

    def follow(end: int | None) -> _Chain:
        """The walls that lie beyond this end, each directed away from it."""
        chain = []
        while end is not None and (end := partner(end)) is not None and end // 2 in left:
            points, wetting = left.pop(end // 2)
            chain.append((points[::-1] if end % 2 else points, wetting))
            end ^= 1
        return chain

    left, chains = dict(enumerate(walls)), []
    while left:
        own = left.pop(i := min(left))
        after, before = follow(2 * i + 1), follow(2 * i)
        chains.append([*((points[::-1], sigma) for points, sigma in before[::-1]), own, *after])
    return chains
