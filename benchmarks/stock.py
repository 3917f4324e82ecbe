"""Fixed steps with diagnostics, beside the same form in DOLFINx's NonlinearProblem without."""

from collections.abc import Callable

import numpy as np
import ufl

import dolfincsf as csf
from benchmarks.timing import race
from dolfincsf.geometry.topology import Topology
from dolfincsf.geometry.vectors import Array
from dolfincsf.model import form, symbols
from dolfincsf.scheme.mesh import Intervals

DT, STEPS = 1e-4, 3500


def stock_solver(curve: Array, anisotropy: csf.Anisotropy) -> Callable[[], Array]:
    """The loop that a FEniCSx user would write. Setting it up is not timed."""
    import dolfinx.fem.petsc  # after dolfincsf has started MPI

    topology = Topology.closed([len(curve)])
    interval, sampler = Intervals(topology, topology.parameter()), anisotropy._sampler
    mesh = dolfinx.mesh.Mesh(interval.mesh, symbols.INTERVAL)
    V = dolfinx.fem.FunctionSpace(mesh, symbols.space(2).ufl_element(), interval.nodal_space(2))
    x_old, u = dolfinx.fem.Function(V), dolfinx.fem.Function(V)
    values = sampler.values | {0: np.array([DT, 0, 0, 0, 0, -1, 0, 0, 0, 0])}
    actual = {symbols.X_OLD: x_old, symbols.U: u, form.eta: ufl.TestFunction(V)}
    actual |= {symbols.VELOCITY: ufl.zero(2)} | {
        symbols.Parameter(slot, value.shape): dolfinx.fem.Constant(mesh, value)
        for slot, value in values.items()
    }
    problem = dolfinx.fem.petsc.NonlinearProblem(
        ufl.replace(form.residual(sampler.energy, None, None), actual),
        u,
        petsc_options_prefix=f"stock_{anisotropy.name}_",
        petsc_options={"ksp_type": "preonly", "pc_type": "lu", "snes_error_if_not_converged": True},
    )

    def run() -> Array:
        x_old.x.array[:] = curve.ravel()
        for _ in range(STEPS):
            u.x.array[:] = 0
            problem.solve()
            x_old.x.array[:] += u.x.array
        return x_old.x.array.reshape(-1, 2).copy()

    return run


def compare(curve: Array, anisotropy: csf.Anisotropy) -> None:
    (ours, our_end), (theirs, their_end) = race(
        lambda: csf.solve(curve, anisotropy, t_end=DT * STEPS, dt=DT).curves[-1],
        stock_solver(curve, anisotropy),
    )
    print(
        f"{anisotropy.name}: {1e6 * ours / STEPS:.0f} µs a step, stock {1e6 * theirs / STEPS:.0f} "
        f"µs: {theirs / ours:.1f}× faster; they differ by {abs(our_end - their_end).max():.0e}"
    )


def main() -> None:
    compare(csf.curves.mikula(256), csf.anisotropies.kfold(6, 0.028))
    compare(csf.curves.circle(256, 2, (0, 0.5)), csf.surfaces.three_mountains())
