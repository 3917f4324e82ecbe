"""Whose folder it is: its manifest, its lock, and which of its files may be deleted."""

import contextlib
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

from dolfincsf import locks
from dolfincsf.results import atomic
from dolfincsf.results.kinds import KINDS
from dolfincsf.version import __version__

FORMAT_VERSIONS = tuple(kind.version for kind in KINDS.values())
type Kind = Literal["result", "scan"]

#: The files that belong to every folder of a kind.
_OWN = {
    "result": re.compile(
        r"diagnostics\.csv|curves\.pvd|curves/\d{6,}\.(np[yz]|vtp)|checkpoint-\d+\.npz"
        r"|backdrop\.npz|summary\.png|curves/\d{6,}-grains\.vtp"
    ),
    "scan": re.compile(r"summary\.csv|rows\.jsonl|cases/\d{6,}"),
}
#: Those that belong to it only if its manifest lists them. A manifest can name nothing else.
_LISTED = re.compile(
    r"case\.toml|events\.csv|grains\.(csv|pvd)|walls\.vtp|orders\.(txt|csv|tex|png|pdf)"
    r"|inputs/[^/]+"
)
_SUBFOLDERS = ("curves", "inputs", "cases")
_LOCK = ".lock"
_PACKAGES = ("dolfincsf", "dolfinx", "ufl", "ffcx", "basix", "petsc4py", "numpy", "shapely")


