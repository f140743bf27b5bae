"""retouch originals: the untouched copies that --in-place and Save Back keep."""

import argparse

from engine.cli.arguments import Subparsers
from engine.cli.terminal import say
from engine.shoot.kept_copies import clear_kept_copies, describe_copies, kept_copies


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "originals",
        help="list or clear the untouched copies of photos that were saved back",
        description="List the untouched copies of photos that were saved back.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--clear",
        action="store_true",
        help="delete them: the photos keep their retouch, and can no longer be reverted",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    copies = clear_kept_copies() if args.clear else kept_copies()
    for copy in copies:
        waiting = " (kept for edits that are not saved back yet)" if copy.is_needed else ""
        say(f"{copy.folder}: {', '.join(map(str, copy.photos))}{waiting}")
    say(describe_copies(copies))
    return 0
