"""How the lines of a text table divide into cells, and which of them hold numbers."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from dolfincsf.readers.tables.numerals import is_missing, value

BLANKS = " "
DELIMITERS = ("\t", ";", "|", BLANKS, ",")

# Spreadsheets start their error values with # too, and fill a narrow column with it.
_COMMENT = re.compile(
    r'\s*"?(?:%|!|//|#(?!N/A|NV\b|(?:DIV/0|VALUE|WERT|REF|NUM|NULL)!|NAME\?|#{2,}[,;\t]\s*[-#\d]))'
)
_REMARK = re.compile(r'\s+(?:#|%|!|//)\s[^"]*$| #[^\W\d][^",;\t]*$')


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line. A quote never reaches into the next line, where it could hide rows."""
    if "#" in line or "%" in line or "!" in line or "//" in line:
        line = _REMARK.sub("", line)
    if '"' in line:
        line = line.replace("\t", " ").strip() if delimiter == BLANKS else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    elif delimiter == BLANKS:
        return line.split()
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def filled_width(cells: list[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


@dataclass(frozen=True)
class Layout:
    """The shape of most rows."""

    delimiter: str
    width: int
    numeric: tuple[int, ...]
    sample: list[list[str]]  # rows of that shape

    def starts_data(self, line: str) -> bool:
        """Whether a line has numbers where the first two are due."""
        return set(self.numeric[:2]) <= set(_numeric(split(line, self.delimiter)))


def sniff(lines: list[str], delimiters: tuple[str, ...]) -> Layout | None:
    """The layout under which most lines have numbers, two or more, in the same columns."""
    # Evenly spread, so that a long preamble has no more than its share of the vote.
    sample = lines[:: len(lines) // 200 + 1]
    best, best_score = None, (0, 0)
    for delimiter in delimiters:
        rows = [split(line, delimiter) for line in sample]
        shapes = [_numeric(row) for row in rows]
        votes = Counter(shape for shape in reversed(shapes) if len(shape) >= 2)
        if not votes:
            continue
        numeric = votes.most_common(1)[0][0]
        alike = [row for row, shape in zip(rows, shapes, strict=True) if shape == numeric]
        width = Counter(map(filled_width, alike)).most_common(1)[0][0]
        if delimiter == BLANKS:  # an empty cell between tabs must not pass for a shorter row
            shapes = [shape for row, shape in zip(rows, shapes, strict=True) if len(row) == width]
        # Count the rows that agree on the first two columns only, as later ones may have gaps.
        # Then prefer fewer cells of text: '1,5 2,5' is not 1, '5 2' and 5.
        agree = sum(set(numeric[:2]) <= set(shape) for shape in shapes)
        score = (agree, len(numeric) - sum(map(bool, alike[0])))
        if score > best_score:
            best, best_score = Layout(delimiter, width, numeric, alike), score
    return best


def _numeric(cells: list[str]) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(cells) if value(cell) is not None or is_missing(cell))
