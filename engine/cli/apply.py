"""retouch apply: retouch and export photos without the window."""

import argparse
import os
from collections import Counter
from pathlib import Path

from engine.cli.arguments import Subparsers, UsageError, whole_number
from engine.cli.edit_flags import Overrides, add_edit_flags
from engine.cli.export_flags import add_export_flags, export_options
from engine.cli.terminal import progress_line, say
from engine.core.errors import RetouchError
from engine.photo.export_options import ExportOptions
from engine.recipe import Recipe
from engine.shoot.batch import Job, Outcome, run_batch, run_job
from engine.shoot.presets import settings_of
from engine.shoot.recipe_file import read_recipe_file
from engine.storage.originals import file_identity


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "apply",
        usage="retouch apply PHOTO... -o OUT [options]",
        help="retouch and export photos",
        description="Retouch and export photos. Each photo's own sidecar is used if it has one.",
        epilog="Exit status: 0 on success, 1 if a photo failed, 2 for a wrong call.",
        allow_abbrev=False,
    )
    parser.add_argument("photos", nargs="+", metavar="PHOTO", help="a photo, or a folder of them")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="a file, or a folder for several photos",
    )
    parser.add_argument(
        "--jobs", type=whole_number(1, 256), metavar="N", help="photos to work on at once"
    )
    add_edit_flags(parser)
    add_export_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if not args.output or not all(args.photos):
        raise UsageError("a path is empty.")
    options = export_options(args)
    recipe, overrides = _edits(args)
    output = Path(args.output)
    if _is_one_file(args):
        try:
            options.format_for(output)
        except RetouchError as error:
            raise UsageError(str(error)) from error
        return _export_one(Job(Path(args.photos[0]), output, recipe, adjust=overrides), options)

    from engine.photo.naming import export_paths

    if os.path.isfile(output) or _looks_like_file(args.output):  # noqa: PTH113
        raise UsageError(f"{output} must be a folder, for there may be several photos.")
    sources, complete = _sources(args.photos)
    targets = export_paths(sources, output, options)
    jobs = [Job(s, t, recipe, adjust=overrides) for s, t in zip(sources, targets, strict=True)]
    return max(_export_many(jobs, options, args.jobs), 0 if complete else 1)


def _edits(args: argparse.Namespace) -> tuple[Recipe | None, Overrides]:
    """Return the recipe that replaces every sidecar, if there is one, and what adjusts it."""
    for flag, path in (("--library", args.library), ("--crossed", args.crossed)):
        if path is not None and not os.path.exists(path):  # noqa: PTH110
            raise UsageError(f"{flag}: there is no file {path}.")
    if args.shine is not None and args.crossed is None and args.recipe is None:
        raise UsageError("--shine needs --crossed, the photo's cross-polarised twin.")
    if args.recipe is None:
        return None, Overrides.of(args, None)
    try:
        content = read_recipe_file(args.recipe)
    except RetouchError as error:
        raise UsageError(str(error)) from error
    recipe = content.recipe
    is_preset = content.photo is None and recipe == settings_of(recipe)
    return (None, Overrides.of(args, recipe)) if is_preset else (recipe, Overrides.of(args, None))


def _is_one_file(args: argparse.Namespace) -> bool:
    folders = map(os.path.isdir, (args.photos[0], args.output))
    if len(args.photos) > 1 or any(folders) or args.output.endswith(("/", os.sep)):
        return False
    return bool(Path(args.output).suffix) or os.path.lexists(args.output)


def _looks_like_file(output: str) -> bool:
    from engine.photo.formats import PHOTO_SUFFIXES

    return output.lower().endswith(PHOTO_SUFFIXES) and not os.path.isdir(output)  # noqa: PTH112


def _sources(names: list[str]) -> tuple[list[Path], bool]:
    """Return each photo once, and whether every folder had some."""
    from engine.photo.formats import photos_in

    sources: list[Path] = []
    complete = True
    for path in map(Path, names):
        try:
            found = photos_in(path) if os.path.isdir(path) else [path]  # noqa: PTH112
            if not found:
                raise RetouchError(f"There are no photos in {path}.")
            sources += found
        except RetouchError as error:
            say(str(error))
            complete = False
    # By folder and name, since links to one file may each have a sidecar of their own.
    unique = {(file_identity(path.parent), path.name): path for path in sources}
    return list(unique.values()), complete


def _export_one(job: Job, options: ExportOptions) -> int:
    with progress_line() as progress:
        outcome = run_job(job, progress, options=options)
    if outcome.status == "skipped":
        raise RetouchError(f"{job.target} already exists. Use --overwrite to replace it.")
    _report(outcome)
    return 0 if outcome.status == "done" else 1


def _export_many(jobs: list[Job], options: ExportOptions, workers: int | None) -> int:
    if not jobs:
        return 0
    with progress_line() as progress:
        if len(jobs) == 1:  # a worker would only add its start-up time
            outcomes = [run_job(jobs[0], progress, options=options)]
            _report(outcomes[0])
        else:
            outcomes = run_batch(jobs, options, workers=workers, progress=progress, report=_report)
    counts = Counter(outcome.status for outcome in outcomes)
    summary = f"{counts['done']} exported, {counts['skipped']} skipped, {counts['failed']} failed."
    if counts["skipped"]:
        summary += " Skipped photos have an export already; --overwrite replaces it."
    say(summary)
    return 1 if counts["failed"] else 0


def _report(outcome: Outcome) -> None:
    for notice in outcome.notices:
        say(notice)
    if outcome.status == "failed":
        say(outcome.message)
