"""A lock between processes that outlives none of them, also where the file system refuses flock.

There, each process that wants the lock makes a marker file of its own, and has the lock if it then
finds no other. No two make the same file, so removing a dead process's marker is always safe.
"""

import contextlib
import errno
import glob
import hashlib
import logging
import os
import platform
import random
import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

#: Seconds between touches of a marker, and without one until another machine takes it for dead.
HEARTBEAT, EXPIRY = 2.0, 60.0
_POLL = 0.1
_REFUSALS = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


class BusyError(ValueError):
    """Another process has the lock."""

    def __init__(self, folder: Path) -> None:
        super().__init__(f"Another process is writing to {folder}.")


@contextlib.contextmanager
def exclusive(path: Path, *, wait: bool) -> Iterator[Callable[[], bool]]:
    """Hold the lock of this name. Unless it is to ``wait``, a taken lock is a BusyError.

    It gives a function that says whether the lock is still held: a process that was suspended for
    longer than ``EXPIRY`` may have lost it.
    """
    with path.open("ab") as file:
        # Machines may differ in whether they can flock the same file.
        if _flock(path, file.fileno(), wait) and not _markers(path):
            yield lambda: True
        else:
            with _marked(path, wait) as marker:
                yield marker.exists


def _flock(path: Path, descriptor: int, wait: bool) -> bool:
    """Lock the file until it is closed. False if the file system cannot."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise BusyError(path.parent) from None
        if error.errno not in _REFUSALS:
            raise
        return False
    return True


def _markers(path: Path) -> list[Path]:
    return list(path.parent.glob(f"{glob.escape(path.name)}-*-*-*-*"))


@contextlib.contextmanager
def _marked(path: Path, wait: bool) -> Iterator[Path]:
    owner = f"{_machine()}-{os.getpid()}-{_start_time(os.getpid())}"
    marker = path.with_name(f"{path.name}-{owner}-{secrets.token_hex(4)}")
    released = threading.Event()

    def beat() -> None:
        while not released.wait(HEARTBEAT):
            with contextlib.suppress(OSError):
                os.utime(marker)

    try:
        marker.touch()
        while rivals := [other for other in _markers(path) if other != marker]:
            now = marker.stat().st_mtime  # by the file system's clock, which all machines share
            marker.unlink()
            if any(_is_held(rival, now) for rival in rivals) and not wait:
                raise BusyError(path.parent)
            time.sleep(random.SystemRandom().uniform(0, _POLL))  # or two would collide for ever
            marker.touch()
        threading.Thread(target=beat, daemon=True).start()
        yield marker
    finally:
        released.set()
        marker.unlink(missing_ok=True)


def _is_held(marker: Path, now: float) -> bool:
    """Whether the marker's process is alive. If not, the marker is removed."""
    machine, process, started, _ = marker.name.split("-")[-4:]
    with contextlib.suppress(FileNotFoundError):
        if machine == _machine() and process.isdecimal() and started != "None":
            is_alive = str(_start_time(int(process))) == started and marker.exists()
        else:
            is_alive = _is_touched_in_time(marker, now)
        if is_alive:
            return True
        marker.unlink()
    return False


def _is_touched_in_time(marker: Path, now: float) -> bool:
    last, start, has_told = _touched_at(marker), time.monotonic(), False
    patience = min(last + EXPIRY - now, EXPIRY)
    while (waited := time.monotonic() - start) < patience:
        time.sleep(_POLL)
        if _touched_at(marker) != last:
            return True
        if waited > 2 * HEARTBEAT and not has_told:
            has_told = True
            logging.getLogger(__name__).warning(
                "Waiting %.0f s for the lock %s of a silent process to expire.",
                patience - waited,
                marker,
            )
    return False


def _touched_at(marker: Path) -> float:
    with marker.open("rb") as file:  # opening makes NFS ask the server, rather than its cache
        return os.fstat(file.fileno()).st_mtime


def _machine() -> str:
    """The same for processes that can see each other in /proc."""
    parts = [platform.node()]
    with contextlib.suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text())
        parts += [str(Path("/proc/self/ns/pid").readlink()), str(os.getuid())]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _start_time(process: int) -> int | None:
    """It tells a process from a later one with the same number. None if it is dead, or unknown."""
    try:
        state, *fields = Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()
    except (OSError, ValueError):
        return None
    return None if state in (b"Z", b"X") else int(fields[18])
