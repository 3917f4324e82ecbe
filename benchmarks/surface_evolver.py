"""Run Surface Evolver, which Debian has as evolver-nox."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import shapely

_ENDS = "ee.vertex[1].x, ee.vertex[1].y, ee.vertex[2].x, ee.vertex[2].y"
PRINT_EDGES = f'foreach edge ee do printf "EDGE %.12f %.12f %.12f %.12f\\n", {_ENDS}'


def is_missing() -> bool:
    """Whether it is not installed, which is then printed."""
    if missing := shutil.which("evolver") is None:
        print("Skipped: Surface Evolver is not installed (`apt install evolver-nox`).")
    return missing


def closed_curve(points: np.ndarray, dt: float) -> list[str]:
    """A datafile's lines for the curvature flow of a polygon, up to its commands."""
    lines = ["STRING", "SPACE_DIMENSION 2", "AREA_NORMALIZATION", f"SCALE {dt!r} FIXED", "vertices"]
    lines += [f"{j} {x!r} {y!r}" for j, (x, y) in enumerate(points.tolist(), 1)]
    edges = (f"{j} {j} {j % len(points) + 1}" for j in range(1, len(points) + 1))
    return [*lines, "edges", *edges, "read"]


def run(lines: list[str], timeout: float) -> str:
    """What it prints for this datafile."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "case.fe").write_text("\n".join([*lines, "quit 0", ""]))
        return subprocess.run(
            ["evolver", "-x", "case.fe"], cwd=folder, stdin=subprocess.DEVNULL,
            capture_output=True, text=True, check=True, timeout=timeout,
        ).stdout  # fmt: skip


def edges_in(output: str) -> np.ndarray:
    """The lines that PRINT_EDGES has printed."""
    edges = np.array(re.findall(r"EDGE (-?\d\S+) (\S+) (\S+) (\S+)", output), float)
    return shapely.linestrings(edges.reshape(-1, 2, 2))
