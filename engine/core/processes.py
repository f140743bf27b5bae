"""Worker processes that report progress, can be cancelled, and may die one at a time.

The pools of the standard library give up every task when one worker crashes.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Generic, TypeVar

from engine.core.log import keep_log, log_file
from engine.core.memory import collect_seldom, tune_allocator
from engine.core.priority import be_killed_first, run_when_idle
from engine.core.progress import Cancelled, Progress
from engine.core.threads import usable_cores

Task = TypeVar("Task")
Result = TypeVar("Result")

DIED = "its worker process ended suddenly, perhaps for lack of memory."

_TICK = 0.1  # seconds
_PATIENCE = 3.0  # seconds for workers to stop by themselves
_MOST_ON_WINDOWS = 60  # it waits for no more pipes at once
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM", "VIPS_CONCURRENCY")


def run_in_processes(
    function: Callable[[Task, Progress], Result],
    tasks: Sequence[Task],
    *,
    workers: int,
    on_result: Callable[[int, Result | None], None],
    on_tick: Callable[[float], None],
) -> None:
    """Call `on_result` with each task's index and result; with None if its worker died.

    `on_tick` gets the sum of the running tasks' progress, ten times a second or more. An
    exception from either callback stops the workers.
    """
    waiting = deque(enumerate(tasks))
    workers = min(workers, len(tasks), _MOST_ON_WINDOWS if sys.platform == "win32" else workers)
    threads = max(usable_cores() // max(workers, 1), 1)
    started: list[_Worker] = []
    busy: dict[Any, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = next((w for w in started if w.pipe not in busy), None)
                if worker is None:
                    started.append(worker := _Worker(function, threads))
                worker.begin(*waiting.popleft())
                busy[worker.pipe] = worker
            for pipe in wait(list(busy), _TICK):
                worker = busy[pipe]
                try:
                    worker.done, result = worker.pipe.recv()
                except (EOFError, OSError):
                    started.remove(worker)
                    _stop([worker])
                    worker.done, result = None, None
                if worker.done is None:
                    del busy[pipe]
                    on_result(worker.index, result)
            on_tick(sum(worker.done or 0 for worker in busy.values()))
    finally:
        _stop(started)


class IdleProcess(Generic[Task, Result]):
    """One worker for task after task, which runs only when nothing else needs the cores.

    Unlike a thread, it never holds this process's interpreter. Use it from one thread at a time.
    """

    def __init__(self, function: Callable[[Task, Progress], Result]) -> None:
        self._function = function
        self._worker: _Worker | None = None

    def run(self, task: Task, progress: Progress) -> Result | None:
        """Return None if the worker died. After that, or a cancel, the next task starts another."""
        worker = self._worker or _Worker(self._function, usable_cores(), humble=True)
        self._worker = worker
        worker.begin(0, task)
        result: Result | None = None
        try:
            while worker.done is not None:
                progress(worker.done, "")
                try:
                    if worker.pipe.poll(_TICK):
                        worker.done, result = worker.pipe.recv()
                except (EOFError, OSError):
                    break
        finally:
            if worker.done is not None:
                self.dismiss()
        return result

    def dismiss(self) -> None:
        """End the worker at once, which gives all its memory back."""
        if worker := self._worker:
            self._worker = None
            worker.process.kill()
            _stop([worker])


class _Worker:
    def __init__(
        self, function: Callable[[Any, Progress], Any], threads: int, *, humble: bool = False
    ) -> None:
        # A forked child would inherit the locks of OpenMP, libvips and Qt, but not their threads.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(
            target=_serve, args=(function, far_end, threads, humble, log_file()), daemon=True
        )
        self.process.start()
        far_end.close()
        self.index = 0
        self.done: float | None = None

    def begin(self, index: int, task: object) -> None:
        self.index, self.done = index, 0.0
        with suppress(OSError):  # it has died, which the next read will show
            self.pipe.send(task)


def _stop(workers: list[_Worker]) -> None:
    for worker in workers:
        worker.pipe.close()
    deadline = time.monotonic() + _PATIENCE
    for worker in workers:
        worker.process.join(max(deadline - time.monotonic(), 0))
        worker.process.kill()
        worker.process.join()
        worker.process.close()


def _serve(
    function: Callable[[Any, Progress], Any],
    pipe: Connection,
    threads: int,
    humble: bool,
    log: Path | None,
) -> None:
    """Run tasks until the parent closes the pipe, or dies.

    Messages are (share done, None) during a task, and (None, result) after it.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if humble:
        run_when_idle()
    be_killed_first()
    keep_log(log)
    tune_allocator()
    collect_seldom()
    for name in _THREAD_LIMITS:
        limit = os.environ.setdefault(name, str(threads))
        if sys.platform == "win32":  # MinGW's OpenMP reads an older C library's own copy
            ctypes.cdll.msvcrt._putenv(f"{name}={limit}".encode())

    def progress(done: float, step: str) -> None:
        try:
            pipe.send((float(done), None))
        except OSError as error:
            raise Cancelled from error

    with suppress(Cancelled, EOFError, OSError):
        while True:
            pipe.send((None, function(pipe.recv(), progress)))
