"""What a controlled step's errors are measured against."""

import math
from typing import NamedTuple

from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.faces import faces_of
from dolfincsf.model.measures import Measures
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import Start

#: The least area of a closed curve, over its squared length. The cost grows as it falls.
THINNEST = 1e-5
#: A shrinking curve's tolerance grows up to this, so that it vanishes in few steps.
LOOSEST_TOLERANCE = 0.05
#: Below this fraction of its largest area a region's tips count less, and below its square so does
#: its thickness. A last sliver, which a forcing thins to nothing, would need ever more of both
#: steps and nodes.
REMNANT = 0.1
#: A network's tolerance refers to all its boundaries, up to this many. They span five grains.
PATCH = 240
#: Under curvature alone, the consistent mass moves a polygon as accurately as the lumped one does
#: with edges that stray this many times less from the smooth curve. An uneven M takes from that.
COARSENESS = 3.3
#: Before this fraction of the next saved time, they may stray up to this many times more again.
#: The flow smooths the shape's error away, and the area's has had little time to grow.
FORGOTTEN, EARLY_COARSENESS = 0.2, 5


class Scales(NamedTuple):
    """Taken from the curve at the start of the step."""

    tolerance: float  # the user's, loosened as the curve shrinks
    thickness: float  # 2A/L: a circle's radius, a strip's width
    length: float  # of a curve, on average
    largest_area: float  # so far
    forcing: float  # the curvature that would balance the largest |f|
    tip_weight: float  # how much errors at sharp tips count
    only_smooths: bool = False  # as the problem does
    coarseness: float = 1.0  # a factor for the edges' distance from the smooth curve

    @property
    def is_strongly_forced(self) -> bool:
        """Whether the forcing is far greater than the typical curvature."""
        return self.forcing * self.thickness > 10


def area_scale(
    problem: Problem, curves: Curves, measures: Measures, no_inside: float = 1 / 200
) -> float:
    """The enclosed area; where that means nothing, at least ``no_inside`` × the squared length."""
    if problem.boundaries is not None:
        spanned = measures.length**2 / (2 * math.pi * len(curves.topology.edge_counts))
        return (
            min(spanned, max(abs(measures.area), THINNEST * spanned)) if measures.area else spanned
        )
    least = THINNEST if problem.has_inside else no_inside
    least *= THINNEST if problem.is_region else 1  # its length may be that of many curves
    return max(abs(measures.area), least * measures.length**2)


def scales_at(problem: Problem, start: Start, tolerance: float, largest_area: float) -> Scales:
    """The scales for a step from there."""
    area, length = area_scale(problem, start.curves, start.measures), start.measures.length
    largest_area, count = max(largest_area, area), len(start.curves.topology.edge_counts)
    loosened = min(tolerance * math.sqrt(largest_area / area), max(tolerance, LOOSEST_TOLERANCE))
    forcing = problem.strongest_forcing(start.curves, start.t)
    tips = 1.0
    if problem.is_region:
        tips = min(area / (REMNANT * largest_area), 1) ** 2
        area = max(area, min(REMNANT**2 * largest_area, length**2 / (4 * math.pi * count)))
    return Scales(loosened, 2 * area / length, length / count, largest_area, forcing, tips)


def coarsened(problem: Problem, start: Start, stop: float, scales: Scales) -> Scales:
    """The scales for a step with the consistent mass, on the way to ``stop``."""
    if not problem.only_smooths:
        return scales
    horizon = FORGOTTEN * min(stop, problem.time_scale(start.curves, scales.thickness))
    early = math.sqrt(horizon / max(start.t, horizon / EARLY_COARSENESS**2))
    # A region's thickness is a mean, which overrates that of its small parts.
    late = 1 if problem.is_region else max(COARSENESS * problem.mobility_ratio, 1)
    coarseness = late * max(early, 1)
    return scales._replace(only_smooths=True, coarseness=coarseness)


def network_scales(problem: Problem, start: Start, tolerance: float, largest_area: float) -> Scales:
    """The scales of a network, whose area is that which belongs to a typical boundary."""
    curves, count = start.curves, len(start.curves.topology.edge_counts)
    length, grain_areas = start.measures.length / count, faces_of(curves).grain_areas[1]
    area = length**2 / (2 * math.pi)
    if len(grain_areas):
        area = min(area, float(grain_areas.mean()))
    area, forcing = max(area, largest_area), problem.strongest_forcing(curves, start.t)
    tolerance *= min(max(count, 3), PATCH) / 3
    return Scales(tolerance, math.sqrt(area / math.pi), length, area, forcing, 0.0)
