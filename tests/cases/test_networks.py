"""Cases, commands and scans of networks."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import dolfincsf as csf
from dolfincsf.cases.build import Builder
from dolfincsf.cases.case import Case
from dolfincsf.cli import options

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
