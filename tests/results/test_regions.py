"""Results of regions on disk, and shapes for other programs."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from made_up import EMPTY, FRAME, solution_of
from PIL import Image

import dolfincsf as csf
from dolfincsf.driver.result import Event

pytestmark = pytest.mark.filterwarnings("error")

VERSION_2 = Path(__file__).parents[1] / "data" / "result-2"
EVENTS = [Event(1 / 3, "hole_close", (0.1 + 0.2, -1e-300)), Event(2.0, "vanish", (2.0, 2.0))]
SOLUTION = solution_of([FRAME, csf.Region(csf.curves.mikula(32)), EMPTY], EVENTS)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    SOLUTION.save(folder := tmp_path_factory.mktemp("regions"))
    return folder


def test_shapes_events_and_diagnostics_load_exactly(saved):
    loaded = csf.load(saved)
    assert (loaded.shapes, loaded.events) == (SOLUTION.shapes, EVENTS)
    assert loaded.shapes[-1].geometry.is_empty
    np.testing.assert_equal(loaded.diagnostics, SOLUTION.diagnostics)
    assert loaded.diagnostics["holes"].dtype.kind == "i"
    assert json.loads((saved / "result.json").read_text())["version"] == 2
    assert (saved / "summary.png").exists()


def test_pyvista_reads_each_ring_with_its_part(saved):
    reader = pytest.importorskip("pyvista").get_reader(saved / "curves.pvd")
    assert reader.time_values == [0, 1, 2]
    (first,) = reader.read()
    assert np.array_equal(first.points[:, :2], np.vstack(FRAME.curves))
    assert first.lines[:6].tolist() == [5, 0, 1, 2, 3, 0]
    assert (first["part"].tolist(), first["hole"].tolist()) == ([0, 0, 1], [0, 1, 0])
    reader.set_active_time_value(2)
    assert reader.read()[0].n_points == 0


def test_a_curve_replaces_regions_as_version_1_and_leaves_a_users_events(saved, tmp_path):
    folder = shutil.copytree(saved, tmp_path / "out")
    curve = csf.load(VERSION_2.with_name("result-1"))
    curve.save(folder, overwrite=True)
    assert not [*folder.glob("events.csv"), *folder.glob("curves/*.npz")]
    assert json.loads((folder / "result.json").read_text())["version"] == 1
    (folder / "events.csv").write_text("mine")
    curve.save(folder, overwrite=True)
    with pytest.raises(ValueError, match=r"events\.csv is in the way"):
        SOLUTION.save(folder, overwrite=True)
    assert (folder / "events.csv").read_text() == "mine"


def test_damage_is_reported(saved, tmp_path):
    folder = shutil.copytree(saved, tmp_path / "out")
    (folder / "events.csv").write_text((folder / "events.csv").read_text().replace("333", "3"))
    with pytest.raises(ValueError, match=r"events\.csv was changed"):
        csf.load(folder)
    np.savez(folder / "curves/000000.npz", curve=np.zeros((5, 2)), edge_counts=[4])
    with pytest.raises(ValueError, match="do not match its nodes"):
        csf.load(folder)


def test_a_bad_event_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(ValueError, match="a time, one word and a position"):
        solution_of([FRAME], [(0, "a,b", (0, 0))]).save(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_format_version_2_still_opens():
    """The folder is the interrupted run of an annulus and a small disc. Never write it anew."""
    old = csf.load(VERSION_2)
    assert old.status is csf.Status.stopped
    assert [(shape.parts, shape.holes) for shape in old.shapes] == [(2, 1), (1, 1), (1, 1)]
    ((t, kind, position),) = old.events
    assert (t, kind) == (pytest.approx(0.1**2 / 2, rel=0.1), "vanish")
    assert position == pytest.approx((2, 0), abs=0.01)
    assert old.shapes[-1].area == pytest.approx(old.diagnostics["area"][-1])
    # An annulus keeps its area, here between polygons with 16 corners.
    assert old.shapes[-1].area == pytest.approx(8 * np.sin(np.pi / 8) * 0.75, rel=0.01)


@pytest.mark.parametrize("region", [FRAME, SOLUTION.shapes[1], EMPTY])
def test_geojson_has_all_digits(region, tmp_path):
    csf.write_region(path := tmp_path / "a.geojson", region)
    assert shapely.from_geojson(path.read_text()).geoms[0].equals_exact(region.geometry, 0)
    assert not region.parts or csf.read_region(path) == region


@pytest.mark.parametrize("name", ["a.png", "a.TIF", "a.bmp", "a.npy"])
def test_a_mask_comes_back_with_its_area(name, tmp_path):
    csf.write_region(path := tmp_path / name, FRAME, (14, 20), 0.5, origin=(-1.25, -1.25))
    pixels = np.load(path) if name == "a.npy" else np.array(Image.open(path)) / 255
    assert (pixels.shape, pixels.sum(), pixels[3, 16], pixels[5, 5]) == ((14, 20), 68, 1, 0)
    back = csf.read_region(path, spacing=0.5)
    assert (back.parts, back.holes, back.area) == (2, 1, pytest.approx(17))


def test_what_a_mask_loses_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="only a part"):
        csf.write_region(tmp_path / "a.png", csf.curves.circle(16) * 5, (9, 9))
    with pytest.warns(UserWarning, match="is empty"):
        csf.write_region(tmp_path / "a.png", FRAME, (9, 9), 100, origin=(-1, -1))


@pytest.mark.parametrize(
    ("name", "shape", "message"),
    [
        ("a.jpg", (9, 9), "must end in"),
        ("a.png", None, "needs shape"),
        ("a.png", 9, r"\(rows, columns\)"),
        ("a.json", (9, 9), "for a mask"),
        ("no/a.json", None, "cannot be written"),
    ],
)
def test_a_file_that_cannot_be_written_is_refused(name, shape, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        csf.write_region(tmp_path / name, FRAME, shape)
    assert not list(tmp_path.iterdir())
