"""An anisotropy of your own is one UFL function. Every derivative is taken for you.

This one is a smoothed |p₁| + |p₂|, whose Wulff shape is a square with rounded corners. No dt is
given, so the run chooses its steps and nodes itself. It ends when the curve vanishes, which any
simple curve of area A does at t = A/(2|W|).
"""

from typing import Any

import ufl
from common import save, save_figure, start

import dolfincsf as csf


def squarish(z: Any, p: Any, eps: Any) -> Any:
    return ufl.sqrt(p[0] ** 2 + eps**2 * p[1] ** 2) + ufl.sqrt(eps**2 * p[0] ** 2 + p[1] ** 2)


folder = start("own_anisotropy")
anisotropy = csf.Anisotropy(squarish, eps=0.1)
save_figure(csf.plots.anisotropy(anisotropy), folder / "anisotropy.png")

with csf.progress(0.25) as monitor:
    solution = csf.solve(
        csf.curves.mikula(256), anisotropy, t_end=0.25, save_every=0.02, monitor=monitor
    )

save(solution, folder)
save_figure(csf.plots.curves(solution), folder / "curves.png")

exact = solution.diagnostics["area"][0] / (2 * anisotropy.wulff_area())
print(f"The exact time of extinction is {exact:.7g}.")
