"""Warnings that point at the user's code."""

import os
import warnings
from pathlib import Path


def remark(message: str) -> None:
    """Warn, blaming the user's line rather than one inside the package."""
    warnings.warn(message, skip_file_prefixes=(f"{Path(__file__).parent}{os.sep}",))
