"""Every kind of file runs from the command line, and again from the copy in its result."""

import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from roifile import ImagejRoi

import dolfincsf as csf

SQUARE = [[2, 3], [12, 3], [12, 13], [2, 13]]
TEXTS = {
    "a.svg": '<svg><rect x="2" y="3" width="10" height="10"/></svg>',
    "a.wkt": "POLYGON ((2 3, 12 3, 12 13, 2 13, 2 3))",
    "a.json": json.dumps({"shapes": [{"points": SQUARE}]}),
}


def save(path):
    roi = ImagejRoi.frompoints(SQUARE)
    if path.suffix == ".png":
        Image.fromarray(np.pad(np.ones((10, 10), dtype=bool), 3)).save(path)
    elif path.suffix == ".roi":
        roi.tofile(path)
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.roi", roi.tobytes())
    else:
        path.write_text(TEXTS[path.name])


@pytest.mark.parametrize("name", [*TEXTS, "a.png", "a.roi", "RoiSet.zip"])
def test_a_result_repeats_from_its_copy_of_the_file(tmp_path, name):
    def run(*arguments):
        command = [sys.executable, "-m", "dolfincsf", "run", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=180)
        assert result.returncode == 0, result.stderr

    save(tmp_path / name)
    run(tmp_path / name, "--t-end", 0.1, "--dt", 0.05, "--out", tmp_path / "first")
    (tmp_path / name).unlink()
    run(tmp_path / "first" / "case.toml", "--out", tmp_path / "second")
    first, second = (csf.load(tmp_path / each) for each in ("first", "second"))
    assert first.diagnostics["area"][0] == pytest.approx(99.5 if name == "a.png" else 100)
    assert_array_equal(first.curves[-1], second.curves[-1])
