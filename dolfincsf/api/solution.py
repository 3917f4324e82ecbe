"""A run's result as users get it, and its way to and from a folder."""

import copy
import io
import os
import typing

import numpy as np

from dolfincsf.driver.result import Result
from dolfincsf.results import grains, store


class Solution(Result):
    """The saved shapes of a run, and the diagnostics of each of its steps.

    ``status`` is the :class:`Status` that says why it ended. For a run of one curve, ``curves`` is
    the list of (J, 2) arrays at ``times``. ``shapes`` is that list for any run.
    """

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a result folder, which :func:`dolfincsf.load` reads back exactly."""
        store.save(self, folder, overwrite, summary_picture)

    def grain_table(self) -> dict[str, np.ndarray]:
        """For a network: a row for each grain at each saved time.

        The columns are ``t``, ``label``, ``area`` and ``neighbours``, the number of grains with
        which it shares a boundary. ``pandas.DataFrame`` takes the result as it is.
        """
        return grains.table(self)

    def _repr_png_(self) -> bytes:
        """What a notebook shows."""
        return summary_picture(self, dpi=90)


class SolveError(RuntimeError):
    """A step could not be solved. ``solution`` holds the run up to there."""

    def __init__(self, message: str, solution: Solution | None = None) -> None:
        super().__init__(message)
        self.solution = solution

    def __reduce__(self) -> tuple[typing.Any, ...]:
        """A pool of processes sends it back, but cannot send the anisotropy's code."""
        solution = copy.copy(self.solution)
        if solution is not None:
            object.__setattr__(solution, "anisotropy", None)
        return type(self), (str(self), solution)


def load(folder: str | os.PathLike[str]) -> Solution:
    """The solution in a result folder, exactly as it was saved.

    A run that was interrupted, or is still going, has the status ``stopped`` and ends where it last
    wrote. A folder that holds no result, or a damaged one, is a ValueError.
    """
    result = store.load(folder)
    result.__class__ = Solution  # which adds only methods
    return typing.cast(Solution, result)


def summary_picture(result: Result, dpi: float | None = None) -> bytes:
    """The summary plot as a PNG."""
    from dolfincsf import plots  # Matplotlib takes longer to load than most runs take

    png = io.BytesIO()
    plots.summary(result).savefig(png, format="png", dpi=dpi)
    return png.getvalue()
