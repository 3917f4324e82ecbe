"""What every curve format is read into, and the checks that they share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dolfincsf.remarks import remark

MAX_POINTS = 20_000_000

type Floats = NDArray[np.float64]
type Integers = NDArray[np.intp]


@dataclass(frozen=True)
class Outline:
    """One curve of a file, as it is written there, with its holes. A file is a list of these."""

    points: Floats
    where: str  # its place in the file, for messages
    remarks: tuple[str, ...] = ()  # said only if this is the curve that the user picks
    holes: tuple["Outline", ...] = ()
    closed: bool | None = None  # None where the format does not say
    error: str = ""  # why it cannot be read; like the remarks, this does not affect the others
    revised: bool = False  # whether release 0.2.0 may have read it to other points
    is_area: bool | None = None  # a polygon rather than a line, if `closed` does not tell
    of_pixels: bool = False  # traced from a mask of whole pixels, with the inside on its left
    scene: str = ""  # the image or level that it belongs to, if the file may hold several

    @classmethod
    def broken(cls, where: str, error: object) -> "Outline":
        """A curve that cannot be read. It keeps its number, so that the others keep theirs."""
        return cls(np.empty((0, 2)), where, error=str(error))


def check_count(count: int, what: str, name: str) -> None:
    if count > MAX_POINTS:
        raise ValueError(f"{name} has {count:,} {what}; the limit is {MAX_POINTS:,}")


def without_others(shapes: list[Outline | None], others: str, name: str) -> list[Outline]:
    """The outlines among a file's shapes. None stands for one of the `others`, such as a point."""
    outlines = [shape for shape in shapes if shape is not None]
    if not outlines:
        raise ValueError(f"{name} holds no outline" + f", only {others}" * bool(shapes))
    if skipped := len(shapes) - len(outlines):
        remark(f"{name}: {others} are not counted as curves ({skipped} here)")
    return outlines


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
            "the curve must be planar, so keep only x and y if you mean its projection"
        )
    return array[:, :2]


def distance(a: Floats, b: Floats) -> Floats:
    return np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1])
