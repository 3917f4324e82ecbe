"""Share numbered tasks among the MPI ranks, so that an error on one ends the work on all."""

import collections
import concurrent.futures
import contextlib
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from dolfincsf import stack
from dolfincsf.cases.signals import Interrupted

stack.require_dolfinx()

from mpi4py import MPI  # noqa: E402
from mpi4py.futures import MPICommExecutor  # noqa: E402

#: A task gets its number, and a function to call often that says whether to give up.
#: If it does give up, it returns None.
type Task[Result] = Callable[[int, Callable[[], bool]], Result | None]

#: Seconds for which the first rank's own task may keep the thread that serves the others waiting.
_SWITCH_INTERVAL = 1e-4
_work_here: Callable[[Sequence[int]], tuple[list[Any], BaseException | None]]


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
        _work_through(task, numbers, collect, should_end)
        return
    comm = MPI.COMM_WORLD.Dup()
    try:
        if is_root():
            together(lambda: _Leader(comm, task, collect, should_end).lead(numbers))
        else:
            together(lambda: _follow(comm, task, should_end))
    finally:
        comm.Free()


def _work_through[Result](
    task: Task[Result],
    numbers: Sequence[int],
    collect: Callable[[Result], None],
    should_end: Callable[[], bool],
) -> bool:
    """Whether all of them were done."""
    for number in numbers:
        if should_end() or (result := task(number, should_end)) is None:
            return False
        collect(result)
    return True


def _follow(comm: MPI.Intracomm, task: Task[Any], should_end: Callable[[], bool]) -> None:
    global _work_here  # the executor sends a function by its name

    halt = comm.Irecv(bytearray(), source=0)

    def work(numbers: Sequence[int]) -> tuple[list[Any], BaseException | None]:
        results: list[Any] = []
        try:
            _work_through(task, numbers, results.append, lambda: should_end() or halt.Test())
        except BaseException as error:
            return results, _portable(error)
        return results, None

    _work_here = work
    with MPICommExecutor(comm):
        pass  # serves until the first rank leaves its own block
    halt.Wait()


def _batch(numbers: Sequence[int]) -> tuple[list[Any], BaseException | None]:
    return _work_here(numbers)


class _Leader[Result]:
    """The executor leaves its rank idle. So that one takes tasks back, from the queue's far end."""

    def __init__(
        self,
        comm: MPI.Intracomm,
        task: Task[Result],
        collect: Callable[[Result], None],
        should_end: Callable[[], bool],
    ) -> None:
        self._comm, self._task, self._collect, self._should_end = comm, task, collect, should_end
        self._sizes: dict[concurrent.futures.Future[Any], int] = {}
        self._arrived: collections.deque[concurrent.futures.Future[Any]] = collections.deque()
        self._error: BaseException | None = None
        self._given_up = False

    def lead(self, numbers: Sequence[int]) -> None:
        """Hand out all tasks, and return when they are done or given up."""
        # Many short tasks go in small batches, which hide the time that a message takes.
        size = min(max(len(numbers) // (100 * self._comm.size), 1), 8)
        batches = [numbers[start : start + size] for start in range(0, len(numbers), size)]
        with _quick_switching(), MPICommExecutor(self._comm) as executor:
            assert executor is not None
            try:
                for batch in batches:
                    future = executor.submit(_batch, batch)  # type: ignore[attr-defined]
                    self._sizes[future] = len(batch)
                    future.add_done_callback(self._arrived.append)
                for future, batch in reversed(list(zip(self._sizes, batches, strict=True))):
                    if self._is_over() or not future.cancel():
                        break
                    _work_through(self._task, batch, self._collect, self._is_over)
                while not self._is_over() and self._sizes:
                    concurrent.futures.wait(self._sizes, timeout=0.1)
            finally:
                for future in self._sizes:
                    future.cancel()
                halts = [self._comm.Isend(b"", rank) for rank in range(1, self._comm.size)]
                MPI.Request.Waitall(halts)
        self._is_over()  # takes in what the others finished in the meantime
        if self._error is not None:
            raise self._error

    def _is_over(self) -> bool:
        """Take in the others' results. Its own task calls this at every step."""
        while self._arrived:
            future = self._arrived.popleft()
            size = self._sizes.pop(future)
            if not future.cancelled():
                results, error = future.result()
                self._error = self._error or error
                self._given_up |= len(results) < size
                for result in results:
                    self._collect(result)
        return self._should_end() or self._given_up


@contextlib.contextmanager
def _quick_switching() -> Iterator[None]:
    before = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        yield
    finally:
        sys.setswitchinterval(before)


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
