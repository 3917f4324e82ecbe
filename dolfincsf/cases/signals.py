"""Ctrl-C and a cluster's time limit, put off until the step in hand is done and written."""

import contextlib
import signal
import threading
from collections.abc import Iterator

_ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Interrupted(KeyboardInterrupt):
    """A signal ended the work. What was done is on disk."""

    def __init__(self, number: int, message: str) -> None:
        super().__init__(number, message)
        self.number, self.message = number, message

    def __str__(self) -> str:
        return self.message


@contextlib.contextmanager
def deferred() -> Iterator[list[int]]:
    """Collect the signals that arrive, instead of acting on them."""
    received: list[int] = []

    def note(number: int, frame: object) -> None:
        received.append(number)
        # A second Ctrl-C kills at once. SIGTERM may come twice, from Slurm and from mpiexec.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = {
        number: signal.signal(number, note)
        for number in _ENDING
        if _may_handle() and signal.getsignal(number) not in (signal.SIG_IGN, None)  # as by nohup
    }
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _may_handle() -> bool:
    return threading.current_thread() is threading.main_thread()
