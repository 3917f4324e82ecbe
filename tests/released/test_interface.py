"""Programs, scripts and case files that were written for a release still work."""

import json

import numpy as np
import pytest
from released import interface, problems

import dolfincsf as csf

VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def positional(parameters):
    return [name for name, kind, _ in parameters if "POSITIONAL" in kind]


def test_every_public_name_takes_the_calls_that_it_took(release):
    before, now = json.loads((release / "names.json").read_text()), interface.names()
    assert not before.keys() - now.keys()
    for name, old in before.items():
        if old is None:
            continue
        new = now[name]
        assert not [each for each in old if each not in new], name
        assert positional(new)[: len(positional(old))] == positional(old), name
        for parameter, kind, default in (each for each in new if each not in old):
            assert default is not None or kind in VARIADIC, f"{name} now needs {parameter}"


@pytest.mark.parametrize("command", interface.COMMANDS)
def test_every_flag_is_still_there(release, command):
    before = json.loads((release / "flags.json").read_text())[command]
    assert not set(before) - set(interface.flags(command))


def test_check_prints_the_keys_that_it_did(release, tmp_path):
    printed = json.loads(interface.command("check isotropic --json", tmp_path).stdout)
    assert not set(json.loads((release / "json_keys.json").read_text())["check"]) - set(printed)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "keywords",
    [
        {"dt": 1e-3, "nodes": 20, "save_every": 0.004, "save_at": [0.001], "forcing": 0.5},
        {"dt": 1e-3, "closed": False, "splitting": 2.0, "petsc_options": {"snes_max_it": 40}},
        {"tolerance": 0.01, "preserve_area": True, "steady": 1e-6},
        {"dt": 1e-3, "term": problems.shear},
        {"dt": 1e-3, "forcing": problems.breathing, "stop": problems.halfway},
    ],
)
def test_every_case_key_means_what_its_keyword_means(keywords, tmp_path):
    own, outlines = problems.__file__, tmp_path / "two.txt"
    curves = [csf.curves.circle(24), csf.curves.ellipse(24, center=(5, 0))]
    outlines.write_text("\n\n".join("\n".join(f"{x} {y}" for x, y in each) for each in curves))
    named = {key: f"{own}:{each.__name__}" for key, each in keywords.items() if callable(each)}
    case = {"curve": outlines, "curve_index": 1, "anisotropy": "isotropic", **keywords, **named}
    csf.scan(case | {"scan": {"t_end": [0.01]}}, tmp_path / "out")
    got = csf.load(tmp_path / "out/cases/000000")
    wanted = csf.solve(curves[1], t_end=0.01, **keywords)
    assert (got.status, got.settings) == (wanted.status, wanted.settings)
    assert np.array_equal(got.curves[-1], wanted.curves[-1])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_built_in_curve_keeps_its_name_and_parameters(tmp_path):
    curves = [
        {"name": "circle", "radius": 2, "center": [1, 0]},
        {"name": "ellipse", "a": 2, "b": 1, "center": [1, 0]},
        {"name": "square", "side": 1, "center": [1, 0]},
        {"name": "mikula", "nodes": 32},
        {"name": "figure_eight"},
        {"name": "segment", "start": [0, 1], "end": [1, 1], "bulge": 0.2},
        {"name": "wulff", "scale": 2, "center": [1, 0]},
    ]
    case = {"t_end": 1e-3, "dt": 1e-3, "nodes": 32, "closed": False, "scan": {"curve": curves}}
    summary = csf.scan(case, tmp_path, summary_only=True)
    assert summary["status"].tolist() == ["finished"] * len(curves)


def test_every_built_in_anisotropy_and_shipped_case_keeps_its_name(tmp_path):
    names = [
        "isotropic", "elliptic", "kfold", "bgn", "crystalline", "three_mountains", "sphere",
        "torus", "hyperbolic_disc", "hyperbolic_half_plane",
    ]  # fmt: skip
    for name in names:  # a wrong parameter shows that the name is known, and compiles nothing
        case = {"curve": "circle", "t_end": 1, "anisotropy": name, "scan": {"anisotropy.x": [1]}}
        with pytest.raises(ValueError, match=f"{name} has no parameter 'x'"):
            csf.scan(case, tmp_path)
    for name in ("mikula", "mikula_forced", "mountains_steady", "mountains_extinct"):
        with pytest.raises(ValueError, match=r"needs a \[scan\] table"):
            csf.scan(name, tmp_path)
