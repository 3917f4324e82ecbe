"""Anisotropic curve shortening flow on FEniCSx, by the scheme of Deckelnick and Nürnberg.

Names load on first use, so that reading a curve or a result starts neither MPI nor Matplotlib.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dolfincsf.version import __version__ as __version__

if TYPE_CHECKING:
    from dolfincsf import anisotropies, curves, images, measure, plots, surfaces
    from dolfincsf.api.mesh import to_dolfinx
    from dolfincsf.api.solution import Solution, SolveError, load
    from dolfincsf.api.solve import solve, step
    from dolfincsf.cases.convergence import convergence
    from dolfincsf.cases.scans import scan
    from dolfincsf.driver.result import State, Status
    from dolfincsf.geometry.network import Network
    from dolfincsf.geometry.region import Region
    from dolfincsf.geometry.walls import Wall
    from dolfincsf.model.anisotropy import Anisotropy
    from dolfincsf.readers.network import read_network
    from dolfincsf.readers.read import read_curve
    from dolfincsf.readers.region import read_region
    from dolfincsf.results.export import write_region
    from dolfincsf.terminal import progress

__all__ = [
    "Anisotropy",
    "Network",
    "Region",
    "Solution",
    "SolveError",
    "State",
    "Status",
    "Wall",
    "anisotropies",
    "convergence",
    "curves",
    "images",
    "load",
    "measure",
    "plots",
    "progress",
    "read_curve",
    "read_network",
    "read_region",
    "scan",
    "solve",
    "step",
    "surfaces",
    "to_dolfinx",
    "write_region",
]

#: The module that holds each name. The other names in __all__ are modules themselves.
_HOMES = {
    "Anisotropy": "model.anisotropy",
    "Network": "geometry.network",
    "Region": "geometry.region",
    "Solution": "api.solution",
    "SolveError": "api.solution",
    "State": "driver.result",
    "Status": "driver.result",
    "Wall": "geometry.walls",
    "convergence": "cases.convergence",
    "load": "api.solution",
    "progress": "terminal",
    "read_curve": "readers.read",
    "read_network": "readers.network",
    "read_region": "readers.region",
    "scan": "cases.scans",
    "solve": "api.solve",
    "step": "api.solve",
    "to_dolfinx": "api.mesh",
    "write_region": "results.export",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = importlib.import_module(f"{__name__}.{_HOMES.get(name, name)}")
    globals()[name] = found = getattr(module, name) if name in _HOMES else module
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
