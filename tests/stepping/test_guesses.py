"""First guesses save iterations, and change no result."""

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.driver.run import Run
from dolfincsf.geometry.curves import Curves
from dolfincsf.stepping import fluxes

SIXFOLD = csf.anisotropies.kfold(6, 0.028)
ALONG = np.linspace(0, 1, 2000)
WAVE = np.column_stack([ALONG, 0.2 * np.sin(4 * np.pi * ALONG)])


def table(curve, anisotropy, closed=True):
    with Run(curve, anisotropy, t_end=1, dt=1, closed=closed) as run:
        return fluxes.Fluxes(run.problem, curve[0])


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_fluxes_determine_the_curve(closed, direction):
    old = csf.curves.mikula(200)[::direction]
    u = 0.01 * np.outer(np.sin(np.linspace(0, np.pi, 200)), (1, 2))
    lookup = table(old, csf.anisotropies.kfold(3, 0.12), closed)
    old = Curves.single(old, closed)
    moved = lookup.of(old) + fluxes.change(lookup.of(old.moved(u)), lookup.of(old))
    last = np.tile(u.mean(axis=0), (200, 1))
    np.testing.assert_allclose(lookup.displacement(old, moved, last), u, atol=1e-12)


def test_only_energies_near_the_limit_of_convexity_are_sharp():
    circle = csf.curves.circle(8)
    assert table(circle, SIXFOLD).are_sharp
    assert not table(circle, csf.anisotropies.kfold(6, 0.01)).are_sharp


@pytest.mark.parametrize(
    ("curve", "anisotropy", "closed"),
    [
        (csf.curves.mikula(8000), SIXFOLD, True),
        (WAVE, csf.anisotropies.kfold(6, 0.028, weight=lambda z: ufl.exp(z[1] / 4)), False),
    ],
    ids=["closed", "open and weighted"],
)
def test_corners_that_cross_many_edges_cost_few_iterations(curve, anisotropy, closed):
    solution = csf.solve(curve, anisotropy, t_end=3e-3, dt=1e-4, closed=closed)
    # Extrapolating the nodes instead takes 7 or more.
    assert solution.diagnostics["iterations"][10:].mean() < 4.5
    for _ in range(30):  # single steps have nothing to guess from
        curve = csf.step(curve, anisotropy, dt=1e-4, closed=closed)
    np.testing.assert_allclose(solution.curves[-1], curve, atol=1e-8)
