"""Our periodic mesh against dolfinx_mpc's periodic constraint on an ordinary one."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.model import form, symbols

DEMO = Path(__file__).parents[1] / "demos/own_solver.py"
DT, FORCING, SPLITTING = 1e-3, 0.7, 1.3

needs_mpc = pytest.mark.skipif(not importlib.util.find_spec("dolfinx_mpc"), reason="no dolfinx_mpc")


def lopsided(z, p):
    """Depends on the position, and is not even."""
    return ufl.sqrt((2 + ufl.sin(z[0])) * p[0] ** 2 + p[1] ** 2) + 0.3 * ufl.cos(z[1]) * p[1]


def step_under_the_constraint(curve, anisotropy, orientation):
    """The solver's own residual, with its symbols replaced by functions on an ordinary mesh."""
    import dolfinx_mpc
    from dolfinx import fem, mesh
    from mpi4py import MPI

    interval = mesh.create_unit_interval(MPI.COMM_SELF, len(curve))
    V = fem.functionspace(interval, ("Lagrange", 1, (2,)))
    periodic = dolfinx_mpc.MultiPointConstraint(V)
    periodic.create_periodic_constraint_geometrical(
        V, lambda rho: np.isclose(rho[0], 1), np.zeros_like, bcs=[]
    )
    periodic.finalize()
    u, x_old, velocity = (fem.Function(periodic.function_space) for _ in range(3))
    node = np.rint(len(curve) * V.tabulate_dof_coordinates()[:, 0]).astype(int)
    x_old.x.array[:] = curve[node % len(curve)].ravel()

    numbers = np.zeros(symbols.STEP.ufl_shape)
    for symbol, value in [
        (symbols.DT, DT), (symbols.FORCING, FORCING),
        (symbols.SPLITTING, SPLITTING), (symbols.ORIENTATION, orientation),
    ]:  # fmt: skip
        numbers[int(symbol.ufl_operands[1][0])] = value
    actual = {
        symbols.U: u, symbols.X_OLD: x_old, symbols.VELOCITY: velocity,
        symbols.STEP: fem.Constant(interval, numbers), form.eta: ufl.TestFunction(V),
    }  # fmt: skip
    for slot, value in anisotropy._sampler.values.items():
        actual[symbols.Parameter(slot, value.shape)] = fem.Constant(interval, value)
    (integral,) = form.residual(anisotropy._sampler.energy, None, None).integrals()
    F = ufl.replace(integral.integrand(), actual) * ufl.dx(interval, metadata=integral.metadata())

    options = {"snes_rtol": 1e-12, "snes_stol": 0, "ksp_type": "preonly", "pc_type": "lu"}
    jacobian = ufl.derivative(F, u, ufl.TrialFunction(V))
    problem = dolfinx_mpc.NonlinearProblem(F, u, periodic, J=jacobian, petsc_options=options)
    assert problem.solve()[1] > 0
    return curve + u.x.array.reshape(-1, 2)[np.argsort(node)[:-1]]


@needs_mpc
@pytest.mark.parametrize("orientation", [1, -1], ids=["clockwise", "counter-clockwise"])
@pytest.mark.parametrize("energy", ["sixfold", "weighted"])
def test_a_step_of_our_form_under_the_constraint_is_our_step(energy, orientation):
    if energy == "sixfold":
        anisotropy = csf.anisotropies.kfold(6, 0.028)
    else:
        anisotropy = csf.Anisotropy(lopsided, lambda z: 1 + z[0] ** 2 + 0.2 * z[0] * z[1])
    curve = csf.curves.mikula(64)[::-orientation]
    ours = csf.step(curve, anisotropy, dt=DT, forcing=FORCING, splitting=SPLITTING)
    theirs = step_under_the_constraint(curve, anisotropy, orientation)
    assert np.linalg.norm(ours - curve, axis=1).min() > 1e-5
    assert abs(theirs - ours).max() < 1e-9


def run_demo(folder, prelude=""):
    code = f"import runpy, sys; {prelude}runpy.run_path({str(DEMO)!r})"
    path = os.pathsep.join([str(DEMO.parent), *sys.path])
    variables = os.environ | {"DOLFINCSF_RESULTS": str(folder), "PYTHONPATH": path}
    return subprocess.run(
        [sys.executable, "-c", code], env=variables, capture_output=True, text=True, timeout=300
    )


@needs_mpc
def test_the_demos_solver_ends_with_our_curve(tmp_path):
    done = run_demo(tmp_path)
    assert done.returncode == 0, done.stderr
    theirs = np.loadtxt(tmp_path / "own_solver/curve.csv", delimiter=",", skiprows=1)
    curve, sixfold = csf.curves.mikula(128)[::-1], csf.anisotropies.kfold(6, 0.028)
    ours = csf.solve(curve, sixfold, t_end=0.1, dt=1e-3).curves[-1]
    assert abs(theirs - ours).max() < 1e-9


def test_without_dolfinx_mpc_the_demo_says_so_and_lets_the_other_demos_run(tmp_path):
    done = run_demo(tmp_path, "sys.modules['dolfinx_mpc'] = None; ")
    assert (done.returncode, done.stdout) == (0, "")
    assert "it needs dolfinx_mpc" in done.stderr
