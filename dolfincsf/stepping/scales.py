"""What a controlled step's errors are measured against."""

from typing import NamedTuple

from dolfincsf.model.measures import Measures
from dolfincsf.model.problem import Problem

#: The least area of a closed curve, over its squared length. The cost grows as it falls.
THINNEST = 1e-5


class Scales(NamedTuple):
    """Taken from the curve at the start of the step."""

    tolerance: float  # the user's, loosened as the curve shrinks
    thickness: float  # 2A/L: a circle's radius, a strip's width
    length: float
    forcing: float  # the curvature that would balance the largest |f|


def area_scale(problem: Problem, measures: Measures, no_inside: float = 1 / 200) -> float:
    """The enclosed area; where that means nothing, at least ``no_inside`` × the squared length."""
    least = THINNEST if problem.has_inside else no_inside
    return max(abs(measures.area), least * measures.length**2)
