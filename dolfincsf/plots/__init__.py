"""Pictures of solutions and anisotropies. None of them needs a display or touches pyplot.

Those that return a Matplotlib ``Figure`` show themselves in a notebook; elsewhere, call its
``savefig``. A loaded result is drawn just as a fresh one.
"""

from dolfincsf.plots.film import animation
from dolfincsf.plots.growth import grain_sizes, mean_area
from dolfincsf.plots.history import diagnostics
from dolfincsf.plots.overview import summary
from dolfincsf.plots.plane import curves, grains
from dolfincsf.plots.space import surface
from dolfincsf.plots.wulff import anisotropy

__all__ = [
    "animation",
    "anisotropy",
    "curves",
    "diagnostics",
    "grain_sizes",
    "grains",
    "mean_area",
    "summary",
    "surface",
]
