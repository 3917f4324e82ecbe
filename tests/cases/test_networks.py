"""Cases, commands and scans of networks."""

import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

import dolfincsf as csf
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case
from dolfincsf.cases.read import read_case
from dolfincsf.cases.record import Recording
from dolfincsf.cli import options
from dolfincsf.cli.plot import plot as plot_command
from dolfincsf.cli.run import run as run_command

CODE = """
import numpy as np
import dolfincsf as csf

def by_labels(a, b, scale=1.0):
    return scale * (1 + 0.02 * (b - a))

def unseeded(a, b):
    return 1 + 0.1 * np.random.default_rng().random()

def cells(tension):
    return csf.Network.voronoi(len(tension))

def ring():
    return csf.curves.circle(8)
"""
ARC = {"name": "segment", "start": [-1, 0], "end": [1, 0], "bulge": 0.5, "nodes": 17}
FLOOR = [[-5, 0], [5, 0]]
VERSION_3 = Path(__file__).parents[1] / "data" / "result-3"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(CODE)
    Path("floor.csv").write_text("-5,0\n0,0\n5,0\n")
    y, x = np.mgrid[:20, :30]
    labels = np.where(np.hypot(x - 15, y - 10) < 4, 7, 1 + (x < 15))
    Image.fromarray(labels.astype(np.uint8)).save("map.png")


def built(network):
    return Builder().arguments(Case({"network": network, "t_end": 1}))["curve"]


def run(case, out="out", steps=None, **mode):
    case, taken = case if isinstance(case, Case) else Case(case), itertools.count(1)
    with Recording(case, Builder(), Path(out), **mode) as recording:
        return recording.finish(lambda state: next(taken) == steps)


def test_a_case_builds_what_the_same_call_builds():
    tension = {"name": "own.py:by_labels", "scale": 2.0}
    assert built({"name": "map.png", "spacing": 0.1, "tension": tension}) == csf.read_network(
        "map.png", spacing=0.1, tension=lambda a, b: 2.0 * (1 + 0.02 * (b - a))
    )
    assert built({"name": "voronoi", "count": 5, "seed": 3, "angle": 0.2}) == csf.Network.voronoi(
        5, 3, angle=0.2
    )
    assert built({"name": "own.py:cells", "tension": "mine"}) == csf.Network.voronoi(4)
    arc = csf.curves.segment(17, (-1, 0), (1, 0), bulge=0.5)
    drop = {"curves": [ARC], "walls": [{"name": "floor.csv", "wetting": 0.5}], "mobility": [2]}
    assert built(drop) == csf.Network([arc], [csf.Wall([(-5, 0), (0, 0), (5, 0)], 0.5)], mobility=2)
    assert len(built({"curves": ["circle"]}).grains) == 1


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ({}, "needs curves, or a name"),
        ("voronoi", "needs a value for count"),
        ("own.py:ring", "must give a dolfincsf.Network"),
        ({"name": "map.png", "spcing": 1}, "Did you mean 'spacing'"),
        ({"name": "map.png", "walls": [FLOOR]}, "has its own walls"),
        ({"name": "map.png", "tension": [1, 2]}, "not a list"),
        ({"name": "map.png", "tension": "own.py:ring"}, r"callable as tension\(a, b\)"),
        ({"curves": FLOOR}, "For a single one"),
        ({"curves": [ARC], "walls": [{"points": FLOOR, "weting": 1}]}, "walls.0: .*'wetting'"),
        ({"curves": [ARC, 3]}, "curves.1: It must be a list of points"),
        ({"curves": [ARC], "tension": [1, 2]}, "2 values, but there are 1 curves"),
    ],
)
def test_a_wrong_network_is_refused(network, message):
    with pytest.raises(ValueError, match=message):
        built(network)


def test_the_command_line_makes_and_changes_networks():
    def network(source, *assignments, **flags):
        case = options.case_from(source, flags | {"t_end": 1}, assignments)[0]
        return case.settings()["network"]

    assert network("map.png", network=True) == network("circle", "network=map.png")
    assert network("voronoi", "network.count=9") == {"name": "voronoi", "count": 9}
    Path("a.toml").write_text(f"[network]\ncurves = ['circle']\nwalls = [{{points = {FLOOR}}}]")
    assert network("a.toml", "network.walls.0.wetting=0.2")["walls"][0]["wetting"] == 0.2
    with pytest.raises(ValueError, match="counted from 0"):
        network("a.toml", "network.walls.1.wetting=0.2")
    with pytest.raises(ValueError, match="not a case of a network"):
        network("mikula", network=True)


