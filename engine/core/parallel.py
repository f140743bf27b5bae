"""Sharing a list of independent jobs among the cores."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate
from typing import TypeVar

import cv2
import numpy as np

from engine.core.arrays import Pixels
from engine.core.progress import Cancelled, Progress, part, silent
from engine.core.threads import usable_cores

T = TypeVar("T")

_MOST_THREADS = 4
_COPIED = 2_000_000  # pixels at a time


class _Helpers(threading.local):
    """Each thread keeps its own, which have its priority. Starting one can take half a frame."""

    def __init__(self) -> None:
        self.pool = ThreadPoolExecutor(_MOST_THREADS - 1)


_helpers = _Helpers()


def free_threads() -> int:
    """A batch's worker has limited OpenCV to its own share of the cores."""
    return int(min(usable_cores(), cv2.getNumThreads(), _MOST_THREADS))


def in_bands(work: Callable[[slice], None], height: int, width: int, pixels: int) -> None:
    """Call `work` with the rows of each band of about so many `pixels`, on the free cores."""

    def job(top: int, progress: Progress) -> None:
        work(slice(top, top + band))

    band = max(pixels // width, 1)
    run_in_threads(
        [partial(job, top) for top in range(0, height, band)], silent, threads=free_threads()
    )


def copied(image: Pixels) -> Pixels:
    """Most of a large copy's time goes to the system's clearing of pages, which cores can share."""
    copy = np.empty(image.shape, image.dtype)
    in_bands(lambda rows: np.copyto(copy[rows], image[rows]), len(image), image.shape[1], _COPIED)
    return copy


def run_in_threads(
    jobs: Sequence[Callable[[Progress], T]],
    progress: Progress,
    *,
    threads: int,
    costs: Sequence[float] | None = None,
) -> list[T]:
    """Return the jobs' results in order. Only this thread reports progress.

    Once a job fails or is cancelled, the others stop at their next report.
    """
    stops = [0, *accumulate(costs or [1] * len(jobs))]
    waiting, results, failed = iter(range(len(jobs))), dict[int, T](), threading.Event()

    def unheard(done: float, step: str) -> None:
        if failed.is_set():
            raise Cancelled

    def work(report: Progress) -> None:
        try:
            while not failed.is_set() and (index := next(waiting, None)) is not None:
                start, end = (stop / stops[-1] for stop in stops[index : index + 2])
                results[index] = jobs[index](part(report, start, end))
        except BaseException:
            failed.set()
            raise

    others = [_helpers.pool.submit(work, unheard) for _ in range(min(threads, len(jobs)) - 1)]
    try:
        work(progress)
    finally:  # on a busy machine, a helper that has not begun is not waited for
        errors = [other.exception() for other in others if not other.cancel()]
    for error in filter(None, errors):
        if not isinstance(error, Cancelled):  # that only follows from another thread's error
            raise error
    return [results[index] for index in range(len(jobs))]
