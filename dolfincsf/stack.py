"""Load FEniCSx and leave the program undisturbed, or say in one message what to install."""

import contextlib
import ctypes
import functools
import importlib.util
import logging
import os
import re
import shlex
import shutil
import signal
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from pathlib import Path

#: The oldest release that works, and the newest that was tested.
SUPPORTED = {"DOLFINx": ("0.9", "0.11"), "PETSc": ("3.22", "3.25")}
ADVICE = (
    "dolfincsf needs DOLFINx {} to {} with PETSc {} to {}, built for real double precision. In the "
    "dolfincsf checkout, run `conda env create -f environment.yml`, or on Linux x86-64 "
    "`pip install '.[fenics]'`. docs/install.md has the other routes."
).format(*SUPPORTED["DOLFINx"], *SUPPORTED["PETSc"])

_SIGACTION_BYTES = 512  # more than any system's struct sigaction


class InstallationError(ImportError):
    """Something that dolfincsf needs is missing or of the wrong kind."""


def require_ufl() -> None:
    """Check, without starting MPI, that the packages which define anisotropies are there."""
    for package in ("dolfinx", "ufl", "basix", "ffcx"):
        spec = importlib.util.find_spec(package)
        if spec is None or spec.origin is None:  # a folder of that name is no package
            raise InstallationError(f"The package {package} is not installed. {ADVICE}")
        if package == "dolfinx":
            # An old release's UFL would fail obscurely, before DOLFINx itself is imported.
            for record in Path(spec.origin).parents[1].glob("fenics_dolfinx-*.dist-info"):
                _refuse_older("DOLFINx", record.stem.partition("-")[2])


def prepare_mpi() -> None:
    """Call before importing mpi4py.MPI."""
    # pip's MPICH crashes at start-up on hosts with RDMA devices. A cluster's MPI is left alone.
    if importlib.util.find_spec("dolfinx_solver") is not None:
        os.environ.setdefault("UCX_TLS", "self,sm,tcp")


@functools.cache
def require_dolfinx() -> None:
    """Start MPI, PETSc and DOLFINx, and check that they are builds we can use."""
    require_ufl()
    prepare_mpi()
    try:
        with _signal_handlers_kept(), _warnings_kept_visible():
            importlib.import_module("mpi4py.MPI")  # first, or two MPI libraries may be loaded
            dolfinx = importlib.import_module("dolfinx")
            _refuse_older("DOLFINx", dolfinx.__version__)
            if not dolfinx.has_petsc4py or importlib.util.find_spec("petsc4py") is None:
                raise InstallationError(f"This DOLFINx comes without petsc4py. {ADVICE}")
            petsc = importlib.import_module("petsc4py.PETSc")
    except InstallationError:
        raise
    except (ImportError, RuntimeError) as error:  # the latter if mpi4py finds no MPI library
        raise InstallationError(f"DOLFINx could not be imported ({error}). {ADVICE}") from None
    if (scalar := dolfinx.default_scalar_type.__name__) != "float64":
        raise InstallationError(f"This DOLFINx is built for {scalar} numbers. {ADVICE}")
    petsc_version = ".".join(map(str, petsc.Sys.getVersion()))
    _refuse_older("PETSc", petsc_version)
    _warn_of_newer("DOLFINx", dolfinx.__version__)
    _warn_of_newer("PETSc", petsc_version)
    _choose_condas_compiler()


def release(version: str) -> tuple[int, ...]:
    """The first two numbers of a version: (0, 11) for "0.11.0.post0"."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def _refuse_older(name: str, version: str) -> None:
    if release(version) < release(SUPPORTED[name][0]):
        raise InstallationError(f"{name} {version} is not supported. {ADVICE}")


def _warn_of_newer(name: str, version: str) -> None:
    newest = SUPPORTED[name][1]
    if release(version) > release(newest):
        warnings.warn(
            f"{name} {version} is untested: dolfincsf was tested up to {name} {newest}. Run its "
            "tests (`python -m pytest` in the checkout) before you rely on the results.",
            stacklevel=3,
        )


def _choose_condas_compiler() -> None:
    """A conda environment's own compiler is on PATH only while the environment is activated."""
    prefix = Path(sys.base_prefix)
    if os.environ.get("CC") or not (prefix / "conda-meta").is_dir():
        return
    name, _, flags = (sysconfig.get_config_var("CC") or "cc").partition(" ")
    own = shutil.which(name, path=prefix / "bin")
    if own not in (None, shutil.which(name)):
        os.environ["CC"] = f"{shlex.quote(str(own))} {flags}".strip()


@contextlib.contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    """Keep PETSc, MPI and UCX from taking over SIGHUP, SIGPIPE, SIGTERM and others as they start.

    PETSc and UCX can be told not to, which also protects against a signal during the start. The
    rest is undone afterwards through the C library, because Python's ``signal.signal`` works only
    in the main thread and knows nothing of handlers that were set in C.
    """
    if os.name != "posix":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction
    saved = {}
    for number in signal.Signals:
        action = ctypes.create_string_buffer(_SIGACTION_BYTES)
        if sigaction(number, None, action) == 0:
            saved[number] = action, signal.getsignal(number)
    options = f"-no_signal_handler {os.environ.get('PETSC_OPTIONS', '')}"
    try:
        with _environment(PETSC_OPTIONS=options, UCX_DEBUG_SIGNO="0"):
            yield
    finally:
        for number, (action, handler) in saved.items():
            if signal.getsignal(number) is handler:  # else the program has set one meanwhile
                sigaction(number, action, None)


@contextlib.contextmanager
def _warnings_kept_visible() -> Iterator[None]:
    """Importing FFCx 0.9 sends every warning of the program to a logger that prints nothing."""
    show = warnings.showwarning
    try:
        yield
    finally:
        if warnings.showwarning is not show:
            logging.captureWarnings(False)


@contextlib.contextmanager
def _environment(**variables: str) -> Iterator[None]:
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            os.environ.pop(name, None)
        os.environ.update(before)
