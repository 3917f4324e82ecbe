"""Numbers that a user's function gets as run-time constants, so that new values compile nothing."""

import functools
import numbers
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import ufl
from ufl import classes as nodes
from ufl.corealg.map_dag import map_expr_dag

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.formula import Formula
from dolfincsf.model.symbols import Expr, P, Parameter, Z

_PLACES = np.array([[0.01, -0.3, 0.55, -1.7, 4.1], [0.2, -0.04, 0.64, -1.1, 3.5]])


class Preset(functools.partial[Any]):
    """A function with values from a case file. Its floats become constants where it allows that."""


def as_array(name: str, value: object) -> Array | None:
    """A parameter's value if it can be a constant. An int cannot, as it may steer Python code."""
    if isinstance(value, numbers.Integral):
        return None
    if not isinstance(value, numbers.Real | list | tuple | np.ndarray):
        return None
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        return None
    if not np.isfinite(array).all():
        raise ValueError(f"The parameter {name} must be finite, not {value!r}.")
    return array


def literal(value: Array) -> Expr:
    """A parameter's value, to stand in its place."""
    return ufl.as_tensor(value.tolist()) if value.shape else float(value)


def substituted(result: Any, values: Mapping[int, Array]) -> Expr:
    """An expression, or a form's integrand, with these values for its constants."""

    def with_values(node: Expr, *operands: Expr) -> Expr:
        if isinstance(node, Parameter) and node.count() in values:
            return ufl.as_ufl(literal(values[node.count()]))
        return node._ufl_expr_reconstruct_(*operands) if operands else node

    return Formula(map_expr_dag(with_values, _integrand(result))).expression


def _integrand(result: Any) -> Expr:
    if isinstance(result, ufl.Form):
        return ufl.as_ufl(sum(integral.integrand() for integral in result.integrals()))
    return result


def agree(first: Any, second: Any, values: Mapping[int, Array]) -> bool:
    """Whether two expressions, or two forms, are equal at a few samples."""
    samples = {**values, Z.count(): _PLACES, P.count(): _PLACES[::-1] - 0.1}

    def with_samples(node: Expr, *operands: Expr) -> Expr:
        is_symbol = isinstance(node, ufl.Coefficient | ufl.Constant)
        if is_symbol and node.count() in samples:
            return node
        if is_symbol or isinstance(node, nodes.Argument | nodes.GeometricQuantity | nodes.Grad):
            slot = -1 - zlib.crc32(str(node).encode())
            samples[slot] = np.random.default_rng(-slot).random((*node.ufl_shape, _PLACES.shape[1]))
            return Parameter(slot, node.ufl_shape)
        return node._ufl_expr_reconstruct_(*operands) if operands else node

    def sampled(result: Any) -> Array:
        expression = map_expr_dag(with_samples, Formula(_integrand(result)).expression)
        return Formula(expression).evaluate(samples, _PLACES.shape[1:])

    return np.allclose(sampled(first), sampled(second), rtol=1e-9, atol=0, equal_nan=True)
