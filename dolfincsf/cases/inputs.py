"""The files that cases name: their copies in a result, and whether a case is still the same."""

import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from dolfincsf.arguments import suggestion
from dolfincsf.cases.case import BUILT_IN, Case, Rename
from dolfincsf.readers.text import read_bytes


class Inputs:
    """Reads each file once, so that its copy holds what was run even if the file then changes."""

    def __init__(self) -> None:
        self._data: dict[Path, bytes] = {}
        self._digests: dict[Path, str] = {}
        self._copies: dict[str, str] = {}  # by digest

    def read(self, path: Path) -> bytes:
        """A file's content when it was first asked for."""
        if path not in self._data:
            self._data[path] = data = read_bytes(path)
            self._digests[path] = digest = hashlib.sha256(data).hexdigest()
            if digest not in self._copies:
                self._copies[digest] = self._free_name(path)
        return self._data[path]

    def require_unchanged(self, path: Path) -> None:
        """For a file that a reader has opened by its name."""
        if self.read(path) != read_bytes(path):
            raise ValueError(f"{path} was changed while it was in use.")

    def hash_names(self, case: Case) -> Rename:
        """Each file's hash in place of its name, which may change freely. This reads the files."""
        return lambda key, file: f"sha256-{self._digest(case, key, file)}"

    def copy_names(self, case: Case, root: str = "") -> Rename:
        """The names of the files' copies, as seen from a folder whose way to theirs is ``root``."""
        return lambda key, file: root + self._copies[self._digest(case, key, file)]

    def copies(self) -> dict[str, bytes]:
        """The content of each copy, by its place in the result folder."""
        return {self._copies[digest]: self._data[path] for path, digest in self._digests.items()}

    def _digest(self, case: Case, key: str, file: str) -> str:
        path = case.path(file)
        if path not in self._data:
            if key in BUILT_IN and not path.suffix and not os.path.lexists(path):
                what = key.removesuffix("s.*").rpartition(".")[2]
                raise ValueError(
                    f"The {what} {file!r} is neither built in nor a file. "
                    + suggestion(file, BUILT_IN[key])
                )
            self.read(path)
        return self._digests[path]

    def _free_name(self, path: Path) -> str:
        # Names that every file system takes, and tells apart.
        stem, suffix = re.sub(r"[^\w.-]", "_", path.stem)[:100], re.sub(r"[^\w.]", "_", path.suffix)
        taken = {name.lower() for name in self._copies.values()}
        name = f"inputs/{stem}{suffix}"
        while name.lower() in taken:
            name = f"inputs/{(stem := f'{stem}-{len(taken) + 1}')}{suffix}"
        return name


def as_toml(settings: Mapping[str, Any]) -> bytes:
    """The text of a case file."""
    return tomli_w.dumps(settings).encode()


def require_same(old: Mapping[str, Any], new: Mapping[str, Any], folder: Path) -> None:
    """Raise a ValueError that names the first difference between two identities."""
    before, now = _flat(old), _flat(new)
    for key in {**before, **now}:
        was, has = (repr(each[key]) if key in each else "not set" for each in (before, now))
        if was != has and before.get(key) != now.get(key):  # NaN is NaN, and 2 is 2.0
            change = f"{key.removesuffix('.name')} was {was:.100} and is now {has:.100}"
            if "sha256-" in was + has:
                change = f"the file or function for {key.removesuffix('.name')} is not the same"
            raise ValueError(
                f"{folder} cannot be resumed, because the case has changed: {change}. Its own "
                f"case is {folder / 'case.toml'}."
            )


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if prefix == "network." and isinstance(value, list):  # its curves and walls are tables too
            value = {str(i): each for i, each in enumerate(value)}
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
