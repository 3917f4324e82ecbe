"""The quick demos, run for real."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from PIL import Image
from skimage import data, filters, measure, morphology

import dolfincsf as csf

DEMOS = Path(__file__).parents[1] / "demos"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a demo as a script in this process, which saves its start-up, and gives its folder."""
    monkeypatch.syspath_prepend(DEMOS)
    monkeypatch.setenv("DOLFINCSF_RESULTS", str(tmp_path))

    def run_demo(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        runpy.run_path(str(DEMOS / f"{name}.py"), run_name="__main__")
        return tmp_path / name

    return run_demo


@pytest.mark.mpi
def test_sixfold_runs_once_under_mpiexec_and_says_where_its_plot_is(tmp_path, monkeypatch):
    monkeypatch.delenv("DOLFINCSF_RESULTS", raising=False)
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    command = [mpiexec, "-n", "2", sys.executable, DEMOS / "sixfold.py"]
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"):
        monkeypatch.setenv(name, "1")
    monkeypatch.setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
    # Passing os.environ leaves out what the MPI of this process has set behind Python's back.
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ, text=True, timeout=300)
    assert output.count("Plot: results/sixfold/summary.png") == 1
    with Image.open(tmp_path / "results/sixfold/summary.png") as picture:
        assert picture.width > 1000
    solution = csf.load(tmp_path / "results/sixfold")
    assert solution.times == pytest.approx(0.05 * np.arange(8))
    # From a separate implementation of the scheme.
    assert solution.diagnostics["energy"][-1] == pytest.approx(0.657025769, rel=1e-6)


def test_convergence_tabulates_the_orders_two_and_one(run):
    table = np.genfromtxt(run("convergence", "32", "64") / "orders.csv", delimiter=",", names=True)
    assert table["l2"] == pytest.approx([1.2208e-2, 3.1863e-3], rel=0.01)
    assert table["h1"] == pytest.approx([2.8139e-1, 1.4076e-1], rel=0.01)
    assert (table["l2_order"][1], table["h1_order"][1]) == pytest.approx((2, 1), abs=0.1)


def test_pde_on_curve_writes_the_exact_solution(run):
    (path,) = run("pde_on_curve").glob("*.vtu")
    grid = ElementTree.parse(path)
    points, u = (
        np.array(grid.find(name).text.split(), dtype=float)
        for name in (".//Points/DataArray", ".//DataArray[@Name='u']")
    )
    assert len(u) == 256
    assert u == pytest.approx(points[::3], abs=2.5e-3)
    assert np.ptp(u) > 1.5


def test_own_anisotropy_vanishes_when_the_area_law_says(run):
    solution = csf.load(run("own_anisotropy"))
    # The Wulff shape is the sum of two ellipses with half-axes 1 and 0.1.
    theta = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    gamma = np.hypot(np.cos(theta), np.sin(theta) / 10) + np.hypot(
        np.cos(theta) / 10, np.sin(theta)
    )
    wulff_area = np.pi * np.mean(gamma**2 - np.gradient(gamma, theta) ** 2)
    assert solution.extinction_time == pytest.approx(0.7 * np.pi / (2 * wulff_area), rel=3e-3)


def test_constant_area_reaches_the_wulff_shape_and_can_be_run_again(run):
    run("constant_area")
    rows = csf.load(run("constant_area")).diagnostics
    wulff_area = np.pi * (1 - 24 * 0.04**2 / 2)
    assert rows["area"] == pytest.approx(rows["area"][0], rel=1e-10)
    assert 0 < rows["energy"][-1] ** 2 / (4 * wulff_area * rows["area"][-1]) - 1 < 1e-3


