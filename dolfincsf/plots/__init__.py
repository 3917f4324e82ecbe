"""Plots of solutions and anisotropies. None of them needs a display or uses pyplot.

A plot of one panel draws into ``ax``, and one of several into ``fig``, an empty figure or
subfigure. It returns the whole ``Figure``, which a notebook shows; elsewhere, call its ``savefig``.
All follow the current Matplotlib style. ``units={"length": "µm", "time": "s"}`` adds units to the
labels, and converts nothing. A loaded result is drawn just as a fresh one.
"""

from dolfincsf.plots.convergence import orders
from dolfincsf.plots.film import animation
from dolfincsf.plots.growth import grain_sizes
from dolfincsf.plots.history import diagnostics
from dolfincsf.plots.overview import summary
from dolfincsf.plots.plane import curves, grains
from dolfincsf.plots.scans import scan
from dolfincsf.plots.space import surface
from dolfincsf.plots.wulff import anisotropy

__all__ = [
    "animation",
    "anisotropy",
    "curves",
    "diagnostics",
    "grain_sizes",
    "grains",
    "orders",
    "scan",
    "summary",
    "surface",
]
