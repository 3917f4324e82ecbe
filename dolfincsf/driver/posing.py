"""From the arguments of ``solve`` to curves and a solver."""

from numpy.typing import ArrayLike

from dolfincsf import anisotropies
from dolfincsf.driver.settings import Settings
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.polygon import as_polygon, resample
from dolfincsf.geometry.region import Region
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import BackwardEuler

_ONLY_FOR_A_CURVE = {
    "nodes": "A {} chooses its own nodes, so leave nodes out.",
    "term": "A term depends on ρ, which a {} does not keep. Use a forcing.",
}


def first_curves(shape: ArrayLike | Region | Network, settings: Settings) -> tuple[Curves, Curves]:
    """The curves as they are given, and those to start from."""
    if isinstance(shape, Region | Network):
        noun = "region" if isinstance(shape, Region) else "network"
        for name, message in _ONLY_FOR_A_CURVE.items():
            if getattr(settings, name) is not None:
                raise ValueError(message.format(noun))
        if not settings.closed:
            raise ValueError(f"A {noun} knows how its curves end, so leave closed=False out.")
        if not len(shape._boundary.points):
            raise ValueError(f"The {noun} is empty: it has no boundary that could move.")
        return shape._boundary, shape._boundary
    if hasattr(shape, "__geo_interface__"):
        raise ValueError(f"To evolve a {type(shape).__name__}, pass dolfincsf.Region(shape).")
    given = Curves.single(as_polygon(shape, settings.closed), settings.closed)
    if settings.nodes in (None, len(given.points)):
        return given, given
    points = as_polygon(resample(given, settings.nodes or 0), settings.closed)
    return given, Curves.single(points, settings.closed)


def pose(
    curves: Curves, anisotropy: Anisotropy | None, settings: Settings, is_region: bool = False
) -> BackwardEuler:
    """Check that the flow is well posed for these curves, and compile its solver."""
    anisotropy = anisotropies.isotropic() if anisotropy is None else anisotropy
    if not isinstance(anisotropy, Anisotropy):
        raise ValueError(
            f"anisotropy must be an Anisotropy, not {anisotropy!r}. Write Anisotropy(gamma) for "
            "a function of your own, and call a built-in, as in anisotropies.isotropic()."
        )
    problem = Problem(
        curves, anisotropy, is_region=is_region, integrals=settings.integrals, **settings.law
    )
    if settings.steady is not None and problem.uses_time:
        raise ValueError(
            "steady cannot be judged while a forcing or term depends on time. Use stop."
        )
    # Under a forcing or a weight, the consistent mass gains little, and lets corners fold.
    is_lumped = settings.dt is not None or settings.nodes is not None or not problem.only_smooths
    return BackwardEuler(problem, curves.topology, settings.petsc_options or {}, is_lumped)
