"""Call a user's function on UFL symbols, and explain what went wrong if that fails."""

import inspect
import numbers
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import ufl
from ufl.algorithms.signature import compute_expression_signature
from ufl.corealg.map_dag import map_expr_dag
from ufl.corealg.traversal import traverse_unique_terminals, unique_pre_traversal
from ufl.differentiation import CompoundDerivative

from dolfincsf.arguments import suggestion
from dolfincsf.geometry.vectors import Array
from dolfincsf.model.formula import Formula
from dolfincsf.model.symbols import FIRST_PARAMETER_SLOT, INTERVAL, Expr, P, Parameter, Z

UFL_ADVICE = (
    "Its arguments are UFL symbols, not numbers: write ufl.sqrt, ufl.cos, ufl.atan2, ufl.exp and "
    "ufl.dot for the functions of numpy and math, ufl.max_value and ufl.min_value for max and "
    "min, and ufl.conditional for if. A parameter that steers the Python code must be an int."
)
_PLACES = np.array([[0.01, -0.3, 0.55, -1.7, 4.1], [0.2, -0.04, 0.64, -1.1, 3.5]])


class Tracer:
    """Hands each function the parameters that it names, the real ones as run-time constants."""

    def __init__(self, parameters: Mapping[str, object] | None = None) -> None:
        self.values: dict[int, Array] = {}
        self._arguments: dict[str, object] = {}
        self._accepted: set[str] = set()
        for slot, (name, value) in enumerate(sorted((parameters or {}).items())):
            self._arguments[name] = self._symbol(name, value, FIRST_PARAMETER_SLOT + slot)

    def _symbol(self, name: str, value: object, slot: int) -> object:
        if isinstance(value, numbers.Integral):
            return value if isinstance(value, bool) else int(value)
        if not isinstance(value, numbers.Real | list | tuple | np.ndarray):
            return value
        try:
            array = np.array(value, dtype=float)
        except (TypeError, ValueError):
            return value
        if not np.isfinite(array).all():
            raise ValueError(f"The parameter {name} must be finite, not {value!r}.")
        self.values[slot] = array
        return Parameter(slot, array.shape)

    def __call__(
        self, role: str, function: Callable[..., Any], *symbols: Expr, shape: tuple[int, ...] = ()
    ) -> Expr:
        """The expression that ``function`` returns. ``role`` is its name, as in "gamma(z, p)"."""
        expression = as_expression(role, self.call(role, function, *symbols), shape)
        if any(isinstance(node, CompoundDerivative) for node in unique_pre_traversal(expression)):
            raise ValueError(
                f"{role} uses ufl.grad or .dx, which differentiate along the curve. For the "
                "gradient in the plane, write ufl.diff(f, z)."
            )
        if not str(getattr(function, "__module__", "")).startswith("dolfincsf."):
            self._refuse_branches(role, function, symbols, expression)
            expression = map_expr_dag(_without_division_in_atan, expression)
        return expression

    def _refuse_branches(
        self, role: str, function: Callable[..., Any], symbols: tuple[Expr, ...], traced: Expr
    ) -> None:
        """UFL answers `delta == 0` with False whatever the value, so compare with plain numbers."""
        keywords = self._keywords(role, function, len(symbols))
        numbers = {
            name: literal(self.values[given.count()])
            for name, given in keywords.items()
            if isinstance(given, Parameter)
        }
        if not numbers:
            return
        try:
            plain = as_expression(role, function(*symbols, **keywords | numbers), traced.ufl_shape)
        except (ArithmeticError, ValueError):
            return  # as for 1/eps with eps = 0, which the checks of γ will report
        samples = self.values | {Z.count(): _PLACES, P.count(): _PLACES[::-1] - 0.1}
        found, meant = (Formula(f).evaluate(samples, _PLACES.shape[1:]) for f in (traced, plain))
        if not np.allclose(found, meant, rtol=1e-9, atol=0, equal_nan=True):
            raise ValueError(f"{role} makes a Python test on a real parameter. {UFL_ADVICE}")

    def call(self, role: str, function: Callable[..., Any], *symbols: object) -> Any:
        """Whatever ``function`` returns."""
        if not callable(function):
            raise ValueError(f"{role} must be a function, not {function!r}.")
        keywords = self._keywords(role, function, len(symbols))
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Couldn't map")  # UFL's, before a TypeError
                return function(*symbols, **keywords)
        except (TypeError, ValueError, AttributeError) as error:
            raise ValueError(f"{role} could not be evaluated: {error}. {UFL_ADVICE}") from error

    def _keywords(self, role: str, function: Callable[..., Any], symbols: int) -> dict[str, object]:
        signature = inspect.signature(function)
        try:
            taken = signature.bind_partial(*[None] * symbols).arguments
        except TypeError:
            raise ValueError(
                f"The function must be callable as {role}, but it takes {signature}."
            ) from None
        keywords: dict[str, object] = {}
        for name, argument in signature.parameters.items():
            if argument.kind is argument.VAR_KEYWORD:
                keywords |= self._arguments
            elif name in taken or argument.kind is argument.VAR_POSITIONAL:
                continue
            elif name in self._arguments:
                keywords[name] = self._arguments[name]
            elif argument.default is argument.empty:
                unknown = [given for given in self._arguments if given not in signature.parameters]
                others = f" It got {', '.join(unknown)}." if unknown else ""
                raise ValueError(f"{role} needs a value for its parameter {name!r}.{others}")
            else:
                self._accepted.add(name)
        self._accepted.update(keywords)
        return keywords

    def refuse_unused_parameters(self) -> None:
        """A parameter that reaches no function is a misspelling, and would go unnoticed."""
        for name in self._arguments.keys() - self._accepted:
            raise ValueError(
                f"No function takes the parameter {name!r}. {suggestion(name, self._accepted)}"
            )


