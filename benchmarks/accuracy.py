"""The error in half the area at t = A₀/(4|W|), as a fraction of A₀, for each tolerance.

For outlines of your own, run ``python -m benchmarks.accuracy FILE ...``; every curve in a file is
used, at the default tolerance.
"""

import itertools
import sys
import time
from collections.abc import Iterator

import numpy as np

import dolfincsf as csf
from dolfincsf.geometry.polygon import signed_area
from dolfincsf.geometry.vectors import Array


def report(name: str, curves: list[Array], tolerance: float | None = None) -> None:
    for anisotropy in (csf.anisotropies.isotropic(), csf.anisotropies.kfold(6, 0.028)):
        csf.step(csf.curves.circle(8), anisotropy, dt=0.1)  # compiles
        misses, seconds = [], []
        for curve in curves:
            area, start = abs(signed_area(curve)), time.perf_counter()
            half_life = area / (4 * anisotropy.wulff_area())
            solution = csf.solve(curve, anisotropy, t_end=half_life, tolerance=tolerance)
            seconds.append(time.perf_counter() - start)
            misses.append(abs(solution.diagnostics["area"][-1] / area - 0.5))
        print(
            f"{name}, {anisotropy.name}: median error {np.median(misses):.1e}, worst "
            f"{max(misses):.1e}; median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s",
            flush=True,
        )


def curves_in(path: str) -> Iterator[Array]:
    yield csf.read_curve(path, index=0)
    for index in itertools.count(1):
        try:
            yield csf.read_curve(path, index=index)
        except ValueError:  # the file was read once, so this is the end of its curves
            return


def main() -> None:
    shapes = [csf.curves.mikula(256), csf.curves.square(4), csf.curves.ellipse(64, 1, 0.05)]
    for tolerance in (1e-2, 1e-3, 1e-4):
        report(f"tolerance {tolerance:g}", shapes, tolerance)


if __name__ == "__main__":
    for path in sys.argv[1:]:
        curves = list(curves_in(path))
        report(f"{path} ({len(curves)})", curves)
