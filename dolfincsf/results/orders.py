"""The table of a convergence study: errors and their orders, as text, CSV and LaTeX."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dolfincsf.geometry.vectors import Array

#: Each column's heading as text, and in the LaTeX that Matplotlib understands too.
HEADINGS = {
    "nodes": ("J", "$J$"),
    "dt": ("Δt", r"$\Delta t$"),
    "tolerance": ("tolerance", "tolerance"),
    "t_end": ("t_end", "$T$"),
    "hausdorff": ("Hausdorff error", "Hausdorff error"),
    "area": ("area error", "area error"),
    "l2": ("L² error", "$L^2$ error"),
    "h1": ("H¹ error", "$H^1$ error"),
}


@dataclass(frozen=True)
class Orders:
    """A row for each run, from the coarsest to the finest."""

    levels: Mapping[str, Sequence[float]]  #: the settings that vary; orders refer to the first
    sizes: Array  #: the h of error ≈ C hᵖ
    errors: Mapping[str, Array]  #: by norm; NaN for a run that is the reference
    caption: str

    def orders(self, norm: str) -> Array:
        """Each run's p, from it and the run before. It is NaN unless both have an error."""
        errors = self.errors[norm]
        logs = np.log(np.where((errors > 0) & np.isfinite(errors), errors, np.nan))
        return np.concatenate([[np.nan], np.diff(logs) / np.diff(np.log(self.sizes))])

    def columns(self) -> dict[str, np.ndarray]:
        """The columns of the CSV file, by their headings."""
        columns = {key: np.array(values) for key, values in self.levels.items()}
        for norm, errors in self.errors.items():
            columns |= {norm: errors, f"{norm}_order": self.orders(norm)}
        return columns

    def as_csv(self) -> str:
        """With all digits. A number that is missing is an empty cell."""
        columns = self.columns()
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        cells = [["" if math.isnan(number) else str(number) for number in row] for row in rows]
        return "".join(",".join(row) + "\n" for row in [list(columns), *cells])

    def as_text(self) -> str:
        """Aligned for a terminal, with the caption below."""
        columns = [
            [cell.rjust(max(map(len, column))) for cell in column]
            for column in self._cells(0, "–", lambda number: number)
        ]
        return "\n".join([*map("  ".join, zip(*columns, strict=True)), self.caption, ""])

    def as_latex(self) -> str:
        """A tabular that needs no package."""
        columns = list(self._cells(1, "--", _as_math))
        head, *rows = (" & ".join(row) + r" \\" for row in zip(*columns, strict=True))
        begin, rule = rf"\begin{{tabular}}{{{'r' * len(columns)}}}", r"\hline"
        lines = [f"% {self.caption}", begin, rule, head, rule, *rows, rule, r"\end{tabular}", ""]
        return "\n".join(lines)

    def _cells(self, style: int, missing: str, show: Callable[[str], str]) -> Iterator[list[str]]:
        for key, values in self.columns().items():
            heading = HEADINGS[key][style] if key in HEADINGS else "order"
            digits = ".4e" if key in self.errors else ".6g" if key in self.levels else ".2f"
            digits = {"nodes": "d", "dt": ".3e", "tolerance": ".3e"}.get(key, digits)
            yield [heading, *(missing if np.isnan(v) else show(f"{v:{digits}}") for v in values)]


def _as_math(number: str) -> str:
    digits, _, exponent = number.replace("inf", r"\infty").partition("e")
    return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
