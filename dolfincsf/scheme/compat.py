"""All that differs between the supported releases: DOLFINx 0.9 to 0.11, and PETSc 3.22 to 3.25."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import basix.ufl
import dolfinx
import numpy as np
import ufl
from dolfinx import cpp, fem
from mpi4py import MPI
from petsc4py import PETSc

from dolfincsf.stack import release

_DOLFINX_0_9 = release(dolfinx.__version__) < (0, 10)
_INTERVAL = cpp.mesh.CellType.interval

#: The key of the packed coefficients of an integral over all cells.
ALL_CELLS = (fem.IntegralType.cell, -1 if _DOLFINX_0_9 else 0)

_PETSC = PETSc.Sys.getVersion()
_REASON = PETSc.SNES.ConvergedReason

#: Why SNES stopped, if the residual is infinite or NaN.
NOT_FINITE = getattr(_REASON, "DIVERGED_FUNCTION_NANORINF", None) or _REASON.DIVERGED_FNORM_NAN

#: The bisection line search ends once the slope along the step has fallen by this factor.
_SLOPE_REDUCTION = 0.1
#: It also ends once the bracket is this fraction of the step, as PETSc's own does by default.
_SHORTEST_BRACKET = 1e-6


def element(described: Any) -> Any:
    """DOLFINx's element for a vector-valued or mixed Basix element on intervals."""
    if _DOLFINX_0_9 and described.is_mixed:
        return cpp.fem.FiniteElement_float64([*map(element, described.sub_elements)])
    if _DOLFINX_0_9:
        scalar = described.basix_element._e
        return cpp.fem.FiniteElement_float64(scalar, described.block_size, False)
    return fem.finiteelement(_INTERVAL, described, np.float64)._cpp_object


#: An ordering for LU. On 10,000 grains, PETSc's own takes 20 times as long as SuiteSparse's.
MINIMUM_DEGREE = "amd" if PETSc.Sys.hasExternalPackage("amd") else "qmd"


def topology(comm: Any, vertex_map: Any, cell_map: Any, ends: Any) -> Any:
    """Intervals whose vertices are the rows of ``ends``."""
    cells = cpp.graph.AdjacencyList_int32(ends)
    if not _DOLFINX_0_9:
        return cpp.mesh.Topology(_INTERVAL, vertex_map, cell_map, cells, None)
    vertices = np.arange(vertex_map.size_local, dtype=np.int32)[:, None]
    made = cpp.mesh.Topology(comm, _INTERVAL)
    made.set_index_map(0, vertex_map)
    made.set_index_map(1, cell_map)
    made.set_connectivity(cpp.graph.AdjacencyList_int32(vertices), 0, 0)
    made.set_connectivity(cells, 1, 0)
    return made


def plane_mesh(points: Any, cells: Any) -> Any:
    """An ordinary mesh of intervals in the plane. On one rank, any number may share a vertex."""
    domain = ufl.Mesh(basix.ufl.element("Lagrange", "interval", 1, shape=(2,)))
    # By keyword, since 0.10 swapped these two.
    return dolfinx.mesh.create_mesh(MPI.COMM_SELF, cells, x=points.copy(), e=domain)


def function_space(mesh: Any, element: Any, dofmap: Any, shape: tuple[int, ...]) -> Any:
    """A space of values of that shape."""
    value_shape = [list(shape)] if _DOLFINX_0_9 else []
    return cpp.fem.FunctionSpace_float64(mesh, element, dofmap, *value_shape)


def form(
    address: int, spaces: list[Any], functions: list[Any], constants: list[Any], mesh: Any
) -> Any:
    """The compiled form at ``address``, over the whole mesh."""
    if _DOLFINX_0_9:
        return cpp.fem.Form_float64(address, spaces, functions, constants, {}, {}, mesh)
    return cpp.fem.Form_float64([address], spaces, functions, constants, {}, [], mesh)


def is_used(option: str) -> bool:
    """Whether PETSc has read this option. It is named with its prefix, but no dash."""
    if hasattr(PETSc.Options, "used"):
        return bool(PETSc.Options().used(option))
    used = ctypes.c_int(0)  # petsc4py 3.22 does not wrap the function, but is linked to it
    ctypes.CDLL(PETSc.__file__).PetscOptionsUsed(None, option.encode(), ctypes.byref(used))
    return bool(used)


def bisection(
    snes: PETSc.SNES, residual: Callable[[PETSc.SNES, PETSc.Vec, PETSc.Vec], None]
) -> dict[str, object]:
    """Prepare a search for the zero of the residual along each step; return the options to set."""
    if _PETSC >= (3, 23):
        return {
            "snes_linesearch_type": "bisection",
            "snes_linesearch_max_it": 40,
            "snes_linesearch_rtol": _SLOPE_REDUCTION,
            "snes_linesearch_atol": 0,
        }

    def shorten(x: PETSc.Vec, update: PETSc.Vec) -> bool:
        trial, f = x.duplicate(), x.duplicate()

        def slope(fraction: float) -> float:
            trial.waxpy(-fraction, update, x)
            residual(snes, trial, f)
            return f.dot(update)

        # PETSc subtracts the update next. That must stay whole, as its norm measures the error.
        x.axpy(1 - _bisect(slope), update)
        return False

    snes.setLineSearchPreCheck(shorten)
    return {"snes_linesearch_type": "basic"}


def _bisect(slope: Callable[[float], float]) -> float:
    """Roughly where ``slope`` changes its sign in (0, 1], or 1 if it does not."""
    left, right, fraction = 0.0, 1.0, 1.0
    start, found = slope(left), slope(right)
    if start * found > 0:
        return fraction
    while math.isfinite(found) and abs(found) > _SLOPE_REDUCTION * abs(start):
        left, right = (fraction, right) if start * found > 0 else (left, fraction)
        if right - left < _SHORTEST_BRACKET:
            break
        fraction = (left + right) / 2
        found = slope(fraction)
    return fraction
