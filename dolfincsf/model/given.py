"""From γ as it was given, in rows or as a formula, to one that the scheme can use."""

from dataclasses import dataclass

import numpy as np

from dolfincsf.geometry.vectors import Array
from dolfincsf.model import smoothing
from dolfincsf.model.angular import AngularTable
from dolfincsf.model.envelope import convex_envelope, missing_directions
from dolfincsf.model.fit import Fit, fit
from dolfincsf.model.rows import LEAST_ROWS, Rows, merged
from dolfincsf.model.sampling import directions, even_angles

#: A fit within this fraction of every row has smoothed nothing but their rounding.
ROUNDING = 1e-4
#: Smoothing gets a warning if it removes this fraction of the rows' standard deviation, or has
#: fewer rows than this: on 12 rows, a fit took 0.03 cos 4θ beside 0.05 sin 3θ for noise.
MUCH_NOISE, FEW_ROWS = 0.4, 20
#: So does a row that is this many times further from the fit than the median row, which is six
#: standard deviations.
OUTLIER = 9
MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Given:
    """γ as it was given, once round the circle, and the table that is used in its place."""

    theta: Array
    values: Array
    is_table: bool
    used: AngularTable
    change: str  #: how the two differ, in words
    needs_warning: bool = False
    fold: int = 1  #: a table's period is a turn over this


def from_samples(samples: Array, eps: float) -> Given:
    """For γ at :func:`smoothing.sample_angles`: its convex envelope, smoothed."""
    table, change = _convexified(samples, eps)
    stride = len(samples) // smoothing.LEAST_SAMPLES
    theta = even_angles(smoothing.LEAST_SAMPLES)
    change = f"γ is {change} {_difference(table, even_angles(len(samples)), samples, 'given')}"
    return Given(theta, samples[::stride], False, table, change)


def from_rows(rows: Rows, eps: float) -> Given:
    """The fit to the rows if that is smooth and convex, and else its smoothed envelope."""
    fitted = fit(rows)
    theta = smoothing.sample_angles(eps, fitted.fold * len(fitted.harmonics))
    samples = fitted(theta)
    if samples.min() <= 0:
        raise ValueError(
            f"γ must be positive, but between the rows it falls to {samples.min():.3g} at "
            f"θ = {np.degrees(theta[samples.argmin()]):.4g}°. The table needs more rows there."
        )
    smoothed, needs_warning = _smoothing(rows, fitted)
    if fitted.is_smooth_and_convex():
        # The fewest samples, because a second derivative amplifies the rounding of each.
        coarse = smoothing.sample_angles(1, fitted.fold * len(fitted.harmonics))
        table = smoothing.tabulate(smoothing.derivatives(fitted(coarse)))
        change = smoothed or "The table's γ is smooth and convex, and is used as it is."
    else:
        table, change = _convexified(samples, eps, fitted.fold)
        cusps = _every_period(fitted.cusps[fitted.jumps > 0] / fitted.fold, fitted.fold)
        listed = _listed([f"{angle:.4g}°" for angle in np.sort(np.degrees(cusps).round(1) % 360)])
        flaw = f"has cusps at θ = {listed}" if len(cusps) else "is not convex"
        difference = _difference(table, rows.theta, rows.values, "table's")
        change = f"The table's γ {flaw}, so it is {change} {difference} {smoothed}".strip()
        needs_warning = True
    if (different := len(merged(rows.theta, rows.values, fitted.fold)[0])) < LEAST_ROWS:
        change += (
            f" The values repeat every {360 / fitted.fold:.4g}°, with only {different} different "
            "angles in that period, so γ between the rows is uncertain."
        )
        needs_warning = True
    # A table of the whole circle needs no copies, whatever its period.
    copies = rows.fold if np.ptp(rows.theta) < 2 * np.pi * (1 - 1 / max(rows.fold, 4)) else 1
    around = _every_period(rows.theta, copies) % (2 * np.pi)
    return Given(
        around, np.tile(rows.values, copies), True, table, change, needs_warning, rows.fold
    )


def _convexified(samples: Array, eps: float, fold: int = 1) -> tuple[AngularTable, str]:
    envelope = convex_envelope(samples)
    ranges = np.degrees(missing_directions(envelope)).round(1) + 0.0
    ranges = ranges[ranges[:, 1] > ranges[:, 0]]
    in_one_period = len(ranges) > MOST_LISTED and fold > 1 and len(ranges) % fold == 0
    shown = ranges[: len(ranges) // fold] if in_one_period else ranges
    missing = _listed([f"{low:.4g}° to {high:.4g}°" for low, high in shown])
    missing += f", repeated every {360 / fold:.4g}°," if in_one_period else ""
    return smoothing.tabulate(smoothing.derivatives(envelope, eps)), (
        f"replaced by its convex envelope, smoothed over eps = {eps:g} rad. "
        + (f"The directions θ = {missing} are" if missing else "No direction is")
        + " missing from the Wulff shape."
    )


def _difference(table: AngularTable, theta: Array, values: Array, whose: str) -> str:
    normals = directions(theta)
    changes = (table.table(normals)[:, :2] * normals).sum(axis=1) / values - 1
    extremes = [
        f"up to {100 * abs(changes[i]):.3g}% {side} (at θ = {np.degrees(theta[i]):.4g}°)"
        for i, side, sign in (
            (changes.round(9).argmin(), "lower", -1),
            (changes.round(9).argmax(), "higher", 1),
        )
        if sign * changes[i] > 0
    ]
    return f"Against the {whose} values, the γ used is {' and '.join(extremes) or 'the same'}."


def _smoothing(rows: Rows, fitted: Fit) -> tuple[str, bool]:
    """What the fit took for noise, in words, and whether it may well be none."""
    residuals = rows.values - fitted(rows.theta)
    relative = np.abs(residuals) / rows.values
    worst = relative.argmax()
    if relative[worst] < ROUNDING:
        return "", False
    text = (
        f"The rows scatter by {100 * np.sqrt(np.mean(relative**2)):.2g}% around the fitted γ, and "
        f"by {100 * relative[worst]:.2g}% at θ = {np.degrees(rows.theta[worst]):.4g}°. That was "
        "taken for noise, and smoothed away."
    )
    if residuals.std() > MUCH_NOISE * rows.values.std():
        doubt = "It is much of the table's variation"
    elif relative[worst] < 10 * ROUNDING:
        return text, False
    elif relative[worst] > OUTLIER * np.median(relative):
        doubt = "That row is much further off than most"
    elif len(residuals) < FEW_ROWS:
        doubt = f"{len(residuals)} rows are too few to separate noise from γ"
    else:
        return text, False
    return f"{text} {doubt}: if it is not noise, the table needs more rows.", True


def _every_period(theta: Array, fold: int) -> Array:
    return (even_angles(fold)[:, None] + theta).ravel()


def _listed(items: list[str]) -> str:
    if len(items) > MOST_LISTED + 2:
        items = [*items[:MOST_LISTED], f"{len(items) - MOST_LISTED} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
