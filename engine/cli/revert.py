"""retouch revert: undo --in-place and Save Back."""

import argparse
from pathlib import Path

from engine.cli.arguments import Subparsers
from engine.cli.terminal import say
from engine.core.errors import RetouchError


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "revert",
        help="put back the untouched files of photos that were saved back",
        description="Give each photo the exact bytes that it had before it was first saved back. "
        "Its edits stay in its sidecar.",
        allow_abbrev=False,
    )
    parser.add_argument("photos", nargs="+", type=Path, metavar="PHOTO")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from engine.shoot.save_back import revert

    failed = 0
    for photo in args.photos:
        try:
            revert(photo)
        except RetouchError as error:
            say(str(error))
            failed += 1
    say(f"{len(args.photos) - failed} reverted, {failed} failed.")
    return 1 if failed else 0
