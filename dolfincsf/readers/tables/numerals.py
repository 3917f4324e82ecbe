"""Numbers as tables spell them: decimal commas, grouped thousands, Fortran's exponents."""

import re
from contextlib import suppress

import numpy as np

from dolfincsf.readers.outline import Floats, Integers
from dolfincsf.remarks import remark

_SIGN = "[-+\u2212\u2013]?"
_SPACERS = " \u00a0\u2009\u202f'\u2019"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:[0-9]++|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACERS}][0-9]{{3}})++)"
    mantissa = rf"(?:{whole}(?:[{decimal}][0-9]*+)?|[{decimal}][0-9]++)"
    return rf"{_SIGN}{mantissa}(?:[eEdD]{_SIGN}[0-9]++)?"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_MISFITS = {mark: re.compile(rf"^(?!{p}$)", re.MULTILINE) for mark, p in _PATTERNS.items()}
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}\u2212\u2013dD", ".--ee", other + _SPACERS)
    for mark, other in (".,", ",.")
}
_MISSING = re.compile(
    rf"{_SIGN}(?:nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|missing|\?+|\*+|#\S*", re.IGNORECASE
)


def value(cell: str) -> float | None:
    """A cell's value under the first convention that fits it: good for sniffing only."""
    for mark, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, cell) and not cell.endswith(","):
            return float(cell.translate(_TO_PYTHON[mark]))
    return None


def is_missing(cell: str) -> bool:
    """Whether a cell is what programs write in place of a number."""
    return cell != "#" and bool(_MISSING.fullmatch(cell))


def parse_columns(columns: list[list[str]], lines: Integers, delimiter: str, name: str) -> Floats:
    """Columns of cells as a (rows, columns) array, under the one convention that fits them all."""
    cells = [cell for row in zip(*columns, strict=True) for cell in row]

    def cite(i: int) -> str:
        shown = repr(cells[i][:40]) if cells[i] else "an empty cell"
        return f"{name}, line {lines[i // len(columns)]}: {shown}"

    text = "\n".join(cells)
    if delimiter != ";" and not text.encode().translate(None, b"0123456789.+-eE\n"):
        with suppress(ValueError):  # a shortcut only: the patterns below find what is wrong
            values = np.array(cells, dtype=float)
            if np.isfinite(values).all():
                return values.reshape(-1, len(columns))

    marks = [mark for mark, misfit in _MISFITS.items() if not misfit.search(text)]
    if not marks:
        # The culprit is the first cell that breaks the convention of most.
        mark = "," if text.count(",") > text.count(".") else "."
        i = text.count("\n", 0, next(_MISFITS[mark].finditer(text)).start())
        if value(cells[i]) is not None:
            raise ValueError(f"{cite(i)} does not fit the decimal {mark!r} of the other numbers")
        raise ValueError(f"{cite(i)} is not a finite number; correct the row or remove it")

    if len(marks) == 2 and "," in text:
        i = text.count("\n", 0, text.index(","))
        # Semicolons go with decimal commas, and three decimals throughout are a usual format.
        if delimiter != ";" or text.count(",") != len(cells):
            raise ValueError(
                f"{cite(i)} may have a decimal comma or a thousands separator; "
                "save the file with decimal points and no thousands separators"
            )
        marks = [","]
        remark(f"{cite(i)} is read with a decimal comma, not a thousands separator")
    elif len(marks) == 2 and delimiter == ";" and "." in text:
        i = text.count("\n", 0, text.index("."))
        remark(f"{cite(i)} is read with a decimal point, not a thousands separator")

    values = np.array(text.translate(_TO_PYTHON[marks[0]]).split("\n"), dtype=float)
    if not np.isfinite(values).all():
        raise ValueError(f"{cite(int(np.argmin(np.isfinite(values))))} is too large for a float")
    return values.reshape(-1, len(columns))
