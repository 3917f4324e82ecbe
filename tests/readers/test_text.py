"""Decoding of users' text."""

import os

import pytest

from dolfincsf.readers.text import read_text

pytestmark = pytest.mark.filterwarnings("error")

TEXT = "x,y\n# µm\n1,2\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.txt"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_encodings_and_line_ends_give_the_same_text(path, encoding, end):
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(path) == TEXT


def test_a_code_page_is_guessed_aloud(path):
    path.write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(UserWarning, match="line 2: not UTF-8.*Windows-1252"):
        assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TEXT.encode("utf-16")[:-1], "line 3: broken UTF-16"),
        (TEXT.encode() + bytes(40), "line 4: a zero byte"),
        (b"PK\x03\x04", "xlsx"),
        (b"1" * 101, "101 bytes; the limit is 100"),
    ],
)
def test_what_is_not_sound_text_is_refused(path, data, message):
    path.write_bytes(data)
    with pytest.raises(ValueError, match=message):
        read_text(path, limit=100)


def test_what_is_not_a_file_is_refused(path):
    with pytest.raises(ValueError, match=r"file\.txt: no such file"):
        read_text(path)
    with pytest.raises(ValueError, match="is a folder"):
        read_text(path.parent)
    os.mkfifo(path)
    with pytest.raises(ValueError, match="is a pipe"):
        read_text(path)
