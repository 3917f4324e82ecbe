"""The runs of a convergence study, from the coarsest to the finest."""

import dataclasses
import itertools
from collections.abc import Mapping
from typing import Any

from dolfincsf.arguments import count, end_time, positive
from dolfincsf.cases.case import Case, plain
from dolfincsf.cases.grid import Grid

#: What can be refined. Orders refer to the first of these that varies.
REFINED = ("nodes", "dt", "tolerance")
_RIVALS = {"dt": "tolerance", "tolerance": "dt"}


class Levels:
    """A case, and lists of values that its keys take together. Making it checks them."""

    def __init__(self, case: Case, given: Mapping[str, Any]) -> None:
        lists = {key: _numbers(key, plain(v)) for key, v in given.items() if v is not None}
        if lists.keys() >= _RIVALS.keys():
            raise ValueError("Give dt for fixed steps or tolerance for controlled ones, not both.")
        if len({len(values) for values in lists.values()} - {1}) > 1:
            lengths = " and ".join(f"{key} has {len(values)}" for key, values in lists.items())
            raise ValueError(f"The lists need one value for each run, but {lengths}.")
        #: The keys that vary, with a value for each run.
        self.values = {key: values for key, values in lists.items() if len(set(values)) > 1}
        refined = [key for key in REFINED if key in self.values]
        if not refined:
            raise ValueError(
                "A convergence study needs at least two values of nodes, dt or tolerance."
            )
        self.key = refined[0]
        for key in refined:
            _require_finer(key, self.values[key], strictly=key == self.key)

        kept = {key: v for key, v in case.given.items() if _RIVALS.get(key) not in lists}
        fixed = {key: values[0] for key, values in lists.items() if key not in self.values}
        rows = [list(row) for row in zip(*self.values.values(), strict=True)]
        axis = rows if len(self.values) > 1 else self.values[self.key]
        base = dataclasses.replace(case, given=kept).changed(fixed)
        self.grid = Grid(base, {", ".join(self.values): axis})
        self.first = self.grid.case(0).settings()

    @property
    def sizes(self) -> list[float]:
        """For each run, the h of error ≈ C hᵖ."""
        if self.key != "nodes":
            return self.values[self.key]
        return [1 / (nodes - (not self.first["closed"])) for nodes in self.values["nodes"]]

    def describe(self, level: int) -> str:
        """A run's values, for a message."""
        return ", ".join(f"{key} = {values[level]:.7g}" for key, values in self.values.items())


def _numbers(key: str, given: object) -> list[float]:
    values = given if isinstance(given, list) else [given]
    if not values:
        raise ValueError(f"The list of {key} is empty.")
    check = end_time if key == "t_end" else positive
    return [count(key, v, least=3) if key == "nodes" else check(key, v) for v in values]


def _require_finer(key: str, values: list[float], strictly: bool) -> None:
    for old, new in itertools.pairwise(values):
        if (new < old if key == "nodes" else new > old) or (strictly and new == old):
            raise ValueError(
                f"List the runs from the coarsest to the finest: {key} goes from {old:g} to "
                f"{new:g}."
            )
