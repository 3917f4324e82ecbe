"""``dolfincsf check`` and ``dolfincsf plot``."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image


def test_check_gives_the_verdict_and_a_picture(cli):
    (cli.folder / "own.py").write_text(
        "import ufl\ndef oval(z, p, b): return ufl.sqrt(p[0]**2 + b**2 * p[1]**2)"
    )
    report = json.loads(cli("check own.py:oval --set b=0.5 --json").stdout)
    assert report["admissible"]
    assert report["wulff_area"] == pytest.approx(np.pi / 2)
    assert report["gamma"] == pytest.approx([0.5, 1])
    assert report["stiffness"] == pytest.approx([0.25, 2])
    assert (cli.folder / "oval-wulff.png").read_bytes().startswith(b"\x89PNG")


def test_check_refuses_an_energy_that_is_not_convex(cli):
    assert "|delta| < 1/35" in cli("check mikula --set delta=0.03", 2).stderr
    assert not any(cli.folder.iterdir())


def test_check_gives_the_true_wulff_area_of_an_energy_that_is_not_convex(cli):
    done = cli("check kfold --set k=4 --set delta=0.2 --json", 2)
    assert json.loads(done.stdout)["wulff_area"] == pytest.approx(2.40715, abs=1e-5)


def test_plot_draws_a_result_without_running_its_code(cli):
    folder = shutil.copytree(Path(__file__).parents[1] / "data/result-1", cli.folder / "old")
    (folder / "inputs/own.py").write_text("open('ran', 'w')")
    assert cli("plot old").stdout == "old/curves.png\n"
    cli("plot old --out film.gif")
    with Image.open(cli.folder / "film.gif") as film:
        assert film.n_frames == 3
    assert "no surface" in cli("plot old --kind surface", 2).stderr
    assert sorted(path.name for path in cli.folder.iterdir()) == ["film.gif", "old"]
