"""The command line. Each command is a module with `add_parser(subparsers)`."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING

from engine.cli.arguments import UsageError
from engine.cli.terminal import say
from engine.cli.wildcards import expand_photos
from engine.core.errors import RetouchError

if TYPE_CHECKING:
    from engine.core.arrays import Pixels

COMMANDS = (
    "apply",
    "people",
    "export-preset",
    "revert",
    "originals",
    "video",
    "prototype",
    "library",
)

_INTERRUPTED = 130


ShowLive = Callable[[Iterator["Pixels"], threading.Event], None]
"""Shows frames until the user has had enough, and then sets the event."""


def _no_window(frames: Iterator["Pixels"], stop: threading.Event) -> None:
    raise RetouchError("There is no window to show the camera in.")


def main(argv: Sequence[str], *, show_live: ShowLive = _no_window) -> int:
    """Return 0 on success, 1 if a photo failed, 2 for a wrong call and 130 if interrupted."""
    try:
        args = _parser().parse_args(argv)
    except SystemExit as stop:  # help, the version, or a wrong call
        return int(stop.code or 0)
    args.show_live = show_live
    expand_photos(args)
    try:
        with _termination_as_interrupt():
            status: int = args.run(args)
    except UsageError as error:
        say(f"retouch {args.command}: error: {error}")
        return 2
    except RetouchError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("Cancelled.")
        return _INTERRUPTED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="retouch",
        usage="retouch [PHOTO...]\n       retouch COMMAND ...",
        description="A portrait editor that removes the flaw and leaves the person. "
        "Without a command it opens the editor.",
        epilog="retouch COMMAND --help describes each command.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version")
    subparsers = parser.add_subparsers(
        prog="retouch", title="commands", metavar="COMMAND", dest="command", required=True
    )
    for name in COMMANDS:
        import_module(f"{__name__}.{name.replace('-', '_')}").add_parser(subparsers)
    return parser


class _ShowVersion(argparse.Action):
    """Looks the version up only when asked: that takes longer than the rest of the start."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        sys.stdout.write(f"retouch {version('skin-retouch')}\n")
        parser.exit()


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Let `kill` tidy up as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
