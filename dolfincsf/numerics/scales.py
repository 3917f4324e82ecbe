"""What a controlled step's errors are measured against."""

from typing import NamedTuple

from dolfincsf.model.form import Measures
from dolfincsf.numerics.problem import Problem

#: The least area of a closed curve, as a share of its squared length. The cost grows as it falls.
THINNEST = 1e-5


class Scales(NamedTuple):
    """Taken from the curve at the start of the step."""

    tolerance: float  # the user's, loosened as the curve shrinks
    thickness: float  # 2A/L: a circle's radius, a strip's width
    length: float
    forcing: float  # the largest |f|


def area_scale(problem: Problem, measures: Measures, no_inside: float = 1 / 200) -> float:
    """The enclosed area; where that means nothing, at least ``no_inside`` × the squared length."""
    if not problem.closed or problem.crossed:
        return max(abs(measures.area), no_inside * measures.length**2)
    return max(abs(measures.area), THINNEST * measures.length**2)
