"""A result keeps a digest of what was read, and is never carried on with another reading."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import dolfincsf as csf
from dolfincsf.cases import build
from dolfincsf.cases.case import Case
from dolfincsf.cases.record import Recording

CASE = {"curve": "a.txt", "anisotropy": {"weight": "disc.png"}, "t_end": 0.003, "dt": 1e-3}


@pytest.fixture(autouse=True)
def in_a_folder_with_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, radius in (("a.txt", 9), ("b.txt", 8)):
        np.savetxt(name, csf.curves.circle(16, radius, (15, 14)))
    y, x = np.mgrid[:30, :30]
    Image.fromarray(np.hypot(x - 16, y - 14) < 6).save("disc.png")


def one_step():
    with Recording(Case(CASE), build.Builder(), Path("out"), resume=True) as recording:
        return recording.finish(lambda state: True).steps


def upgrade_reader(monkeypatch, name, change):
    read_curve, edge_weight = build.read_curve, csf.images.edge_weight
    if name == "disc.png":
        monkeypatch.setattr(
            csf.images, "edge_weight", lambda p: csf.images.weight(change(edge_weight(p).values))
        )
    else:
        monkeypatch.setattr(
            build,
            "read_curve",
            lambda p, **how: (change if p.name == name else np.array)(read_curve(p, **how)),
        )


@pytest.mark.parametrize("name", ["a.txt", "disc.png"])
@pytest.mark.parametrize(
    "change", [np.flipud, np.fliplr, lambda values: values[:-1], lambda values: values + 1e-9]
)
def test_other_numbers_from_the_same_file_refuse_a_run(monkeypatch, name, change):
    one_step()
    with monkeypatch.context() as patch:
        upgrade_reader(patch, name, change)
        with pytest.raises(ValueError, match=f"{name} is now read differently"):
            one_step()
    assert one_step() == 2


@pytest.mark.parametrize("name", ["a.txt", "disc.png"])
def test_another_machines_rounding_is_no_other_reading(monkeypatch, name):
    one_step()
    upgrade_reader(monkeypatch, name, lambda values: np.nextafter(values, np.inf))
    assert one_step() == 2


@pytest.mark.parametrize("name", ["b.txt", "disc.png"])
def test_a_scan_is_refused_only_if_it_has_cases_left(monkeypatch, name):
    case = CASE | {"scan": {"curve": ["a.txt", "b.txt"], "forcing": [0, 1]}}
    whole = csf.scan(case, "out", summary_only=True)
    upgrade_reader(monkeypatch, name, np.flipud)
    np.testing.assert_equal(csf.scan(case, "out", summary_only=True, resume=True), whole)
    journal = Path("out/rows.jsonl")
    journal.write_bytes(journal.read_bytes()[:-1])
    with pytest.raises(ValueError, match=f"{name} is now read differently"):
        csf.scan(case, "out", summary_only=True, resume=True)


def written_by(version):
    path = Path("out/result.json")
    manifest = json.loads(path.read_text())
    manifest["packages"]["dolfincsf"] = version
    path.write_text(json.dumps(manifest))


def test_a_result_names_each_release_that_wrote_it():
    one_step()
    written_by("0.2.0")
    assert (one_step(), one_step()) == (2, 3)
    manifest = json.loads(Path("out/result.json").read_text())
    assert manifest["earlier_versions"] == ["0.2.0"]
    assert manifest["packages"]["dolfincsf"] == csf.__version__


@pytest.mark.parametrize("version", ["0.1.0", "99.0.0"])
def test_an_unknown_checkpoint_is_refused(version):
    one_step()
    written_by(version)
    with pytest.raises(ValueError, match=f"written by dolfincsf {version}"):
        one_step()
