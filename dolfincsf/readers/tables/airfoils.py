"""Airfoil files with a line that looks like a point and is not. Selig's layout is a plain table."""

import numpy as np

from dolfincsf.readers.outline import Floats, Integers, distance
from dolfincsf.remarks import remark


def join_sides(points: Floats, lines: Integers, name: str) -> Floats | None:
    """The outline of a file in Lednicer's layout, or None if the first row is a point.

    That layout has a row of two counts, then two sides from nose to tail. The outline runs along
    the first side and back along the second.
    """
    counts, rest = points[0], points[1:]
    if len(rest) >= 4 and (counts >= 2).all() and (counts == np.round(counts)).all():
        low, high = rest.min(axis=0), rest.max(axis=0)
        outside = distance(counts, np.clip(counts, low, high)) / ((high - low).max() or 1.0)
        second = _second_side(rest)
        blank_follows = lines[1] > lines[0] + 1
        if counts.sum() == len(rest) and second == counts[0]:
            same_nose = (rest[0] == rest[second]).all()
            if outside > 1 or blank_follows or same_nose:
                return np.concatenate([rest[:second], rest[second:][::-1]])
        apart = outside > 1 or (blank_follows and len(rest) >= 10)
        adds_up = len(rest) in (counts[0], counts.sum())
        if (second and apart) or (outside > 1 and adds_up) or (outside > 3 and blank_follows):
            sides = f"sides of {second} and {len(rest) - second}" if second else len(rest)
            raise ValueError(
                f"{name}, line {lines[0]}: {counts[0]:g} and {counts[1]:g} look like the counts of "
                f"an airfoil's two sides, each from nose to tail, but {sides} points follow; "
                "correct the counts, or remove the line and list the points in order"
            )
        if outside > 10:
            remark(f"{name}, line {lines[0]}: read as a point, though far from all the others")
    return None


def check_not_two_sides(points: Floats, lines: Integers, name: str) -> None:
    """Refuse Lednicer's layout without its counts: as it stands, it would cross its own chord."""
    second = _second_side(points) if len(points) >= 10 else None
    if second and min(second, len(points) - second) >= 4:
        chord = np.ptp(points[:, 0])
        if (distance(points[[0, second - 1]], points[[second, -1]]) < 0.05 * chord).all():
            raise ValueError(
                f"{name}, line {lines[second]}: the points start again from the left, like the "
                f"second side of an airfoil; if so, put the counts '{second} "
                f"{len(points) - second}' above the first point, or reverse one side"
            )


def element_separators(points: Floats) -> Integers:
    """The rows '999 999', which XFOIL and MSES put between the elements of an airfoil."""
    marked = (points == 999).all(axis=1)
    return np.flatnonzero(marked & (np.abs(points[~marked]).max(initial=0) < 10))


def _second_side(points: Floats) -> int | None:
    """Where x jumps back, if the points are two runs that each cross the chord from the left."""
    x = points[:, 0]
    chord = np.ptp(x)
    back = np.flatnonzero(np.diff(x) < -0.05 * chord)  # a cambered nose overhangs a little
    if len(back) != 1:
        return None
    second = int(back[0]) + 1
    return second if min(x[second - 1] - x[0], x[-1] - x[second]) > 0.8 * chord else None
