"""Messages and progress, both on standard error."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from engine.core.progress import Progress, silent

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def say(message: str) -> None:
    """Print one line. Control characters in a file's name are shown, not obeyed."""
    _clear_line()
    print(_CONTROL.sub(lambda found: repr(found[0])[1:-1], message), file=sys.stderr, flush=True)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """Yield a callback that rewrites one line of a terminal, and keeps a log file clean."""
    if not sys.stderr.isatty():
        yield silent
        return

    def show(done: float, step: str) -> None:
        _rewrite(f"{done:4.0%}  {step}")

    try:
        yield show
    finally:
        _clear_line()


def _rewrite(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)


def _clear_line() -> None:
    if sys.stderr.isatty():
        _rewrite("")
