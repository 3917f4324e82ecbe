"""A crystal that keeps its area relaxes to its Wulff shape.

The law is V/γ = κ_γ + λ(t), with the λ that holds the area A. Every curve has E² ≥ 4|W|A, and only
the Wulff shape W has equality. The symmetry here is five-fold, so γ(−p) ≠ γ(p).
"""

import numpy as np
from common import save, save_figure, start

import dolfincsf as csf

folder = start("constant_area")
fivefold = csf.anisotropies.kfold(k=5, delta=0.04)

with csf.progress(1) as monitor:
    solution = csf.solve(
        csf.curves.mikula(256), fivefold, preserve_area=True,
        t_end=1, dt=1e-3, save_at=[0.03, 0.1, 0.2, 0.35, 0.6], monitor=monitor,
    )  # fmt: skip

save(solution, folder)
save_figure(csf.plots.curves(solution), folder / "curves.png")

energy, area = solution.diagnostics["energy"], solution.diagnostics["area"]
excess = energy**2 / (4 * fivefold.wulff_area() * area) - 1
print(f"E²/(4|W|A) − 1 fell from {excess[0]:.3g} to {excess[-1]:.3g}.")
print(f"The area changed by {np.ptp(area) / area[0]:.1e} of itself.")
