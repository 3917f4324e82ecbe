"""What the names of columns mean."""

import re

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
    "x": {"c", "cc", "col", "cols", "column", "columns"},
    "y": {"r", "rr", "row", "rows"},
}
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
        for axes in (_row_and_column(names), _array_axes(names)):
            if axis in axes:
                return [axes[axis]]
    return named_plainly(names, axis)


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
        if match := re.fullmatch(r"(?:axis|centroid) (\d)", " ".join(_without_unit(name))):
            numbered[int(match[1])] = i
    if not {0, 1} <= numbered.keys():
        return {}
    return dict(zip("xyz", (numbered[n] for n in sorted(numbered, reverse=True)), strict=False))
