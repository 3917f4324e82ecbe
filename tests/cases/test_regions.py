"""Cases, commands and scans of regions."""

import itertools
import json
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
from dolfincsf.cli.run import run as run_command

CODE = """
import numpy as np
import dolfincsf as csf

def discs(small=0.1):
    ring = csf.curves.circle(32)
    return [ring, 0.3 * ring, small * ring + (2, 0)]

def unseeded():
    return csf.curves.circle(32) * (1 + np.random.default_rng().random())

def line():
    return [(0, 0), (1, 1), (2, 2)]

def gamma(z, p, region):
    return region * (p[0] ** 2 + p[1] ** 2) ** 0.5
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(CODE)
    y, x = np.mgrid[:20, :30]
    large, small = np.hypot(x - 10, y - 10), np.hypot(x - 25, y - 10)
    Image.fromarray((large < 8) & (large > 4) | (small < 2)).save("mask.png")


def run(given, out="out", steps=None, **mode):
    taken = itertools.count(1)
    with Recording(Case(given), Builder(), Path(out), **mode) as recording:
        return recording.finish(lambda state: next(taken) == steps)


def test_a_region_resumes_bit_for_bit_across_its_events():
    keywords = {"t_end": 1, "save_every": 0.02, "tolerance": 0.01}
    case = {"region": "own.py:discs", **keywords}
    wanted = csf.solve(Builder().arguments(Case(case))["curve"], **keywords)
    assert [event.kind for event in wanted.events] == ["vanish", "hole_close", "vanish"]
    while run(case, steps=7, resume=True).interrupted:
        so_far = csf.load("out")
        assert so_far.events == [event for event in wanted.events if event.t <= so_far.times[-1]]
        assert so_far.shapes[-1].area == pytest.approx(so_far.diagnostics["area"][-1])
        with Path("out/events.csv").open("a") as file:
            file.write("0.1,what a killed run le")
    loaded = csf.load("out")
    assert (loaded.shapes, loaded.events) == (wanted.shapes, wanted.events)
    assert (loaded.message, loaded.area_drift) == (wanted.message, wanted.area_drift)
    np.testing.assert_equal(loaded.diagnostics, wanted.diagnostics)
    assert run(case, resume=True).events == 3


def test_a_mask_is_copied_and_must_not_change():
    case = {"region": {"name": "mask.png", "spacing": 0.1}, "t_end": 0.01}
    run(case, steps=2)
    assert csf.load("out").shapes[0] == csf.read_region("mask.png", spacing=0.1)
    Image.open("mask.png").rotate(180).save("mask.png")
    with pytest.raises(ValueError, match="the file or function for region is not the same"):
        run(case, resume=True)
    with Recording(read_case("out/case.toml")[0], Builder(), Path("out"), resume=True) as stored:
        assert stored.finish(lambda state: False).status == "finished"


def test_a_function_that_gives_another_start_is_not_resumed():
    run(case := {"region": "own.py:unseeded", "t_end": 0.1}, steps=2)
    with pytest.raises(ValueError, match="fixed seed"):
        run(case, resume=True)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "needs a value for curve, region or network"),
        ({"anisotropy": {"region": "circle"}}, r"region is in the table \[anisotropy\]"),
        ({"region": "circle", "curve": "circle"}, "not both"),
        ({"region": "circel"}, "Did you mean 'circle'"),
        ({"region": "segment"}, "bounds no region"),
        ({"region": "own.py"}, "Name the function"),
        ({"region": "own.py:line"}, "own.py:line gives no region: shape encloses no area"),
        ({"region": "mask.png", "curve_index": 0}, "a region has all"),
        ({"region": "mask.png", "spacing": 2}, "belongs to a file"),
        ({"region": {"name": "mask.png", "spacing": 0}}, "spacing must be positive"),
        ({"region": {"name": "mask.png", "spcing": 1}}, "Did you mean 'spacing'"),
    ],
)
def test_a_wrong_case_is_refused_and_writes_nothing(given, message):
    with pytest.raises(ValueError, match=message):
        run({**given, "t_end": 1})
    assert not Path("out").exists()


def test_the_command_line_makes_and_changes_regions():
    def settings(source, *assignments, **flags):
        return options.case_from(source, flags | {"t_end": 1}, assignments)[0].settings()

    paper = settings("mikula", region=True)
    assert (paper["region"], paper.get("nodes")) == ({"name": "mikula", "nodes": 256}, None)
    assert settings("circle", "region=mask.png")["region"] == {"name": "mask.png"}
    own = settings("circle", "region=2.0", anisotropy="own.py:gamma")
    assert (own["anisotropy"]["region"], own["curve"]["name"]) == (2, "circle")


def test_the_report_counts_parts_holes_and_events():
    line = "mask.png --region --set region.spacing=0.1 --t-end 0.03 --tolerance 0.01 --out out"
    assert "  1 part, 1 hole, 1 event\n" in CliRunner().invoke(run_command, line).stdout
    report = json.loads(CliRunner().invoke(run_command, f"{line} --resume --json").stdout)
    assert (report["events"], report["diagnostics"]["holes"]) == (1, 1)


def test_only_a_scan_of_regions_counts_parts_and_holes():
    case = {"t_end": 0.01, "tolerance": 0.01}
    regions = case | {"region": "own.py:discs", "scan": {"region": {"small": [0.1, 0.5]}}}
    for mode in ({}, {"resume": True}):
        summary = csf.scan(regions, "regions", **mode)
        counts = [summary[name].tolist() for name in ("parts", "holes", "events")]
        assert counts == [[1, 2], [1, 1], [1, 0]]
    assert csf.load("regions/cases/000001").shapes[-1].parts == 2
    curves = csf.scan(case | {"scan": {"curve": ["circle"]}}, "regions", overwrite=True)
    assert list(summary)[2:] == [*list(curves)[2:], "parts", "holes", "events"]
    assert not list(Path("regions").rglob("events.csv"))
