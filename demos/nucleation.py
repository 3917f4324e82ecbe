"""Nucleation: which seeds grow, and which vanish?

Under V/γ = κ_γ + f the Wulff shape keeps its form, and its scale obeys r' = f − 1/r. So a seed
grows exactly if f > 1/r, whatever the anisotropy. A scan of f against the six-fold δ finds that
threshold. With `mpiexec -n 2 python demos/nucleation.py`, the ranks share the cases.
"""

import os
from pathlib import Path

import numpy as np
from common import save_figure
from matplotlib.figure import Figure

import dolfincsf as csf
from dolfincsf.terminal import is_first_rank

r, k = 0.5, 6
case = {
    "curve": {"name": "wulff", "scale": r},
    "anisotropy": {"name": "kfold", "k": k},
    "t_end": 1.0,
    "scan": {
        "anisotropy.delta": {"start": 0, "stop": 0.028, "count": 5},
        "forcing": [1.6, 1.7, 1.8, 1.9, 1.98, 2.02, 2.1, 2.2, 2.3, 2.4],
    },
}
folder = Path(os.environ.get("DOLFINCSF_RESULTS") or "results") / "nucleation"
summary = csf.scan(case, folder, overwrite=True)

if is_first_rank():
    f, delta = summary["forcing"], summary["anisotropy.delta"]
    seed_area = r**2 * np.pi * (1 - (k**2 - 1) * delta**2 / 2)
    grew, vanished = summary["area"] > seed_area, summary["status"] == "extinct"

    figure = Figure(figsize=(6.4, 4), dpi=150, layout="constrained")
    ax = figure.add_subplot(xlabel="forcing $f$", ylabel=r"anisotropy $\delta$")
    ax.plot(f[vanished], delta[vanished], "x", color="#d1495b", label="vanishes")
    ax.plot(f[grew], delta[grew], "o", color="#27408b", label="grows")
    ax.axvline(1 / r, color="black", linewidth=1, label=f"exact: $f = 1/r$, for $r$ = {r}")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    save_figure(figure, folder / "nucleation.png")

    right = np.where(f > 1 / r, grew, vanished)
    print(f"Seeds vanish up to f = {f[vanished].max():g} and grow from f = {f[grew].min():g}.")
    print(f"{right.sum()} of {len(f)} seeds agree with the threshold f = {1 / r:g}.")
