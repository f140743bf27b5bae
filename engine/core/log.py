"""A small log on disk. A program without a console has no other place for a traceback.

It is off until `keep_log` is called: a function on arrays should leave no trace.
"""

import logging
from contextlib import suppress
from pathlib import Path

MOST_BYTES = 256 * 2**10
_OURS = ("engine", "retouch_gui")
_FORMAT = "%(asctime)s %(levelname)s %(name)s [%(process)d] %(message)s"


class _LogFile(logging.Handler):
    """Opens the file for each record. Windows could not rotate one that a worker keeps open."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.setFormatter(logging.Formatter(_FORMAT))

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            if self.path.stat().st_size > MOST_BYTES:
                self.path.replace(_older(self.path))
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(self.format(record)[:MOST_BYTES] + "\n")


def keep_log(path: Path | None) -> None:
    """Write this process's warnings and errors to a file; with None, stop that."""
    for logger in map(logging.getLogger, _OURS):
        logger.handlers = [each for each in logger.handlers if not isinstance(each, _LogFile)]
        if path:
            logger.addHandler(_LogFile(path))


def log_file() -> Path | None:
    handlers = logging.getLogger(_OURS[0]).handlers
    return next((each.path for each in handlers if isinstance(each, _LogFile)), None)


def read_log(path: Path) -> str:
    """Return all that is kept, the oldest first."""
    text = ""
    for each in _older(path), path:
        with suppress(OSError):
            text += each.read_text("utf-8", errors="replace")
    return text


def _older(path: Path) -> Path:
    return path.with_suffix(f".1{path.suffix}")
