"""Share numbered tasks among the MPI ranks, so that an error on one ends the work on all."""

import functools
import time
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from typing import Any

from dolfincsf import stack
from dolfincsf.cases.signals import Interrupted

stack.require_dolfinx()

from mpi4py import MPI  # noqa: E402
from mpi4py.futures import MPICommExecutor  # noqa: E402

#: A task gets its number, and a function to call often that says whether to give up.
#: If it does give up, it returns None.
type Task[Result] = Callable[[int, Callable[[], bool]], Result | None]

#: Short tasks go out in batches, which hide the time that a message takes. What is left of a
#: batch after this many seconds comes back, so that long tasks never wait behind each other.
_LARGEST_BATCH, _BATCH_SECONDS = 12, 0.25
#: Seconds between the executor's looks for messages, each of which holds up the first rank's task.
_BACKOFF = 0.004
#: The tag of the order to halt. A receive for any tag would also take the messages with which
#: Open MPI builds the executor's communicator.
_HALT = 1


@dataclass
class _Report:
    """What became of a batch."""

    results: list[Any] = field(default_factory=list)
    left: Sequence[int] = ()
    given_up: bool = False
    error: BaseException | None = None


_work_here: Callable[[Sequence[int]], _Report]


class RankError(RuntimeError):
    """An unexpected exception on one rank, as all of them see it."""


def is_root() -> bool:
    """Whether this is the rank that hands the tasks out and takes the results in."""
    return MPI.COMM_WORLD.rank == 0


def together[T](action: Callable[[], T]) -> T:
    """Do the same on every rank. If it fails on one, it raises on all, so that none waits."""
    if MPI.COMM_WORLD.size == 1:
        return action()
    try:
        result = action()
    except BaseException as error:
        MPI.COMM_WORLD.allgather(_portable(error))
        raise _portable(error) from error
    for elsewhere in filter(None, MPI.COMM_WORLD.allgather(None)):
        raise elsewhere
    return result


def from_root[T](action: Callable[[], T]) -> T:
    """Do it on the first rank, and give every rank its value or its exception."""
    value: T = MPI.COMM_WORLD.bcast(together(lambda: action() if is_root() else None))
    return value


def share[Result](
    task: Task[Result],
    numbers: Sequence[int],
    collect: Callable[[Result], None],
    should_end: Callable[[], bool],
) -> None:
    """Run each task on one rank, and ``collect`` its result on the first.

    Every rank calls this. Once ``should_end`` is true on one of them, all give up.
    """
    if MPI.COMM_WORLD.size == 1:
        for number in numbers:
            if should_end() or (result := task(number, should_end)) is None:
                break
            collect(result)
        return
    comm = MPI.COMM_WORLD.Dup()
    try:
        if is_root():
            together(lambda: _Leader(comm, task, collect, should_end).lead(numbers))
        else:
            together(lambda: _follow(comm, task, should_end))
    finally:
        comm.Free()


def _work(task: Task[Any], batch: Sequence[int], should_end: Callable[[], bool]) -> _Report:
    report, due = _Report(), time.monotonic() + _BATCH_SECONDS
    try:
        for done, number in enumerate(batch, start=1):
            if should_end() or (result := task(number, should_end)) is None:
                report.given_up = True
                break
            report.results.append(result)
            if time.monotonic() > due:
                report.left = batch[done:]
                break
    except BaseException as error:
        report.given_up, report.error = True, _portable(error)
    return report


def _follow(comm: MPI.Intracomm, task: Task[Any], should_end: Callable[[], bool]) -> None:
    global _work_here  # the executor sends a function by its name

    halt = comm.Irecv(bytearray(), source=0, tag=_HALT)
    _work_here = functools.partial(_work, task, should_end=lambda: should_end() or halt.Test())
    with MPICommExecutor(comm):
        pass  # serves until the first rank leaves its own block
    halt.Wait()


def _work_as_follower(batch: Sequence[int]) -> _Report:
    return _work_here(batch)


class _Leader[Result]:
    """The executor leaves its own rank idle, so that one cancels waiting tasks and runs them."""

    def __init__(
        self,
        comm: MPI.Intracomm,
        task: Task[Result],
        collect: Callable[[Result], None],
        should_end: Callable[[], bool],
    ) -> None:
        self._comm, self._task, self._collect, self._should_end = comm, task, collect, should_end
        self._open: set[Future[_Report]] = set()
        self._waiting: deque[tuple[Future[_Report], Sequence[int]]] = deque()
        self._arrived: deque[Future[_Report]] = deque()  # filled by the executor's thread
        self._error: BaseException | None = None
        self._given_up = False

    def lead(self, numbers: Sequence[int]) -> None:
        """Hand out all tasks, and return when they are done or given up."""
        self._executor: Any
        with MPICommExecutor(self._comm, backoff=_BACKOFF) as self._executor:
            try:
                self._submit(numbers)
                while not self._is_over() and self._open:
                    if not self._waiting:
                        wait(self._open, timeout=0.1, return_when=FIRST_COMPLETED)
                        continue
                    future, batch = self._waiting.popleft()
                    if future.cancel():
                        self._take(_work(self._task, batch, self._is_over))
            finally:
                self._given_up = True
                for future in self._open:
                    future.cancel()
                halts = [self._comm.Isend(b"", rank, _HALT) for rank in range(1, self._comm.size)]
                MPI.Request.Waitall(halts)
        self._is_over()  # takes in what the others finished in the meantime
        if self._error is not None:
            raise self._error

    def _submit(self, numbers: Sequence[int]) -> None:
        """In batches that shrink towards the end, so that the ranks finish together."""
        start = 0
        while left := len(numbers) - start:
            size = min(max(left // (4 * self._comm.size), 1), _LARGEST_BATCH)
            batch, start = numbers[start : start + size], start + size
            future = self._executor.submit(_work_as_follower, batch)
            self._open.add(future)
            self._waiting.append((future, batch))
            future.add_done_callback(self._arrived.append)

    def _take(self, report: _Report) -> None:
        self._error = self._error or report.error
        self._given_up |= report.given_up
        for result in report.results:
            self._collect(result)
        if not self._given_up:
            self._submit(report.left)

    def _is_over(self) -> bool:
        """Take in the others' results. Its own task calls this at every step."""
        while self._arrived:
            self._open.remove(future := self._arrived.popleft())
            if not future.cancelled():
                self._take(future.result())
        return self._should_end() or self._given_up


def unexpected(error: BaseException, during: str = "The scan") -> RankError:
    """One line for an exception that is no fault of the input."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return RankError(
        f"{during} met an unexpected {type(error).__name__} on rank {MPI.COMM_WORLD.rank}: "
        f"{error}{place}"
    )


def _portable(error: BaseException) -> BaseException:
    """An exception that another rank can surely unpickle."""
    if isinstance(error, Interrupted):
        return error
    for kind in (RankError, stack.InstallationError, ValueError, OSError, KeyboardInterrupt):
        if isinstance(error, kind):
            return kind(str(error))
    return unexpected(error)
