"""The isotropic Mikula curve to t = 0.3 with its area within 2e-4, beside Surface Evolver."""

import functools
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import dolfincsf as csf
from benchmarks.timing import race

T_END, WITHIN = 0.3, 2e-4
EXACT = 0.7 * np.pi - 2 * np.pi * T_END
#: Nodes, and the length below which edges are weeded out, which bounds Evolver's explicit steps.
#: Too few nodes leave too much area and weeding cuts it off, so the two errors can cancel.
SETTINGS = {
    "the fastest at which weeding adds no error": (1024, 0.003),
    "the fastest of all, with errors that cancel": (768, 0.006),
}


def evolver_area(nodes: int, shortest: float) -> float:
    pairs = round(T_END / (2 * 0.49 * shortest**2))  # a step above ½ h² is unstable
    lines = ["STRING", "SPACE_DIMENSION 2", "AREA_NORMALIZATION"]
    lines += [f"SCALE {T_END / (2 * pairs)!r} FIXED", "vertices"]
    lines += [f"{j} {x!r} {y!r}" for j, (x, y) in enumerate(csf.curves.mikula(nodes).tolist(), 1)]
    lines += ["edges", *(f"{j} {j} {j % nodes + 1}" for j in range(1, nodes + 1))]
    lines += [
        "read",
        f"quiet on; {{t {shortest}; g 2}} {pairs}; quiet off",
        'printf "AREA %.12f\\n", sum(edge ee, ee.vertex[1].x * ee.y - ee.vertex[1].y * ee.x) / 2',
        "quit 0",
    ]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "mikula.fe").write_text("\n".join(lines) + "\n")
        output = subprocess.run(
            ["evolver", "-x", "mikula.fe"], cwd=folder, stdin=subprocess.DEVNULL,
            capture_output=True, text=True, check=True,
        ).stdout  # fmt: skip
    return float(re.findall(r"AREA (\S+)", output)[-1])


def our_area(tolerance: float) -> float:
    solution = csf.solve(csf.curves.mikula(2048), t_end=T_END, tolerance=tolerance)
    return float(solution.diagnostics["area"][-1])


def main() -> None:
    if shutil.which("evolver") is None:
        print("Skipped: Surface Evolver is not installed (`apt install evolver`).")
        return
    tolerance = 1e-3
    while abs(our_area(tolerance) - EXACT) > WITHIN:
        tolerance /= 1.1
    evolvers = [functools.partial(evolver_area, *setting) for setting in SETTINGS.values()]
    (ours, area), *theirs = race(lambda: our_area(tolerance), *evolvers, rounds=3)
    print(f"tolerance {tolerance:.1e}: {ours:.2f} s, area off by {abs(area - EXACT):.1e}")
    for name, (seconds, area) in zip(SETTINGS, theirs, strict=True):
        print(
            f"Evolver, {name}: {seconds:.1f} s, area off by {abs(area - EXACT):.1e}: "
            f"we are {seconds / ours:.1f}× faster"
        )
