"""Every setting of a run, with its type, default, check and help.

The case file's keys, the command line's options, the help of ``solve`` and the stored settings are
made from these. This module loads no NumPy, so that ``dolfincsf --help`` is quick.
"""

import dataclasses
import functools
import math
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass
from typing import Any

from dolfincsf.arguments import count, end_time, function_name, not_negative, positive, real, switch

DEFAULT_TOLERANCE, TOLERANCES = 1e-3, (1e-9, 0.1)
MOST_NODES = 100_000_000

type Check = Callable[[str, Any], Any]


@dataclass(frozen=True)
class Setting:
    """What is declared of a setting besides its name, type and default."""

    check: Check  #: takes the name and a value that is not None; returns that value, made plain
    help: str
    option: bool | str = False  #: the command line has an option for it; a string spells that out
    law: bool = False  #: it is part of the law of motion, and so goes to ``Problem`` and ``step``


def setting(default: object, check: Check, help: str, **more: Any) -> Any:
    """Declare a field of :class:`Settings`."""
    return dataclasses.field(default=default, metadata={Setting: Setting(check, help, **more)})


def _times(name: str, value: Any) -> list[float]:
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, Iterable) or isinstance(value, str):
        return [real(f"Each time in {name}", value)]
    return sorted(t for each in value for t in _times(name, each))


def _function(name: str, value: object) -> object:
    if not callable(value):
        raise ValueError(f"{name} must be a function, not {value!r}.")
    return value


def _or_function(check: Check) -> Check:
    return lambda name, value: value if callable(value) else check(name, value)


def _table(name: str, value: object) -> dict[str, object]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a dict, not {value!r}.")
    return {str(key): each for key, each in value.items()}


def _options(name: str, value: object) -> dict[str, object]:
    return {key.lstrip("-"): each for key, each in _table(name, value).items()}


def _integrals(name: str, value: object) -> dict[str, object]:
    from dolfincsf.driver.result import TAKEN_NAMES  # which loads NumPy

    for key in (functions := _table(name, value)):
        if not key.isidentifier():
            raise ValueError(f"An integral's name must be one word, such as 'I_2', not {key!r}.")
        if key in TAKEN_NAMES:
            raise ValueError(f"Results already have a column {key!r}. Rename that integral.")
    return {key: _function(f"The integral {key}", each) for key, each in functions.items()}


