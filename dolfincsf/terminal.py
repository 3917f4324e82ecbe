"""The progress bar, and which of several launched processes may speak."""

import contextlib
import math
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Any

from dolfincsf.arguments import end_time
from dolfincsf.driver.result import State

#: Slurm's comes last: an mpiexec inside a job inherits it, and sets one of the others.
RANK_VARIABLES = (
    "OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "MV2_COMM_WORLD_RANK", "PALS_RANKID",
    "SLURM_PROCID",
)  # fmt: skip
REDRAW_SECONDS = 0.1
#: A run in a notebook gets a bar by itself once its steps have taken so long.
PATIENCE_SECONDS = 1.0
_WITH_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


def is_first_rank() -> bool:
    """False in all but the first of the processes that a launcher started. Does not start MPI.

    Starting MPI is collective, so if the first rank will solve, the others must call
    ``stack.require_dolfinx()`` before they leave, or it waits for them for ever.
    """
    ranks = (os.environ.get(name, "") for name in RANK_VARIABLES)
    return next((int(rank) for rank in ranks if rank.isdecimal()), 0) == 0


@contextlib.contextmanager
def progress(t_end: float) -> Iterator[Callable[[State], None]]:
    """A bar with the time, the energy and the time left. It shows on a terminal or in a notebook.

    Example::

        with csf.progress(0.35) as monitor:
            solution = csf.solve(curve, t_end=0.35, monitor=monitor)
    """
    t_end = end_time("t_end", t_end)
    is_seen = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not is_seen or not is_first_rank():
        yield lambda state: None
        return
    with contextlib.closing(_Bar(t_end)) as bar:
        yield bar.monitor


@contextlib.contextmanager
def watching(
    monitor: Callable[[State], object] | None, t_end: float
) -> Iterator[Callable[[State], object]]:
    """The user's monitor. Without one, a long run in a notebook has a bar until it ends."""
    if monitor is not None or not _in_notebook() or not is_first_rank():
        yield (lambda state: None) if monitor is None else monitor
        return
    with contextlib.closing(_Bar(t_end, is_temporary=True)) as bar:
        yield bar.monitor


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _Bar:
    """Notes every state, but draws only a few a second."""

    def __init__(self, t_end: float, is_temporary: bool = False) -> None:
        self._t_end, self._is_temporary = t_end, is_temporary
        self._due = monotonic() + PATIENCE_SECONDS * is_temporary
        self._state: State | None = None
        self._tqdm: Any = None

    def monitor(self, state: State) -> None:
        self._state = state
        if monotonic() >= self._due:
            self._draw(state)
            self._due = monotonic() + REDRAW_SECONDS

    def _draw(self, state: State) -> None:
        from tqdm import tqdm

        done = min(state.t / self._t_end, 1.0)
        text = f"t = {state.t:<9.4g} energy = {state.diagnostics['energy']:<11.6g}"
        if (grains := state.diagnostics.get("grains")) is not None:
            text += f" grains = {grains:<6.0f}"
        if self._tqdm is None:
            # Left to ask for itself, tqdm draws nothing on a terminal that reports no size.
            columns, rows = shutil.get_terminal_size()
            # Made at the first state, so that the time left counts neither the compiler's time
            # nor, in a resumed run, the part that was done before.
            self._tqdm = tqdm(
                desc=text, total=1.0, initial=done, smoothing=0, ncols=columns - 1, nrows=rows,
                bar_format=_WITH_BAR if self._t_end < math.inf else "{desc} {elapsed}",
                # A notebook shows standard error in red.
                file=sys.stdout if _in_notebook() else sys.stderr, leave=not self._is_temporary,
            )  # fmt: skip
        else:
            self._tqdm.n = done
            self._tqdm.set_description_str(text)

    def close(self) -> None:
        if self._state is not None and not self._is_temporary:
            self._draw(self._state)
        if self._tqdm is not None:
            self._tqdm.close()
