"""The libraries that only some formats need."""

import importlib
from typing import Any

from dolfincsf.stack import InstallationError


def library(module: str, name: str) -> Any:
    """The module that the file `name` needs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InstallationError(
            f"Reading {name} needs {package}, from the extra `formats`: run "
            f"`pip install '.[formats]'` in the dolfincsf checkout, or `pip install {package}`."
        ) from None
