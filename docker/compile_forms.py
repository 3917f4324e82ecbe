"""Fill the image's cache, so that the built-in energies and the demos start without a compile.

A form serves all parameter values, node counts and constant forcings; only its structure counts.
"""

import runpy
from pathlib import Path
from typing import Any

import numpy as np
import ufl

import dolfincsf as csf
from dolfincsf import anisotropies, surfaces

DEMOS = Path(__file__).parents[1] / "demos"


def compile_form(energy: csf.Anisotropy, **options: Any) -> None:
    inside_every_domain = csf.curves.circle(16, radius=0.2, center=(0.5, 0.5))
    csf.step(inside_every_domain, energy, dt=1e-5, **options)


def compile_built_ins() -> None:
    for energy in (
        anisotropies.isotropic(),
        anisotropies.elliptic(0.5),
        *(anisotropies.kfold(k, 0.01) for k in (2, 3, 4, 5, 6, 8)),
        *(anisotropies.bgn([np.eye(2)] * terms) for terms in (1, 2, 3)),
        anisotropies.crystalline(csf.curves.circle(4), 0.1),  # and so every table
        surfaces.three_mountains(),
        surfaces.sphere(),
        surfaces.torus(),
        surfaces.hyperbolic_disc(),
        surfaces.hyperbolic_half_plane(),
    ):
        compile_form(energy)


def compile_demos() -> None:
    """Importing a demo would run it, so two formulas are repeated; smoke.sh --full checks them."""

    def squarish(z: Any, p: Any, eps: Any) -> Any:
        return ufl.sqrt(p[0] ** 2 + eps**2 * p[1] ** 2) + ufl.sqrt(eps**2 * p[0] ** 2 + p[1] ** 2)

    sixfold = anisotropies.kfold(6, 0.028)
    source = runpy.run_path(str(DEMOS / "convergence.py"))["source"]
    compile_form(csf.Anisotropy(squarish, eps=0.1))
    compile_form(sixfold, forcing=lambda z, nu, t: 1.15 / sixfold.gamma(z, nu))
    compile_form(anisotropies.elliptic(0.5), term=source)
    compile_form(anisotropies.isotropic(weight=csf.images.edge_weight(np.eye(16), sigma=2.0)))
    for energy in (None, anisotropies.kfold(4, 0.01), sixfold):  # a network has its own form
        csf.solve(csf.Network([csf.curves.segment(9)]), energy, t_end=1e-5)


if __name__ == "__main__":
    compile_built_ins()
    compile_demos()
