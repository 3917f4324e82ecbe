"""Call a function with the parameters that a case gives, and say what is wrong with them."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from dolfincsf.arguments import suggestion
from dolfincsf.cases import code
from dolfincsf.cases.case import KEYS, VORONOI


def parts(table: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """A table's name, which may be empty, and its parameters."""
    return table.get("name", ""), {key: value for key, value in table.items() if key != "name"}


def required(function: Callable[..., Any]) -> list[str]:
    """The arguments that have no default."""
    return [
        name
        for name, each in inspect.signature(function).parameters.items()
        if each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]


def require_arguments(key: str, name: str, function: Callable[..., Any], *arguments: str) -> None:
    """Raise a ValueError unless the function can be called with just these arguments."""
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError as error:
        raise ValueError(
            f"{key} must be callable as {key}({', '.join(arguments)}), but {name} is not: {error}."
        ) from None


def require_known(name: str, function: Callable[..., Any], parameters: Mapping[str, Any]) -> None:
    """Raise a ValueError that names the first parameter that the function lacks."""
    known = inspect.signature(function).parameters
    if any(each.kind is each.VAR_KEYWORD for each in known.values()):
        return
    for key in parameters:
        if key not in known:
            advice = suggestion(key, known)
            if key in KEYS:
                advice = f"In a case file, {key} must be above the first table."
            elif key in ("count", "seed"):
                advice = f"{advice} For {VORONOI}, the key is network.{key}."
            raise ValueError(f"{name} has no parameter {key!r}. {advice}")


def call(name: str, function: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    """The function's value. ``name`` is what messages call it."""
    require_known(name, function, parameters)
    if missing := [key for key in required(function) if key not in parameters]:
        raise ValueError(f"{name} needs a value for {' and '.join(missing)}.")
    try:
        with code.blaming_user_code():
            return function(**parameters)
    except TypeError as error:  # a table or a list where a number belongs
        raise ValueError(
            f"{name} cannot be called with {dict(parameters)!r:.200}: {error}."
        ) from None
