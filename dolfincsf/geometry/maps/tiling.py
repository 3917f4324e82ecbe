"""The boundaries of grains that fill a domain, as plain arrays."""

from typing import NamedTuple

import numpy as np

from dolfincsf.geometry.vectors import Array, Indices

#: The label of everything that is not in the domain.
OUTSIDE = int(np.iinfo(np.int64).min)


class Tiling(NamedTuple):
    """What a network is built from, whatever the source of the map."""

    #: Each boundary between two grains, from end to end. It ends only at a junction or on an
    #: outline, and ends that meet are identical. An island repeats its first point.
    paths: list[Array]
    #: The labels on each path's left and on its right. The left is the greater.
    sides: Indices
    #: The domain's boundary, with the domain on its left: its corners, and the first one again.
    outlines: list[Array]
    #: For each outline, the label of a grain that touches it.
    outline_labels: Indices
