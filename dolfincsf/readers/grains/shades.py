"""Tells labels from the shades of a picture."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Fewer pixels than this are no evidence.
_FEW = 20


def looks_shaded(values: NDArray[Any]) -> bool:
    """Whether most changes of value are between pixels that are in no flat block of 2 × 2."""
    corners = [
        np.s_[i : len(values) - 1 + i, j : values.shape[1] - 1 + j] for i, j in np.ndindex(2, 2)
    ]
    is_flat = np.logical_and.reduce([values[each] == values[corners[0]] for each in corners])
    is_loose = values == values  # NaN is outside the domain
    for each in corners:
        is_loose[each] &= ~is_flat
    # Unindexed pixels are loose too, but they all have one value.
    distinct, counts = np.unique(values[is_loose], return_counts=True)
    if len(distinct) > 2 and counts.max() > 3 * np.sort(counts)[-2]:
        is_loose &= values != distinct[counts.argmax()]
    changes = loose = 0
    for rows, alone in (values, is_loose), (values.T, is_loose.T):
        differs = (rows[1:] != rows[:-1]) & (rows[1:] == rows[1:])
        changes += int(np.count_nonzero(differs))
        loose += int(np.count_nonzero(differs & alone[1:] & alone[:-1]))
    return bool(loose > max(0.4 * changes, _FEW))


def is_blended(pixels: NDArray[Any], values: NDArray[Any]) -> bool:
    """Whether many boundaries have a pixel whose colour is a mixture of those on its two sides."""
    colours = np.atleast_3d(pixels)[..., :3]
    changes = blends = 0
    for rows, shown in (values, colours), (values.T, colours.swapaxes(0, 1)):
        differs = (rows[1:] != rows[:-1]) & (rows[1:] == rows[1:])
        i, j = np.nonzero(differs[1:] & differs[:-1])
        before, own, after = (shown[i + step, j].astype(float) for step in range(3))
        to, fro, across = (
            np.linalg.norm(step, axis=1) for step in (own - before, after - own, after - before)
        )
        changes += int(np.count_nonzero(differs))
        blends += int(np.count_nonzero(to + fro < 1.02 * across))
    return bool(blends > max(0.15 * changes, _FEW))
