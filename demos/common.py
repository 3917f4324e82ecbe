"""What the demos share: where they write, and how they say so."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

import dolfincsf as csf
from dolfincsf.stack import InstallationError, require_dolfinx
from dolfincsf.terminal import is_first_rank


def start(demo: str) -> Path:
    """The demo's folder. Under mpiexec only the first rank returns, as a curve lives on one."""
    try:
        require_dolfinx()  # on every rank: MPI starts on all of them or on none
    except InstallationError as error:
        sys.exit(str(error))
    if not is_first_rank():
        sys.exit()
    folder = Path(os.environ.get("DOLFINCSF_RESULTS") or "results") / demo
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def save(solution: csf.Solution, folder: Path) -> None:
    """Write the result, with its summary plot, over that of an earlier run."""
    solution.save(folder, overwrite=True)
    print(solution.message)
    print(f"Plot: {folder / 'summary.png'}")


def save_figure(figure: Figure, path: Path) -> None:
    """Write a PNG for the screen and a PDF for print."""
    figure.savefig(path)
    figure.savefig(path.with_suffix(".pdf"))
    print(f"Plot: {path}")


def save_surface(solution: csf.Solution, path: Path, times: Sequence[float] | None = None) -> None:
    """Write the 3D plot, or say what to install for it."""
    try:
        csf.plots.surface(solution, path, times=times)
    except InstallationError as error:
        print(f"{path.name} was not drawn. {error}", file=sys.stderr)
    else:
        print(f"Plot: {path}")
