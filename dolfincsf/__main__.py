"""``python -m dolfincsf`` is the command ``dolfincsf``."""

from dolfincsf.cli import main

main()
