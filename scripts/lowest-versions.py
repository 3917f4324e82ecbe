"""Print what the package and its tests need, each pinned to its lower bound in pyproject.toml."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = [group for name, group in project["optional-dependencies"].items() if name != "dev"]
for group in (project["dependencies"], *extras):
    for requirement in group:
        if requirement.startswith("dolfincsf["):
            continue
        pinned = requirement.replace(">=", "==")
        if "==" not in pinned:
            sys.exit(f"{requirement} has no lower bound in pyproject.toml.")
        print(pinned)
