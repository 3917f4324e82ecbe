"""A level set and a phase field for V = κ + f, as py-pde equations. Both are positive inside.

Each right-hand side is one Numba loop that serves every grid and setting. As an expression, py-pde
would compile it anew for each of them, which takes far longer than the runs.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import contourpy
import numba
import numpy as np
import pde
import shapely
from scipy import ndimage

from dolfincsf.geometry.vectors import Array

compiled = numba.njit(fastmath=True, error_model="numpy")


@compiled
def padded(u: Array) -> Array:
    """With the ghost cells of a zero normal derivative."""
    p = np.empty((u.shape[0] + 2, u.shape[1] + 2))
    for i in range(u.shape[0]):
        for j in range(u.shape[1]):
            p[i + 1, j + 1] = u[i, j]
        p[i + 1, 0], p[i + 1, -1] = u[i, 0], u[i, -1]
    p[0], p[-1] = p[1], p[-2]
    return p


@compiled
def level_set_rate(u: Array, h: float, f: float) -> Array:
    """|∇u| (div(∇u/|∇u|) + f), to second order."""
    p, rate = padded(u), np.empty_like(u)
    for i in range(u.shape[0]):
        left, mid, right = p[i], p[i + 1], p[i + 2]
        for j in range(u.shape[1]):
            x, y = (right[j + 1] - left[j + 1]) / 2, (mid[j + 2] - mid[j]) / 2
            xx = right[j + 1] + left[j + 1] - 2 * mid[j + 1]
            yy = mid[j + 2] + mid[j] - 2 * mid[j + 1]
            xy = (right[j + 2] + left[j] - right[j] - left[j + 2]) / 4
            bending = (xx * y * y + yy * x * x - 2 * xy * x * y) / (x * x + y * y + 1e-30)
            # The mean square of the one-sided slopes: the central one vanishes on a ridge.
            slope = math.sqrt(x * x + y * y + (xx * xx + yy * yy) / 4)
            rate[i, j] = bending / h**2 + f / h * slope
    return rate


@compiled
def allen_cahn_rate(u: Array, h: float, f: float, width: float) -> Array:
    """Δu + (1 − u²)(2u/w² + f/w), whose flat front tanh(d/w) moves at exactly the speed f."""
    p, rate = padded(u), np.empty_like(u)
    for i in range(u.shape[0]):
        left, mid, right = p[i], p[i + 1], p[i + 2]
        for j in range(u.shape[1]):
            v = mid[j + 1]
            laplace = (right[j + 1] + left[j + 1] + mid[j + 2] + mid[j] - 4 * v) / h**2
            rate[i, j] = laplace + (1 - v * v) * (2 / width**2 * v + f / width)
    return rate


class Equation(pde.PDEBase):
    """u_t = rate(u, *constants), for py-pde's NumPy and Numba backends."""

    def __init__(self, rate: Callable[..., Array], *constants: float) -> None:
        super().__init__()
        self.rate, self.constants = rate, constants

    def evolution_rate(self, state: pde.ScalarField, t: float = 0) -> pde.ScalarField:
        return pde.ScalarField(state.grid, self.rate(state.data, *self.constants))

    def make_evolution_rate(
        self, state: pde.ScalarField, backend: object
    ) -> Callable[[Array, float], Array]:
        rate, constants = self.rate, self.constants
        return lambda u, t: rate(u, *constants)


class Grid:
    """Square cells of side h in a box, with the exact signed distance to a shape's boundary."""

    def __init__(self, shape: shapely.Geometry, bounds: Array, h: float) -> None:
        low, cells = bounds[:2], np.ceil((bounds[2:] - bounds[:2]) / h).astype(int)
        self.h, self.cells = h, pde.CartesianGrid(np.c_[low, low + h * cells], cells)
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
        edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
        points = self.cells.cell_coords.reshape(-1, 2)
        _, distance = shapely.STRtree(shapely.linestrings(edges)).query_nearest(
            shapely.points(points), return_distance=True, all_matches=False
        )
        inside = shapely.contains_xy(shape, *points.T)
        self.distance = np.where(inside, distance, -distance).reshape(cells)

    def positive_part(self, u: Array) -> shapely.Geometry:
        """By cubic splines on a finer grid, so that tracing adds little error."""
        indices = [np.arange(0, n - 1, 1 / 4) for n in u.shape]
        fine = ndimage.map_coordinates(u, np.meshgrid(*indices, indexing="ij"), mode="reflect")
        x, y = (a[0] + self.h * i for a, i in zip(self.cells.axes_coords, indices, strict=True))
        lines = contourpy.contour_generator(x, y, fine.T).lines(0)
        rings = [shapely.make_valid(shapely.Polygon(line)) for line in lines if len(line) > 3]
        return functools.reduce(shapely.symmetric_difference, rings, shapely.Polygon())


class Settings(NamedTuple):
    step: float  # in h²
    width: float  # w of the first profile tanh(d/w), in h

    def steps(self, h: float, t_end: float) -> int:
        return math.ceil(t_end / (self.step * h**2))


#: The longest steps are near the limit of stability. Shorter ones hardly help the phase field.
#: A width of 1000 gives the signed distance itself.
SEARCH = {
    "level set": [Settings(step, width) for step in (0.48, 0.24) for width in (8, 16, 32, 1000)],
    "phase field": [Settings(0.22, width) for width in (2.5, 3, 4, 5, 6)],
}


def prepare(
    method: str, f: float, t_end: float, grid: Grid, settings: Settings, backend: str
) -> Callable[[], Array]:
    """Set a run up. The Numba backend is faster, but compiles for seconds."""
    width = settings.width * grid.h
    equation = {
        "level set": Equation(level_set_rate, grid.h, f),
        "phase field": Equation(allen_cahn_rate, grid.h, f, width),
    }[method]
    first = pde.ScalarField(grid.cells, np.tanh(grid.distance / width))
    dt = t_end / settings.steps(grid.h, t_end)
    stepper = pde.EulerSolver(equation, backend=backend).make_stepper(first, dt)

    def run() -> Array:
        state = first.copy()
        stepper(state, 0.0, t_end)
        return state.data

    return run
