"""A function of (z, p), held as one UFL expression and usable in forms and on NumPy arrays."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import ufl
from ufl import classes as nodes
from ufl.algorithms import expand_derivatives
from ufl.corealg.map_dag import map_expr_dag
from ufl.corealg.traversal import traverse_unique_terminals

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.symbols import (
    AT_P,
    AT_PERP_P,
    TABLE,
    TABLE_NEW,
    TABLE_OLD,
    TABULATED_NORMALS,
    X_OLD,
    Expr,
    P,
    X,
    Z,
)


class Formula:
    """An expression in the symbols Z and P, with its derivatives carried out."""

    def __init__(self, expression: Expr) -> None:
        self.expression = map_expr_dag(_unwrap, expand_derivatives(ufl.as_ufl(expression)))

    def __call__(self, z: Expr, p: Expr = P) -> Expr:
        """The expression at other UFL arguments."""
        replacements = {Z: z, P: p}
        if TABLE in self.symbols:
            if z is not X and z is not X_OLD:
                raise ValueError("a gridded weight is known only on the old and the new curve")
            replacements[TABLE] = TABLE_NEW if z is X else TABLE_OLD
        if AT_P in self.symbols:
            replacements[AT_P] = TABULATED_NORMALS[p]
        if AT_PERP_P in self.symbols:
            replacements[AT_PERP_P] = TABULATED_NORMALS[ufl.perp(p)]
        return ufl.replace(self.expression, replacements)

    @functools.cached_property
    def symbols(self) -> set[Expr]:
        """Those that occur in the expression."""
        return set(traverse_unique_terminals(self.expression))

    def diff(self, symbol: Expr) -> "Formula":
        """The gradient with respect to Z or P."""
        variable = ufl.variable(symbol)
        return Formula(ufl.diff(ufl.replace(self.expression, {symbol: variable}), variable))

    def turn(self) -> "Formula":
        """The derivative with respect to the angle of P."""
        if not depends_on(self.expression, P):
            return Formula(0)
        return Formula(ufl.derivative(self.expression, P, ufl.as_vector([-P[1], P[0]])))

    def evaluate(self, values: Mapping[int, Array], shape: tuple[int, ...]) -> Array:
        """NumPy values, of ``shape`` followed by the expression's own shape.

        ``values`` maps each symbol's count to an array whose leading axes are its components.
        """
        instructions, outputs, last_uses = self._program
        results: list[Any] = []
        with np.errstate(all="ignore"):  # callers test for NaN, and `conditional` discards some
            for (function, operands), spent in zip(instructions, last_uses, strict=True):
                arguments = [results[i] for i in operands] if operands else [values]
                results.append(function(*arguments))
                for i in spent:  # hundreds of live arrays would fall out of the CPU's cache
                    results[i] = None
        stacked = np.empty((*shape, len(outputs)))
        for column, output in enumerate(outputs):
            stacked[..., column] = results[output]
        return stacked.reshape(shape + self.expression.ufl_shape)

    @functools.cached_property
    def _program(self) -> tuple[list["Instruction"], list[int], list[list[int]]]:
        """The instructions, those that give the components, and the results each is last to use."""
        translator = _Translator()
        components = itertools.product(*map(range, self.expression.ufl_shape))
        outputs = [translator.visit(self.expression, component, {}) for component in components]
        last_use = {i: at for at, (_, used) in enumerate(translator.instructions) for i in used}
        last_uses: list[list[int]] = [[] for _ in translator.instructions]
        for i in last_use.keys() - outputs:
            last_uses[last_use[i]].append(i)
        return translator.instructions, outputs, last_uses


def depends_on(expression: Expr, *symbols: Expr) -> bool:
    """Whether one of the symbols occurs in the expression."""
    return not set(traverse_unique_terminals(expression)).isdisjoint(symbols)


def _unwrap(node: Expr, *operands: Expr) -> Expr:
    """Drop ufl.variable's labels. UFL's strip_variables takes exponential time on shared terms."""
    if isinstance(node, nodes.Variable):
        return operands[0]
    return node._ufl_expr_reconstruct_(*operands) if operands else node


type Instruction = tuple[Callable[..., Any], tuple[int, ...]]

_OPERATORS: dict[type, Callable[..., Any]] = {
    nodes.Sum: operator.add, nodes.Product: operator.mul, nodes.Division: operator.truediv,
    nodes.Power: operator.pow, nodes.Abs: np.abs, nodes.Sqrt: np.sqrt, nodes.Exp: np.exp,
    nodes.Ln: np.log, nodes.Cos: np.cos, nodes.Sin: np.sin, nodes.Tan: np.tan,
    nodes.Cosh: np.cosh, nodes.Sinh: np.sinh, nodes.Tanh: np.tanh, nodes.Acos: np.arccos,
    nodes.Asin: np.arcsin, nodes.Atan: np.arctan, nodes.Atan2: np.arctan2,
    nodes.Erf: np.vectorize(math.erf, otypes=[float]), nodes.MinValue: np.minimum,
    nodes.MaxValue: np.maximum, nodes.Conj: np.real, nodes.Real: np.real, nodes.Imag: np.imag,
    nodes.EQ: np.equal, nodes.NE: np.not_equal, nodes.LT: np.less, nodes.LE: np.less_equal,
    nodes.GT: np.greater, nodes.GE: np.greater_equal, nodes.AndCondition: np.logical_and,
    nodes.OrCondition: np.logical_or, nodes.NotCondition: np.logical_not,
    nodes.Conditional: np.where,
}  # fmt: skip


class _Translator:
    """Turns UFL's tensor algebra into a list of scalar NumPy operations, each done once.

    UFL's own evaluation takes one point at a time, which is a thousand times too slow for checks.
    """

    def __init__(self) -> None:
        self.instructions: list[Instruction] = []
        self._known: dict[object, int] = {}

    def visit(self, node: Expr, component: tuple[int, ...], indices: dict[int, int]) -> int:
        """The number of the instruction that computes one component of the node."""
        key = (id(node), component, *(indices[i] for i in node.ufl_free_indices))
        if key not in self._known:
            self._known[key] = self._translate(node, component, indices)
        return self._known[key]

    def _emit(self, key: object, function: Callable[..., Any], operands: tuple[int, ...]) -> int:
        if key not in self._known:
            self._known[key] = len(self.instructions)
            self.instructions.append((function, operands))
        return self._known[key]

    def _apply(self, function: Callable[..., Any], *operands: int) -> int:
        return self._emit((function, operands), function, operands)

    def _number(self, value: float) -> int:
        number = np.float64(value)
        return self._emit(("number", value), lambda values: number, ())

    def _translate(self, node: Expr, component: tuple[int, ...], indices: dict[int, int]) -> int:
        operands = node.ufl_operands
        match node:
            case ufl.Coefficient() | ufl.Constant():
                slot = node.count()
                key = ("symbol", slot, component)
                return self._emit(key, lambda values: values[slot][component], ())
            case nodes.Zero():
                return self._number(0.0)
            case nodes.RealValue():
                return self._number(node.value())
            case nodes.Identity():
                return self._number(float(component[0] == component[1]))
            case nodes.Indexed():
                inner = tuple(
                    int(i) if isinstance(i, nodes.FixedIndex) else indices[i.count()]
                    for i in operands[1]
                )
                return self.visit(operands[0], inner, indices)
            case nodes.ComponentTensor():
                bound = {i.count(): value for i, value in zip(operands[1], component, strict=True)}
                return self.visit(operands[0], (), indices | bound)
            case nodes.ListTensor():
                return self.visit(operands[component[0]], component[1:], indices)
            case nodes.IndexSum():
                terms = [
                    self.visit(operands[0], component, indices | {operands[1][0].count(): i})
                    for i in range(node.dimension())
                ]
                return functools.reduce(lambda a, b: self._apply(operator.add, a, b), terms)
        if type(node) not in _OPERATORS:
            raise ValueError(f"UFL's {type(node).__name__} cannot be used in an anisotropy.")
        return self._apply(
            _OPERATORS[type(node)],
            *[self.visit(each, component if each.ufl_shape else (), indices) for each in operands],
        )
