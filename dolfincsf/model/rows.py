"""The rows of a table of γ: checked, brought into one period, and each angle once."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dolfincsf.arguments import positive
from dolfincsf.geometry.vectors import Array, Indices

#: Angles this close are the same, so that 6.283 is 2π.
SAME_ANGLE = 5e-4
#: In a period. A constant and one wave pass through any three.
LEAST_ROWS = 4
#: In a turn. With more, a period in radians could pass for one in degrees.
MOST_PERIODS = 24
#: The widest gap between two rows is the smaller of this and a third of the period.
WIDEST_GAP = np.pi / 4
#: A table in radians goes round at most three times, and one in degrees spans more than that.
WIDEST_SPAN = 6.01 * np.pi
#: Values at one angle conflict if they differ by more than so many times the table's noise. That
#: is seven standard deviations, because the noise is only estimated.
CONFLICT = 10


@dataclass(frozen=True, eq=False)
class Rows:
    """Angles in radians and values as they were given. γ repeats ``fold`` times in a turn."""

    theta: Array
    values: Array
    fold: int


def checked_rows(
    theta: ArrayLike, values: ArrayLike, period: float, row: Callable[[int], str] = "row {}".format
) -> Rows:
    """The rows, if they determine a γ. ``row`` gives the name of one in a message."""
    angles, gamma = _column("theta", theta), _column("values", values)
    if len(angles) != len(gamma):
        raise ValueError(f"theta has {len(angles)} entries, but values has {len(gamma)}.")
    for i in np.flatnonzero(~np.isfinite(angles))[:1]:
        raise ValueError(f"The angles must be finite, but {row(i)} has θ = {angles[i]}.")

    def place(i: int) -> str:
        return f"{row(i)} (θ = {np.degrees(angles[i]):.6g}°)"

    if len(angles) and np.ptp(angles) > WIDEST_SPAN:
        raise ValueError(
            f"The angles are taken as radians, but look like degrees: they run from "
            f"{angles.min():.6g} in {row(int(angles.argmin()))} to {angles.max():.6g} in "
            f"{row(int(angles.argmax()))}. In Python, convert them with np.radians."
        )
    for i in np.flatnonzero(~(np.isfinite(gamma) & (gamma > 0)))[:1]:
        raise ValueError(f"γ must be positive and finite, but is {gamma[i]:.6g} in {place(i)}.")
    rows = Rows(angles, gamma, _fold(period))
    _require_coverage(rows, place)
    _require_agreement(rows, place)
    return rows


def merged(theta: Array, values: Array, fold: int) -> tuple[Array, Array]:
    """Increasing phases fold × θ within one turn, each once, and the mean value at each."""
    phases, groups = _grouped(theta, fold)
    sizes = np.bincount(groups)
    return np.bincount(groups, phases) / sizes, np.bincount(groups, values) / sizes


def _grouped(theta: Array, fold: int) -> tuple[Array, Indices]:
    """Each row's phase, and the number of its angle among the different ones."""
    steps = np.diff(np.unique(theta))
    same = fold * min(SAME_ANGLE, np.median(steps) / 4 if len(steps) else np.inf)
    phases = (fold * theta + same) % (2 * np.pi) - same
    order = phases.argsort()
    groups = np.empty(len(theta), dtype=np.intp)
    groups[order] = np.cumsum(np.diff(phases[order], prepend=phases[order[:1]]) > same)
    return phases, groups


def _column(name: str, given: ArrayLike) -> Array:
    try:
        column = np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers, not {given!r:.80}.") from None
    if column.ndim != 1:
        raise ValueError(f"{name} must be a list of numbers, not of shape {column.shape}.")
    return np.asarray(column)


def _fold(period: float) -> int:
    fold = 2 * np.pi / positive("period", period)
    if not (1 <= round(fold) <= MOST_PERIODS and abs(fold / round(fold) - 1) < 1e-3):
        advice = " In Python, convert degrees with np.radians." if period > 7 else ""
        raise ValueError(
            f"period must go into a full turn a whole number of times, at most {MOST_PERIODS}, as "
            f"π/2 or 90° does, but it is "
            f"{period:.6g} rad = {np.degrees(period):.6g}°.{advice}"
        )
    return round(fold)


def _require_coverage(rows: Rows, place: Callable[[int], str]) -> None:
    phases, groups = _grouped(rows.theta, rows.fold)
    period = 2 * np.pi / rows.fold
    different, least = len(np.unique(groups)), max(LEAST_ROWS, math.ceil(period / WIDEST_GAP))
    within = "round the circle" if rows.fold == 1 else f"in its period of {np.degrees(period):.6g}°"
    advice = " If it covers one period of a symmetric γ, give period." if rows.fold == 1 else ""
    if different < least:
        raise ValueError(
            f"The table has too few rows: it needs at least {least} different angles {within}, "
            f"and has {different}.{advice}"
        )
    order = phases.argsort()
    gaps = np.diff(phases[order], append=phases[order[0]] + 2 * np.pi) / rows.fold
    widest, limit = int(gaps.argmax()), min(WIDEST_GAP, period / 3)
    if gaps[widest] > limit + SAME_ANGLE:
        raise ValueError(
            f"The table has a gap of {np.degrees(gaps[widest]):.4g}° after {place(order[widest])}, "
            f"up to {place(order[(widest + 1) % len(order)])}. Its angles may be at most "
            f"{np.degrees(limit):.4g}° apart {within}.{advice} If it ends at a mirror line of γ, "
            "add the mirrored rows."
        )


def _require_agreement(rows: Rows, place: Callable[[int], str]) -> None:
    values, groups = rows.values, _grouped(rows.theta, rows.fold)[1]
    order = np.lexsort((values, groups))
    firsts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    lows, highs = order[firsts], order[np.append(firsts[1:], len(order)) - 1]
    worst = np.argmax(values[highs] - values[lows])
    low, high = int(lows[worst]), int(highs[worst])
    # The lower bound allows for rounded values, and for the slope of γ within SAME_ANGLE.
    variation = np.ptp(values)
    allowed = np.clip(CONFLICT * _noise(rows), variation / 100, variation / 2)
    if values[high] - values[low] > max(allowed, 1e-5 * values[low]):
        first, second = sorted((low, high))
        also = ", or the period" if rows.fold > 1 else ""
        raise ValueError(
            f"The table has conflicting values for one direction: γ = {values[first]:.7g} in "
            f"{place(first)}, but {values[second]:.7g} in {place(second)}. That is more than its "
            f"noise explains. Correct one of the rows{also}."
        )


def _noise(rows: Rows) -> float:
    """The standard deviation of the values, from differences that a smooth γ hardly has.

    It takes the rows as given, where a wrong period does not show, and a median, which ignores
    cusps and single wrong rows.
    """
    steps = np.diff(np.sort(rows.theta), prepend=-np.inf)
    kept = rows.theta.argsort()[steps > 1e-9]
    width = min(len(kept) // 3, 6) + 1
    theta, values = (sliding_window_view(each[kept], width) for each in (rows.theta, rows.values))
    weights = 1 / (theta[:, :, None] - theta[:, None, :] + np.eye(width)).prod(axis=2)
    differences = (weights * values).sum(axis=1) / np.linalg.norm(weights, axis=1)
    return float(np.median(np.abs(differences)) / 0.6745)  # the median of |x| for a unit normal
