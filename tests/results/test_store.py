"""A result folder gives back what was saved, and is never lost or mistaken."""

import dataclasses
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.driver.result import COLUMNS, INTEGER_COLUMNS
from dolfincsf.results.folder import Folder

VERSION_1 = Path(__file__).parents[1] / "data" / "result-1"


@pytest.fixture(scope="module")
def solution():
    random = np.random.default_rng(1)
    diagnostics = {
        name: random.integers(9, size=6) if name in INTEGER_COLUMNS else random.random(6)
        for name in COLUMNS
    }
    diagnostics["t"] = np.arange(6) / 3
    diagnostics["=own, column"] = np.array([5e-324, 1.7e308, -0.0, np.nan, np.inf, 0.1 + 0.2])
    return csf.Solution(
        times=np.array([0, 1 / 3, 5 / 3]),
        curves=[csf.curves.mikula(nodes) / 3 for nodes in (12, 9, 17)],
        diagnostics=diagnostics,
        status=csf.Status.steady,
        message="γ <&> $^$",
        area_drift=1 / 7,
        error_estimate=1 / 9,
        remarks=["one", "two"],
        settings={"closed": True, "dt": None, "save_at": [1 / 3], "petsc_options": {"a": "1"}},
        backdrop={"wulff": csf.curves.circle(7)},
    )


@pytest.fixture(scope="module")
def saved(solution, tmp_path_factory):
    folder = tmp_path_factory.mktemp("store") / "new" / "result"
    solution.save(folder)
    return folder


@pytest.fixture
def copy(saved, tmp_path):
    return Path(shutil.copytree(saved, tmp_path / "copy"))


def content(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_loaded_solution_equals_the_saved_one_bit_for_bit(solution, saved):
    loaded = csf.load(saved)
    assert list(loaded.diagnostics) == list(solution.diagnostics)
    pairs = [
        (loaded.times, solution.times),
        (loaded.backdrop["wulff"], solution.backdrop["wulff"]),
        *zip(loaded.curves, solution.curves, strict=True),
        *zip(loaded.diagnostics.values(), solution.diagnostics.values(), strict=True),
    ]
    for got, wanted in pairs:
        assert (got.dtype, got.shape, got.tobytes()) == (
            wanted.dtype,
            wanted.shape,
            wanted.tobytes(),
        )
    assert loaded.status is csf.Status.steady
    for name in ("message", "area_drift", "error_estimate", "remarks", "settings", "anisotropy"):
        assert getattr(loaded, name) == getattr(solution, name)


def test_the_folder_has_a_picture_and_a_table_without_formulas(saved):
    assert (saved / "summary.png").read_bytes().startswith(b"\x89PNG")
    header = (saved / "diagnostics.csv").read_text().splitlines()[0]
    assert header == ",".join(COLUMNS) + ',"\'=own, column"'


def test_pyvista_opens_the_time_series(solution, saved):
    reader = pytest.importorskip("pyvista").get_reader(saved / "curves.pvd")
    assert reader.time_values == solution.times.tolist()
    for t, curve in zip(solution.times, solution.curves, strict=True):
        reader.set_active_time_value(t)
        (line,) = reader.read()
        assert np.array_equal(line.points, np.column_stack([curve, np.zeros(len(curve))]))
        assert line.lines.tolist() == [len(curve) + 1, *range(len(curve)), 0]


def test_overwriting_needs_asking_and_spares_the_users_files(solution, copy):
    own = {"notes.txt": b"a", "case.toml": b"b", "curves/mine.npy": b"c", "checkpoint-x.npz": b"d"}
    for name, data in own.items():
        (copy / name).write_bytes(data)
    short = dataclasses.replace(solution, times=solution.times[:2], curves=solution.curves[:2])
    before = content(copy)
    with pytest.raises(ValueError, match="already holds a result"):
        short.save(copy)
    assert content(copy) == before

    short.save(copy, overwrite=True)
    assert len(csf.load(copy).curves) == 2
    assert not (copy / "curves/000002.npy").exists()
    assert own.items() <= content(copy).items()


@pytest.mark.parametrize(
    "fault", [{"times": np.zeros(1)}, {"settings": {"f": print}}, {"status": "lost"}]
)
def test_a_faulty_solution_does_not_cost_the_old_result(solution, copy, fault):
    before = content(copy)
    with pytest.raises(ValueError, match=r"each of its times|plain data|lost"):
        dataclasses.replace(solution, **fault).save(copy, overwrite=True)
    assert content(copy) == before


@pytest.mark.parametrize("name", ["diagnostics.csv", "summary.png", "result.json", "curves"])
def test_a_file_that_only_has_a_results_name_is_never_overwritten(solution, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(ValueError, match=name):
        solution.save(tmp_path, overwrite=True)
    assert content(tmp_path) == {name: b"mine"}


def test_a_manifest_cannot_have_other_files_deleted(copy):
    (copy.parent / "outside").write_text("mine")
    (copy / "notes.txt").write_text("mine")
    manifest = json.loads((copy / "result.json").read_text())
    manifest["files"] = ["../outside", "inputs/../../outside", "notes.txt"]
    (copy / "result.json").write_text(json.dumps(manifest))
    Folder(copy, "result").claim({}, overwrite=True)
    assert (copy.parent / "outside").exists()
    assert (copy / "notes.txt").exists()


def test_a_folder_has_one_writer_at_a_time(solution, copy):
    with Folder(copy, "result").locked(), pytest.raises(ValueError, match="Another process"):
        solution.save(copy, overwrite=True)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("diagnostics.csv", lambda data: data.replace(b"0.3333", b"0.3334"), "was changed"),
        ("diagnostics.csv", lambda data: data[:-9], "cut short"),
        ("curves/000001.npy", lambda data: data[:-9], "damaged"),
        ("backdrop.npz", lambda data: data[:-9], "damaged"),
        ("result.json", lambda data: data[:-9], "damaged"),
        ("result.json", lambda data: data.replace(b'"times"', b'"x"'), "lacks 'times'"),
        ("result.json", lambda data: data.replace(b'"version": 1', b'"version": 4'), "Upgrade"),
    ],
)
def test_damage_is_reported(copy, name, change, message):
    (copy / name).write_bytes(change((copy / name).read_bytes()))
    with pytest.raises(ValueError, match=message):
        csf.load(copy)


