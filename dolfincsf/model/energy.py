"""Everything that the scheme needs, derived symbolically from γ(z, p) and a(z)."""

from dataclasses import dataclass, fields
from functools import cached_property

import ufl

from dolfincsf.model.formula import Formula, depends_on
from dolfincsf.model.symbols import TABLE, Expr, P, Z
from dolfincsf.model.tracing import fingerprint


@dataclass(frozen=True, eq=False)
class Definition:
    """The user's functions, as expressions in Z and P."""

    gamma: Expr
    weight: Expr
    domain: Expr | None = None  # positive where the energy is defined
    Phi_minus: Expr | None = None
    Phi: Expr | None = None  # a cheaper way to write the same Φ, as metrics have
    embedding: Expr | None = None  # F(z) in ℝ³, for pictures
    mobility: Expr | None = None  # 1-homogeneous in P, as γ is, for which None stands


class Energy:
    """The formulas of one definition. Parameters stay symbols, so it is shared by all values."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.gamma = Formula(definition.gamma)
        self.weight = Formula(definition.weight)
        self.domain = Formula(1 if definition.domain is None else definition.domain)
        self.gamma_varies = depends_on(self.gamma.expression, Z)
        self.weight_varies = depends_on(self.weight.expression, Z, TABLE)
        self.varies = self.gamma_varies or self.weight_varies
        self.mobility = self.gamma if definition.mobility is None else Formula(definition.mobility)
        self.mobility_varies = depends_on(self.mobility.expression, Z)

    @cached_property
    def gamma_p(self) -> Formula:
        """The Cahn–Hoffman vector."""
        return _homogeneous_gradient(self.gamma, degree=1)

    @cached_property
    def stiffness(self) -> Formula:
        """γ + d²γ/dθ²."""
        return Formula(self.gamma.expression + self.gamma.turn().turn().expression)

    @cached_property
    def Phi(self) -> Formula:
        """Φ(z, p) = ½ a(z)² γ(z, p⊥)²."""
        if self.definition.Phi is not None:
            return Formula(self.definition.Phi)
        return Formula(self.weight.expression**2 * self.gamma(Z, ufl.perp(P)) ** 2 / 2)

    @cached_property
    def Phi_p(self) -> Formula:
        """∂Φ/∂p."""
        if self.definition.Phi is not None:
            return self.Phi.diff(P)
        return _homogeneous_gradient(self.Phi, degree=2)

    @cached_property
    def Phi_z(self) -> Formula:
        """∂Φ/∂z."""
        return self.Phi.diff(Z)

    @cached_property
    def Phi_minus_z(self) -> Formula:
        """∂Φ⁻/∂z for the user's own concave part, if any."""
        concave = self.definition.Phi_minus
        return Formula(0 if concave is None else concave).diff(Z)

    @cached_property
    def H(self) -> Formula:
        """H(z, p) = a² γ²/(M |γ_p|²) [[γ, γ_p·p], [−γ_p·p, γ]], with γ, γ_p and M at (z, p⊥)."""
        a = self.weight.expression
        gamma, gamma_p = self.gamma(Z, ufl.perp(P)), self.gamma_p(Z, ufl.perp(P))
        skew = ufl.dot(gamma_p, P)
        factor = a**2 * gamma / ufl.dot(gamma_p, gamma_p)
        if self.mobility is not self.gamma:
            factor *= gamma / self.mobility(Z, ufl.perp(P))
        return Formula(factor * ufl.as_matrix([[gamma, skew], [-skew, gamma]]))

    @cached_property
    def steepness(self) -> Formula:
        """One over the length on which aγ or the mobility changes, for a tangent p."""
        slopes = [self.Phi_z.expression / (2 * self.Phi.expression)]
        if self.mobility is not self.gamma and self.mobility_varies:
            slopes.append(self.mobility.diff(Z)(Z, ufl.perp(P)) / self.mobility(Z, ufl.perp(P)))
        return Formula(ufl.sqrt(sum(ufl.dot(slope, slope) for slope in slopes)))

    @cached_property
    def embedding(self) -> Formula | None:
        """The surface in ℝ³ whose metric this is, if known."""
        return None if self.definition.embedding is None else Formula(self.definition.embedding)


def _homogeneous_gradient(f: Formula, degree: int) -> Formula:
    """f_p from one derivative instead of two: along p, it is Euler's f_p·p = degree × f."""
    across = f.turn().expression * ufl.perp(P)
    return Formula((degree * f.expression * P + across) / ufl.dot(P, P))


_derived: dict[tuple[str, ...], Energy] = {}


def derive(definition: Definition) -> Energy:
    """The energy of a definition; a scan's cases differ only in values, and share one."""
    key = fingerprint(getattr(definition, field.name) for field in fields(definition))
    if key not in _derived:
        _derived[key] = Energy(definition)
    return _derived[key]
