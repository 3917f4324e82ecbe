"""Each test runs for each recorded release. 0.2.0 is commit fce7638."""

import zipfile
from pathlib import Path

import pytest


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def folder(release, tmp_path):
    """The release's cases, with what it wrote for them in stored/ and unbroken/."""
    with zipfile.ZipFile(release / "results.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path
