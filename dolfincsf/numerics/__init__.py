"""One step, and the run of many. Nothing here knows of result files, plots or the terminal."""

from dolfincsf.stack import require_dolfinx

require_dolfinx()
