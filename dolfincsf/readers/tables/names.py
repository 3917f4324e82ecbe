"""What the names of columns mean."""

import re
from itertools import pairwise

_AXES = {
    "x": r"x(?:coord\w*|pos\w*|val\w*)?|lon|long|lng|longitude|east|easting|points 0",
    "y": r"y(?:coord\w*|pos\w*|val\w*)?|lat|latitude|north|northing|points 1",
    "z": r"z(?:coord\w*|pos\w*|val\w*)?|alt|altitude|elev|elevation|points 2",
}
UNIT = (
    r"[kcdmµμun]?m|(?:kilo|centi|milli|micro|nano)?met(?:er|re)s?|microns?|in|inch(?:es)?|ft|feet"
    r"|px|pixels?|deg|degrees?(?:_\w+)?|°|rad|m?s|a\.?u\.?|units?"
)
BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
_PIXEL_AXES = {
    "x": {"c", "cc", "col", "cols", "column", "columns", "icol", "jcol", "colidx"}
    | {"spalte", "colonne", "columna"},
    "y": {"r", "rr", "row", "rows", "irow", "rowidx", "zeile", "ligne", "fila"},
}
# Remote sensing's words for the row and the column.
_SCAN_AXES = {
    "x": r"(?:image )?(?:samples?|samp|pixels?|columns?|cols?|elements?)(?: (?:no|number|index))?",
    "y": r"(?:image |scan ?)?lines?(?: (?:no|number|index))?",
}
# Pairs of names that often, but not always, put the row first.
_DOUBTFUL_PAIR = re.compile(
    r"i,j|j,i|ii,jj|v,u|h,w|height,width|vert\w*,hor\w*|yy,xx|(\w?)y(\w?),\1x\2"
    r"|(dim|dimension|axis|ax|d|i|ind|idx|index|coord) [01],\3 [12]"
    r"|(?:line|row)\b.*,sample\b.*|first (?:axis|dim\w*|index),second \w+"
)
_ANGLES = {
    *("angle", "angles", "azimuth", "orientation", "deg", "degrees", "radians"),
    *("theta", "thetas", "th", "phi", "psi", "θ", "ϑ", "φ", "ϕ", "ψ"),
}


def words(name: str) -> list[str]:
    """The words of a column's name without its unit: 'PosX (mm)' gives pos and x."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(BRACKETS, " ", name))
    return re.findall(r"[^\W\d_]+|\d+", name.lower())


def named(names: list[str], axis: str) -> list[int]:
    """The columns named for an axis: as x and y or, failing that, as an image's column and row."""
    if not (named_plainly(names, "x") and named_plainly(names, "y")):
        for axes in (_row_and_column(names), _array_axes(names), _line_and_sample(names)):
            if axis in axes:
                return [axes[axis]]
    return named_plainly(names, axis)


def axis_columns(names: list[str]) -> tuple[list[int], list[int], list[int]]:
    """The columns of x, y and z, with those that repeat their names, as in 'X,Y,X.1,Y.1'."""
    x, y, z = (named(names, axis) for axis in "xyz")
    more_x, more_y, more_z = (_with_repeats(names, each) for each in (x, y, z))
    return (more_x, more_y, more_z) if len(more_x) == len(more_y) > len(x) else (x, y, z)


def may_put_row_first(names: list[str]) -> bool:
    """Whether two names in a row are like 'i j', 'dim1 dim2' or 'iy ix'."""
    spelt = [" ".join(_with_subscript(name)) for name in names]
    return any(_DOUBTFUL_PAIR.fullmatch(f"{a},{b}") for a, b in pairwise(spelt))


def named_plainly(names: list[str], axis: str) -> list[int]:
    """The columns named x, y or z, or the like. A plain 'x' wins over the likes of 'x_error'."""
    pattern = re.compile(_AXES[axis])
    spelt = [_without_unit(name) for name in names]
    exact = [i for i, name in enumerate(spelt) if pattern.fullmatch(" ".join(name))]
    return exact or [i for i, name in enumerate(spelt) if any(map(pattern.fullmatch, name))]


