"""A text table of γ against the angle: which columns those are, and the angles' unit."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dolfincsf.readers.outline import Floats, Integers
from dolfincsf.readers.tables.layout import BLANKS, DELIMITERS, filled_width, split
from dolfincsf.readers.tables.names import BRACKETS, is_angle, words
from dolfincsf.readers.tables.table import Lines, Table, parse_table, split_lines
from dolfincsf.readers.text import read_text
from dolfincsf.remarks import remark

MAX_BYTES = 10_000_000
RADIANS_IN = {"degrees": np.pi / 180, "radians": 1.0}

_UNITS = {
    "degrees": {"deg", "degs", "degree", "degrees", "grad"},
    "radians": {"rad", "rads", "radian", "radians"},
}
_ENERGIES = {"gamma", "γ", "energy", "energies", "tension"}
#: These name the energy only where no column has one of the names above.
_SYMBOLS = {"sigma", "σ", "e", "g"}
_DERIVED = {"err", "error", "std", "stderr", "sd", "dev", "uncertainty", "d", "delta", "stiffness"}


@dataclass(frozen=True, eq=False)
class Energies:
    """The rows of a file, in its own unit of angle."""

    name: str
    numbers: Floats  #: the angle and γ in each row
    lines: Integers
    stated_unit: str | None  #: by the header

    @property
    def angles(self) -> Floats:
        return self.numbers[:, 0]

    @property
    def values(self) -> Floats:
        return self.numbers[:, 1]

    def unit(self, given: object = None) -> str:
        """A key of RADIANS_IN: as given, as the header says, or the only one that fits."""
        if given is not None:
            if (unit := _unit_in(str(given))) is None:
                raise ValueError(f'unit must be "degrees" or "radians", not {given!r}.')
            if self.stated_unit not in (None, unit):
                remark(f"{self.name} is read in {unit}, though its header says {self.stated_unit}")
            return unit
        if self.stated_unit is not None:
            return self.stated_unit
        span = np.ptp(self.angles)
        if 20 <= span <= 720:
            return "degrees"
        # Round numbers up to 6 may well be degrees, near one facet.
        is_round = np.allclose(20 * self.angles, np.rint(20 * self.angles), rtol=0, atol=1e-6)
        if span < 2.001 * np.pi and not is_round:
            return "radians"
        raise ValueError(
            f"{self.name}: are its angles, from {self.angles.min():g} to {self.angles.max():g}, "
            'in degrees or radians? Give unit = "degrees" or unit = "radians" in [anisotropy] '
            "(--set unit=degrees), or a header such as 'theta(deg) gamma'."
        )


def read_energies(path: Path) -> Energies:
    """The angles and values in a text file."""
    lines = split_lines(read_text(path, limit=MAX_BYTES), str(path))
    try:
        table = parse_table(lines)
    except ValueError as error:  # in the words of a curve file
        message = str(error).replace("expected x and y", "expected an angle and γ")
        raise ValueError(re.sub(r"\bpoint(?=s?$|s? a line)", "row", message)) from None
    above = [line for line in lines.text[: table.lines[0] - 1] if words(line) or "°" in line]
    names = _names(above, table) or table.names
    angle, energy = _columns(names, table, lines)
    # A title may speak of other degrees, such as a temperature or a tilt, so it does not count.
    units = [line for line in above[-1:] if _is_units(line)]
    unit = _unit_in(" ".join([names[angle], *units]))
    return Energies(table.name, table.numbers([angle, energy]), table.lines, unit)


def _unit_in(text: str) -> str | None:
    spelt = set(words(re.sub(r"[()\[\]]", " ", re.sub("[°º]", " deg ", text))))
    found = [unit for unit, names in _UNITS.items() if names & spelt]
    return found[0] if len(found) == 1 else None


def _is_units(line: str) -> bool:
    """Whether a line is like 'deg J/m2'."""
    first = re.split(r"[\s,;|]+", line.strip("#%!/ \t"))[0]
    return len(words(re.sub(r"[()\[\]]", " ", first))) <= 1 and _unit_in(first) is not None


def _names(above: list[str], table: Table) -> list[str]:
    """The cells of the last line that has one for each column and names the angle or γ."""
    for line in reversed(above):
        bare = re.sub(r"^\s*(?:[#%!]+|//)\s*(?:[\w ]+:\s)?", "", line)
        if "=" in bare or (_is_units(line) and line is not above[0] and not _has_energy(bare)):
            continue
        # Between blanks a unit must stay with its name.
        joined = re.sub(BRACKETS, lambda unit: unit[0].replace(" ", "_"), bare)
        joined = re.sub(r" +(?=[(\[])", "", joined)
        readings = [split(joined, each) for each in (table.layout.delimiter, *DELIMITERS)]
        if table.layout.delimiter == BLANKS:
            readings.append(re.split(r"\s{2,}", bare.strip()))
        for names in readings:
            if not any(_is_angle(name) or _has_energy(name) for name in names):
                continue
            if filled_width(names) == table.layout.width:
                return names[: table.layout.width]
    return []


def _has_energy(name: str) -> bool:
    return not _ENERGIES.isdisjoint(words(name))


def _is_angle(name: str) -> bool:
    is_named = is_angle(name) or _unit_in(name) is not None or "inclination" in words(name)
    return is_named and not _has_energy(name)


def _columns(names: list[str], table: Table, lines: Lines) -> tuple[int, int]:
    """The columns of the angle and of γ. Among more than two, only their names can tell."""
    numeric = table.layout.numeric
    plain = [i for i in numeric if _DERIVED.isdisjoint(words(names[i]))]
    angles = [i for i in plain if _is_angle(names[i])]
    energies = [i for i in plain if _has_energy(names[i])]
    if len(numeric) == 2:
        first, second = numeric
        return (second, first) if angles == [second] or energies == [first] else (first, second)
    energies = energies or [i for i in plain if _SYMBOLS.intersection(words(names[i])[:1])]
    if len(angles) == len(energies) == 1:
        return angles[0], energies[0]
    raise ValueError(
        f"{table.name}, line {table.lines[0]}: {lines.text[table.lines[0] - 1].strip()[:60]!r} has "
        f"{len(numeric)} numbers; which are the angle and γ? Write a header that names each "
        "column, exactly one of them theta and one gamma"
    )
