"""Reporting on long work, and cancelling it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0-1) and what is going on. It cancels by raising `Cancelled`."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work. Caches stay valid."""


def silent(done: float, step: str) -> None:
    """Report to nobody."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Return a callback for a sub-task that fills `start` to `end` of the whole."""
    return lambda done, step: progress(start + done * (end - start), step)


def parts(progress: Progress, count: int) -> list[Progress]:
    """Return callbacks for `count` equal sub-tasks."""
    return [part(progress, index / count, (index + 1) / count) for index in range(count)]
