"""Retouching and exporting many photos, each by itself, so that a bad one stops no other."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal

from engine.core.errors import RetouchError
from engine.core.processes import run_in_processes
from engine.core.progress import Cancelled, Progress, part, silent
from engine.core.threads import usable_cores
from engine.photo.export_options import ExportOptions
from engine.recipe import Recipe
from engine.storage.atomic import OutputExistsError, check_target
from engine.storage.originals import Originals
from engine.storage.reading import cause_of

_MOST_WORKERS = 4  # each holds a photo or two in memory


@dataclass(frozen=True)
class Job:
    source: Path
    target: Path
    recipe: Recipe | None = None  # None: the photo's sidecar, or else `fallback`
    fallback: Recipe = field(default_factory=Recipe)
    adjust: Callable[[Recipe], Recipe] | None = None  # changes whichever is used; must pickle


@dataclass(frozen=True)
class Outcome:
    job: Job
    status: Literal["done", "skipped", "failed"]
    message: str  # names the photo
    notices: tuple[str, ...] = ()


def run_batch(
    jobs: Sequence[Job],
    options: ExportOptions,
    *,
    workers: int | None = None,
    progress: Progress = silent,
    report: Callable[[Outcome], None] | None = None,
) -> list[Outcome]:
    """Run the jobs in worker processes, and return their outcomes in the same order.

    A job whose target exists is skipped, unless `options.overwrite`. `report` gets each outcome
    as it comes. If `progress` cancels, the workers stop, and finished files stay.
    """
    options.check()
    outcomes: dict[int, Outcome] = {}

    def finish(index: int, outcome: Outcome) -> None:
        outcomes[index] = outcome
        if report:
            report(outcome)

    originals = Originals(job.source for job in jobs)
    for index, job in enumerate(jobs):
        try:
            originals.protect(job.target)
            check_target(job.target, overwrite=options.overwrite)
        except RetouchError as error:
            finish(index, _outcome_of(job, error))
    waiting = [index for index in range(len(jobs)) if index not in outcomes]

    def on_result(position: int, outcome: Outcome | None) -> None:
        job = jobs[waiting[position]]
        crash = RetouchError("its worker process ended suddenly, perhaps for lack of memory.")
        finish(waiting[position], outcome or _outcome_of(job, crash))

    def on_tick(underway: float) -> None:
        done = len(outcomes)
        progress((done + underway) / len(jobs), f"Photo {min(done + 1, len(jobs))} of {len(jobs)}")

    run_in_processes(
        partial(run_job, options=options),
        [jobs[index] for index in waiting],
        workers=workers or min(usable_cores(), _MOST_WORKERS),
        on_result=on_result,
        on_tick=on_tick,
    )
    return [outcomes[index] for index in range(len(jobs))]


def run_job(job: Job, progress: Progress = silent, *, options: ExportOptions) -> Outcome:
    """Retouch and export one photo in this process."""
    try:
        Originals([job.source]).protect(job.target)
        check_target(job.target, overwrite=options.overwrite)
        notices = _retouch(job, options, progress)
    except Cancelled:
        raise
    except Exception as error:  # even a fault of ours must not stop the other photos
        return _outcome_of(job, error)
    return Outcome(job, "done", f"{job.source} → {job.target}", notices)


def _outcome_of(job: Job, error: Exception) -> Outcome:
    expected = isinstance(error, RetouchError | OSError | MemoryError)
    cause = cause_of(error) if expected else f"unexpected {type(error).__name__}: {error}"
    named = cause.startswith(f"Cannot open {job.source}:")
    status: Literal["skipped", "failed"] = (
        "skipped" if isinstance(error, OutputExistsError) else "failed"
    )
    return Outcome(job, status, cause if named else f"{job.source}: {cause}")


def _retouch(job: Job, options: ExportOptions, progress: Progress) -> tuple[str, ...]:
    # Imported here, so that a worker has limited its threads before the libraries start theirs.
    from engine.photo.reading import read_photo

    progress(0.0, "Opening")
    with ThreadPoolExecutor(1) as reader:  # the photo is decoded while the engine loads
        reading = reader.submit(read_photo, job.source)
        from engine.photo.export import export
        from engine.render import Renderer
        from engine.shoot.sidecar import load_sidecar
    photo = reading.result()
    notices = list(photo.notices)
    recipe = job.recipe
    if recipe is None:
        saved = load_sidecar(job.source, photo)
        if saved.problem and saved.recipe is None:  # a default retouch is not what was asked for
            raise RetouchError(saved.problem)
        notices += [saved.problem] if saved.problem else []
        notices += ["The photo has changed since its edits were saved."] * saved.photo_changed
        recipe = saved.recipe or job.fallback
    if job.adjust:
        recipe = job.adjust(recipe)
    if recipe.shine:
        Originals([Path(recipe.shine.crossed)]).protect(job.target)
    renderer = Renderer(photo)
    edited = renderer.pixels(recipe, part(progress, 0.15, 0.8))
    notices += renderer.notices(recipe)
    del renderer  # its caches would add to the export's memory
    export(photo, edited, job.target, options, part(progress, 0.8, 1))
    return tuple(f"{job.source}: {notice}" for notice in notices)
