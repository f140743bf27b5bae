"""Retouching and exporting many photos, each by itself, so that a bad one stops no other."""

import dataclasses
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from msgspec.structs import replace

from engine.core.errors import NoFaceError, RetouchError
from engine.core.processes import DIED, run_in_processes
from engine.core.progress import Cancelled, Progress, part, parts, silent
from engine.recipe import NO_LIGHT, WHOLE
from engine.shoot.attachments import attachments
from engine.shoot.exported import (
    Export,
    Provenance,
    export_at,
    given_stars,
    note_export,
    settings_digest,
)
from engine.shoot.jobs import BatchJob, Outcome, Output, failure
from engine.shoot.kept import pixels_file
from engine.shoot.recipe_file import digest_of
from engine.shoot.retouching import Retouched, Retoucher, retouch_file
from engine.shoot.same_photo import PhotoFile
from engine.shoot.workload import worker_count
from engine.storage.identity import FileStamp, file_state, in_real_folder, real_path

_log = logging.getLogger(__name__)

Runner = Callable[[BatchJob, Progress], list[Outcome]]

_RETOUCHING = 0.8  # share of a photo's time
_LAYERS = 0.3  # share of an output's time


def run_job(
    job: BatchJob, progress: Progress = silent, retoucher: Retoucher = retouch_file
) -> list[Outcome]:
    """Retouch one photo in this process, and write each of its outputs."""
    try:
        state = file_state(job.source)
        with ThreadPoolExecutor(1) as hasher:
            stamping = hasher.submit(FileStamp.of, pixels_file(job.source))
            result = retoucher(job.source, job.edit, part(progress, 0, _RETOUCHING))
        if file_state(job.source) != state:
            raise RetouchError("Another program wrote to it meanwhile. Export it again.")
        stamp = stamping.result()
        outputs = [_framed(output, result) for output in job.outputs]
        if all(output.options.format_for(output.target) != "psd" for output in job.outputs):
            result = dataclasses.replace(result, steps=tuple, heads=tuple)  # frees the renderer
    except Cancelled:
        raise
    except Exception as error:  # even a fault of ours must not stop the other photos
        return [outcome_of(job, error)]
    shares = parts(part(progress, _RETOUCHING, 1), len(job.outputs))
    return [
        _deliver(job, stamp, result, output, share)
        for output, share in zip(outputs, shares, strict=True)
    ]


def run_batch(
    jobs: Sequence[BatchJob],
    *,
    run: Runner = run_job,
    workers: int | None = None,
    progress: Progress = silent,
    report: Callable[[Outcome], None] = lambda _: None,
) -> list[Outcome]:
    """Run the jobs in worker processes, and return their outcomes in the same order.

    There are at most `workers`, and fewer if memory is short. A job that runs out of it beside
    others is tried again at the end, alone. `report` gets each outcome as it comes. If `progress`
    cancels, the workers stop, and finished files stay.
    """
    finished: dict[int, list[Outcome]] = {}
    starved: dict[int, list[Outcome]] = {}  # with what they did deliver
    reached = 0.0  # so that the bar does not go back when a job starves

    def finish(index: int, outcomes: list[Outcome] | None) -> None:
        if not outcomes:
            outcomes = [failure(jobs[index].source, RetouchError(DIED))]
            _log.error("%s", outcomes[0].message)
        finished[index] = starved.get(index, []) + outcomes
        for outcome in finished[index]:
            report(outcome)

    def finish_unless_starved(index: int, outcomes: list[Outcome] | None) -> None:
        if outcomes and not any(outcome.reason == "no memory" for outcome in outcomes):
            finish(index, outcomes)
        else:
            done = [outcome for outcome in outcomes or () if outcome.status == "done"]
            starved[index] = done if outcomes else _delivered_before_dying(jobs[index])

    def on_tick(underway: float) -> None:
        nonlocal reached
        done = len(finished)
        reached = max(reached, (done + underway) / len(jobs))
        progress(reached, f"Photo {min(done + 1, len(jobs))} of {len(jobs)}")

    def retry_alone(index: int) -> None:
        job, written = jobs[index], {outcome.target for outcome in starved[index]}
        left = tuple(output for output in job.outputs if output.target not in written)
        if written and not left:
            finish(index, starved.pop(index))
            return
        run_in_processes(
            run,
            [dataclasses.replace(job, outputs=left)],
            workers=1,
            on_result=lambda _, outcomes: finish(index, outcomes),
            on_tick=on_tick,
        )

    if len(jobs) == 1:  # a worker would only add its start-up time
        finish(0, run(jobs[0], progress))
    elif jobs:
        workers = worker_count([job.source for job in jobs], workers)
        on_result = finish_unless_starved if workers > 1 else finish
        run_in_processes(run, jobs, workers=workers, on_result=on_result, on_tick=on_tick)
        for index in sorted(starved):
            retry_alone(index)
    return [outcome for index in range(len(jobs)) for outcome in finished[index]]


