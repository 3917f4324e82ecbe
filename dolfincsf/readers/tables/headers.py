"""The lines above a table's data: titles, column names and units, but never a broken row."""

import re

from dolfincsf.readers.tables.layout import (
    BLANKS,
    DELIMITERS,
    Layout,
    filled_width,
    is_comment,
    split,
)
from dolfincsf.readers.tables.names import (
    BRACKETS,
    UNIT,
    is_angle,
    is_function_of_angle,
    is_polar,
    may_put_row_first,
    named,
    named_plainly,
    words,
)
from dolfincsf.readers.tables.numerals import is_missing, value
from dolfincsf.remarks import remark

_ROW_BEFORE_COLUMN = re.compile(
    r"\brows?(?:\W+(?:index|indices|number))?\W+col(?:umn)?s?\b(?!\W*\d)"
    r"|(?<!cell )\bline(?:\s*[,;/]\s*| and | (?:index|number)\W+)sample\b(?!\W*\d)"
    r"|\b(dim|dimension|axis)[-_ ]?0\W+\1[-_ ]?1\b"
    r"|^\W*(?:(?:order|axes|coordinates|coords)\W+)?(?:yx|rc)\W*$",
    re.IGNORECASE,
)


def read_header(
    above: list[tuple[int, str]], layout: Layout, rows: int, name: str
) -> tuple[int, list[str]]:
    """The line number and names of the header among the numbered lines above the data, or 0, []."""
    above = [(n, line) for n, line in above if not re.fullmatch(r"[\s,;|:+]*[-=]{3}[-=\W]*", line)]
    for i in reversed(range(len(above))):
        number, line = above[i]
        if names := _axis_names(line, layout):
            units = [" ".join(re.findall(BRACKETS, cell)) or _unit_in(cell) for cell in names]
            for below, text in above[i + 1 :]:
                if _is_units(text, layout):
                    units = [cell.strip("()[]") for cell in split(text, layout.delimiter)]
                elif set(split(text, layout.delimiter)) == {"-"}:
                    remark(f"{name}, line {below}: the dashes are read as units, not as a point")
                elif not is_comment(text):
                    raise _broken(below, text, name)
            _compare_units(names, units, f"{name}, line {number}")
            return number, names

    titles = [(number, line) for number, line in above if not is_comment(line)]
    for number, line in titles:
        if _may_be_data(line, layout) and line.strip(" \t,;") != str(rows):
            raise _broken(number, line, name)
    for number, line in reversed(titles):
        cells = split(line, layout.delimiter)
        fits = layout.numeric[-1] < filled_width(cells) and not _is_units(line, layout)
        # Between blanks, a title of two words looks just like two names.
        if fits and (layout.delimiter != BLANKS or words(line)[:1] in (["r"], ["theta"])):
            return number, cells
    for number, line in reversed(above):
        if names := _other_names(line, layout):
            return number, names
    check_x_comes_first(above, name)
    return 0, []


def check_x_comes_first(above: list[tuple[int, str]], name: str) -> None:
    """Refuse a title that is no usable header, yet says that y comes before x."""
    for number, line in above[-3:]:
        x, y = (named_plainly(words(line), axis) for axis in "xy")
        if (x and y and y[0] < x[0]) or _ROW_BEFORE_COLUMN.search(line):
            raise ValueError(
                f"{name}, line {number}: {line.strip()[:60]!r} puts y before x but does not match "
                "the columns; write a plain header, such as 'y x', above a line for each point"
            )


def _readings(line: str, layout: Layout) -> list[list[str]]:
    """The ways to take a line for a list of names, the likeliest first."""
    bare = re.sub(r"^\s*(?:[#%!]+|//)\s*", "", line)
    unlabelled = re.sub(r"^[\w ]+[:=]\s", "", bare)
    # Between blanks a unit must stay with its name, as in 'X (mm)  Y (mm)'.
    return [
        split(re.sub(r" +(?=[(\[])", "", text), delimiter)
        for text in (unlabelled, bare, line)
        for delimiter in (layout.delimiter, *DELIMITERS)
    ]


