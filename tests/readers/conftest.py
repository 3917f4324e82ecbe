import pytest

from dolfincsf.readers.read import read_curve


@pytest.fixture
def write(tmp_path):
    def write(content, name="curve.dat"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, name="curve.dat", **options: read_curve(write(content, name), **options)
