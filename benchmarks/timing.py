"""Time contenders in turns, so that a noisy machine slows them alike."""

import time
from collections.abc import Callable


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
