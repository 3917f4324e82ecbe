"""The scheme's errors against an exact solution: order 2 in L² and 1 in H¹, with Δt = 1/J².

For γ = √(p₁² + δ² p₂²), the ellipses x = √(1 − 2t) (cos 2πρ, δ sin 2πρ) follow the flow. The
scheme also moves its nodes along the curve, so x solves it only with the source
H(x, x_ρ) x_t − [Φ_p(x, x_ρ)]_ρ, which `term` adds to the weak form.

Usage: python demos/convergence.py [J ...]
"""

import sys
from typing import Any

import numpy as np
import ufl

import dolfincsf as csf

DELTA = 0.5


def source(s: Any) -> ufl.Form:
    angle = 2 * ufl.pi * s.rho
    x = ufl.sqrt(1 - 2 * s.t) * ufl.as_vector([ufl.cos(angle), DELTA * ufl.sin(angle)])
    x_t, x_rho = -x / (1 - 2 * s.t), s.d_rho(x)
    return ufl.dot(s.H(x, x_rho) * x_t - s.d_rho(s.Phi_p(x, x_rho)), s.eta) * s.dx


def errors(J: int) -> tuple[float, float]:
    """The largest L² and H¹ errors over ⌊0.45 J²⌋ steps, by Gauss quadrature on each cell."""
    points, weights = np.polynomial.legendre.leggauss(3)
    points, weights = (points[:, None] + 1) / 2, weights / (2 * J)
    angle = 2 * np.pi * (np.arange(J) + points) / J
    # Points of the plane as complex numbers, in a row for each Gauss point.
    x = np.cos(angle) + 1j * DELTA * np.sin(angle)
    x_rho = 2 * np.pi * (-np.sin(angle) + 1j * DELTA * np.cos(angle))
    t_end, squares = (45 * J**2 // 100) / J**2, []

    with csf.progress(t_end) as bar:

        def measure(state: csf.State) -> None:
            nodes, scale = state.curve @ (1, 1j), np.sqrt(1 - 2 * state.t)
            edges = np.roll(nodes, -1) - nodes
            l2 = weights @ np.sum(abs(nodes + points * edges - scale * x) ** 2, axis=1)
            slope = weights @ np.sum(abs(J * edges - scale * x_rho) ** 2, axis=1)
            squares.append((l2, l2 + slope))
            bar(state)

        csf.solve(
            csf.curves.ellipse(J, 1, DELTA), csf.anisotropies.elliptic(DELTA),
            t_end=t_end, dt=1 / J**2, term=source, monitor=measure,
        )  # fmt: skip
    l2, h1 = np.sqrt(np.max(squares, axis=0))
    return float(l2), float(h1)


if __name__ == "__main__":
    from common import save_figure, start
    from matplotlib.figure import Figure

    folder = start("convergence")
    sizes = sorted({int(J) for J in sys.argv[1:]}) or [32, 64, 128, 256, 512]
    table = np.full((len(sizes), 5), np.nan)
    print("    J    L² error  order    H¹ error  order")
    for i, J in enumerate(sizes):
        table[i, :3] = J, *errors(J)
        if i:
            table[i, 3:] = np.log(table[i - 1, 1:3] / table[i, 1:3]) / np.log(J / sizes[i - 1])
        line = "{0:5.0f}  {1:.4e}  {3:5.2f}  {2:.4e}  {4:5.2f}".format(*table[i])
        print(line.replace("nan", "  –"), flush=True)
    header = "J,l2,h1,l2_order,h1_order"
    np.savetxt(folder / "errors.csv", table, "%.8g", ",", header=header, comments="")

    figure = Figure(figsize=(5, 4), dpi=150, layout="constrained")
    ax, h = figure.add_subplot(), sizes[0] / np.array(sizes)
    for error, norm, order, dashes in ((table[:, 2], "H^1", 1, "--"), (table[:, 1], "L^2", 2, ":")):
        ax.loglog(sizes, error, "o-", label=f"${norm}$ error")
        ax.loglog(sizes, error[0] / 2 * h**order, dashes, color="0.4", label=f"order {order}")
    ax.set_xticks(sizes, map(str, sizes))
    ax.set_xticks([], minor=True)
    ax.set(xlabel="nodes $J$", ylabel="largest error over time")
    ax.legend(frameon=False)
    save_figure(figure, folder / "convergence.png")
