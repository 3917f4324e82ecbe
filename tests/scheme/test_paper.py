"""The paper's experiments, at J = 256 and Δt = 1e-4.

The paper prints no numbers. These come from two implementations in NumPy and C that share no code
with this package, and agree with each other to 1e-12.
"""

import numpy as np
import pytest

import dolfincsf as csf

# t, energy, phi, area, ratio
SIXFOLD = [
    (0.00, 9.09791928, 58.6036001, 2.19889408, 15.6974226),
    (0.05, 6.10641831, 25.5084104, 1.89101336, 9.00886208),
    (0.10, 5.23099456, 17.294054, 1.58174332, 7.50687028),
    (0.15, 4.46247812, 12.4449876, 1.27221599, 6.74867617),
    (0.20, 3.71679987, 8.38882934, 0.962626193, 5.70305501),
    (0.25, 2.96305913, 5.01930312, 0.653050107, 4.12958569),
    (0.30, 2.09710997, 2.33359676, 0.343556612, 2.63565481),
    (0.35, 0.657025769, 0.216626939, 0.0348009178, 1.3936339),
]
FORCED = [
    (0.00, 9.09791928, 58.6036001, 2.19889408, 15.6974226),
    (0.50, 5.66761156, 16.4768374, 2.54417846, 1.89146914),
    (1.00, 5.82976995, 17.0653518, 2.73991829, 1.33823032),
    (1.50, 6.18476729, 19.1520755, 3.08602933, 1.21113491),
    (2.00, 6.77122154, 22.9391576, 3.69914966, 1.16163443),
    (2.50, 7.65941053, 29.3428768, 4.73325468, 1.13054781),
    (3.00, 8.88927496, 39.516204, 6.37532454, 1.10639901),
    (3.50, 10.457245, 54.6815506, 8.82275207, 1.0840334),
    (4.00, 12.3274345, 75.9884685, 12.2606818, 1.06165235),
]
AS_PRINTED = [
    (0.00, 9.09791928, 58.6036001, 2.19889408, 15.6974226),
    (0.50, 5.73744979, 16.8891511, 2.60738477, 1.89276722),
    (1.00, 6.01948825, 18.1994253, 2.92097309, 1.3415102),
    (1.50, 6.56417737, 21.5777038, 3.4762123, 1.21608201),
    (2.00, 7.4137631, 27.5019739, 4.43446968, 1.1643098),
    (2.50, 8.61580962, 37.130431, 5.98902865, 1.13089995),
    (3.00, 10.1720836, 51.7470029, 8.34801182, 1.10354422),
    (3.50, 12.0467784, 72.5740988, 11.7085495, 1.07870145),
    (4.00, 14.1882971, 100.674041, 16.2412318, 1.05491987),
]
CAUGHT = [
    (0.00, 12.5660552, 78.9528717, 12.565109, 1),
    (0.50, 10.9493227, 59.9469135, 9.50869861, 1.01961598),
    (1.00, 10.0117291, 50.1574577, 7.57789052, 1.1006523),
    (1.50, 9.56958168, 45.9078997, 6.43224611, 1.27169218),
    (2.00, 9.08271347, 41.677147, 5.48406364, 1.87204246),
    (2.50, 8.20190894, 34.8487694, 4.4801389, 1.78987169),
    (3.00, 7.85282551, 32.1642803, 3.81087363, 1.72399179),
    (3.50, 7.74479123, 31.2735083, 3.46752742, 1.71402659),
    (4.00, 7.71705938, 30.9720261, 3.30294607, 1.74276634),
]
VANISHING = [
    (0.00, 14.9652003, 133.095303, 12.565109, 1),
    (0.50, 11.7761804, 72.4813354, 9.98410905, 4.88316758),
    (1.00, 9.99602547, 51.1957349, 7.52880497, 1.81322537),
    (1.50, 8.60422577, 39.005516, 5.40591516, 2.07449259),
    (2.00, 7.63691383, 31.414084, 3.9159984, 2.55766377),
    (2.50, 6.09933389, 21.9785884, 2.42396853, 5.40621077),
    (3.00, 3.74368892, 11.0459096, 1.08815751, 6.63419994),
    (3.50, 3.38223755, 8.35858318, 0.900398295, 5.68257206),
    (4.00, 3.02319232, 6.12752027, 0.722378234, 4.65388978),
    (4.50, 2.48527364, 3.72415274, 0.490126275, 3.43659309),
]


def run(curve, anisotropy, table, t_end=None, **arguments):
    table = np.array(table)
    t_end, times = t_end or table[-1, 0], table[:, 0]
    solution = csf.solve(curve, anisotropy, t_end=t_end, dt=1e-4, save_at=times, **arguments)
    rows = np.isin(solution.diagnostics["t"], times)
    found = [solution.diagnostics[name][rows] for name in ("t", "energy", "phi", "area", "ratio")]
    np.testing.assert_allclose(np.transpose(found), table, rtol=1e-6)
    assert not solution.diagnostics["splitting"].any()
    return solution


def test_sixfold_shrinking():
    diagnostics = run(csf.curves.mikula(256), csf.anisotropies.kfold(6, 0.028), SIXFOLD).diagnostics
    peak = diagnostics["ratio"].argmax()
    assert (diagnostics["t"][peak], diagnostics["ratio"][peak]) == pytest.approx(
        (0.0031, 16.99), rel=3e-4
    )
    assert (np.diff(diagnostics["energy"]) < 0).all()


def test_sixfold_growth_by_the_stated_law():
    run(csf.curves.mikula(256), csf.anisotropies.kfold(6, 0.028), FORCED, forcing=1.15)


def test_sixfold_growth_with_the_printed_term():
    sixfold = csf.anisotropies.kfold(6, 0.028)

    def printed(z, nu, t):
        return 1.15 / sixfold.gamma(z, nu)

    run(csf.curves.mikula(256), sixfold, AS_PRINTED, forcing=printed)


def test_mountains_catch_the_curve():
    run(csf.curves.circle(256, 2, (1, np.sqrt(3) / 3)), csf.surfaces.three_mountains(), CAUGHT)


def test_mountains_let_the_curve_vanish_on_the_highest_peak():
    circle = csf.curves.circle(256, 2, (0, 0.5))
    solution = run(circle, csf.surfaces.three_mountains(), VANISHING, t_end=6)
    assert solution.extinction_time == pytest.approx(4.892, abs=1e-3)
    np.testing.assert_allclose(solution.extinction_point, (1, np.sqrt(3)), atol=1e-3)