def test_a_pickle_in_place_of_a_curve_is_not_loaded(copy):
    np.save(copy / "curves/000000.npy", np.array([[0.0, {}]] * 3, dtype=object))
    with pytest.raises(ValueError, match="allow_pickle"):
        csf.load(copy)


def test_a_folder_without_a_result_is_named(tmp_path):
    with pytest.raises(ValueError, match="holds no result"):
        csf.load(tmp_path)
    with pytest.raises(ValueError, match="is not a folder"):
        csf.load(tmp_path / "missing")


def test_format_version_1_still_opens():
    """The folder is a circle's run that SIGTERM interrupted. Never write it anew."""
    old = csf.load(VERSION_1)
    assert old.status is csf.Status.stopped
    assert old.times == pytest.approx([0, 0.02, 0.03], abs=1e-15)
    assert old.settings["dt"] == 0.01
    assert old.diagnostics["nodes"].tolist() == [8] * 4
    assert np.hypot(*old.backdrop["wulff"].T) == pytest.approx(1)
    # On a regular octagon the scheme is r ← r / (1 + Δt / r²).
    radii = [1.0]
    for _ in range(3):
        radii.append(radii[-1] / (1 + 0.01 / radii[-1] ** 2))
    assert old.diagnostics["area"] == pytest.approx(8**0.5 * np.square(radii), rel=1e-9)
    assert old.curves[-1] == pytest.approx(csf.curves.circle(8, radii[-1]), abs=1e-9)


def test_loading_starts_neither_the_solver_nor_matplotlib():
    code = "import sys, dolfincsf; dolfincsf.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, VERSION_1], text=True).split()
    assert {"dolfinx", "ufl", "mpi4py", "matplotlib"}.isdisjoint(modules)
