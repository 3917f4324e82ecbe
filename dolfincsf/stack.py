"""Load FEniCSx, or say in one message what has to be installed."""

import functools
import importlib.util
import os
import re
from pathlib import Path

SUPPORTED = "0.11"
ADVICE = (
    f"dolfincsf needs DOLFINx {SUPPORTED} with PETSc, built for real double precision. On Linux "
    "x86-64 run `pip install '.[fenics]'` in the dolfincsf checkout; elsewhere use the Docker "
    f"image, or `conda install -c conda-forge 'fenics-dolfinx={SUPPORTED}' 'petsc=*=real*'`."
)


class InstallationError(ImportError):
    """Something that dolfincsf needs is missing or of the wrong kind."""


def require_ufl() -> None:
    """Check, without starting MPI, that the packages which define anisotropies are there."""
    for package in ("dolfinx", "ufl", "basix", "ffcx"):
        spec = importlib.util.find_spec(package)
        if spec is None or spec.origin is None:  # a folder of that name is no package
            raise InstallationError(f"The package {package} is not installed. {ADVICE}")
        if package == "dolfinx":
            # Another release's UFL would fail obscurely, before DOLFINx itself is imported.
            for record in Path(spec.origin).parents[1].glob("fenics_dolfinx-*.dist-info"):
                _require_version(record.stem.partition("-")[2])


def prepare_mpi() -> None:
    """Call before importing mpi4py.MPI."""
    # pip's MPICH crashes at start-up on hosts with RDMA devices. A cluster's MPI is left alone.
    if importlib.util.find_spec("dolfinx_solver") is not None:
        os.environ.setdefault("UCX_TLS", "self,sm,tcp")


@functools.cache
def require_dolfinx() -> None:
    """Import DOLFINx and check that it is a build we can use."""
    require_ufl()
    prepare_mpi()
    try:
        importlib.import_module("mpi4py.MPI")  # first, or two MPI libraries may be loaded
        dolfinx = importlib.import_module("dolfinx")
    except (ImportError, RuntimeError) as error:  # the latter if mpi4py finds no MPI library
        raise InstallationError(f"DOLFINx could not be imported ({error}). {ADVICE}") from None
    _require_version(dolfinx.__version__)
    if (scalar := dolfinx.default_scalar_type.__name__) != "float64":
        raise InstallationError(f"This DOLFINx is built for {scalar} numbers. {ADVICE}")
    if not dolfinx.has_petsc4py or importlib.util.find_spec("petsc4py") is None:
        raise InstallationError(f"This DOLFINx comes without petsc4py. {ADVICE}")


def release(version: str) -> tuple[int, ...]:
    """The first two numbers of a version: (0, 11) for "0.11.0.post0"."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def _require_version(version: str) -> None:
    if not (0, 9) <= release(version) <= release(SUPPORTED):
        raise InstallationError(f"DOLFINx {version} is not supported. {ADVICE}")
