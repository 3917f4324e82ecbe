"""Convergence studies, against the scheme's own recurrence for a regular polygon."""

import numpy as np
import pytest
import shapely

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("ignore:.*(under-resolved|estimated)")

CIRCLE = {"curve": "circle", "t_end": 0.25}


def circle(t, rho):
    angle = 2 * np.pi * rho
    return np.sqrt(1 - 2 * t) * np.column_stack([np.cos(angle), np.sin(angle)])


def radius(dt, t_end=0.25):
    """Of a regular polygon's nodes under the scheme, whatever their number."""
    r = 1.0
    for _ in range(round(t_end / dt)):
        r /= 1 + dt / r**2
    return r


def test_errors_against_an_exact_curve_are_those_of_the_polygon(tmp_path):
    J, dt = np.array([8, 16, 48]), np.array([1 / 512, 1 / 1024, 1 / 4096])
    table = csf.convergence(
        CIRCLE, tmp_path, nodes=J, dt=dt, exact=circle, norms=["hausdorff", "area", "h1"]
    )
    # The polygon is farthest from the circle at the start.
    area = np.pi - J / 2 * np.sin(2 * np.pi / J)
    assert table["hausdorff"] == pytest.approx(1 - np.cos(np.pi / J), rel=1e-6)
    assert table["area"] == pytest.approx(area, rel=2e-3)
    assert table["h1"] == pytest.approx(2 * np.pi**2 / np.sqrt(3) / J, rel=0.01)
    assert table["area_order"] == pytest.approx([np.nan, 2, 2], abs=0.05, nan_ok=True)

    written = np.genfromtxt(tmp_path / "orders.csv", delimiter=",", names=True)
    assert written.dtype.names == tuple(table)
    assert all(np.array_equal(written[name], table[name], equal_nan=True) for name in table)
    text, latex = ((tmp_path / f"orders.{e}").read_text("utf-8") for e in ("txt", "tex"))
    assert text.splitlines()[2].split()[:4] == ["16", "9.766e-04", "1.9215e-02", "1.99"]
    assert r"$16$ & $9.766 \times 10^{-4}$ & $1.9215 \times 10^{-2}$ & $1.99$ &" in latex
    assert (tmp_path / "orders.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "orders.pdf").read_bytes().startswith(b"%PDF")


def test_the_finest_run_stands_in_and_resuming_measures_again(tmp_path):
    dt, case = [1 / 32, 1 / 64, 1 / 256], CIRCLE | {"tolerance": 0.01}
    gaps = np.array([radius(dt[0]), radius(dt[1]), np.nan]) - radius(dt[2])
    table = csf.convergence(case, tmp_path, nodes=12, dt=dt)
    assert list(table) == ["dt", "hausdorff", "hausdorff_order"]
    assert table["hausdorff"] == pytest.approx(gaps, rel=1e-6, nan_ok=True)
    assert table["hausdorff_order"][1] == pytest.approx(np.log2(gaps[0] / gaps[1]))

    with pytest.raises(ValueError, match="already holds"):
        csf.convergence(case, tmp_path, nodes=12, dt=dt)
    table = csf.convergence(case, tmp_path, nodes=12, dt=dt, norms="l2", resume=True)
    unit_polygon = np.sqrt((2 + np.cos(np.pi / 6)) / 3)
    assert table["l2"] == pytest.approx(gaps * unit_polygon, rel=1e-6, nan_ok=True)


def test_an_open_curve_converges_to_a_finer_one_whose_nodes_it_does_not_share(tmp_path):
    case = {"curve": {"name": "segment", "bulge": 0.2}, "closed": False, "t_end": 0.01}
    table = csf.convergence(case, tmp_path, nodes=[9, 17, 300], dt=1e-3, norms=["area", "l2", "h1"])
    orders = [table[f"{norm}_order"][1] for norm in ("area", "l2", "h1")]
    assert orders == pytest.approx([2, 2, 1], abs=0.02)


def test_a_vanishing_region_is_compared_while_all_runs_have_it(tmp_path):
    def disc(t):
        return csf.Region(csf.curves.circle(2000, np.sqrt(1 - 2 * t)))

    case = {"region": "circle", "t_end": 1, "save_every": 0.2}
    with pytest.warns(UserWarning, match=r"ended early.* up to t = 0\.4\."):
        table = csf.convergence(case, tmp_path, tolerance=[1e-2, 1e-3], exact=disc)
    for run, error in zip(sorted(tmp_path.glob("cases/*")), table["hausdorff"], strict=True):
        gaps = []
        for t, region in zip((0, 0.2, 0.4), csf.load(run).shapes, strict=False):
            ring = region.geometry.geoms[0].exterior
            radii = ring.distance(shapely.Point(0, 0)), np.hypot(*ring.xy).max()
            gaps.append(abs(np.array(radii) - np.sqrt(1 - 2 * t)).max())
        assert error == pytest.approx(max(gaps), abs=2e-6)


def test_a_curve_that_vanishes_before_any_saved_time_has_no_error(tmp_path):
    with pytest.raises(ValueError, match="earlier t_end"):
        csf.convergence(CIRCLE | {"t_end": 1}, tmp_path, tolerance=[0.1, 0.05])


def test_a_failed_run_is_named_and_leaves_no_earlier_table(tmp_path):
    csf.convergence(CIRCLE, tmp_path, nodes=[8, 16], dt=0.05)
    (tmp_path / "own.py").write_text("def stop(state):\n    return state.t > 0.1 and 1 / 0\n")
    case = CIRCLE | {"stop": f"{tmp_path}/own.py:stop"}
    with pytest.raises(csf.SolveError, match=r"nodes = 8 gave no result.*ZeroDivisionError"):
        csf.convergence(case, tmp_path, nodes=[8, 16], dt=0.05, overwrite=True)
    assert not (tmp_path / "orders.csv").read_text()


def test_a_users_own_table_is_not_overwritten(tmp_path):
    (tmp_path / "orders.tex").write_text("mine")
    with pytest.raises(ValueError, match=r"orders\.tex is in the way"):
        csf.convergence(CIRCLE, tmp_path, nodes=[8, 16], overwrite=True)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"nodes": [8]}, "at least two"),
        ({"nodes": [16, 8]}, "coarsest to the finest"),
        ({"dt": [0.1, 0.2]}, "coarsest to the finest"),
        ({"nodes": [8, 8, 16]}, "coarsest to the finest"),
        ({"nodes": [8, 16.5]}, "whole number"),
        ({"nodes": [8, 16], "dt": [0.3, 0.2, 0.1]}, "nodes has 2 and dt has 3"),
        ({"dt": [0.2, 0.1], "tolerance": 0.01}, "not both"),
        ({"nodes": [8, 16], "t_end": [0.1, 0.2]}, "different t_end"),
        ({"nodes": [8, 16], "norms": "L2"}, "Did you mean 'l2'"),
        ({"nodes": [8, 16], "norms": "l2"}, "needs one curve and dt"),
        ({"dt": [0.2, 0.1], "norms": "h1", "exact": lambda t: None}, r"as exact\(t, rho\)"),
        ({"nodes": [8, 16], "exact": lambda t, u: None}, r"must be exact\(t, rho\)"),
        ({"nodes": [8, 16], "exact": lambda t, rho: circle(t, rho).T}, "a row of two"),
        ({"nodes": [8, 16], "exact": "circle"}, "must be a function"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(keywords, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        csf.convergence(CIRCLE, tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"nodes, dt": [[8, 0.1], [16]]}, "lists of 2 numbers"),
        ({"nodes, dt": [[8, 0.1]], "dt": [0.1]}, "dt is given twice"),
        ({"nodes, td": [[8, 0.1]]}, "'td' is unknown"),
    ],
)
def test_keys_that_vary_together_are_checked(table, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        csf.scan(CIRCLE | {"scan": table}, tmp_path)
