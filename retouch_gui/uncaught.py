"""Bringing into the log whatever goes wrong outside a job: in Python, in Qt, or in a library."""

import faulthandler
import logging
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler

from engine.core.log import log_file

_log = logging.getLogger(__name__)

_CRASHED = ("Fatal Python error", "Windows fatal exception: access", "fatal exception: stack")


def log_uncaught(tell: Callable[[BaseException], None]) -> None:
    """`tell` is called with an error that nothing caught in the window's thread."""

    def uncaught(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        _log.error("Unexpected error", exc_info=(kind, error, trace))
        tell(error)

    def from_qt(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
        if kind not in (QtMsgType.QtDebugMsg, QtMsgType.QtInfoMsg):
            _log.warning("Qt: %s", text)

    sys.excepthook = uncaught
    threading.excepthook = lambda about: _log.error("A thread failed", exc_info=about.exc_value)
    qInstallMessageHandler(from_qt)
    logging.getLogger("retouch_gui").addHandler(logging.StreamHandler())
    if path := log_file():
        with suppress(OSError):
            _trace_crashes(path.with_suffix(".crash"))


def _trace_crashes(path: Path) -> None:
    """A dying process can only write to a file that is open already. The next start reads it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)
    trace = path.read_text("utf-8", errors="replace")
    os.ftruncate(descriptor, 0)
    if any(words in trace for words in _CRASHED):  # Windows also notes what a library has caught
        _log.error("The editor crashed the last time:\n%s", trace.rstrip())
    faulthandler.enable(descriptor)
