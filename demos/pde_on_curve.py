"""Solve an equation of your own on an evolved curve, in plain DOLFINx.

A solute spreads along the curve and decays. With the arc length s, its concentration solves

    −u_ss + u = f,    that is    ∫ ∇u·∇v + u v ds = ∫ f v ds  for all v.

On a mesh of intervals in the plane, UFL's grad is the gradient along the curve, and dx is ds.
To have an exact solution, take u = x₁. Since x_ss = κ ν, that needs f = x₁ − κ ν₁.
"""

import ufl
from common import save_figure, start
from matplotlib.figure import Figure

import dolfincsf as csf

folder = start("pde_on_curve")
from dolfinx import fem, io  # noqa: E402
from dolfinx.fem import petsc  # noqa: E402
from petsc4py import PETSc  # noqa: E402

curve = csf.solve(csf.curves.mikula(256), t_end=0.05, dt=1e-4).curves[-1]

mesh = csf.to_dolfinx(curve)
V = fem.functionspace(mesh, ("Lagrange", 1))
node = mesh.geometry.input_global_indices  # for each degree of freedom, its row of `curve`

f, u_h = fem.Function(V, name="f"), fem.Function(V, name="u")
kappa, nu = csf.measure.curvature(curve), csf.measure.normals(curve)
f.x.array[:] = (curve[:, 0] - kappa * nu[:, 0])[node]

u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
A = petsc.assemble_matrix(fem.form((ufl.dot(ufl.grad(u), ufl.grad(v)) + u * v) * ufl.dx))
A.assemble()
solver = PETSc.KSP().create(mesh.comm)
solver.setOperators(A)
solver.setType("preonly")
solver.getPC().setType("lu")
solver.solve(petsc.assemble_vector(fem.form(f * v * ufl.dx)), u_h.x.petsc_vec)

with io.VTKFile(mesh.comm, folder / "u.pvd", "w") as file:
    file.write_function([u_h, f])

error = abs(u_h.x.array - curve[node, 0]).max()
print(f"The largest error of u is {error:.1e}. Open {folder / 'u.pvd'} in ParaView.")

figure = Figure(figsize=(7, 4), dpi=150, layout="constrained")
for ax, field in zip(figure.subplots(1, 2), (f, u_h), strict=True):
    dots = ax.scatter(*curve[node].T, c=field.x.array, s=12)
    ax.set(aspect="equal", title=f"${field.name}$")
    figure.colorbar(dots)
save_figure(figure, folder / "fields.png")