def is_angle(name: str) -> bool:
    """Whether a name is like 'theta', 'angle in degrees' or 'polar angle'."""
    spelt = words(name)
    return not _ANGLES.isdisjoint(spelt if len(spelt) <= 2 else spelt[:1])


def is_function_of_angle(name: str) -> bool:
    """Whether a name is that of a radius or a surface energy."""
    return not {"r", "rho", "ρ", "radius", "gamma", "γ", "energy"}.isdisjoint(words(name)[:1])


def is_polar(names: list[str]) -> bool:
    """Whether names are an angle and a function of it. Two angles are coordinates on a surface."""
    spelt = [words(name)[:1] for name in names]
    angles = [name for name in names if is_angle(name) and not is_function_of_angle(name)]
    return len(angles) == 1 or spelt[-1] in (["gamma"], ["γ"]) or sorted(spelt) == [["r"], ["t"]]


def _without_unit(name: str) -> list[str]:
    return [word for word in words(name) if not re.fullmatch(UNIT, word)]


def _with_subscript(name: str) -> list[str]:
    """The words of a name without its unit, where the brackets of 'dim[0]' hold no unit."""
    bare = re.sub(r"\[(\d)\]", r" \1", name)
    return _without_unit(bare) or words(bare)


def _with_repeats(names: list[str], columns: list[int]) -> list[int]:
    """The columns and their numbered copies: pandas writes 'X.1', R 'X...3' and Excel 'X2'."""
    stems = {names[i] for i in columns}
    # 'row1' has the copy 'row2', but 'axis1' is no copy of 'axis0'.
    if not _array_axes(names):
        stems |= {re.sub(r"(?<=[^\W\d_])[._ ]*\d+$", "", stem) for stem in stems}
    copy = re.compile(rf"(?:{'|'.join(map(re.escape, stems))})(?:[._ ]*[1-9]\d*)?", re.IGNORECASE)
    return [i for i, name in enumerate(names) if i in columns or (stems and copy.fullmatch(name))]


def _line_and_sample(names: list[str]) -> dict[str, int]:
    """Beside two more columns, these words may as well label the points that those hold."""
    spelt = [" ".join(_without_unit(name) or words(name)) for name in names]
    axes = {
        axis: i
        for axis, pattern in _SCAN_AXES.items()
        for i, name in enumerate(spelt)
        if re.fullmatch(pattern, name)
    }
    return axes if len(axes) == 2 and sum(map(bool, spelt)) <= 3 else {}


def _row_and_column(names: list[str]) -> dict[str, int]:
    """Two names that differ only in 'row' and 'column'. 'Row' and 'Column1' are no such pair."""
    spelt = [_without_unit(name) for name in names]
    pairs = [
        {"x": i, "y": j}
        for i, x in enumerate(spelt)
        if _PIXEL_AXES["x"].intersection(x)
        for j, y in enumerate(spelt)
        if _PIXEL_AXES["y"].intersection(y)
        and i != j
        and set(x) - _PIXEL_AXES["x"] == set(y) - _PIXEL_AXES["y"]
    ]
    return min(pairs, key=lambda pair: len(spelt[pair["x"]]), default={})


def _array_axes(names: list[str]) -> dict[str, int]:
    """napari and scikit-image number the axes of the image's array, whose last is the column."""
    numbered = {}
    for i, name in enumerate(names):
        if match := re.fullmatch(
            r"(?:axis|dim|dimension|centroid) (\d)", " ".join(_with_subscript(name))
        ):
            numbered[int(match[1])] = i
    if not {0, 1} <= numbered.keys():
        return {}
    return dict(zip("xyz", (numbered[n] for n in sorted(numbered, reverse=True)), strict=False))
