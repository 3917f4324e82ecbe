"""The convex envelope of a γ that is known at many even angles."""

import numpy as np
import shapely

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.sampling import directions, even_angles

#: A stiffness below this fraction of γ counts as a corner of the Wulff shape. On the finest
#: samples, rounding alone gives 1e-5.
CORNER = 1e-3


def convex_envelope(samples: Array) -> Array:
    """The support function of the Wulff shape, at the same angles.

    It equals γ at the corners of the Frank diagram's convex hull. Between two of them it is x·n,
    for the corner x of the Wulff shape.
    """
    count = len(samples)
    theta = even_angles(count)
    frank = directions(theta) * (samples.mean() / samples)[:, None]
    x, y = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(frank))).T
    touching = np.unique(np.rint(np.arctan2(y, x) * count / (2 * np.pi)).astype(int) % count)
    after = touching.searchsorted(np.arange(count), side="right")
    low, high = touching[after - 1], touching[after % len(touching)]
    step = 2 * np.pi / count
    behind, ahead = (np.arange(count) - low) % count, (high - np.arange(count)) % count
    mixed = samples[low] * np.sin(step * ahead) + samples[high] * np.sin(step * behind)
    return mixed / np.sin(step * (ahead + behind))


def missing_directions(envelope: Array) -> Array:
    """The first and last angle of each range of normals that the Wulff shape lacks, (n, 2)."""
    step = 2 * np.pi / len(envelope)
    chords = np.roll(envelope, 1) + np.roll(envelope, -1) - 2 * np.cos(step) * envelope
    is_missing = chords < CORNER * step**2 * envelope
    starts = np.flatnonzero(is_missing & ~np.roll(is_missing, 1)) - 1
    ends = np.flatnonzero(~is_missing & np.roll(is_missing, 1))
    if len(ends) and ends[0] <= starts[0]:  # the last range passes through θ = 0
        starts = np.append(starts[-1] - len(envelope), starts[:-1])
    return np.column_stack([starts, ends]).astype(float) * step