def _delivered_before_dying(job: BatchJob) -> list[Outcome]:
    """Return an outcome for each output that is written and recorded already."""
    source = str(in_real_folder(job.source))
    return [
        Outcome(job.source, "done", f"{job.source} is exported.", output.target)
        for output in job.outputs
        if file_state(output.target) not in (None, output.replaces)
        and (export := export_at(output.target))
        and export.source == source
    ]


def outcome_of(job: BatchJob, error: Exception) -> Outcome:
    if isinstance(error, NoFaceError) and job.edit.no_face == "skip":
        message = f"{job.source} was left out: it shows no face."
        return Outcome(job.source, "skipped", message, reason="no face")
    if not isinstance(error, RetouchError | OSError | MemoryError):
        _log.error("%s failed", job.source, exc_info=error)
    return failure(job.source, error)


def _framed(output: Output, result: Retouched) -> Output:
    frame, notices = result.frame_for(output.options)
    return dataclasses.replace(output, frame=frame, notices=output.notices + notices)


def _deliver(
    job: BatchJob, stamp: FileStamp, result: Retouched, output: Output, progress: Progress
) -> Outcome:
    source = job.source
    try:
        notices = (
            *result.notices,
            *output.notices,
            *_write(source, stamp, result, output, progress),
        )
    except Cancelled:
        raise
    except Exception as error:
        return outcome_of(job, error)
    is_alike = result.recipe.light == NO_LIGHT and output.frame == WHOLE
    state = "unchanged" if is_alike else "without a retouch"
    fate = f"shows no face, and is delivered {state}" if result.faceless else "is exported"
    return Outcome(
        source,
        "done",
        f"{source} {fate}.",
        output.target,
        "no face" if result.faceless else None,
        tuple(f"{source}: {notice}" for notice in notices),
        result.faces,
    )


def _write(
    source: Path, stamp: FileStamp, result: Retouched, output: Output, progress: Progress
) -> tuple[str, ...]:
    from engine.photo.export import export
    from engine.shoot.originals import Guard

    target, options, photo = output.target, output.options, result.photo
    Guard([source], attached=map(Path, attachments(result.recipe))).protect(target)
    # Only the file that was judged is replaced: a batch may have begun an hour ago.
    replacing = output.replaces is not None and output.replaces == file_state(target)
    replaced = export_at(target) if replacing else None
    provenance = Provenance(
        version=1,
        fingerprint=stamp.fingerprint,
        digest=stamp.digest,
        checksum=photo.checksum,
        shot=PhotoFile(source).shot,
        pattern=digest_of(options.name),
        number=output.number,
        content=options.content,
        recipe=digest_of(result.recipe),
        settings=settings_digest(source, options),
    )
    mark = provenance.mark if options.keeps_metadata else None
    stars = given_stars(source)
    is_broken_link = target.is_symlink() and not target.exists()
    options = replace(options, overwrite=replacing or (options.overwrite and is_broken_link))
    notices = export(
        photo,
        result.pixels,
        target,
        options,
        progress,
        mark=mark,
        stars=stars,
        steps=result.steps_for(options, part(progress, 0, _LAYERS)),
        light=result.recipe.light,
        frame=output.frame,
    )
    try:
        places = str(real_path(target)), FileStamp.of(target), str(in_real_folder(source))
        own = digest_of(result.own_recipe, *result.recipe.people)
        note_export(Export(provenance, *places, stamp.written, own), replaced)
    except (OSError, RetouchError) as error:
        return (*notices, f"The export is written, but not recorded. {error}")
    return notices
