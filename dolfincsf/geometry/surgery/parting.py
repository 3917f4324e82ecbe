"""Part a vertex at which too many boundaries meet, in the way that lowers the energy fastest."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from dolfincsf.geometry.surgery.editor import NEUTRAL, Arm, Boundary, Editor, TopologyError
from dolfincsf.geometry.vectors import Array, cross, describe_point, dot, norms

#: The directions that are tried for a new boundary, from that of the force which opens it.
_TURNS = np.exp(1j * np.linspace(-1.5, 1.5, 61))
#: A new boundary's first length is at most this fraction of the shortest edge beside it.
FIRST_LENGTH = 0.2


class Forces(Protocol):
    """What the energy says of edges at the points z. The edges point along their curves."""

    #: Reversing a curve would not change its motion.
    is_reversible: bool

    def energies(self, z: Array, edges: Array, properties: Array) -> Array:
        """The energy of each."""

    def pulls(self, z: Array, edges: Array, properties: Array) -> Array:
        """The force with which each pulls on its first node."""


class Opening(NamedTuple):
    """One way to part a vertex: some arms move off, and a new boundary may tie them to it."""

    gain: float  # the energy that is lost for each unit of the distance
    arms: list[Arm]
    direction: Array
    properties: Array | None  # of the new boundary, if there is one
    is_along_wall: bool = False


class Parted(NamedTuple):
    """What a parting has made."""

    vertex: int
    kind: str  # of the event; empty for ends that only slide apart


class Parter:
    """Opens vertices. The flow then does the rest, from a gap too small to matter."""

    def __init__(self, editor: Editor, forces: Forces, gap: float, least_gain: float) -> None:
        """A vertex stays whole unless it gains the fraction ``least_gain`` of its arms' pull."""
        self._editor, self._forces, self._gap, self._least_gain = editor, forces, gap, least_gain

    def part(self, vertex: int, inherited: Array | None) -> Parted | None:
        """Open a vertex once, if that pays.

        A new boundary has the ``inherited`` properties, unless its labels give it others.
        """
        editor, bank = self._editor, self._editor.banks.get(vertex, 0)
        arms = editor.arms(vertex)
        if len(arms) < (2 if bank else 4):
            return None
        point = arms[0].rows[0, :2]
        edges = np.array([arm.rows[1, :2] for arm in arms]) - point
        ahead = behind = np.array([1.0, 0.0])
        if bank:
            ways = editor.links.walls.directions(editor.links.walls.nearest(point[None]))
            ahead, behind = (way[0] for way in ways[::bank])  # so the arms are on the left
        order = (np.arctan2(cross(ahead, edges), dot(ahead, edges)) % (2 * np.pi)).argsort()
        arms, edges = [arms[i] for i in order], edges[order]
        pairs = zip(arms, arms[1:] + arms[: not bank], strict=False)
        if any(a.left != b.right for a, b in pairs) or not norms(edges).all():
            return None  # some of them cross, which is mended first
        signs = np.array([[1 - 2 * arm.end] for arm in arms])
        properties = np.array([arm.boundary.properties for arm in arms])
        pulls = signs * self._forces.pulls(point, signs * edges, properties)
        if inherited is None:
            inherited = np.append(properties[:, :2].mean(axis=0), properties[0, 2])
        openings = list(self._openings(point, arms, pulls, inherited, bank, ahead, behind))
        best = max(openings, key=lambda each: each.gain)
        # Ends on a wall need no boundary to part, and cannot chatter.
        if best.gain <= (not best.is_along_wall) * self._least_gain * norms(pulls).mean():
            return None
        gap = min(self._gap, FIRST_LENGTH * norms(edges).min())
        return self._open(vertex, point, best, gap)

    def _openings(
        self,
        point: Array,
        arms: list[Arm],
        pulls: Array,
        inherited: Array,
        bank: int,
        ahead: Array,
        behind: Array,
    ) -> Iterator[Opening]:
        count, total = len(arms), pulls.sum(axis=0)
        if bank:
            walls = self._editor.links.walls
            wetting = walls.wetting[walls.nearest(point[None]).segments[0]]
            # An end that moves ahead uncovers the wall if its curve starts there.
            wetted = wetting * np.array([1 - 2 * arm.end for arm in arms])
            for n in range(1, count):
                gain = (pulls[:n] @ ahead - wetted[:n]).sum() + (
                    pulls[n:] @ behind + wetted[n:]
                ).sum()
                yield Opening(gain / 2, arms[:n], ahead, None, is_along_wall=True)
            runs = [range(i, j) for i in range(count) for j in range(i + 2, count + 1)]
            total = (total @ ahead) * ahead  # the wall holds the rest
        else:
            runs = [range(i, j) for i in range(count - 1) for j in range(i + 2, count)]
            runs = [run for run in runs if len(run) <= count - 2]
        # A force on the whole vertex moves it, and is no reason to part it.
        forces = np.array([pulls[run].sum(axis=0) - total / 2 for run in runs])
        ways = np.exp(1j * np.arctan2(forces[:, 1:], forces[:, :1])) * _TURNS
        ways = np.stack([ways.real, ways.imag], axis=-1)
        sides = [(arms[run[-1]].left, arms[run[0]].right) for run in runs]
        properties = [self._properties(*pair, inherited) for pair in sides]
        if bank and self._are_drops(arms):
            properties = [None]
        known = np.array([0 * inherited if each is None else each for each in properties])
        signs = np.array([1 if left >= right else -1 for left, right in sides])[:, None, None]
        gains = dot(forces[:, None], ways) - self._forces.energies(
            point, signs * ways, known[:, None]
        )
        if bank:
            angles = np.arctan2(cross(ahead, ways), dot(ahead, ways)) % (2 * np.pi)
            widest = np.arctan2(cross(ahead, behind), ahead @ behind) % (2 * np.pi)
            gains[(angles <= 0) | (angles >= widest)] = -np.inf
        for i, j in enumerate(gains.argmax(axis=1)):
            yield Opening(gains[i, j], [arms[k] for k in runs[i]], ways[i, j], properties[i])

    def _are_drops(self, arms: list[Arm]) -> bool:
        """Whether these are two ends of the one surface between two phases, which coalesce."""
        layout = self._editor.layout
        is_two_phase = not (layout.links.is_map or layout.is_at_junction.any())
        return is_two_phase and sorted(arm.end for arm in arms) == [0, 1]

    def _properties(self, left: int, right: int, inherited: Array) -> Array | None:
        """Those of a new boundary. Two parts of one grain of a map need none."""
        links = self._editor.links
        if links.is_map and left == right:
            return None
        return inherited if links.rule is None else links.rule(min(left, right), max(left, right))

    def _open(self, vertex: int, point: Array, opening: Opening, gap: float) -> Parted:
        editor, walls, arms = self._editor, self._editor.links.walls, opening.arms
        there, bank = point + gap * opening.direction, editor.banks.get(vertex, 0)
        new = editor.new_vertex(bank if opening.is_along_wall else 0)
        if opening.is_along_wall:
            there = walls.points(walls.nearest(there[None]))[0]
        for arm in arms:
            editor.attach(arm, new, there)
        sides = [arms[-1].left, arms[0].right]
        if opening.is_along_wall:
            return Parted(new, "")
        if opening.properties is None:
            editor.renamed[max(sides)] = min(sides)
            return Parted(new, "merge")
        if bank and walls.wetting[walls.nearest(point[None]).segments[0]]:
            raise TopologyError(f"a junction leaves a wall at {describe_point(point)}. {NEUTRAL}")
        rows = np.column_stack([np.linspace(point, there, 3), np.full(3, arms[0].rows[0, 2])])
        way, rank = 1 if sides[0] >= sides[1] else -1, len(editor.layout.edge_counts)
        editor.add(
            Boundary(rows[::way], [vertex, new][::way], sides[::way], opening.properties, rank)
        )
        return Parted(new, "wall_leave" if bank else "switch")
