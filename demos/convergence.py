"""The scheme's errors against an exact solution: order 2 in L² and 1 in H¹, with Δt = 1/J².

For γ = √(p₁² + δ² p₂²), the ellipses x = √(1 − 2t) (cos 2πρ, δ sin 2πρ) follow the flow. The
scheme also moves its nodes along the curve, so x solves it only with the source
H(x, x_ρ) x_t − [Φ_p(x, x_ρ)]_ρ, which `term` adds to the weak form.

Usage: [mpiexec -n 2] python demos/convergence.py [J ...]
"""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import ufl

import dolfincsf as csf
from dolfincsf.terminal import is_first_rank

DELTA = 0.5


def exact(t: float, rho: np.ndarray) -> np.ndarray:
    angle = 2 * np.pi * rho
    return np.sqrt(1 - 2 * t) * np.column_stack([np.cos(angle), DELTA * np.sin(angle)])


def source(s: Any) -> ufl.Form:
    angle = 2 * ufl.pi * s.rho
    x = ufl.sqrt(1 - 2 * s.t) * ufl.as_vector([ufl.cos(angle), DELTA * ufl.sin(angle)])
    x_t, x_rho = -x / (1 - 2 * s.t), s.d_rho(x)
    return ufl.dot(s.H(x, x_rho) * x_t - s.d_rho(s.Phi_p(x, x_rho)), s.eta) * s.dx


if __name__ == "__main__":
    case = {
        "curve": {"name": "ellipse", "a": 1.0, "b": DELTA},
        "anisotropy": {"name": "elliptic", "delta": DELTA},
        "term": f"{__file__}:source",
        "save_every": 1 / 16,
    }
    J = np.array(sorted({int(J) for J in sys.argv[1:]}) or [32, 64, 128, 256, 512])
    steps = 45 * J**2 // 100
    folder = Path(os.environ.get("DOLFINCSF_RESULTS") or "results") / "convergence"
    csf.convergence(
        case, folder, nodes=J, dt=1 / J**2, t_end=steps / J**2, exact=exact, norms=["l2", "h1"],
        overwrite=True,
    )  # fmt: skip
    if is_first_rank():
        print((folder / "orders.txt").read_text("utf-8"), end="")
        print(f"Plot: {folder / 'orders.png'}")
