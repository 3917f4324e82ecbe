"""An energy's formulas at NumPy points, for one set of parameter values."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.angular import AngularTable
from dolfincsf.model.energy import Energy
from dolfincsf.model.formula import Formula
from dolfincsf.model.gridded import GriddedWeight
from dolfincsf.model.symbols import AT_P, AT_PERP_P, TABLE, P, Z


def even_angles(count: int) -> Array:
    """Angles at equal steps round the circle, from 0."""
    return np.linspace(0, 2 * np.pi, count, endpoint=False)


def directions(theta: ArrayLike) -> Array:
    """Unit vectors at the given angles."""
    return np.stack([np.cos(theta), np.sin(theta)], axis=-1)


def by_component(vectors: Array) -> Array:
    """With the last axis first, as formulas take their values."""
    return vectors.transpose(-1, *range(vectors.ndim - 1))


@dataclass(frozen=True, eq=False)
class Sampler:
    """An energy together with the values of its symbols."""

    energy: Energy
    values: dict[int, Array]  # by the parameter's slot
    grid: GriddedWeight | None
    angles: AngularTable | None = None

    def __call__(self, formula: Formula, z: ArrayLike, p: ArrayLike = (1, 0)) -> Array:
        """The formula at points and vectors whose last axis is (x, y); the others broadcast."""
        z, p = np.asarray(z, dtype=float), np.asarray(p, dtype=float)
        if z.shape[-1:] != (2,):
            raise ValueError(f"z must be a point (x, y) or an array of them, not shape {z.shape}.")
        values = self.values | {Z.count(): by_component(z), P.count(): by_component(p)}
        if self.grid is not None:
            values[TABLE.count()] = by_component(self.grid.table(z))
        if self.angles is not None:
            for symbol, normals in ((AT_P, p), (AT_PERP_P, p[..., ::-1] * (-1, 1))):
                if symbol in formula.symbols:
                    values[symbol.count()] = by_component(self.angles.table(normals))
        return formula.evaluate(values, np.broadcast_shapes(z.shape[:-1], p.shape[:-1]))
