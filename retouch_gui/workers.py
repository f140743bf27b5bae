"""Threads that keep slow work away from the window."""

import logging
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Cancelled, Progress
from engine.storage.reading import cause_of

_log = logging.getLogger(__name__)

STACK_BYTES = 16 * 2**20
"""As Python gives its own threads. Qt's get 512 KB on macOS, which OpenBLAS overflows."""


def _ignore(result: object) -> None:
    """Take no notice of a result."""


@dataclass(eq=False)
class Job:
    """Work for a thread. `done` or `failed` is called in the window's thread, unless cancelled."""

    key: str | None  # a newer job with the same key replaces this one
    work: Callable[[Progress], Any]
    done: Callable[[Any], None] = _ignore
    failed: Callable[[RetouchError], None] | None = None  # None: the worker's `failed` signal
    title: str = ""  # shown beside the progress bar; a job without one runs unseen
    rank: int = 0  # the lowest goes first
    essential: bool = False  # runs to its end even when the window closes
    cancelled: bool = False


class Worker(QThread):
    """Runs jobs one at a time. All its methods are for the window's thread."""

    progressed = Signal(float, str)
    busy_changed = Signal()
    failed = Signal(str)
    _reported = Signal(object, float, str)
    _ended = Signal(object, object, object)

    def __init__(self, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.setObjectName(name)
        self.setStackSize(STACK_BYTES)
        self._wake = threading.Condition()
        self._waiting: list[Job] = []  # shared with the thread, under `_wake`
        self._open: list[Job] = []  # submitted and not yet delivered
        self._stopping = False
        self._reported.connect(self._relay, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._open)

    @property
    def title(self) -> str:
        """What the user is waiting for, if anything."""
        return next((job.title for job in self._open if job.title and not job.cancelled), "")

    def has(self, key: str) -> bool:
        return any(job.key == key and not job.cancelled for job in self._open)

    def submit(self, job: Job, *, interrupt: bool = True) -> None:
        """Queue a job. Without `interrupt`, a namesake that has begun still delivers."""
        if self._stopping:
            return
        if job.key:
            self._withdraw(lambda other: other.key == job.key, begun_too=interrupt)
        self._open.append(job)
        with self._wake:
            self._waiting.append(job)
            self._wake.notify()
        if not self.isRunning():
            self.start(QThread.Priority.LowPriority)
        self.busy_changed.emit()

    def cancel(self, *keys: str) -> None:
        """Cancel the jobs with these keys, or all jobs."""
        self._withdraw(lambda job: not keys or job.key in keys)
        self.busy_changed.emit()

    def stop(self) -> None:
        """Cancel all but the essential jobs, and let the thread end. Follow with `wait`."""
        self._withdraw(lambda job: not job.essential)
        with self._wake:
            self._stopping = True
            self._wake.notify()

    def _withdraw(self, chosen: Callable[[Job], bool], *, begun_too: bool = True) -> None:
        with self._wake:
            for job in [job for job in self._open if chosen(job)]:
                if job in self._waiting:
                    self._waiting.remove(job)
                    self._open.remove(job)
                elif begun_too:
                    job.cancelled = True

    def run(self) -> None:
        if sys.platform == "linux":  # where Qt's priorities do nothing, and this is for one thread
            os.nice(5)
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        # A call of its own, so that no job's photo stays in memory while the thread sleeps.
        with self._wake:
            self._wake.wait_for(lambda: self._waiting or self._stopping)
            if not self._waiting:
                return False
            job = min(self._waiting, key=lambda job: job.rank)
            self._waiting.remove(job)

        def progress(done: float, step: str) -> None:
            if job.cancelled:
                raise Cancelled
            if job.title:
                self._reported.emit(job, done, step)

        result, error = None, None
        try:
            result = job.work(progress)
        except Cancelled:
            job.cancelled = True
        except Exception as cause:
            error = _explained(cause)
        self._ended.emit(job, result, error)
        return True

    def _relay(self, job: Job, done: float, step: str) -> None:
        if not job.cancelled:
            self.progressed.emit(done, step)

    def _deliver(self, job: Job, result: object, error: RetouchError | None) -> None:
        self._open.remove(job)
        if self._stopping:
            if error and job.essential:
                _log.error("%s", error)  # there is no window left to say it in
            return
        try:
            if job.cancelled:
                return
            if error is None:
                job.done(result)
            elif job.failed:
                job.failed(error)
            else:
                self.failed.emit(str(error))
        finally:  # a fault in `done` must not leave the progress bar up
            self.busy_changed.emit()


def _explained(cause: Exception) -> RetouchError:
    """Return an error fit to show, without a traceback that would keep pixels alive."""
    if isinstance(cause, RetouchError):
        cause.__cause__ = cause.__context__ = None
        return cause.with_traceback(None)
    if isinstance(cause, MemoryError):
        return RetouchError("There is not enough memory for this. Your edits are kept.")
    if isinstance(cause, OSError):
        return RetouchError(f"{cause.filename or 'The disk'}: {cause_of(cause)}")
    _log.error("A job failed", exc_info=cause)
    return RetouchError(f"Something went wrong, but your edits are kept: {cause!r}")


class Workers:
    """The editor's threads. Each kind of work has its own, so that none waits for another."""

    def __init__(self, parent: QObject) -> None:
        self.render = Worker("render", parent)  # everything about the open photo
        self.tasks = Worker("tasks", parent)  # exports, libraries and prototypes
        self.disk = Worker("disk", parent)  # sidecars and presets, in the order asked for
        self.thumbnails = Worker("thumbnails", parent)
        self.all = (self.render, self.tasks, self.disk, self.thumbnails)

    def shut_down(self) -> None:
        for worker in self.all:
            worker.stop()
        for worker in self.all:
            worker.wait()
