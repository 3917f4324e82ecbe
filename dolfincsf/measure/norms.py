"""The error of a computed shape, against an exact solution or a finer run."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from dolfincsf.driver.result import Shape, boundary
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.vectors import Array, dot
from dolfincsf.measure.distances import distance

#: These compare points with the same ρ, so they need the fixed, equal cells of fixed steps.
PARAMETRIC = ("l2", "h1")
NORMS = ("hausdorff", "area", *PARAMETRIC)

#: The exact curve's polygon has this many edges for each of the computed one's. Its own distance
#: from the curve is then a thousandth of theirs.
_FINER = 32
#: The step of the difference quotient for x_ρ, as a fraction of the cell.
_STEP = 1e-3


class Parametrised:
    """A curve as a function of ρ in [0, 1], which is smooth on each of so many equal ``cells``."""

    def __init__(self, points_at: Callable[[Array], Array], cells: int = 1) -> None:
        self.points_at, self.cells = points_at, cells


type Reference = Shape | Parametrised


def takes_rho(exact: Callable[..., Any]) -> bool:
    """Whether an exact solution is a parametrised curve, and not a shape."""
    return "rho" in inspect.signature(exact).parameters


def exact_at(exact: Callable[..., Any], t: float) -> Reference:
    """The user's exact solution at one time."""
    arguments = {"rho": None} if takes_rho(exact) else {}
    try:
        inspect.signature(exact).bind(t, **arguments)
    except TypeError as error:
        raise ValueError(f"exact must be exact(t, rho) or exact(t): {error}.") from None
    return Parametrised(functools.partial(_points, exact, t)) if arguments else exact(t)


def error(norm: str, shape: Shape, reference: Reference, closed: bool) -> float:
    """One of NORMS. For the parametric ones, both must be single curves."""
    if norm in PARAMETRIC:
        assert isinstance(shape, np.ndarray) and isinstance(reference, np.ndarray | Parametrised)
        if not isinstance(reference, Parametrised):
            reference = _interpolant(reference, closed)
        return _parametric_error(_interpolant(shape, closed), reference, norm == "h1")
    if isinstance(reference, Parametrised):
        nodes = len(boundary(shape, closed).points)
        closed &= not isinstance(shape, Network)  # whose exact curve goes from end to end
        reference = reference.points_at(np.linspace(0, 1, _FINER * max(nodes, 32) + 1))
    return distance(shape, reference, "area" if norm == "area" else "hausdorff", closed=closed)


def _points(exact: Callable[..., Any], t: float, rho: Array) -> Array:
    points = np.asarray(exact(t, rho=rho))
    if points.shape != (len(rho), 2) or points.dtype.kind not in "iuf":
        raise ValueError(
            "exact(t, rho) must return a row of two real numbers for each ρ, as "
            f"np.column_stack([x, y]) does. For {len(rho)} values it gave the shape {points.shape}."
        )
    if not np.isfinite(points).all():
        raise ValueError(f"The exact solution is NaN or infinite at t = {t:.7g}.")
    return points.astype(float)


def _interpolant(nodes: Array, closed: bool) -> Parametrised:
    path = np.concatenate([nodes, nodes[:1]]) if closed else nodes
    knots = np.linspace(0, 1, len(path))
    return Parametrised(
        lambda rho: np.column_stack([np.interp(rho, knots, each) for each in path.T]), len(path) - 1
    )


def _parametric_error(a: Parametrised, b: Parametrised, with_slope: bool) -> float:
    """By Gauss quadrature between the knots of both, which is exact for two polygons."""
    knots = np.union1d(*(np.arange(each.cells + 1) / each.cells for each in (a, b)))
    places, weights = np.polynomial.legendre.leggauss(3)
    halves = np.diff(knots)[:, None] / 2
    rho = (knots[:-1, None] + halves * (places + 1)).ravel()

    def gap(rho: Array) -> Array:
        return a.points_at(rho) - b.points_at(rho)

    parts = [gap(rho)]
    if with_slope:
        step = (2 * _STEP * halves).repeat(len(places))
        parts.append((gap(rho + step) - gap(rho - step)) / (2 * step[:, None]))
    return float(np.sqrt(sum((halves * weights).ravel() @ dot(each, each) for each in parts)))
