"""Results of networks on disk, their table of grains, and their files for ParaView."""

import csv
import json
import shutil

import numpy as np
import pytest
import shapely
from made_up import BRICKS, DROP, FRAME, ONE_GRAIN, solution_of, solution_of_networks

import dolfincsf as csf
from dolfincsf.driver.result import Event
from dolfincsf.results import vtk

pytestmark = pytest.mark.filterwarnings("error")

EVENTS = [Event(1 / 3, "switch", (0.1 + 0.2, 1.0)), Event(1.0, "vanish", (2.0, 2.0))]
SOLUTION = solution_of_networks([BRICKS, ONE_GRAIN], EVENTS)
ROWS = [(0, -4, 2, 2), (0, 5, 1, 2), (0, 9, 1, 2), (1, 9, 4, 0)]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    SOLUTION.save(folder := tmp_path_factory.mktemp("networks"))
    return folder


def test_networks_events_and_diagnostics_load_exactly(saved):
    loaded = csf.load(saved)
    assert (loaded.shapes, loaded.events) == (SOLUTION.shapes, EVENTS)
    assert loaded.shapes[-1].grains[9].equals(shapely.box(0, 0, 2, 2))
    np.testing.assert_equal(loaded.diagnostics, SOLUTION.diagnostics)
    assert json.loads((saved / "result.json").read_text())["version"] == 3
    assert (saved / "summary.png").exists()


def test_the_table_has_each_grain_at_each_time(saved):
    table = csf.load(saved).grain_table()
    assert list(table) == ["t", "label", "area", "neighbours"]
    assert list(zip(*table.values(), strict=True)) == ROWS
    with (saved / "grains.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [tuple(float(row[name]) for name in table) for row in rows] == ROWS
    assert [row["neighbour_labels"] for row in rows] == ["5 9", "-4 9", "-4 5", ""]
    with pytest.raises(ValueError, match="this run is of a region"):
        solution_of([FRAME]).grain_table()


def test_pyvista_reads_boundaries_grains_and_walls(saved):
    pyvista = pytest.importorskip("pyvista")
    lines, grains = (pyvista.get_reader(saved / name) for name in ("curves.pvd", "grains.pvd"))
    assert lines.time_values == grains.time_values == [0, 1]
    (first,) = lines.read()
    pairs = zip(first["right"], first["left"], first["tension"], strict=True)
    assert sorted(pairs) == [(-4, 5, 9), (-4, 9, 13), (5, 9, 4)]
    assert first.compute_cell_sizes()["Length"].sum() == pytest.approx(3)
    (first,) = grains.read()
    assert (first["label"].tolist(), first["area"].tolist()) == ([-4, 5, 9], [2, 1, 1])
    for reader in (lines, grains):
        reader.set_active_time_value(1)
    assert (lines.read()[0].n_cells, grains.read()[0]["label"].tolist()) == (0, [9])
    assert pyvista.read(saved / "walls.vtp").compute_cell_sizes()["Length"].sum() == 8


@pytest.mark.parametrize("seed", range(3))
def test_vtk_fills_exactly_the_area_of_grains_with_holes_bays_and_pieces(seed, tmp_path):
    pyvista = pytest.importorskip("pyvista")
    labels = np.random.default_rng(seed).choice(4, (12, 12), p=[0.7, 0.1, 0.1, 0.1])
    network = csf.Network.from_labels(labels.repeat(3, 0).repeat(3, 1))
    assert any(part.interiors for part in shapely.get_parts(network.grains[0]))
    (tmp_path / "a.vtp").write_bytes(vtk.grains(network, 0))
    triangles = pyvista.read(tmp_path / "a.vtp").triangulate().compute_cell_sizes()
    areas = np.bincount(triangles["label"], triangles["Area"])
    assert areas == pytest.approx([network.grains[label].area for label in range(4)])


def test_a_drop_keeps_its_wall_and_has_no_label_outside(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    solution_of_networks([DROP]).save(tmp_path)
    assert csf.load(tmp_path).shapes[0].walls[0].wetting == 0.5
    assert pyvista.read(tmp_path / "walls.vtp")["wetting"].tolist() == [0.5]
    line = pyvista.read(tmp_path / "curves/000000.vtp")
    assert np.isnan([*line["left"], *line["right"]]).sum() == 1


def test_another_kind_replaces_all_files_of_a_network_but_none_of_the_users(saved, tmp_path):
    folder = shutil.copytree(saved, tmp_path / "out")
    solution_of([FRAME]).save(folder, overwrite=True)
    assert not [*folder.rglob("*grains*"), *folder.glob("walls*")]
    (folder / "grains.csv").write_text("mine")
    with pytest.raises(ValueError, match=r"grains\.csv is in the way"):
        SOLUTION.save(folder, overwrite=True)
    assert (folder / "grains.csv").read_text() == "mine"
    assert csf.load(folder).shapes == [FRAME]


def test_a_damaged_network_is_reported(saved, tmp_path):
    folder = shutil.copytree(saved, tmp_path / "out")
    np.savez(folder / "curves/000000.npz", **BRICKS._as_arrays() | {"curve": np.zeros((2, 2))})
    with pytest.raises(ValueError, match="is damaged: the curves of a saved network"):
        csf.load(folder)


def test_mixed_shapes_are_refused(tmp_path):
    mixed = solution_of_networks([BRICKS, BRICKS])
    mixed.shapes[0] = FRAME
    with pytest.raises(ValueError, match="one Network for each time"):
        mixed.save(tmp_path / "out")
