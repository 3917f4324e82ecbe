"""Interrupts the run after its third step."""

import signal

from dolfincsf import State


def interrupt(state: State) -> None:
    if state.t > 0.025:
        signal.raise_signal(signal.SIGTERM)
