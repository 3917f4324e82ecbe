"""What plots show of an energy, as plain arrays that a stored result can keep."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import shapely

from dolfincsf.driver.result import Result, Shape
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy
    from dolfincsf.model.formula import Formula
    from dolfincsf.model.gridded import GriddedWeight
    from dolfincsf.model.sampling import Sampler

LINES = 161  # of a grid, each way
ANGLES = 1440
MOST_PIXELS = 400
MARGIN = 0.18  # round the curves, as a fraction of their extent


def backdrop(solution: Result) -> dict[str, Array]:
    """Arrays of floats, by name. Each group is there only if it applies.

    ``wulff``
        The Wulff shape's boundary, (n, 2), if γ does not depend on z.
    ``gamma_used``, and ``gamma_rows`` or ``gamma_given``
        The angle θ and γ, (n, 2), if γ came from a table's rows or was convexified.
    ``surface``, ``surface_x``, ``surface_y``
        F(z) in ℝ³, (rows, columns, 3), for a metric that comes from a surface.
    ``weight``, ``weight_x``, ``weight_y``
        a(z), (rows, columns), if it varies and there is no surface.
    ``domain``, ``domain_x``, ``domain_y``
        A function that is positive where the energy is defined, if its zero is near the curves.
    ``y_down``
        [1.0] if the coordinates are an image's columns and rows, so that y points down.

    ``name[row, column]`` is the value at ``(name_x[column], name_y[row])``. These axes increase,
    not always evenly. A surface or weight is NaN outside the domain. The names are part of the
    result format: add to them, but never change one.
    """
    if solution.anisotropy is None:
        return dict(solution.backdrop)
    sampler = solution.anisotropy._sampler
    energy, (low, high) = sampler.energy, view(solution)
    x, y = np.linspace(low, high, LINES).T
    arrays: dict[str, Array] = {}
    if not energy.gamma_varies:
        arrays["wulff"] = solution.anisotropy.wulff_shape()
    arrays |= given_and_used(solution.anisotropy)
    if energy.embedding is not None:
        axes = _whole_surface(sampler, energy.embedding, x, y)
        arrays |= _named("surface", _inside(sampler, energy.embedding, *axes), *axes)
    elif sampler.grid is not None:
        arrays |= _cropped(sampler.grid, low, high)
    elif energy.weight_varies:
        arrays |= _named("weight", _inside(sampler, energy.weight, x, y), x, y)
    if energy.definition.domain is not None and sampler.grid is None:
        domain = sampler(energy.domain, _points(x, y))
        if not (domain > 0).all():
            arrays |= _named("domain", domain, x, y)
    return arrays


def given_and_used(anisotropy: "Anisotropy") -> dict[str, Array]:
    """The arrays of :func:`backdrop` whose names start with gamma."""
    if (given := anisotropy._given) is None:
        return {}
    theta = np.linspace(0, 2 * np.pi, ANGLES + 1)
    name = "gamma_rows" if given.is_table else "gamma_given"
    return {
        "gamma_used": np.column_stack([theta, anisotropy.values(theta)]),
        name: np.column_stack([given.theta, given.values]),
    }


def view(solution: Result, margin: float = MARGIN) -> tuple[Array, Array]:
    """The lower and upper corner of a box round the saved shapes that is never a thin strip."""
    return view_of(
        solution.shapes[0], (solution._saved(i).points for i in range(len(solution.shapes))), margin
    )


def view_of(first: Shape, nodes: Iterable[Array], margin: float) -> tuple[Array, Array]:
    """The same, round these nodes. It holds all grains, but not all of a wall that runs on."""
    curves = [points for points in nodes if len(points)]
    if isinstance(first, Network) and first.grains:
        curves.append(shapely.total_bounds(list(first.grains.values())).reshape(2, 2))
    elif isinstance(first, Network) and not curves:
        curves = [wall.points for wall in first.walls] or [np.eye(2)]
    low = np.array([min(curve[:, axis].min() for curve in curves) for axis in (0, 1)])
    high = np.array([max(curve[:, axis].max() for curve in curves) for axis in (0, 1)])
    longer = (high - low).max()
    half = np.maximum(high - low, longer / 3) / 2 + margin * longer
    return (low + high) / 2 - half, (low + high) / 2 + half


def _named(name: str, values: Array, x: Array, y: Array) -> dict[str, Array]:
    arrays = {name: values, f"{name}_x": x, f"{name}_y": y}
    return {key: np.array(array, dtype=float, order="C") for key, array in arrays.items()}


def _points(x: Array, y: Array) -> Array:
    return np.stack(np.meshgrid(x, y), axis=-1)


def _inside(sampler: "Sampler", formula: "Formula", x: Array, y: Array) -> Array:
    points = _points(x, y)
    values = sampler(formula, points)
    values[~(sampler(sampler.energy.domain, points) > 0)] = np.nan
    values[np.isinf(values)] = np.nan
    return values


def _whole_surface(sampler: "Sampler", F: "Formula", x: Array, y: Array) -> list[Array]:
    """Axes that go once round where z is an angle, and far out where infinity is one point."""
    probes = _points(x[::16], y[::16]).reshape(-1, 2)
    probes = probes[np.isfinite(sampler(F, probes)).all(axis=1)]
    if len(probes) < 2:
        return [x, y]
    near = sampler(F, probes)
    size = np.ptp(near, axis=0).max()

    reach = max(np.abs(probes).max(), 1.0)
    far = sampler(F, 1e9 * reach * np.array([[1, 0.3], [-0.4, 1], [-1, -0.7], [0.6, -1]]))
    if np.isfinite(far).all() and np.ptp(far, axis=0).max() < 1e-4 * size:
        outer = np.tan(np.linspace(-1.57, 1.57, 2 * (LINES // 3)))
        return [np.union1d(axis[::2], outer) for axis in (x, y)]

    axes = [x, y]
    for i, turn in enumerate(2 * np.pi * np.eye(2)):
        if np.abs(sampler(F, probes + turn) - near).max() < 1e-9 * size:
            half = max(np.pi, np.ptp(axes[i]) / 2)
            axes[i] = axes[i].mean() + np.linspace(-half, half, LINES)
    return axes


def _cropped(grid: "GriddedWeight", low: Array, high: Array) -> dict[str, Array]:
    """The grid's own values in the box, thinned if they are many."""
    columns, rows = _span(grid.x, low[0], high[0]), _span(grid.y, low[1], high[1])
    arrays = _named("weight", grid.values[rows, columns], grid.x[columns], grid.y[rows])
    if all(np.array_equal(axis, np.arange(len(axis))) for axis in (grid.x, grid.y)):
        arrays["y_down"] = np.ones(1)
    return arrays


def _span(axis: Array, low: float, high: float) -> slice:
    start, stop = np.searchsorted(axis, [low, high]).tolist()
    return slice(max(start - 1, 0), stop + 1, 1 + (stop - start) // MOST_PIXELS)
