"""The command ``dolfincsf``.

The commands import the library only when they run, so that ``--help`` is quick.
"""

import os
import signal
import sys
import warnings
from typing import NoReturn

import click

from dolfincsf.cli.check import check
from dolfincsf.cli.convergence import convergence
from dolfincsf.cli.output import BAD_INPUT, FAILED, end, show_warning, speaks
from dolfincsf.cli.plot import plot
from dolfincsf.cli.run import run
from dolfincsf.cli.scan import scan
from dolfincsf.stack import InstallationError
from dolfincsf.version import __version__

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS")


@click.group(
    commands=[run, scan, convergence, check, plot],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="dolfincsf %(version)s")
def dolfincsf() -> None:
    """Anisotropic curve shortening flow on FEniCSx.

    \b
    Try:  dolfincsf run mikula --out results/mikula

    The exit status is 0 when done, 1 if a solve failed, and 2 for bad input.
    """


def main() -> NoReturn:
    """Run a command, and end with one message if it cannot be done."""
    # Before NumPy loads. The arrays are small, and under MPI the other cores are taken.
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    warnings.showwarning = show_warning
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # messages hold Greek letters
    sys.exit(_run_command())


def _run_command() -> int:
    try:
        return int(dolfincsf.main(prog_name="dolfincsf", standalone_mode=False))
    except click.ClickException as error:
        if speaks():
            error.show()
        return BAD_INPUT
    except click.Abort:
        return end("Interrupted.", 128 + signal.SIGINT)
    except ValueError as error:
        return end(f"Error: {error}", BAD_INPUT)
    except (InstallationError, OSError) as error:
        return end(f"Error: {error}", FAILED)
    except MemoryError:
        return end("Error: There is not enough memory. Use fewer nodes.", FAILED)