def _other_names(line: str, layout: Layout) -> list[str]:
    """The names in a line like '# r theta', 'angle energy' or '# i j'; otherwise none."""
    tokens = re.split(r"[\s,;]+", re.sub(BRACKETS, "", line))
    # A setting such as 'angle = 30' is no header, nor is 'converted from r, theta'.
    if "=" in line or "from" in words(line) or any(value(each) is not None for each in tokens):
        return []
    aligned = re.split(r"\s{2,}", line.strip("#%!/ \t"))
    in_prose = [each for each in tokens if is_angle(each) or is_function_of_angle(each)]
    for names in (*_readings(line, layout), aligned, in_prose):
        if filled_width(names) != layout.width or not all(map(words, names[: layout.width])):
            continue
        if is_polar(names) or may_put_row_first(names):
            return names
    return []


def _axis_names(line: str, layout: Layout) -> list[str]:
    """The names in a line that is a header with x and y in it; otherwise none."""
    readings = _readings(line, layout)
    headers = [
        names
        for names in readings
        if set(named(names, "x")) - set(named(names, "y"))
        and set(named(names, "y")) - set(named(names, "x"))
    ]
    for names in headers:
        if filled_width(names) == layout.width:
            return names
    if not is_comment(line) and readings[0] in headers:
        names = readings[0]
        if layout.delimiter != BLANKS or all(
            len(words(name)) == 1 == len(words(name)[0]) for name in names
        ):
            return names
    return []


def _unit_in(name: str) -> str:
    return "".join(word for word in words(name)[-1:] if re.fullmatch(UNIT, word))


def _is_units(line: str, layout: Layout) -> bool:
    cells = [cell for cell in split(line, layout.delimiter) if cell]
    units = [re.fullmatch(rf"{UNIT}|[(\[]\D*[)\]]", cell, re.IGNORECASE) for cell in cells]
    return sum(map(bool, units)) >= 2 and all(value(cell) is None for cell in cells)


def _compare_units(names: list[str], units: list[str], where: str) -> None:
    x, y = named(names, "x")[0], named(names, "y")[0]
    units = ["" if unit.isdigit() else unit for unit in units]  # a subscript, as in 'dim[0]'
    if max(x, y) < len(units) and units[x] and units[y] and units[x].lower() != units[y].lower():
        remark(f"{where}: x is in {units[x]} and y in {units[y]}, and neither is converted")


def _may_be_data(line: str, layout: Layout) -> bool:
    """Whether a line could be a damaged point rather than a title."""
    cells = split(line, layout.delimiter)
    if all(is_missing(cell) or cell in ("", "-") for cell in cells):
        return True
    if not re.search(r"(?<![\w.])[^\W\d_]", line):
        is_date = re.match(r'\s*"?\d{1,4}([-/.])\d\d?\1\d{2,4}\b', line)
        return not is_date and cells != ["", "0", "1"] and bool(re.search(r"\d", line))
    full = filled_width(cells) == layout.width
    for column in layout.numeric:
        if column >= len(cells) or not (full or column == 0):
            break
        token = cells[column].partition(" ")[0]
        if (number := value(token)) is None:
            continue
        # The number in a title such as 'NACA 2412' is whole, and nowhere near the column's.
        known = [v for row in layout.sample if (v := value(row[column])) is not None] or [number]
        low, high = min(known), max(known)
        near = 2 * low - high <= number <= 2 * high - low and not re.fullmatch(r"0\d+", token)
        if near or not token.isdigit():
            return True
    return False


def _broken(number: int, line: str, name: str) -> ValueError:
    return ValueError(
        f"{name}, line {number}: {line.strip()[:60]!r} may be a broken row of data; "
        "correct it, or put # in front if it is not a point"
    )
