"""Write files so that a kill or a full disk leaves the old content or the new."""

import os
from pathlib import Path

#: One name is enough, since a folder has one writer at a time.
UNFINISHED = ".unfinished"


def replace(path: Path, data: bytes, *, sync: bool = False) -> None:
    """Swap in new content. With ``sync`` it reaches the disk first, and survives a power cut."""
    unfinished = path.with_name(UNFINISHED)
    try:
        write_at(unfinished, 0, data, sync=sync)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def write_at(path: Path, offset: int, data: bytes, *, sync: bool = False) -> None:
    """Keep a file's first ``offset`` bytes, and put ``data`` in place of the rest."""
    with path.open("r+b" if offset else "wb") as file:
        if offset:
            file.truncate(offset)
            file.seek(offset)
        file.write(data)
        if sync:
            file.flush()
            os.fsync(file.fileno())