class Folder:
    """The folder of a result or a scan. The user's own files may lie in it too."""

    def __init__(self, path: str | os.PathLike[str], kind: Kind) -> None:
        self.path, self.kind = Path(path), kind
        self._manifest = self.path / f"{kind}.json"
        self._has_lock: Callable[[], bool] = lambda: True

    def is_started(self) -> bool:
        """Whether it holds anything worth keeping, which a bare claim is not."""
        return self._manifest.is_file() and not self._read().get("empty")

    def manifest(self) -> dict[str, Any]:
        """What was last committed."""
        if not self.path.is_dir():
            raise ValueError(f"{self.path} is not a folder.")
        self._refuse_other_kind()
        if not self._manifest.is_file():
            raise ValueError(f"{self.path} holds no {self.kind}: it has no {self._manifest.name}.")
        manifest = self._read()
        if manifest.get("empty"):
            raise ValueError(f"{self.path} holds no {self.kind}: nothing was written to it yet.")
        return manifest

    def commit(self, content: Mapping[str, Any], *, sync: bool = False) -> None:
        """Replace the manifest, which makes all that it names part of the folder at once."""
        self.require_lock()
        versions = {"python": sys.version.split()[0]}
        versions |= {
            name: sys.modules[name].__version__ for name in _PACKAGES if name in sys.modules
        }
        head = {"format": f"dolfincsf {self.kind}", "version": 1, "packages": versions}
        entries = (f" {json.dumps(key)}: {_as_json(v)}" for key, v in {**head, **content}.items())
        atomic.replace(self._manifest, ("{\n" + ",\n".join(entries) + "\n}\n").encode(), sync=sync)

    def require_free(self, files: Iterable[str], overwrite: bool) -> None:
        """Raise a ValueError unless a new result, with these further files, may be written."""
        if self.path.exists() and not self.path.is_dir():
            raise ValueError(f"{self.path} is a file, not a folder.")
        self._refuse_other_kind()
        if self.is_started() and not overwrite:
            raise ValueError(
                f"{self.path} already holds a {self.kind}. Choose another folder, continue with "
                "--resume, or replace it with --overwrite (overwrite=True in Python)."
            )
        foreign = {name for name in files if os.path.lexists(self.path / name)}
        foreign |= {name for name in _SUBFOLDERS if (self.path / name).is_file()}
        if self._manifest.is_file():
            foreign -= set(self._listed())
        else:
            foreign |= set(self._own())
        if foreign:
            raise ValueError(
                f"{self.path / min(foreign)} is in the way, and is not part of a {self.kind}, so "
                "it is never overwritten. Choose another folder."
            )

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only writer. The lock of a killed process does not count."""
        with contextlib.ExitStack() as held:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                self._has_lock = held.enter_context(locks.exclusive(self.path / _LOCK, wait=False))
            except (PermissionError, NotADirectoryError, FileExistsError) as error:
                raise ValueError(f"{self.path} cannot be written: {error.strerror}.") from None
            yield

    def require_lock(self) -> None:
        """Call before writing: a process that was suspended may have been taken for dead."""
        if not self._has_lock():
            raise locks.BusyError(self.path)

    def claim(self, files: Mapping[str, bytes], overwrite: bool) -> None:
        """Under the lock, clear the folder and write these files. A kill leaves it claimed."""
        self.require_free(files, overwrite)
        old = self._listed() if self._manifest.is_file() else []
        self.commit({"empty": True, "files": sorted({*old, *files})})
        # The run may have been started from these very files, and they may be the only copies.
        kept = {name for name in old if name in files and _holds(self.path / name, files[name])}
        self._delete([*self._own(), *(name for name in old if name not in kept)])
        # The case comes last, so that it never names a file that is not there yet.
        for name in sorted(files.keys() - kept, key=lambda name: name == "case.toml"):
            (self.path / name).parent.mkdir(exist_ok=True)
            atomic.replace(self.path / name, files[name])

    def _delete(self, names: list[str]) -> None:
        for path in (self.path / name for name in names):
            if path.is_symlink() or not path.is_dir():
                path.unlink(missing_ok=True)
            elif self.kind == "scan":
                case = Folder(path, "result")
                if case._manifest.is_file():
                    case.claim({}, overwrite=True)
                case._delete([case._manifest.name, _LOCK, atomic.UNFINISHED])
                _remove_if_empty(path)
        for name in {name.partition("/")[0] for name in names if "/" in name}:
            _remove_if_empty(self.path / name)

    def _own(self) -> list[str]:
        found = [
            f"{sub}/{path.name}" for sub in _SUBFOLDERS for path in (self.path / sub).glob("*")
        ]
        found += [path.name for path in self.path.glob("*")]
        return [name for name in found if _OWN[self.kind].fullmatch(name)]

    def _listed(self) -> list[str]:
        return [name for name in self._read().get("files", []) if _LISTED.fullmatch(name)]

    def _refuse_other_kind(self) -> None:
        if self.kind == "result" and (self.path / "scan.json").exists():
            raise ValueError(
                f"{self.path} holds a scan, not one result. Its results are in the folders under "
                f"{self.path / 'cases'}."
            )
        if self.kind == "scan" and (self.path / "result.json").exists():
            raise ValueError(f"{self.path} holds one run's result, not a scan.")

    def _read(self) -> dict[str, Any]:
        try:
            manifest = json.loads(self._manifest.read_bytes())
            is_ours, version = manifest["format"] == f"dolfincsf {self.kind}", manifest["version"]
        except OSError as error:
            raise ValueError(f"{self._manifest} cannot be read: {error.strerror}.") from None
        except (ValueError, KeyError, TypeError):
            is_ours = False
        if not is_ours:
            raise ValueError(f"{self._manifest} is damaged, or was not written by dolfincsf.")
        if version not in FORMAT_VERSIONS:
            raise ValueError(
                f"{self.path} has format version {version}, and this dolfincsf reads versions up "
                f"to {FORMAT_VERSIONS[-1]}. Upgrade dolfincsf."
            )
        return dict(manifest)


def carried_over(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """What a later commit keeps of a manifest. It names its own packages."""
    content = {key: v for key, v in manifest.items() if key not in ("format", "packages")}
    if (writer := manifest.get("packages", {}).get("dolfincsf", __version__)) != __version__:
        content["earlier_versions"] = [*manifest.get("earlier_versions", []), writer]
    return content


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and not path.is_symlink() and path.read_bytes() == data


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


def _as_json(value: object) -> str:
    """JSON has no word for infinity, but its readers take 1e999 for it."""
    if "Infinity" not in (text := json.dumps(value)):
        return text
    return re.sub(r'("(?:[^"\\]|\\.)*")|Infinity', lambda found: found[1] or "1e999", text)
