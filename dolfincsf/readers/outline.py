"""What every curve format is read into, and the checks that they share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MAX_POINTS = 20_000_000

type Floats = NDArray[np.float64]
type Integers = NDArray[np.intp]


@dataclass(frozen=True)
class Outline:
    """One curve of a file, as it is written there."""

    points: Floats
    where: str  # its place in the file, for messages
    remarks: tuple[str, ...] = ()  # said only if this is the curve that the user picks


def check_count(count: int, what: str, name: str) -> None:
    if count > MAX_POINTS:
        raise ValueError(f"{name} has {count:,} {what}; the limit is {MAX_POINTS:,}")


def off_plane(points: Floats, z: Floats) -> int | None:
    """The first row whose z differs from that of row 0 by more than rounding, if there is one."""
    tolerance = 1e-9 * np.ptp(points, axis=0).max() + 1e-14 * abs(z[0])
    rows = np.flatnonzero(np.abs(z - z[0]) > tolerance)
    return int(rows[0]) if rows.size else None


def plane_points(array: Floats, where: str) -> Floats:
    """The x and y of rows (x, y) or (x, y, z), which must be finite and at one height."""
    bad = np.flatnonzero(~np.isfinite(array).all(axis=1))
    if bad.size:
        raise ValueError(
            f"{where}: point {bad[0]} (from 0) is {array[bad[0]].tolist()}, not finite"
        )
    if array.shape[1] > 2 and (row := off_plane(array[:, :2], array[:, 2])) is not None:
        raise ValueError(
            f"{where}: z changes from {array[0, 2]} to {array[row, 2]} at point {row} (from 0); "
            "the curve must be plane, so keep only x and y if you mean its projection"
        )
    return array[:, :2]


def distance(a: Floats, b: Floats) -> Floats:
    return np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1])
