"""What was read from a case's curve and weight files, so that no result mixes two readings.

The same bytes may give other numbers after an upgrade of dolfincsf or of a library.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dolfincsf.geometry.vectors import Array

_PRIME = 2**31 - 1
#: Digests that differ by this fraction of the largest value differ only by rounding.
_ROUNDING = 1e-13

type Digest = list[float]


@dataclass(frozen=True)
class Reading:
    """One file, read in one way."""

    path: Path
    digest: Digest | None  #: None if the file is refused
    is_as_in_0_2: Callable[[], bool]  #: for results of 0.2.0, which stored no digest


def digest(values: Array) -> Digest:
    """The largest value, the shape and three scrambled means.

    A hash would differ between machines, where the last bit of a sine or a blur does.
    """
    flat = np.ravel(values)
    squares = np.arange(1, flat.size + 1, dtype=np.int64) ** 2 % _PRIME
    factors = (squares * seed % _PRIME / _PRIME for seed in (742938285, 950706376, 1226874159))
    means = [float(np.mean(flat * factor)) for factor in factors]
    return [float(np.abs(flat).max()), *values.shape, *means]


def digests(readings: Mapping[str, Reading]) -> dict[str, Digest | None]:
    """The entry "readings" of a manifest."""
    return {key: reading.digest for key, reading in readings.items()}


def require_read_as_before(
    readings: Mapping[str, Reading], manifest: Mapping[str, Any], folder: Path
) -> None:
    """Raise a ValueError that names the first file that now gives other numbers."""
    stored = manifest.get("readings")
    for key, now in readings.items():
        if stored is None:
            is_same = now.is_as_in_0_2()
        else:
            is_same = key not in stored or agree(stored[key], now.digest)
        if not is_same:
            raise ValueError(
                f"{folder} cannot be resumed, because {now.path} is now read differently than by "
                f"dolfincsf {manifest['packages']['dolfincsf']}, which wrote that folder. Nothing "
                "was changed. The earlier reading may be wrong, so check the curve or weight in "
                "the result. Run the case again into another folder, or resume it with the "
                "earlier installation."
            )


def agree(old: Digest | None, new: Digest | None) -> bool:
    """Whether two digests differ only by rounding."""
    if old is None or new is None:
        return old is new
    return old[1:-3] == new[1:-3] and np.allclose(old, new, rtol=0, atol=_ROUNDING * old[0])
