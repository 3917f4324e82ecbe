"""The UFL symbols that all formulas share.

They belong to no actual mesh, so one compiled form serves every number of nodes. Their counts are
fixed because UFL orders operands by them: otherwise equal forms could differ in their signatures.
"""

from typing import Any, NoReturn

import basix.ufl
import ufl

type Expr = Any  # a UFL expression

INTERVAL = ufl.Mesh(basix.ufl.element("Lagrange", "interval", 1, shape=(1,)), ufl_id=10**9)


def space(components: int, degree: int = 1) -> ufl.FunctionSpace:
    """Vectors that are continuous and linear on each cell, or constant for degree 0."""
    family = "Lagrange" if degree else "DG"
    element = basix.ufl.element(family, "interval", degree, shape=(components,))
    return ufl.FunctionSpace(INTERVAL, element)


class Parameter(ufl.Constant):
    """A number or array that is set at run time."""

    def __init__(self, slot: int, shape: tuple[int, ...] = ()) -> None:
        super().__init__(INTERVAL, shape, count=slot)

    def evaluate(self, *args: object, **kwargs: object) -> NoReturn:
        """UFL's own answer to ``float(constant)`` recurses without end."""
        raise TypeError("a real parameter is a UFL value here, not a Python number")


#: What a gridded weight tabulates at a point: the point, log a with two derivatives, and a
#: number that is positive inside the grid.
TABLE_WIDTH = 9
#: What a table of γ(θ) gives for a normal: γ_p, the stiffness and the unit normal.
ANGLE_WIDTH = 5

# The unknown is the displacement U = x − xᵐ, which keeps its digits far from the origin.
X_OLD = ufl.Coefficient(space(2), count=1)
U = ufl.Coefficient(space(2), count=2)
X = X_OLD + U
TABLE_OLD = ufl.Coefficient(space(TABLE_WIDTH), count=3)
TABLE_NEW = ufl.Coefficient(space(TABLE_WIDTH), count=4)
#: The velocity at U = 0. It is zero in the paper's step, and predicted in a multistep one.
VELOCITY = ufl.Coefficient(space(2), count=8)
AT_OLD_EDGE = ufl.Coefficient(space(ANGLE_WIDTH, degree=0), count=9)
AT_NEW_EDGE = ufl.Coefficient(space(ANGLE_WIDTH, degree=0), count=10)

#: On each cell of a network: its boundary's tension and mobility, and its angle's cosine and sine.
OWN = ufl.Coefficient(space(4, degree=0), count=13)
OWN_TENSION, OWN_MOBILITY = OWN[0], OWN[1]
#: And, for the present iteration: its curve's ℓ; 1 if that follows the curve, or 0 if it is held;
#: a typical ℓ for a unit of length; and the fraction of the step at which the normal is taken.
ITERATION = ufl.Coefficient(space(4, degree=0), count=14)
ELL_INDEX, ELL_FOLLOWS_INDEX, ELL_UNIT_INDEX, MIDWAY_INDEX = range(4)
ELL, ELL_FOLLOWS, ELL_UNIT, _MIDWAY = (ITERATION[i] for i in range(4))

# The arguments of formulas, to be replaced by the symbols above or by NumPy values.
Z = ufl.Coefficient(space(2), count=5)
P = ufl.Coefficient(space(2), count=6)
TABLE = ufl.Coefficient(space(TABLE_WIDTH), count=7)
AT_P = ufl.Coefficient(space(ANGLE_WIDTH, degree=0), count=11)
AT_PERP_P = ufl.Coefficient(space(ANGLE_WIDTH, degree=0), count=12)

#: The numbers that change from step to step, in one constant: Δt, the old and the new time, the
#: constant part of f, the c in Φ⁻, the sign that makes x_ρ⊥ point outward, the weight of the Picard
#: matrix in the Jacobian, a point near the curves from which to measure their area, and 1 if the
#: mass is integrated exactly or 0 if it is lumped.
STEP = Parameter(0, (10,))
DT, T_OLD, T_NEW, FORCING, SPLITTING, ORIENTATION, PICARD = (STEP[i] for i in range(7))
ORIGIN, CONSISTENT_MASS = ufl.as_vector([STEP[7], STEP[8]]), STEP[9]
DT_INDEX, T_OLD_INDEX, FORCING_INDEX, SPLITTING_INDEX, PICARD_INDEX = 0, 1, 3, 4, 6
#: A constant mobility and the tension, and where the slots of the users' own parameters begin.
MOBILITY, TENSION = Parameter(50), Parameter(51)
FIRST_PARAMETER_SLOT, FIRST_SLOT_OF_THE_LAW = 100, 100_000

# Made once, since UFL takes two derivatives of one expression for different ones.
_TANGENTS = {curve: ORIENTATION * curve.dx(0) for curve in (X, X_OLD)}


def d_rho(v: Expr) -> Expr:
    """The derivative along the curve, taken clockwise so that x_ρ⊥ points outward."""
    return _TANGENTS[v] if v in _TANGENTS else ORIENTATION * v.dx(0)


def turned(p: Expr) -> Expr:
    """A vector turned back by its boundary's angle."""
    return ufl.as_vector([OWN[2] * p[0] + OWN[3] * p[1], OWN[2] * p[1] - OWN[3] * p[0]])


MIDWAY_TANGENT = ufl.as_vector([d_rho(X_OLD)[i] + _MIDWAY * d_rho(U)[i] for i in range(2)])

#: The only normals at which a table of γ(θ) is known, and its symbol for each.
TABULATED_NORMALS = {
    P: AT_P,
    ufl.perp(P): AT_PERP_P,
    ufl.perp(d_rho(X_OLD)): AT_OLD_EDGE,
    ufl.perp(d_rho(X)): AT_NEW_EDGE,
    ufl.perp(turned(MIDWAY_TANGENT)): AT_OLD_EDGE,
    ufl.perp(turned(d_rho(X))): AT_NEW_EDGE,
}
