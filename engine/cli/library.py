"""retouch library build: make a face library for the age slider."""

import argparse
from pathlib import Path

from engine.cli.arguments import Subparsers
from engine.cli.terminal import progress_line, say


def add_parser(subparsers: Subparsers) -> None:
    group = subparsers.add_parser("library", help="build a face library", allow_abbrev=False)
    parser = group.add_subparsers(metavar="ACTION", required=True).add_parser(
        "build",
        help="build a face library from your own photos",
        description="Blend your own portraits, by decade of age, into a library for --library.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="portraits of one face each")
    add("--ages", required=True, type=Path, metavar="CSV", help="with columns 'file' and 'age'")
    add("-o", "--output", required=True, type=Path, metavar="LIBRARY", help="the file to write")
    add("--overwrite", action="store_true", help="replace LIBRARY if it exists")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from engine.shoot.originals import Guard
    from engine.tools.aging.library import load_library
    from engine.tools.aging.library_builder import build_library

    Guard([args.ages], folders=[args.folder]).protect(args.output)
    with progress_line() as progress:
        skipped = build_library(
            args.folder, args.ages, args.output, overwrite=args.overwrite, progress=progress
        )
    for message in skipped:
        say(f"Skipped {message}")
    for entry in load_library(str(args.output)).entries:
        say(f"Age {entry.age:g}: {entry.people} people, largest share {entry.largest_share:.0%}.")
    return 0
