"""retouch apply: retouch and export photos without the window."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from engine.cli.arguments import Subparsers, UsageError, as_usage_error, whole_number
from engine.cli.edit_flags import Overrides, add_edit_flags
from engine.cli.export_flags import add_export_flags, export_options
from engine.cli.reports import report, report_listing, summary
from engine.cli.terminal import progress_line, say
from engine.core.errors import RetouchError
from engine.photo.export_options import FRAMING_FIELDS, ExportOptions
from engine.photo.ordering import ORDERS
from engine.shoot.batch import run_batch
from engine.shoot.export_presets import folder_for, known_name, load_export_preset
from engine.shoot.jobs import BatchJob, Destination, Outcome
from engine.shoot.kept import kept_folder
from engine.shoot.presets import settings_of
from engine.shoot.recipe_file import read_recipe_file
from engine.shoot.retouching import NO_FACE_CHOICES, Edit

if TYPE_CHECKING:
    from engine.shoot.sources import Listing


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "apply",
        usage="retouch apply PHOTO... (-o OUT | --in-place) [options]",
        help="retouch and export photos",
        description="Retouch and export photos. Each photo's own sidecar is used if it has one.",
        epilog="Exit status: 0 on success, 1 if a photo failed, 2 for a wrong call.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("photos", nargs="+", metavar="PHOTO", help="a photo, or a folder of them")
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("-o", "--output", metavar="OUT", help="a file, or a folder for several photos")
    where(
        "--in-place",
        action="store_true",
        help="write into each photo's own file, having kept an untouched copy",
    )
    add("--flatten", action="store_true", help="let --in-place flatten a photo's layers")
    add(
        "--reframe",
        action="store_true",
        help="let --in-place crop and turn a photo as its edits say; --crop and --head do too",
    )
    add("-r", "--recursive", action="store_true", help="take the photos in subfolders too")
    add(
        "--no-face",
        choices=NO_FACE_CHOICES,
        default="fail",
        help="whether a photo with no face fails (the default), is kept as it is, or is skipped",
    )
    add(
        "--order",
        choices=ORDERS,
        help="number the photos by name or by the time taken (default: as given, folders by name)",
    )
    add("--update", action="store_true", help="export anew what has changed since its export")
    add(
        "--export-preset",
        action="append",
        default=[],
        metavar="NAME",
        help="start from saved export options; each of several gets a subfolder of OUT",
    )
    add("--jobs", type=whole_number(1, 256), metavar="N", help="photos to work on at once")
    add_edit_flags(parser)
    add_export_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from engine.shoot.sources import list_photos

    if args.output == "" or not all(args.photos):
        raise UsageError("a path is empty.")
    edit, destinations = _edit(args), _destinations(args)
    listing = list_photos(map(Path, args.photos), recursive=args.recursive)
    if destinations:
        listing.leave_out_below(Path(args.output))
    report_listing(listing)
    for path in listing.sort(args.order) if args.order else ():
        say(f"{path} does not say when it was taken, so it comes after those that do.")
    if args.in_place:
        outcomes = _save_back(listing, edit, args)
    else:
        outcomes = _export(listing, edit, destinations, args)
    if outcomes and not any(destination.is_file for destination in destinations):
        say(summary(outcomes, listing, "saved back" if args.in_place else "exported"))
    if args.in_place and any(outcome.status == "done" for outcome in outcomes):
        say(
            f"The untouched files are kept in {kept_folder()}. "
            "`retouch revert` puts one back, and `retouch originals --clear` deletes them."
        )
    return 1 if listing.problems or any(outcome.status == "failed" for outcome in outcomes) else 0


def _edit(args: argparse.Namespace) -> Edit:
    for flag, path in (("--library", args.library), ("--crossed", args.crossed)):
        if path is not None and not os.path.exists(path):  # noqa: PTH110
            raise UsageError(f"{flag}: there is no file {path}.")
    if args.recipe is None:
        return Edit(adjust=Overrides.of(args, None), no_face=args.no_face)
    with as_usage_error():
        recipe, stamp = read_recipe_file(args.recipe)
    if stamp is None and recipe == settings_of(recipe):  # a preset
        return Edit(adjust=Overrides.of(args, recipe), no_face=args.no_face)
    return Edit(recipe, stamp, adjust=Overrides.of(args, None), no_face=args.no_face)


def _destinations(args: argparse.Namespace) -> list[Destination]:
    if args.in_place:
        fields = (name for name in ExportOptions.__struct_fields__ if name not in FRAMING_FIELDS)
        shaping = (getattr(args, name) for name in fields)
        if args.export_preset or args.update or any(value is not None for value in shaping):
            raise UsageError("--in-place keeps each photo's format, and takes no export flags.")
        return []
    if args.flatten:
        raise UsageError("--flatten is for --in-place. An export is always flat.")
    if args.reframe:
        raise UsageError("--reframe is for --in-place. An export always has its frame.")
    output = Path(args.output)
    with as_usage_error():
        presets = {known_name(name): load_export_preset(name) for name in args.export_preset}
        options = {name: export_options(args, preset) for name, preset in presets.items()}
        options = options or {"": export_options(args)}
        if len(options) == 1 and _is_one_file(args):
            (only,) = options.values()
            only.format_for(output)
            return [Destination(output, only, is_file=True)]
    if os.path.isfile(output) or _looks_like_file(args.output):  # noqa: PTH113
        raise UsageError(f"{output} must be a folder, for there may be several photos.")
    return [Destination(folder_for(n, len(options), output), each) for n, each in options.items()]


def _is_one_file(args: argparse.Namespace) -> bool:
    folders = map(os.path.isdir, (args.photos[0], args.output))
    if len(args.photos) > 1 or any(folders) or args.output.endswith(("/", os.sep)):
        return False
    return bool(Path(args.output).suffix) or os.path.lexists(args.output)


def _looks_like_file(output: str) -> bool:
    from engine.photo.formats import PHOTO_SUFFIXES

    return output.lower().endswith(PHOTO_SUFFIXES) and not os.path.isdir(output)  # noqa: PTH112


def _with_people(edit: Edit, photos: Iterable[Path]) -> dict[Path, Edit]:
    from engine.shoot.people import appearances_in

    with progress_line() as progress:
        found = appearances_in(photos, progress)
    return {path: replace(edit, people=people) for path, people in found.items()}


def _export(
    listing: Listing, edit: Edit, destinations: list[Destination], args: argparse.Namespace
) -> list[Outcome]:
    from engine.shoot.delivery import Delivery, plan_delivery

    photos = _with_people(edit, listing.photos)
    delivery = Delivery(photos, destinations, args.update, listing.below, listing.folders)
    with progress_line() as progress:
        plan = plan_delivery(delivery, progress)
        for outcome in plan.settled:
            is_fine = args.update and outcome.reason == "there"
            if destinations[0].is_file and outcome.status == "skipped" and not is_fine:
                raise RetouchError(f"{args.output} already exists. Use --overwrite to replace it.")
            report(outcome)
        done = run_batch(plan.jobs, workers=args.jobs, progress=progress, report=report)
    return plan.settled + done


def _save_back(listing: Listing, edit: Edit, args: argparse.Namespace) -> list[Outcome]:
    from engine.shoot.save_back import save_back
    from engine.storage.identity import real_path

    once_each = {real_path(path): path for path in listing.photos}.values()
    jobs = [BatchJob(path, edit=own) for path, own in _with_people(edit, once_each).items()]
    with progress_line() as progress:
        options = export_options(args)
        reframe = options if args.reframe or options.crops else None
        save = partial(save_back, flatten=args.flatten, reframe=reframe)
        return run_batch(jobs, run=save, workers=args.jobs, progress=progress, report=report)
