"""The paper's first experiment: a non-convex curve shrinks under a six-fold anisotropy.

With γ = 1 + 0.028 cos 6θ, the curve of Mikula and Ševčovič turns convex and takes the form of the
Wulff shape W. Whatever its form, it loses area at the rate 2|W|.
"""

from common import save, save_figure, start

import dolfincsf as csf

folder = start("sixfold")
sixfold = csf.anisotropies.kfold(k=6, delta=0.028)

with csf.progress(0.35) as monitor:
    solution = csf.solve(
        csf.curves.mikula(256), sixfold, t_end=0.35, dt=1e-4, save_every=0.05, monitor=monitor
    )

save(solution, folder)
save_figure(csf.plots.curves(solution), folder / "curves.png")

area = solution.diagnostics["area"]
rate = (area[0] - area[-1]) / 0.35
print(f"The area fell at the rate {rate:.4f}; the exact rate is {2 * sixfold.wulff_area():.4f}.")
