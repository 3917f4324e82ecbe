"""Call a user's function on UFL symbols, and explain what went wrong if that fails."""

import contextlib
import functools
import inspect
import itertools
import math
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
from dolfincsf.model.parameters import Preset, agree, as_array, literal, substituted
from dolfincsf.model.symbols import FIRST_PARAMETER_SLOT, INTERVAL, Expr, Parameter

UFL_ADVICE = (
    "Its arguments are UFL symbols, not numbers: write ufl.sqrt, ufl.cos, ufl.atan2, ufl.exp and "
    "ufl.dot for the functions of numpy and math, ufl.max_value and ufl.min_value for max and "
    "min, and ufl.conditional for if. A parameter that steers the Python code must be an int."
)


class Tracer:
    """Hands each function the parameters that it names, the real ones as run-time constants."""

    def __init__(
        self, parameters: Mapping[str, object] | None = None, first_slot: int = FIRST_PARAMETER_SLOT
    ) -> None:
        self.values: dict[int, Array] = {}
        self._slots, self._accepted = itertools.count(first_slot), set[str]()
        self._positional: dict[str, str] = {}
        given = sorted((parameters or {}).items())
        self._arguments = {name: self._symbol(name, value) for name, value in given}

    def _symbol(self, name: str, value: object) -> object:
        slot = next(self._slots)
        if (array := as_array(name, value)) is None:
            return int(value) if isinstance(value, np.integer) else value
        self.values[slot] = array
        return Parameter(slot, array.shape)

    def __call__(
        self, role: str, function: Callable[..., Any], *symbols: Expr, shape: tuple[int, ...] = ()
    ) -> Expr:
        """The expression that ``function`` returns. ``role`` is its name, as in "gamma(z, p)"."""
        convert = functools.partial(as_expression, role, shape=shape)
        expression = self.result(role, function, symbols, convert)
        if _is_built_in(function):
            return expression
        return map_expr_dag(_without_division_in_atan, expression)

    def result(
        self,
        role: str,
        function: Callable[..., Any],
        symbols: tuple[object, ...],
        convert: Callable[[Any], Any],
    ) -> Any:
        """What ``function`` returns, as ``convert`` checks it: an expression or a form."""
        if not callable(function):
            raise ValueError(f"{role} must be a function, not {function!r}.")
        keywords = self._keywords(role, function, len(symbols))

        def call(changes: Mapping[str, object]) -> Any:
            return convert(_call(role, function, symbols, keywords | dict(changes)))

        result = call({})
        if _is_built_in(function):
            return result
        if isinstance(function, Preset):
            result = self._with_constants(function.keywords, call, result)
        numbers = {
            name: ufl.as_ufl(literal(self.values[given.count()]))
            for name, given in keywords.items()
            if isinstance(given, Parameter)
        }
        # UFL answers `delta == 0` with False whatever the value. Only what the function makes of
        # the numbers themselves shows that it has taken the wrong branch.
        try:
            if not numbers or self._are_same(result, plain := call(numbers)):
                return result
            is_right = agree(result, plain, self.values)
        except (ArithmeticError, ValueError):
            return result  # as for 1/eps with eps = 0, which the checks of γ will report
        if not is_right:
            raise ValueError(f"{role} makes a Python test on a real parameter. {UFL_ADVICE}")
        return plain  # they may differ where there is no sample

    def _are_same(self, first: Any, second: Any) -> bool:
        return (
            len(set(fingerprint(substituted(each, self.values) for each in (first, second)))) == 1
        )

    def _with_constants(
        self, preset: Mapping[str, object], call: Callable[..., Any], plain: Any
    ) -> Any:
        """The result with a constant for each float that gives the same as the ``plain`` one."""
        result, constants = plain, dict[str, object]()
        for name, value in sorted(preset.items()):
            if isinstance(value, float) and math.isfinite(value):
                trial = constants | {name: self._symbol(name, value)}
                with contextlib.suppress(Exception):  # whatever it needs a Python number for
                    if self._are_same(traced := call(trial), plain):
                        result, constants = traced, trial
        return result

    def _keywords(self, role: str, function: Callable[..., Any], symbols: int) -> dict[str, object]:
        signature = inspect.signature(function)
        try:
            taken = signature.bind_partial(*[None] * symbols).arguments
        except TypeError:
            raise ValueError(
                f"The function must be callable as {role}, but it takes {signature}."
            ) from None
        self._positional |= dict.fromkeys(taken, role)
        keywords: dict[str, object] = {}
        preset = function.keywords if isinstance(function, Preset) else {}
        for name, argument in signature.parameters.items():
            if argument.kind is argument.VAR_KEYWORD:
                keywords |= {
                    key: each for key, each in self._arguments.items() if key not in preset
                }
            elif name in taken or name in preset or argument.kind is argument.VAR_POSITIONAL:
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
            advice = suggestion(name, self._accepted)
            if name in self._positional:
                advice = f"That name is one of the arguments of {self._positional[name]}."
            raise ValueError(f"No function takes the parameter {name!r}. {advice}")


def _is_built_in(function: object) -> bool:
    module = "" if isinstance(function, Preset) else str(getattr(function, "__module__", ""))
    return module.startswith("dolfincsf.")


def _call(
    role: str,
    function: Callable[..., Any],
    symbols: Iterable[object],
    keywords: Mapping[str, object],
) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Couldn't map")  # UFL's, before a TypeError
            return function(*symbols, **keywords)
    except (TypeError, ValueError, AttributeError) as error:
        raise ValueError(f"{role} could not be evaluated: {error}. {UFL_ADVICE}") from error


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
    if any(isinstance(node, CompoundDerivative) for node in unique_pre_traversal(expression)):
        raise ValueError(
            f"{role} uses ufl.grad or .dx, which differentiate along the curve. For the "
            "gradient in the plane, write ufl.diff(f, z)."
        )
    refuse_foreign_symbols(role, expression)
    return expression


def refuse_foreign_symbols(role: str, expression: Expr) -> None:
    """Constants and functions of the user's own meshes have no values here."""
    if any(domain != INTERVAL for domain in ufl.domain.extract_domains(expression)):
        raise ValueError(
            f"{role} uses a Constant or Function of another mesh. Pass numbers as parameters."
        )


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