def test_coin_outlines_the_coin_that_a_threshold_finds(run):
    outline = csf.load(run("coin")).curves[-1]
    picture = data.coins()
    bright = morphology.closing(picture > filters.threshold_otsu(picture), morphology.disk(2))
    labels = measure.label(bright)
    coin = morphology.convex_hull_image(labels == labels[192, 212])
    inside = measure.grid_points_in_poly(picture.shape, outline[:, ::-1])
    assert (coin & inside).sum() / (coin | inside).sum() > 0.9


@pytest.mark.skipif(sys.platform != "linux", reason="OpenGL is hidden through Linux's loader")
def test_geodesic_without_opengl_writes_the_rest_and_names_the_packages(
    run, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", str(tmp_path / "no-driver.json"))
    folder = run("geodesic")
    assert "libegl1 libgl1 libgl1-mesa-dri" in capsys.readouterr().err
    assert [path.name for path in folder.glob("*.png")] == ["summary.png"]

    solution = csf.load(folder)
    first, last = solution.curves[0], solution.curves[-1]
    assert np.array_equal(last[[0, -1]], first[[0, -1]])
    as_the_crow_flies = np.linalg.norm(first[-1] - first[0])
    length = solution.diagnostics["energy"]
    assert as_the_crow_flies < length[-1] < 1.1 * as_the_crow_flies < length[0]
    assert length[-100] == pytest.approx(length[-1], rel=1e-4)


def test_the_grain_in_si_units_vanishes_after_a_quarter_of_a_second(run):
    assert csf.load(run("grain_in_si_units")).extinction_time == pytest.approx(0.25, rel=2e-3)


def test_ostwald_ripening_keeps_the_area_and_leaves_the_largest(run):
    solution = csf.load(run("ostwald"))
    first, last = (shape.geometry.geoms for shape in (solution.shapes[0], solution.shapes[-1]))
    assert solution.shapes[-1].area == pytest.approx(solution.shapes[0].area, rel=1e-9)
    assert 1 < len(last) < 8
    largest = sorted(first, key=lambda part: part.area)[-len(last) :]
    assert all(solution.shapes[-1].geometry.contains(part.centroid) for part in largest)


def test_the_drop_loses_area_at_twice_its_angle_and_the_crystal_is_winterbottoms(run):
    folder = run("drop")
    rows = csf.load(folder / "shrinking").diagnostics
    assert rows["area"] == pytest.approx(1.6 - 2 * np.pi / 3 * rows["t"], abs=2e-3)

    # Among all shapes on the wall, only the cut Wulff shape W has E² = 4|W|A.
    theta = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    gamma, slope = 1 + 0.05 * np.cos(4 * (theta - 0.3)), -0.2 * np.sin(4 * (theta - 0.3))
    wulff = (gamma + 1j * slope) * np.exp(1j * theta)
    cap = shapely.Polygon(np.column_stack([wulff.real, wulff.imag])) & shapely.box(-2, 0.5, 2, 2)
    rows = csf.load(folder / "relaxing").diagnostics
    assert rows["area"] == pytest.approx(1.6, rel=1e-9)
    assert 0 < rows["energy"][-1] ** 2 / (4 * cap.area * 1.6) - 1 < 1e-3


def test_grain_growth_follows_von_neumann_and_favours_low_angle_boundaries(run):
    folder = run("grain_growth", "16")
    equal, textured = (csf.load(folder / name) for name in ("equal", "read_shockley"))
    assert equal.area_drift < 0.01
    for solution in (equal, textured):
        assert len(solution.shapes[-1].grains) < 12
        assert sum(solution.shapes[-1].areas.values()) == pytest.approx(1, abs=1e-9)

    def low_angle_length(network):
        return shapely.length([*map(shapely.LineString, network.curves)]) @ (network.tension < 1)

    rows = textured.diagnostics
    first, last = map(low_angle_length, (textured.shapes[0], textured.shapes[-1]))
    assert rows["low_angle"][[0, -1]] == pytest.approx([first, last])
    assert last / rows["length"][-1] > first / rows["length"][0] > 0
    assert (folder / "statistics.png").is_file()
