"""The paper's second experiment: a forcing f = 1.15 makes the same curve grow.

The paper states the law V/γ = κ_γ + f, under which the curve tends to a growing Wulff shape. The
term printed in its scheme lacks a factor γ and gives V = γ κ_γ + f, which is the forcing f/γ here.
Both are run. The six-fold part of the support function tells them apart: for the Wulff shape it
is δ times the mean.
"""

from typing import Any

import numpy as np
from common import save, save_figure, start
from matplotlib.figure import Figure

import dolfincsf as csf

DELTA, F = 0.028, 1.15

folder = start("sixfold_forced")
sixfold = csf.anisotropies.kfold(k=6, delta=DELTA)


def as_printed(z: Any, nu: Any, t: Any) -> Any:
    return F / sixfold.gamma(z, nu)


def amplitude(curve: np.ndarray) -> float:
    """The support function's cos 6θ coefficient over its mean."""
    theta = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    support = (curve @ [np.cos(theta), np.sin(theta)]).max(axis=0)
    return 2 * np.mean(support * np.cos(6 * theta)) / support.mean()


figure = Figure(figsize=(13.5, 4), dpi=150, layout="constrained")
*panels, graph = figure.subplots(1, 3, gridspec_kw={"wspace": 0.07})
graph.axhline(DELTA, color="0.5", linestyle="--", linewidth=1, label="Wulff shape")
laws: list[tuple[str, Any]] = [("stated law", F), ("as printed", as_printed)]

for ax, (law, forcing) in zip(panels, laws, strict=True):
    with csf.progress(4) as monitor:
        solution = csf.solve(
            csf.curves.mikula(256), sixfold, forcing=forcing,
            t_end=4, dt=1e-4, save_every=0.5, monitor=monitor,
        )  # fmt: skip
    save(solution, folder / "as_printed" if forcing is as_printed else folder)

    area, amplitudes = solution.diagnostics["area"][-1], [amplitude(c) for c in solution.curves]
    print(f"{law.capitalize()}: area {area:.4f}, six-fold amplitude {amplitudes[-1]:.4f}.")
    csf.plots.curves(solution, ax)
    ax.set(title=f"{law}: area {area:.2f} at $t$ = 4", xlim=(-2.6, 2.6), ylim=(-2.2, 3))
    graph.plot(solution.times[2:], amplitudes[2:], "o-", markersize=4, label=law)

graph.set(xlabel="$t$", ylabel="six-fold amplitude")
graph.legend(frameon=False)
save_figure(figure, folder / "comparison.png")
