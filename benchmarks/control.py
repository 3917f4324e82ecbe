"""Adaptive steps beside Δt = 1e-5, at equal time error: six-fold, J = 256, to t = 0.3."""

import numpy as np
import shapely

import dolfincsf as csf
from benchmarks.timing import race

CURVE, SIXFOLD = csf.curves.mikula(256), csf.anisotropies.kfold(6, 0.028)


def run(**control: float) -> csf.Solution:
    return csf.solve(CURVE, SIXFOLD, t_end=0.3, nodes=256, **control)


def errors(solution: csf.Solution, exact: csf.Solution) -> np.ndarray:
    """In the shape (Hausdorff distance), the energy and the area."""
    rings = [shapely.linearrings(each.curves[-1]) for each in (solution, exact)]
    gaps = [solution.diagnostics[k][-1] - exact.diagnostics[k][-1] for k in ("energy", "area")]
    return np.abs([shapely.hausdorff_distance(*rings), *gaps])


def main() -> None:
    exact = run(tolerance=1e-7)  # on the same nodes, so that only the time error is left
    target = errors(run(dt=1e-5), exact)
    tolerance = 1e-2
    while (errors(run(tolerance=tolerance), exact) > target).any():
        tolerance /= 1.1
    results = race(lambda: run(dt=1e-5), lambda: run(tolerance=tolerance))
    names = ("dt 1e-5", f"tolerance {tolerance:.1e}")
    for name, (seconds, solution) in zip(names, results, strict=True):
        shape, energy, area = errors(solution, exact)
        print(
            f"{name}: {seconds:.3f} s, {len(solution.diagnostics['t']) - 1} steps; error in shape "
            f"{shape:.1e}, energy {energy:.1e}, area {area:.1e}"
        )
    print(f"{results[0][0] / results[1][0]:.0f}× faster")
