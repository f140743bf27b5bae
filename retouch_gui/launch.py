"""The `retouch` command: the editor, or else the command line, which needs no Qt."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from engine import cli
from engine.core.errors import RetouchError
from engine.core.memory import collect_seldom, tune_allocator
from retouch_gui.system_check import why_no_window

if TYPE_CHECKING:
    from engine.core.arrays import Pixels


def main() -> int:
    # Our matrices are small. BLAS threads would slow the start, and stall the window as they spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    multiprocessing.freeze_support()  # in the installed app, batch workers start here too
    tune_allocator()
    arguments = sys.argv[1:]
    if _is_command_line(arguments):
        collect_seldom()
        return cli.main(arguments, show_live=_show_live)

    if reason := why_no_window():
        print(reason, file=sys.stderr)
        return 1

    from retouch_gui import app

    return app.main([argument for argument in arguments if argument != "--"])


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
