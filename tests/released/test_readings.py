"""What a release began is carried on only if its files are still read as it read them."""

import csv
import zipfile

import pytest
from released import interface

import dolfincsf as csf


@pytest.fixture
def folder(release, tmp_path):
    with zipfile.ZipFile(release / "readings.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def content(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("command", "name", "file"),
    [
        ("run", "transposed", "row_col.csv"),
        ("run", "turned", "turned.tif"),
        ("scan", "with_transposed", "row_col.csv"),
        ("scan", "with_turned", "turned.tif"),
    ],
)
def test_a_file_that_is_now_read_differently_is_refused_by_name(folder, command, name, file):
    before = content(folder)
    done = interface.command(f"{command} {name}.toml --out stored/{name} --resume", folder, 2)
    assert f"{file} is now read differently" in done.stderr
    assert content(folder) == before


def test_a_file_that_was_never_readable_does_not_strand_a_scan(folder):
    with pytest.warns(UserWarning, match="2 of 6 cases failed or are invalid"):
        csf.scan(folder / "with_broken.toml", folder / "stored/with_broken", resume=True)
    with (folder / "stored/with_broken/summary.csv").open(encoding="utf-8-sig") as file:
        statuses = [row["status"] for row in csv.DictReader(file)]
    assert statuses == ["finished", "invalid", "finished"] * 2
