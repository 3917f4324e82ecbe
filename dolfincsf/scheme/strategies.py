"""The ways in which a step is solved, in the order in which they are tried."""

from dataclasses import dataclass, replace

from dolfincsf.scheme.compat import MINIMUM_DEGREE


@dataclass(frozen=True, eq=False)
class Strategy:
    """One way to iterate."""

    line_search: str
    iterations: int
    patience: int  # give up after so many iterations that do not halve the residual
    picard: float = 0.0  # the weight of the Picard matrix; for a network, 1 keeps the old ℓ
    midway: float = 0.0  # the fraction of the step at which a network's normals are taken
    is_damped: bool = False  # the assembler shortens each update where it is too long
    has_secants: bool = False  # which stand in for a table's stiffness, if there is one


@dataclass(frozen=True)
class Plan:
    """All that is tried for one form."""

    first: Strategy
    fallbacks: list[list[Strategy]]  # each from a fresh start
    hasty: list[Strategy]  # all that is tried in turn for a caller who can shorten the step
    ordering: str  # of the unknowns, for LU


#: Full Newton steps, keeping the factorised Jacobian for as long as it works.
QUICK = Strategy("basic", 12, 12)
#: The residual is nearly the gradient of a convex function, so look for its zero along the step.
BISECTION = Strategy("bisection", 200, 20)
#: Near a crystalline energy the line search may free only one edge an iteration, so the last
#: resort is patience.
PATIENCE = Strategy("bisection", 5000, 1000)

PLAN = Plan(
    QUICK,
    [
        [BISECTION],
        [*(Strategy("bisection", 40, 10, picard=share) for share in (1, 0.1, 0.01)), BISECTION],
        [Strategy("bt", 200, 50)],
        [PATIENCE],
    ],
    [QUICK, BISECTION],
    "natural",
)
#: Where the energy varies, a long step is not convex, and the line search mostly gets nowhere.
VARYING_PLAN = replace(PLAN, hasty=[QUICK, replace(BISECTION, patience=4)])
TABLE_PLAN = replace(PLAN, hasty=[Strategy("basic", 20, 6, has_secants=True), BISECTION])

#: Full Newton steps, each with a new Jacobian: that of a short boundary changes fast.
FRESH = Strategy("basic", 24, 24, midway=0.5, is_damped=True, has_secants=True)
#: With the old normals, the step makes a convex function least. With the old ℓ too, a smooth one.
NETWORK_PLAN = Plan(
    FRESH,
    [[replace(FRESH, midway=0.0)], [BISECTION], [replace(BISECTION, picard=1.0)]],
    [FRESH, replace(FRESH, midway=0.0)],
    MINIMUM_DEGREE,
)
