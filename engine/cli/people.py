"""retouch people: who is in which photo."""

import argparse
import json
import sys
from pathlib import Path

from engine.cli.arguments import Subparsers, UsageError
from engine.cli.reports import report_listing
from engine.cli.terminal import progress_line, say
from engine.shoot.jobs import failure


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "people",
        usage="retouch people PHOTO... [--json]\n       retouch people --forget",
        help="group the faces in photos by person",
        description="Group the faces in photos by person, with the names given in the editor.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("photos", nargs="*", metavar="PHOTO", help="a photo, or a folder of them")
    add("-r", "--recursive", action="store_true", help="take the photos in subfolders too")
    add("--json", action="store_true", help="print each person's name, photos and boxes as JSON")
    add(
        "--forget",
        action="store_true",
        help="delete all descriptions of faces from the cache; names and settings stay",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.forget == bool(args.photos):
        raise UsageError("give either photos or --forget.")
    if not all(args.photos):
        raise UsageError("a path is empty.")
    from engine.core.memo import remember_on_disk

    remember_on_disk()
    return _forget() if args.forget else _list(args)


def _forget() -> int:
    from engine.people.found import forget_all

    say(f"The descriptions of faces are deleted. Photos that had some: {forget_all()}.")
    return 0


def _list(args: argparse.Namespace) -> int:
    from engine.people.matching import grouped
    from engine.shoot.people import examples_of, find_all
    from engine.shoot.people_file import load_people
    from engine.shoot.sources import list_photos

    listing = list_photos(map(Path, args.photos), recursive=args.recursive)
    report_listing(listing)
    roster, unmatched, problems = load_people(listing.photos)
    others = [each for each in examples_of(roster) if unmatched and each not in listing.photos]
    with progress_line() as progress:
        found = find_all(
            listing.photos, progress, lambda *failed: problems.append(failure(*failed).message)
        )
        roster = grouped(roster, find_all(others, progress, lambda *_: None) | found)
    for problem in problems:
        say(problem)

    boxes = {(photo, face.place): face.box for photo in found for face in found[photo].faces}
    seen = (
        (roster.people[id_].name, [face for face in faces if face in boxes])
        for id_, faces in roster.faces_by_person().items()
    )
    people = [
        (name or f"Person {number}", faces)
        for number, (name, faces) in enumerate((each for each in seen if each[1]), 1)
    ]
    if args.json:
        listed = [
            {"name": name, "faces": [{"photo": str(f[0]), "box": boxes[f]} for f in faces]}
            for name, faces in people
        ]
        sys.stdout.write(json.dumps(listed) + "\n")
    else:
        for name, faces in people:
            line = f"{name}: {', '.join(str(photo) for photo, _ in faces)}\n"
            encoding = sys.stdout.encoding or "utf-8"
            sys.stdout.write(line.encode(encoding, "backslashreplace").decode(encoding))
    return 1 if listing.problems or problems else 0
