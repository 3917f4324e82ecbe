"""Open users' files and decode their text, however it was saved."""

import codecs
import os
import re
import stat
from pathlib import Path

from dolfincsf.remarks import remark

MAX_BYTES = 1_000_000_000

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a ZIP archive (such as .xlsx or .npz)",
    b"\xd0\xcf\x11\xe0": "an Office file (such as .xls)",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"%PDF-": "a PDF file",
}


def read_bytes(path: str | os.PathLike[str], *, limit: int = MAX_BYTES, count: int = -1) -> bytes:
    """The first `count` bytes (by default all) of a regular file of at most `limit` bytes."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise ValueError(f"{path} is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise ValueError(f"{path} is a pipe or a device; save its content to a file first")
        if status.st_size > limit:
            raise ValueError(f"{path} has {status.st_size:,} bytes; the limit is {limit:,}")
        with Path(path).open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise ValueError(f"{path}: no such file") from None
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from None


def read_text(path: str | os.PathLike[str], *, limit: int = MAX_BYTES) -> str:
    """The text of a file, with no byte-order mark and with every line ending in a line feed.

    UTF-8, UTF-16 and marked UTF-32 are recognised. Anything else is read as Windows-1252, with a
    warning. A file that is missing, binary or larger than `limit` bytes is a ValueError.
    """
    data = read_bytes(path, limit=limit)
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic):
            raise ValueError(f"{path} is {kind}, not text; unpack it or export it as text")

    declared = _encoding(data)
    guessed = False
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared:
            line = data[: error.start].decode(declared, "replace").count("\n") + 1
            raise ValueError(
                f"{path}, line {line}: broken {declared.upper()} text ({error.reason}); "
                "save the file again as UTF-8"
            ) from None
        text, guessed = data.decode("cp1252", "replace"), True

    # The csv module leaves \r\r\n on Windows, DOS a final Ctrl-Z, and joined files their marks.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"{path}, line {line}: a zero byte; the file is binary or damaged")
    if guessed and (first := re.search(r"[^\x00-\x7f]", text)):
        line = text.count("\n", 0, first.start()) + 1
        remark(
            f"{path}, line {line}: not UTF-8, so read as Windows-1252, which gives "
            f"{first[0]!r}; if that is wrong, save the file as UTF-8"
        )
    return text


def _encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that UTF-16's zero bytes betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None