def _without_division_in_atan(node: Expr, *operands: Expr) -> Expr:
    """atan(y/x) as the equal atan2, whose derivative is finite where x = 0."""
    if isinstance(node, ufl.classes.Atan) and isinstance(operands[0], ufl.classes.Division):
        y, x = operands[0].ufl_operands
        sign = ufl.conditional(x < 0, -1.0, 1.0)
        return ufl.atan2(sign * y, sign * x)
    is_same = all(new is old for new, old in zip(operands, node.ufl_operands, strict=True))
    return node if is_same else node._ufl_expr_reconstruct_(*operands)


def as_expression(role: str, value: Any, shape: tuple[int, ...]) -> Expr:
    """A function's result as a UFL expression of the given shape."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    try:
        expression = ufl.as_tensor(value) if isinstance(value, list | tuple) else ufl.as_ufl(value)
    except (TypeError, ValueError):
        raise ValueError(f"{role} must return a UFL expression, not {value!r}.") from None
    if not isinstance(expression, ufl.core.expr.Expr) or expression.ufl_free_indices:
        raise ValueError(f"{role} must return a UFL expression, not {value!r}.")
    if expression.ufl_shape != shape:
        wanted = f"shape {shape}" if shape else "a scalar, such as ufl.sqrt(ufl.dot(p, p))"
        raise ValueError(
            f"{role} must return {wanted}, not a vector or matrix of shape {expression.ufl_shape}."
            if expression.ufl_shape
            else f"{role} must return {wanted}, not a scalar."
        )
    refuse_foreign_symbols(role, expression)
    return expression


def refuse_foreign_symbols(role: str, expression: Expr) -> None:
    """Constants and functions of the user's own meshes have no values here."""
    if any(domain != INTERVAL for domain in ufl.domain.extract_domains(expression)):
        raise ValueError(
            f"{role} uses a Constant or Function of another mesh. Pass numbers as parameters."
        )


def literal(value: Array) -> Expr:
    """A parameter's value, to stand in its place."""
    return ufl.as_tensor(value.tolist()) if value.shape else float(value)


def fingerprint(expressions: Iterable[Expr | None]) -> tuple[str, ...]:
    """Equal for expressions with the same structure, whatever their parameters' values."""
    return tuple("" if each is None else _signature(each) for each in expressions)


def _signature(expression: Expr) -> str:
    numbering: dict[object, int] = {INTERVAL: 0}
    for terminal in traverse_unique_terminals(expression):
        if isinstance(terminal, ufl.classes.Label):
            numbering[terminal] = len(numbering)
        elif isinstance(terminal, ufl.Coefficient | ufl.Constant):
            numbering[terminal] = terminal.count()
    return str(compute_expression_signature(expression, numbering))
