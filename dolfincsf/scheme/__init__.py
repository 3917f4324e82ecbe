"""One step: compile the form, assemble it, and solve it by Newton's method."""

from dolfincsf.stack import require_dolfinx

require_dolfinx()