def _as_data(value: Any) -> Any:
    """A function by its name, and anything else that JSON lacks as text."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): _as_data(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_data(each) for each in value]
    if isinstance(value, int | float | str | None):
        return value
    return function_name(value) if callable(value) else repr(value)


@dataclass(kw_only=True)
class Settings:
    """The keywords of ``solve``. Making it checks them."""

    t_end: float = setting(
        MISSING, end_time, "The time at which to end; inf if something else will end the run.",
        option=True,
    )  # fmt: skip
    dt: float | None = setting(
        None, positive, "A fixed step: the paper's scheme, on the nodes as given.", option=True
    )
    tolerance: float | None = setting(
        None, positive, "Without dt, the error to aim for, relative to the curve's size.",
        option=True,
    )  # fmt: skip
    nodes: int | None = setting(
        None, functools.partial(count, least=3),
        "A fixed number of nodes. A curve with another number is resampled by arc length.",
        option=True,
    )  # fmt: skip
    save_every: float | None = setting(
        None, positive, "Save the curve at the multiples of this time.", option=True
    )
    save_at: list[float] | None = setting(
        None, _times, "Save it at these times too. The first and the last curve are always saved."
    )
    mobility: float | Callable[..., Any] | None = setting(
        None, _or_function(positive),
        "M, a positive number or a UFL function of z and nu. By default it is γ.",
        option=True, law=True,
    )  # fmt: skip
    tension: float | None = setting(
        None, positive, "The physical size of γ, a factor on the energy. By default 1.",
        option=True, law=True,
    )  # fmt: skip
    forcing: float | Callable[..., Any] = setting(
        0.0, _or_function(real),
        "f, a number or a UFL function of z, nu and t. A positive f moves the curve outward.",
        option=True, law=True,
    )  # fmt: skip
    term: Callable[..., Any] | None = setting(
        None, _function,
        "A function that gets the form's symbols and returns a form to add to its right side.",
        law=True,
    )  # fmt: skip
    parameters: Mapping[str, Any] | None = setting(
        None, _table,
        "Values for the mobility, forcing, term and integrals, each of which gets those that it "
        "names. Floats and arrays are run-time constants.",
        law=True,
    )  # fmt: skip
    closed: bool = setting(
        True, switch,
        "An open curve has pinned ends, and outward is to the left of its nodes' direction.",
        option="--closed/--open",
    )  # fmt: skip
    preserve_area: bool = setting(
        False, switch, "Add to f whatever keeps the enclosed area constant.", option=True, law=True
    )
    splitting: float | None = setting(
        None, not_negative,
        "Fix the c in Φ⁻ = −½ c |z|² |p|². By default it is 0 unless a step needs more.", law=True,
    )  # fmt: skip
    steady: float | None = setting(
        None, positive,
        "End once no node moves across the curve faster than this; on a metric, neither in the "
        "plane nor in the metric.",
        option=True,
    )  # fmt: skip
    stop: Callable[..., Any] | None = setting(
        None, _function, "End once this function of the State returns True."
    )
    integrals: Mapping[str, Callable[..., Any]] | None = setting(
        None, _integrals,
        'Further diagnostics by name, as UFL integrals: {"moment": lambda s: s.x[0] ** 2 * s.ds}.',
    )  # fmt: skip
    petsc_options: Mapping[str, Any] | None = setting(
        None, _options, 'Options for SNES, such as {"snes_monitor": None}.'
    )

    def __post_init__(self) -> None:
        for field in FIELDS:
            if (value := getattr(self, field.name)) is not None or field.default is not None:
                setattr(self, field.name, declared(field).check(field.name, value))
        if self.dt is None:
            self.tolerance = self.tolerance or DEFAULT_TOLERANCE
            if not TOLERANCES[0] <= self.tolerance <= TOLERANCES[1]:
                limits = "between {:g} and {:g}".format(*TOLERANCES)
                raise ValueError(f"tolerance must lie {limits}, not {self.tolerance:g}.")
        elif self.tolerance is not None:
            raise ValueError("Give dt for fixed steps or tolerance for controlled ones, not both.")
        elif self.dt < 1e-12 * self.t_end < math.inf:
            raise ValueError(f"dt = {self.dt:g} is too small to ever reach t_end = {self.t_end:g}.")
        if self.nodes is not None and self.nodes > MOST_NODES:
            raise ValueError(f"nodes must be at most {MOST_NODES:,}, not {self.nodes:,}.")
        for t in self.save_at or ():
            if not 0 <= t <= self.t_end * (1 + 1e-6):  # t_end, even in single precision
                raise ValueError(f"save_at holds {t:g}, outside 0 ≤ t ≤ t_end = {self.t_end:g}.")
        if self.term is not None and self.dt is None and self.nodes is None:
            raise ValueError(
                "A term depends on ρ, which a change of nodes alters: give dt or nodes. A region "
                "or a network cannot have a term, so there use a forcing."
            )

    @property
    def law(self) -> dict[str, Any]:
        """The settings that say how the curves move."""
        return {field.name: getattr(self, field.name) for field in FIELDS if declared(field).law}

    def as_data(self) -> dict[str, Any]:
        """What a result keeps of them. Two of them keep the types that they have always had."""
        data = {field.name: _as_data(getattr(self, field.name)) for field in FIELDS}
        options = {name: str(value) for name, value in (self.petsc_options or {}).items()}
        return data | {"save_at": self.save_at or [], "petsc_options": options}


FIELDS = dataclasses.fields(Settings)


def declared(field: dataclasses.Field[Any]) -> Setting:
    """The rest of a field's declaration."""
    return typing.cast(Setting, field.metadata[Setting])


def kinds(field: dataclasses.Field[Any]) -> list[Any]:
    """The types that a setting may have, without their arguments and without None."""
    options = (
        typing.get_args(field.type) if isinstance(field.type, types.UnionType) else [field.type]
    )
    return [typing.get_origin(each) or each for each in options if each is not types.NoneType]
