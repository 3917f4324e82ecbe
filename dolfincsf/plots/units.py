"""Labels with the user's units."""

from collections.abc import Iterable, Mapping

from dolfincsf.arguments import suggestion
from dolfincsf.driver.result import COLUMNS
from dolfincsf.plots.style import plain

#: The names of units, by quantity.
type UnitNames = Mapping[str, str] | None


class Units:
    """Adds units to labels. No number is converted."""

    def __init__(self, given: UnitNames = None, diagnostics: Iterable[str] = ()) -> None:
        given = {} if given is None else given
        if not isinstance(given, Mapping) or not all(
            isinstance(each, str) for pair in given.items() for each in pair
        ):
            raise ValueError(
                f'units must be a dict such as {{"length": "µm", "time": "s"}}, not {given!r:.80}.'
            )
        known = {"time", "gamma", *COLUMNS, *diagnostics}
        for quantity in given:
            if quantity not in known:
                raise ValueError(
                    f"{quantity!r} is not a quantity with a unit. {suggestion(quantity, known)}"
                )
        self._names = {"t" if key == "time" else key: plain(unit) for key, unit in given.items()}
        if length := self._names.get("length"):
            self._names.setdefault("area", f"{length}²" if length.isalpha() else f"({length})²")

    def label(self, text: str, quantity: str) -> str:
        """The label of an axis."""
        return f"{text} ({unit})" if (unit := self._names.get(quantity)) else text

    def time(self, t: float, digits: int = 4) -> str:
        """A time, for a title or a legend."""
        return f"$t$ = {t:.{digits}g} {self._names.get('t', '')}".rstrip()
