"""The options that several commands share, and how they change a case."""

import contextlib
import dataclasses
import itertools
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dolfincsf.driver.settings import FIELDS, declared, kinds

if TYPE_CHECKING:
    from dolfincsf.cases.case import Case

type Command = Callable[..., Any]

#: The case keys of release 0.2. For any later one, --set prefers an anisotropy's own parameter.
_FIRST_KEYS = frozenset({
    "curve", "curve_index", "t_end", "dt", "tolerance", "nodes", "save_every", "save_at", "forcing",
    "term", "closed", "preserve_area", "splitting", "steady", "stop", "petsc_options", "anisotropy",
})  # fmt: skip

#: Setting one of a group drops the case's value of the others.
_RIVALS = (("dt", "tolerance"), ("curve", "region", "network"))

set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="A parameter of the anisotropy (k=6), or any key of the case (curve.radius=2).",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")


def _option_of(setting: dataclasses.Field[Any]) -> Callable[[Command], Command]:
    about, types, name = declared(setting), kinds(setting), setting.name.replace("_", "-")
    if types == [bool]:
        spelling = about.option if isinstance(about.option, str) else f"--{name}/--no-{name}"
        return click.option(spelling, default=None, help=about.help)
    if Callable in types:
        return click.option(
            f"--{name}",
            metavar="NUMBER|FILE.py:NAME",
            callback=lambda context, option, text: text and _parse(text),
            help=about.help,
        )
    return click.option(f"--{name}", type=types[0], help=about.help)


_CASE_OPTIONS = [
    click.argument("source", metavar="CASE"),
    click.option("--out", required=True, metavar="DIR", help="The folder to write."),
    click.option("--resume", is_flag=True, help="Continue the run or scan in DIR."),
    click.option("--overwrite", is_flag=True, help="Replace what dolfincsf wrote to DIR before."),
    click.option("--anisotropy", metavar="NAME", help="A built-in name, or file.py:name."),
    set_option,
    click.option("--region", is_flag=True, help="Run CASE's file or curve as a region."),
    click.option("--network", is_flag=True, help="Run CASE's file as a grain map."),
    click.option("--curve-index", type=int, help="Pick one of a file's curves, counted from 0."),
    *(_option_of(setting) for setting in FIELDS if declared(setting).option),
    json_option,
]


def case_options(command: Command) -> Command:
    """The argument and the options of ``run`` and ``scan``."""
    for option in reversed(_CASE_OPTIONS):
        command = option(command)
    return command


def require_one_mode(out: str, resume: bool, overwrite: bool) -> Path:
    """The folder to write, if the options that say how agree."""
    if resume and overwrite:
        raise ValueError("Give --resume or --overwrite, not both.")
    if not out:
        raise ValueError("--out needs the name of a folder.")
    return Path(out)


def case_from(
    source: str, flags: Mapping[str, Any], assignments: Iterable[str]
) -> "tuple[Case, Any, set[str]]":
    """The case in a file or of a curve, with the command line's changes.

    With it come its [scan] table, and the keys that were changed.
    """
    from dolfincsf.cases.case import CURVES, VORONOI, Case
    from dolfincsf.cases.read import is_case_file, read_case

    if flags.get("region") and flags.get("network"):
        raise ValueError("Give --region or --network, not both.")
    if source == VORONOI and not Path(source).is_file():
        case, scan = Case({"network": source}), None
    elif is_case_file(source) or not (
        source in CURVES or Path(source).suffix or Path(source).exists()
    ):
        case, scan = read_case(source)
    else:
        case, scan = Case({"network" if flags.get("network") else "curve": source}), None
    if flags.get("region"):
        case = _as_region(case)
    for key in ("region", "network"):
        if flags.get(key) and key not in case.given and case.given.keys() & {*_RIVALS[1]}:
            raise ValueError(f"--{key} cannot be used, since {source} is not a case of a {key}.")
    changes = changes_to(case, {**flags, "region": None, "network": None}, assignments)
    return _changed(case, changes), scan, set(changes)


def _as_region(case: "Case") -> "Case":
    """The case with its curve as its region."""
    from dolfincsf.cases.case import CURVES

    given = dict(case.changed({}).given)
    if "region" not in given and isinstance(given.get("curve"), dict):
        given["region"] = region = given.pop("curve")
        if "nodes" in given and region.get("name") in CURVES:  # now only the points to start with
            region.setdefault("nodes", given.pop("nodes"))
    return dataclasses.replace(case, given=given)


def changes_to(
    case: "Case", flags: Mapping[str, Any], assignments: Iterable[str]
) -> dict[str, Any]:
    """The options that were given, by the case's dotted keys."""
    from dolfincsf.cases.build import Builder
    from dolfincsf.cases.case import KEYS

    changes = {key: value for key, value in flags.items() if value is not None}
    pairs = [_key_and_value(assignment) for assignment in assignments]
    # The later keys come last, since the anisotropy decides whose they are.
    for key, value in sorted(
        pairs, key=lambda pair: pair[0].partition(".")[0] in set(KEYS) - _FIRST_KEYS
    ):
        name = key.partition(".")[0]
        if name not in _FIRST_KEYS and (
            name not in KEYS or Builder().names_parameter(_changed(case, changes), name)
        ):
            key = f"anisotropy.{key}"
        if key in changes:
            raise ValueError(f"{key} is set twice on the command line.")
        changes[key] = value
    return changes


def _key_and_value(assignment: str) -> tuple[str, Any]:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not (key and equals and text):
        raise ValueError(f"--set needs KEY=VALUE, as in --set k=6, not {assignment!r}.")
    return key, _parse(text)


def _changed(case: "Case", changes: Mapping[str, Any]) -> "Case":
    from dolfincsf.cases.case import Case, changed_files

    if case.folder != Path():  # the command line's files are not relative to the case file
        changes = changed_files(changes, lambda _, file: str(Case({}).path(file).absolute()))

    given = dict(case.changed({}).given)
    for key, rival in (pair for group in _RIVALS for pair in itertools.permutations(group, 2)):
        if key in changes:
            given.pop(rival, None)
    old = given.get("anisotropy")
    if (
        isinstance(old, dict)
        and "name" in old
        and changes.get("anisotropy") not in (None, old["name"])
    ):
        # Another energy's parameters mean nothing to the new one.
        given["anisotropy"] = {key: value for key, value in old.items() if key == "weight"}
    return dataclasses.replace(case, given=given).changed(changes)


def _parse(text: str) -> Any:
    """A value as in a case file, except that text needs no quotes."""
    from dolfincsf.cases.case import plain

    text = {"True": "true", "False": "false"}.get(text, text)
    with contextlib.suppress(ValueError):
        return plain(tomllib.loads(f"value = {text}")["value"])
    with contextlib.suppress(ValueError):
        return float(text)
    if text.startswith(("[", "{", "(")) or re.fullmatch(r"[-+\d.,eE ]+", text):
        raise ValueError(
            f"{text!r} is neither a number such as 0.5 nor a list such as [0.5, 1] or a table."
        )
    return text