def test_a_map_resumes_bit_for_bit_across_its_events():
    network = {"name": "voronoi", "count": 8, "seed": 2, "tension": "own.py:by_labels"}
    keywords = {"t_end": 0.06, "save_every": 0.01, "tolerance": 0.01}
    wanted = csf.solve(built(network), **keywords)
    wanted.save("whole")
    # A new boundary takes its tension from the function, which no checkpoint holds.
    assert {"switch", "vanish"} <= {event.kind for event in wanted.events}
    damage = itertools.cycle([lambda text: text + "what a killed run le", lambda text: text[:-9]])
    while run({"network": network, **keywords}, steps=7, resume=True).interrupted:
        so_far = csf.load("out")
        assert len(so_far.shapes[-1].areas) == so_far.diagnostics["grains"][-1]
        Path("out/grains.csv").write_text(next(damage)(Path("out/grains.csv").read_text()))
    loaded = csf.load("out")
    assert (loaded.shapes, loaded.events) == (wanted.shapes, wanted.events)
    np.testing.assert_equal(loaded.diagnostics, wanted.diagnostics)
    for name in ("grains.csv", "grains.pvd", "walls.vtp", "curves/000006-grains.vtp"):
        assert Path("out", name).read_bytes() == Path("whole", name).read_bytes()


def test_tensions_that_come_out_otherwise_are_not_resumed():
    network = {"name": "map.png", "tension": "own.py:unseeded"}
    run(case := {"network": network, "t_end": 1}, steps=1)
    with pytest.raises(ValueError, match="fixed seed"):
        run(case, resume=True)


def test_a_wall_file_is_copied_and_must_not_change():
    case = {"network": {"curves": [ARC], "walls": ["floor.csv"]}, "t_end": 0.01, "tolerance": 0.01}
    run(case, steps=1)
    Path("floor.csv").write_text("-6,0\n0,0\n5,0\n")
    with pytest.raises(ValueError, match=r"network\.walls\.0 is not the same"):
        run(case, resume=True)
    assert run(read_case("out/case.toml")[0], resume=True).status == "finished"


def test_format_version_3_still_opens_and_resumes():
    """The folder is an interrupted run of Network.voronoi(6). Never rewrite it."""
    old = csf.load(folder := shutil.copytree(VERSION_3, "old"))
    assert old.status is csf.Status.stopped
    assert old.shapes[0].areas == pytest.approx(csf.Network.voronoi(6).areas)
    assert sum(grain.area for grain in old.shapes[-1].grains.values()) == pytest.approx(1)
    assert old.events and old.grain_table()["label"][:6].tolist() == [*range(6)]
    case = read_case("old/case.toml")[0]
    assert run(case, folder, resume=True).status == "finished"
    run(case, "whole")
    resumed, whole = (csf.load(name).shapes[-1].areas for name in (folder, "whole"))
    assert resumed == pytest.approx(whole, abs=0.01)


def test_the_commands_report_and_draw_grains():
    line = "map.png --network --set network.spacing=0.1 --t-end 0.01 --tolerance 0.01 --out out"
    assert "  3 grains, 0 events\n" in CliRunner().invoke(run_command, line).stdout
    report = json.loads(CliRunner().invoke(run_command, f"{line} --resume --json").stdout)
    assert (report["events"], report["diagnostics"]["grains"]) == (0, 3)
    assert CliRunner().invoke(plot_command, "out").stdout.strip() == "out/grains.png"
    CliRunner().invoke(plot_command, "out --kind grain_sizes --unit length=nm --out a.svg")
    assert "mean area (nm²)" in Path("a.svg").read_text("utf-8")


def test_a_scan_over_the_wetting_loses_area_at_twice_the_contact_angle():
    case = {"network": {"curves": [ARC], "walls": [{"points": FLOOR}]}, "t_end": 0.1}
    scan = {"network.walls.0.wetting": [0.0, 0.5]}
    summary = csf.scan(case | {"save_at": [0.05], "scan": scan}, "out")
    assert (summary["grains"].tolist(), summary["events"].tolist()) == ([1, 1], [0, 0])
    for folder, angle in zip(summary["folder"], (np.pi / 2, np.pi / 3), strict=True):
        _, before, after = csf.load(f"out/{folder}").grain_table()["area"]
        assert (before - after) / 0.05 == pytest.approx(2 * angle, rel=0.01)
