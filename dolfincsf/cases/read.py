"""Find a case and read its TOML, with messages for the slips that people make in it."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dolfincsf.arguments import suggestion
from dolfincsf.cases.case import CURVES, KEYS, Case, plain, unknown_key
from dolfincsf.readers.text import read_text

MAX_BYTES = 10_000_000
SHIPPED = {path.stem: path for path in sorted(Path(__file__).with_name("shipped").glob("*.toml"))}

_SLIPS = {
    r"[“”„‘’«»]": 'use straight quotes, "',
    r"[−–—]\s*\d": "use - as the minus sign",
    r"[\u00a0\u200b\u202f\u3000]": "it holds an invisible character; type its spaces again",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"=\s*[-+]?\d+,\d": "write a number with a decimal point and without commas",
    r"(?<![\w.])\.\d|\d\.(?![\w.])": "a decimal point needs a digit on each side, as in 0.5",
    r'"[^"]*\\': "write a path with / between its folders",
    r"=\s*(?!true|false)[A-Za-z_]": 'put text in quotes, as in curve = "circle"',
    r"^\s*[\w.]+\s*:": "write key = value",
    r"^\s*(;|//|%)": "a comment starts with #",
}


def read_case(source: str | os.PathLike[str] | Mapping[str, Any]) -> tuple[Case, Any]:
    """The case in a file, in a shipped case of that name or in a dict, and its [scan] table."""
    if isinstance(source, Mapping):
        given, folder, places = plain(source), Path(), {}
    else:
        path = SHIPPED.get(os.fspath(source), Path(source))
        if not path.suffix and not path.exists():
            raise ValueError(
                f"{source} is neither a file nor a shipped case. "
                + suggestion(os.fspath(source), {*SHIPPED, *CURVES})
            )
        text = read_text(path, limit=MAX_BYTES)
        given, folder = _parse(text, path), path.parent
        places = {key: _place(key, text, path) for key in list(given)[:100]}
    scan = given.pop("scan", None)
    for key in given:
        if key not in KEYS:
            raise ValueError(places.get(key, "") + unknown_key(key))
    return Case(given, folder, places), scan


def is_case_file(source: str) -> bool:
    """Whether a command's argument names a case, rather than a curve or an anisotropy."""
    return source in SHIPPED or source.lower().endswith(".toml")


def _place(key: str, text: str, path: Path) -> str:
    """tomllib keeps no positions, so look for the line that starts with the key."""
    found = re.search(rf"""^[ \t\[\"']*{re.escape(key)}[ \t\"']*[=.\]]""", text, re.MULTILINE)
    line = f", line {text.count('\n', 0, found.start()) + 1}" if found else ""
    return f"{path}{line}: "


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return dict(plain(tomllib.loads(text)))
    except RecursionError:
        raise ValueError(f"{path}: its brackets are nested too deeply.") from None
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        lines = text.rstrip().split("\n")
        found = re.match(r"line (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip(" \t")
        if "overwrite" in cause or "twice" in cause:
            advice = "this key or table is given twice"
        else:
            code = line.partition("#")[0]
            advice = next((fix for slip, fix in _SLIPS.items() if re.search(slip, code)), cause)
        raise ValueError(f"{path}, line {number}: {line[:80]!r} is not TOML: {advice}.") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
