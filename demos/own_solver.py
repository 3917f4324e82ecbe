"""The paper's weak form in a solver of your own, with dolfinx_mpc's periodic constraint.

Given the curve xᵐ on ρ ∈ [0, 1], a step finds the periodic x such that, for all periodic η,

    (H(xᵐ_ρ) (x − xᵐ)/Δt, η)ʰ + (Φ_p(x_ρ), η_ρ)ʰ = 0,

    Φ(p) = ½ γ(p⊥)²,    H(p) = γ/|γ_p|² [[γ, γ_p·p], [−γ_p·p, γ]]  with γ and γ_p at p⊥.

(·,·)ʰ is the trapezoid rule, and the curve runs clockwise, so that x_ρ⊥ points outward. This is the
scheme for a γ that does not depend on the position. `Anisotropy.gamma` gives γ in UFL; the rest is
plain DOLFINx, to which you can add fields and equations. It needs conda-forge's dolfinx_mpc.
"""

import sys

import numpy as np
import ufl
from common import save_figure, start
from matplotlib.figure import Figure

import dolfincsf as csf

folder = start("own_solver")
try:
    import dolfinx_mpc
except ImportError:
    print("own_solver was left out: it needs dolfinx_mpc, from conda-forge.", file=sys.stderr)
    sys.exit()
from dolfinx import fem, mesh  # noqa: E402
from mpi4py import MPI  # noqa: E402

J, DT, STEPS = 128, 1e-3, 100
anisotropy = csf.anisotropies.kfold(6, 0.028)
curve = csf.curves.mikula(J)[::-1]

V = fem.functionspace(mesh.create_unit_interval(MPI.COMM_SELF, J), ("Lagrange", 1, (2,)))
periodic = dolfinx_mpc.MultiPointConstraint(V)
periodic.create_periodic_constraint_geometrical(
    V, lambda rho: np.isclose(rho[0], 1), np.zeros_like, bcs=[]
)
periodic.finalize()

# The functions live on the constraint's space, the test and trial functions on the original one.
x, x_old = fem.Function(periodic.function_space), fem.Function(periodic.function_space)
eta = ufl.TestFunction(V)
dx = ufl.dx(metadata={"quadrature_rule": "vertex", "quadrature_degree": 1})

normal = ufl.variable(ufl.perp(x_old.dx(0)))
gamma = anisotropy.gamma(x_old, normal)
gamma_p = ufl.diff(gamma, normal)
skew = ufl.dot(gamma_p, x_old.dx(0))
H = gamma / ufl.dot(gamma_p, gamma_p) * ufl.as_matrix([[gamma, skew], [-skew, gamma]])

p = ufl.variable(x.dx(0))
Phi = anisotropy.gamma(x_old, ufl.perp(p)) ** 2 / 2

F = (ufl.dot(H * (x - x_old) / DT, eta) + ufl.dot(ufl.diff(Phi, p), eta.dx(0))) * dx
problem = dolfinx_mpc.NonlinearProblem(
    F, x, periodic, J=ufl.derivative(F, x, ufl.TrialFunction(V)),
    petsc_options={
        "snes_rtol": 1e-11, "snes_stol": 0, "snes_error_if_not_converged": True,
        "ksp_type": "preonly", "pc_type": "lu",
    },
)  # fmt: skip

node = np.rint(J * V.tabulate_dof_coordinates()[:, 0]).astype(int)
x.x.array[:] = curve[node % J].ravel()
for _ in range(STEPS):
    x_old.x.array[:] = x.x.array
    problem.solve()
ring = x.x.array.reshape(-1, 2)[np.argsort(node)]
np.savetxt(folder / "curve.csv", ring[:J], delimiter=",", header="x,y", comments="")

solved = csf.solve(curve, anisotropy, t_end=STEPS * DT, dt=DT).curves[-1]
difference = abs(ring[:J] - solved).max()
print(f"After {STEPS} steps, the nodes differ from those of csf.solve by {difference:.1e}.")

figure = Figure()
axes = figure.add_subplot(aspect="equal")
axes.fill(*curve.T, color="0.9", label="t = 0")
axes.plot(*ring.T, label="dolfinx_mpc")
axes.plot(*solved.T, ".", label="csf.solve")
axes.legend()
save_figure(figure, folder / "curves.png")
