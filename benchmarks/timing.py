"""Time contenders in turns, so that a noisy machine slows them alike."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor


def race[T](*contenders: Callable[[], T], rounds: int = 5) -> list[tuple[float, T]]:
    """Each contender's best time in seconds, which leaves out compiling, and its answer."""
    best = [float("inf")] * len(contenders)
    answers: list[T] = []
    for _ in range(rounds):
        answers = []
        for i, contender in enumerate(contenders):
            start = time.perf_counter()
            answers.append(contender())
            best[i] = min(best[i], time.perf_counter() - start)
    return list(zip(best, answers, strict=True))


def compare_sizes(
    run: Callable[[int], tuple[float, str]], counts: tuple[int, int], noun: str
) -> None:
    """Print the report that ``run`` gives for each count, and the ratio of its seconds."""
    costs = []
    for count in counts:
        # A new process, for its own peak memory.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            seconds, report = fresh.submit(run, count).result()
        costs.append(seconds)
        print(report, flush=True)
    print(f"{counts[1] // counts[0]}× the {noun} cost {costs[1] / costs[0]:.1f}× as much")
