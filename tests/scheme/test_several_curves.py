"""Several curves in one mesh and one solve."""

import numpy as np

import dolfincsf as csf
from dolfincsf.geometry.curves import Curves
from dolfincsf.geometry.topology import Topology
from dolfincsf.model.problem import Problem
from dolfincsf.scheme.euler import BackwardEuler, Start


def test_a_closed_and_a_pinned_curve_move_together_as_each_does_alone():
    gamma = csf.anisotropies.kfold(3, 0.1)
    loop, arc = csf.curves.mikula(50)[::-1], csf.curves.segment(20, bulge=0.3)
    topology = Topology([50, 19], ties=[0, 0, 2, 3], pinned_ends=[2, 3])
    curves = Curves(np.concatenate([loop, arc]), topology)
    euler = BackwardEuler(Problem(curves, gamma, forcing=0.5), topology, {})
    step = euler.solve(Start(0.0, curves, euler.measure(curves.points)), 0.01)
    euler.close()
    alone = [
        csf.step(curve, gamma, dt=0.01, forcing=0.5, closed=curve is loop) for curve in (loop, arc)
    ]
    np.testing.assert_allclose(curves.points + step.u, np.concatenate(alone), atol=1e-9)
