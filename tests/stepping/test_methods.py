"""The orders of step doubling and of BDF, and the history that BDF extrapolates."""

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.driver.run import Run
from dolfincsf.geometry.curves import Curves
from dolfincsf.scheme.euler import Start
from dolfincsf.stepping import methods
from dolfincsf.stepping.history import History

POLYGON = csf.curves.circle(16)
WEIGHTED = csf.anisotropies.kfold(4, 0.03, weight=lambda z: 1 + 0.3 * ufl.sin(z[0] + 2 * z[1]))


def wind(z, nu, t):
    return ufl.cos(10 * t) + z[0] * nu[1]


def march(method, steps, **arguments):
    """The polygon at t = 0.2, by steps that are short and long in turn, all of one method."""
    with Run(POLYGON, t_end=1, dt=1, **arguments) as run:
        euler, history = run.euler, History.at_start(POLYGON)
        curves = Curves.single(POLYGON, arguments.get("closed", True))
        t = 0.0
        for dt in np.resize([0.9, 1.1], steps) * 0.2 / steps:
            start = Start(t, curves, euler.measure(curves.points))
            if method == methods.DOUBLING or len(history.ages) < method:
                step, _ = methods.doubled(euler, start, history, dt, 1e-13)
            else:
                step = methods.multistep(euler, start, history, dt, 1e-13, method)
            t, curves, history = t + dt, curves.moved(step.u), history.after(dt, step.u)
    return curves.points


@pytest.mark.parametrize(("method", "order"), [(methods.DOUBLING, 2), (2, 2), (3, 3)])
def test_each_method_has_its_order(method, order):
    # On a regular polygon the semi-discrete scheme has r² = 1 − 2t exactly.
    coarse, fine = (march(method, steps)[0, 0] - np.sqrt(0.6) for steps in (100, 200))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(("method", "order"), [(methods.DOUBLING, 2), (2, 2), (3, 3)])
@pytest.mark.parametrize(
    "arguments",
    [
        {"anisotropy": WEIGHTED, "forcing": wind},
        {"anisotropy": WEIGHTED, "closed": False},
        {"anisotropy": csf.anisotropies.kfold(4, 0.03), "preserve_area": True},
    ],
    ids=["forced", "open", "preserved"],
)
def test_the_terms_that_the_paper_takes_explicitly_keep_the_order(method, order, arguments):
    coarse, middle, fine = (march(method, steps, **arguments) for steps in (50, 100, 200))
    assert np.log2(abs(coarse - middle).max() / abs(middle - fine).max()) > order - 0.15
    # The limit is that of the paper's scheme, which is of first order.
    long, short = (
        csf.solve(POLYGON, t_end=0.2, dt=dt, **arguments).curves[-1] for dt in (4e-4, 2e-4)
    )
    np.testing.assert_allclose(fine, 2 * short - long, atol=1e-5)


def test_a_smooth_run_needs_as_few_steps_as_third_order_allows():
    few, many = (
        len(csf.solve(csf.curves.circle(256), t_end=0.3, nodes=256, tolerance=tol).diagnostics["t"])
        for tol in (1e-4, 1e-7)
    )
    assert many / few < 1000 ** (1 / 3) * 1.2


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_history_of_a_polynomial_path_predicts_it_exactly(degree):
    rng = np.random.default_rng(degree)
    coefficients = rng.normal(size=(degree + 1, 5, 2))

    def path(t, derivative=0):
        series = np.polynomial.polynomial
        return series.polyval(t, series.polyder(coefficients, derivative))

    t, history = 0.0, History.at_start(path(0))
    for dt in rng.uniform(0.1, 0.5, 6):
        t, history = t + dt, history.after(dt, path(t + dt) - path(t))
    prediction = history.predict(0.3, degree)
    np.testing.assert_allclose(prediction.shift, path(t + 0.3) - path(t), atol=1e-10)
    np.testing.assert_allclose(prediction.velocity, path(t + 0.3, 1), atol=1e-10)
    np.testing.assert_allclose(history.errors()[degree - 1 :], 0, atol=1e-10)
