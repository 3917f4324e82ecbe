"""The mathematics in UFL: anisotropies, their checks and the weak form. No PETSc here."""

from dolfincsf.stack import require_ufl

require_ufl()
