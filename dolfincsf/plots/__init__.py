"""Pictures of solutions and anisotropies. None of them needs a display or touches pyplot.

Those that return a Matplotlib ``Figure`` show themselves in a notebook; elsewhere, call its
``savefig``. A loaded result is drawn just as a fresh one.
"""

from dolfincsf.plots.film import animation
from dolfincsf.plots.history import diagnostics
from dolfincsf.plots.overview import summary
from dolfincsf.plots.plane import curves
from dolfincsf.plots.space import surface
from dolfincsf.plots.wulff import anisotropy

__all__ = ["animation", "anisotropy", "curves", "diagnostics", "summary", "surface"]
