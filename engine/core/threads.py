"""Using more cores for work that is a chain of small NumPy and OpenCV calls."""

import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")


def usable_cores() -> int:
    """In a container, or under `taskset`, that is fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def allowed_threads() -> int:
    """A batch's workers share the cores out by OMP_NUM_THREADS."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(int(limit), 1) if limit.isdecimal() else usable_cores()


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Run two independent calls at once. Only `first`, on this thread, may report progress."""
    if allowed_threads() == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(second)
        return first(), coming.result()


def read_ahead(items: Iterator[First]) -> Generator[First, None, None]:
    """Make each next item on another thread while this one is in use."""

    def take() -> list[First]:
        return list(islice(items, 1))

    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(take)
        while taken := coming.result():
            coming = worker.submit(take)
            yield taken[0]
