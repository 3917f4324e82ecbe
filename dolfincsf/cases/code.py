"""The user's own Python files: load them, and say where in them an error arose."""

import contextlib
import functools
import sys
import traceback
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dolfincsf.arguments import suggestion
from dolfincsf.stack import InstallationError

_loaded_files: set[str] = set()


def find(path: Path, source: bytes, name: str) -> Any:
    """The object of this name in a Python file."""
    module = _module(path, source)
    if not hasattr(module, name):
        defined = [
            key
            for key, value in vars(module).items()
            if not key.startswith("_") and not isinstance(value, types.ModuleType)
        ]
        raise ValueError(f"{path} does not define {name!r}. {suggestion(name, defined)}")
    return getattr(module, name)


@functools.lru_cache(maxsize=64)
def _module(path: Path, source: bytes) -> types.ModuleType:
    """Run the very bytes that the result keeps, and leave no __pycache__ beside the file."""
    try:
        code = compile(source, str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        raise ValueError(f"{path}, line {error.lineno or 1}: SyntaxError: {error.msg}.") from None
    module = types.ModuleType(f"_dolfincsf_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    _loaded_files.add(str(path))
    exec(code, vars(module))
    return module


@contextlib.contextmanager
def blaming_user_code() -> Iterator[None]:
    """Turn an exception that passed through a user's file into a ValueError with its line."""
    try:
        yield
    except InstallationError:
        raise
    except (Exception, SystemExit) as error:
        frames = [
            frame
            for each in (error, error.__cause__)
            if each is not None
            for frame in traceback.extract_tb(each.__traceback__)
            if frame.filename in _loaded_files
        ]
        if not frames:
            raise
        kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
        raise ValueError(
            f"{frames[-1].filename}, line {frames[-1].lineno}: {kind}{error}"
        ) from None
