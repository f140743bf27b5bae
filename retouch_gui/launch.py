"""The `retouch` command: the editor, or else the command line, which needs no Qt."""

import ctypes
import io
import logging
import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from engine import cli
from engine.cli.wildcards import expanded
from engine.core.errors import RetouchError
from engine.core.log import keep_log
from engine.core.memory import collect_seldom, tune_allocator
from engine.storage.folders import log_path
from retouch_gui.system_check import why_no_window

if TYPE_CHECKING:
    from engine.core.arrays import Pixels

_ERROR_ICON = 0x10  # of Windows' message box


def main() -> int:
    # Our matrices are small. BLAS threads would slow the start, and stall the window as they spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    multiprocessing.freeze_support()  # in the installed app, batch workers start here too
    tune_allocator()
    has_console = _mend_streams()
    keep_log(log_path())
    try:
        return _run(sys.argv[1:])
    except Exception as error:
        logging.getLogger("retouch_gui").exception("Retouch stopped")
        if sys.platform == "win32" and not has_console:
            text = f"Retouch stopped: {error!r}\n\nThe details are in {log_path()}."
            ctypes.windll.user32.MessageBoxW(None, text, "Retouch", _ERROR_ICON)
        raise


def _mend_streams() -> bool:
    """Return whether there is a console. A program for the Start menu has no streams at all."""
    has_console = sys.stderr is not None
    for name in "stdout", "stderr":
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(errors="backslashreplace")  # a pipe on Windows has a code page
    return has_console


def _run(arguments: list[str]) -> int:
    if _is_command_line(arguments):
        collect_seldom()
        return cli.main(arguments, show_live=_show_live)

    if reason := why_no_window():
        print(reason, file=sys.stderr)
        return 1

    from retouch_gui import app

    return app.main(expanded(argument for argument in arguments if argument != "--"))


def _show_live(frames: Iterator["Pixels"], stop: threading.Event) -> None:
    if reason := why_no_window():
        raise RetouchError(reason)

    from retouch_gui.live import show_live

    show_live(frames, stop)


def _is_command_line(arguments: list[str]) -> bool:
    """Any option counts, so that a mistyped command is an error and not a window."""
    before_paths = arguments[: arguments.index("--")] if "--" in arguments else arguments
    if before_paths and before_paths[0] in cli.COMMANDS:
        return True
    return any(argument.startswith("-") for argument in before_paths)


if __name__ == "__main__":
    sys.exit(main())
