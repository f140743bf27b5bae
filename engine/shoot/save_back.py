"""Writing a retouch into the photo's own file, for the program that handed it over.

This alone replaces an original, and only once an exact copy of it is safe.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from engine.core.errors import RetouchError
from engine.core.progress import Cancelled, Progress, part, silent
from engine.photo.export_options import FORMATS, ExportOptions
from engine.recipe import NO_LIGHT, Frame
from engine.shoot.batch import outcome_of
from engine.shoot.jobs import BatchJob, Outcome
from engine.shoot.kept import (
    Kept,
    copies_named,
    copy_path,
    kept_of,
    note_kept,
    saves_to,
)
from engine.shoot.places import has_places
from engine.shoot.recipe_file import SavedBack, digest_of, write_recipe_file
from engine.shoot.retouching import Retouched, Retoucher, retouch_file
from engine.shoot.same_photo import PhotoFile, stamp_of
from engine.shoot.sidecar import keeping_sidecar, load_sidecar, note_saved_back
from engine.shoot.sidecar_places import SUFFIX
from engine.storage.atomic import atomic_file, atomic_path, sync_folder
from engine.storage.attributes import take_attributes
from engine.storage.identity import FileStamp, FileState, file_state, real_path
from engine.storage.reading import UNREADABLE, open_file
from engine.storage.records import taking_turns
from engine.tools import is_idle

FLATTENING = "It has layers or further pages, which saving back would flatten."
_UNFRAMED = "It keeps its size: its crop and turn count only for exports."

_RETOUCHING = 0.7  # share of the time


def why_not_saved_back(path: Path) -> str | None:
    """Return what can be told against it without decoding the photo."""
    from engine.photo.formats import identify

    with suppress(*UNREADABLE), open_file(path) as file:  # opening it will say what is wrong
        if (kind := identify(file, path)) not in FORMATS:
            name = kind if kind == "raw" else kind.upper()
            return f"Retouch never writes into {name} files. Export it instead."
    return None


def would_flatten(path: Path) -> bool:
    from engine.photo.facts import read_metadata
    from engine.photo.metadata.extras import Extra

    metadata = read_metadata(path)
    return bool(metadata.extras & {Extra.LAYERS, Extra.MORE_PICTURES})


def save_back(
    job: BatchJob,
    progress: Progress = silent,
    retoucher: Retoucher = retouch_file,
    *,
    flatten: bool = False,
    reframe: ExportOptions | None = None,
) -> list[Outcome]:
    """Retouch the job's photo from its untouched pixels, and write that over its file.

    The file keeps its size. With `reframe` it gets the photo's frame, or those options' crop.
    """
    try:
        return [_save_back(job, progress, retoucher, flatten, reframe)]
    except Cancelled:
        raise
    except Exception as error:  # even a fault of ours must not stop the other photos
        return [outcome_of(job, error)]


def revert(path: Path) -> None:
    """Give a photo that was saved back the exact bytes that it had before. Its edits stay."""
    state, kept = file_state(path), kept_of(path)
    if kept is None:
        raise RetouchError(f"Cannot revert {path}: {_why_not_reverted(path)}")
    with keeping_sidecar(path), _replacing(path, state) as temporary:
        shutil.copyfile(kept.copy, temporary)
        if FileStamp.of(temporary).digest != kept.original.digest:
            raise RetouchError(f"Cannot revert {path}: its copy {kept.copy} is damaged.")


def _save_back(
    job: BatchJob,
    progress: Progress,
    retoucher: Retoucher,
    flatten: bool,
    reframe: ExportOptions | None,
) -> Outcome:
    from engine.photo.export import why_not_written_back

    path = job.source
    state, saved = file_state(path), load_sidecar(path)
    if saved.is_baked and job.edit.adjust:  # the same flags again would retouch it twice
        return Outcome(path, "skipped", f"{path} was skipped. {saved.spent}", reason="there")
    if reason := why_not_saved_back(path):
        raise RetouchError(reason)
    if not flatten and would_flatten(path):
        raise RetouchError(f"{FLATTENING} Allow that with --flatten.")
    result = retoucher(path, job.edit, part(progress, 0, _RETOUCHING))
    frame, remarks = result.frame_for(reframe) if reframe else (None, ())
    remarks += (_UNFRAMED,) if result.recipe.frame and not reframe else ()
    result = replace(result, steps=tuple, heads=tuple, notices=result.notices + remarks)
    if reason := why_not_written_back(result.photo):
        raise RetouchError(reason)
    earlier = kept_of(path)
    is_reframed = reframe and (reframe.crops or result.recipe.frame)
    is_alike = result.recipe.light == NO_LIGHT and not is_reframed
    if earlier is None and is_alike and (result.faceless or is_idle(result.recipe)):
        why = "it shows no face" if result.faceless else "no edit changes it"
        return Outcome(path, "skipped", f"{path} stays as it is: {why}.", reason="no edits")
    if job.edit.adjust is None:  # no flags: the editor saves its own edits, and may be ahead
        result = replace(result, own_recipe=result.recipe.with_people(()))
    notices = (
        *result.notices,
        *_write(path, state, result, frame, earlier, part(progress, _RETOUCHING, 1)),
    )
    named = tuple(f"{path}: {notice}" for notice in notices)
    return Outcome(path, "done", f"{path} is saved back.", path, notices=named, faces=result.faces)


def _write(
    path: Path,
    state: FileState | None,
    result: Retouched,
    frame: Frame | None,
    earlier: Kept | None,
    progress: Progress,
) -> tuple[str, ...]:
    from engine.photo.export import write_back

    real = real_path(path)
    with keeping_sidecar(path), _replacing(path, state) as temporary:
        notices = write_back(
            result.photo, result.pixels, temporary, progress, light=result.recipe.light, frame=frame
        )
        checksum = PhotoFile(temporary).checksum
        if checksum is None:
            raise RetouchError("The new file did not read back, so the photo stays as it is.")
        # All that leads back to the untouched file is on the disk before the photo changes.
        with taking_turns("originals"):
            original, name = (earlier.original, earlier.name) if earlier else _keep(real)
            written = FileStamp.of(temporary)
            kept = Kept(str(real), original, name, written, checksum, digest_of(result.recipe))
            if not original.fits(kept.copy):
                raise RetouchError(f"Its untouched copy {kept.copy} is damaged or gone.")
            note_kept(kept)
            notices += _set_aside(result, kept)
            holding = SavedBack(written.fingerprint, checksum)
            write_recipe_file(kept.edits_copy, result.recipe, stamp_of(result.photo))
            note_saved_back(path, result.own_recipe, result.recipe, result.photo, holding)
    return notices


def _set_aside(result: Retouched, kept: Kept) -> tuple[str, ...]:
    """Flags can replace the regions and strokes that the sidecar had. Those must not be lost."""
    own = result.own_recipe
    if own is None or not has_places(own) or own == result.recipe.with_people(()):
        return ()
    former = kept.copy.with_name(f"{digest_of(own)}{SUFFIX}")
    if not former.exists():
        write_recipe_file(former, own)
    return (f"The flags have changed its edits. The former ones are in {former}.",)


def _keep(path: Path) -> tuple[FileStamp, str]:
    stamp = FileStamp.of(path)
    copy = copy_path(stamp, path.name)
    with open_file(path) as original, atomic_file(copy, overwrite=True) as file:
        shutil.copyfileobj(original, file, 2**20)
    for folder in copy.parents[:3]:  # up to the data folder; the photo may be on another disk
        sync_folder(folder)
    return stamp, path.name


@contextmanager
def _replacing(path: Path, state: FileState | None) -> Iterator[Path]:
    """Yield a path whose file takes the photo's place, unless that has changed since `state`."""
    real = real_path(path)
    if not os.access(real, os.W_OK):
        raise RetouchError(f"Cannot write {path}: it is locked or read-only.")

    def refuse_if_changed() -> None:
        if file_state(real) != state:
            raise RetouchError(f"Another program has just written {path}, so it stays as it is.")

    with atomic_path(real, overwrite=True, last_check=refuse_if_changed) as temporary:
        yield temporary
        take_attributes(temporary, real)


def _why_not_reverted(path: Path) -> str:
    latest = next(iter(saves_to(path)), None)
    if not path.is_file():
        return "there is no such file."
    if latest is None and (namesakes := copies_named(real_path(path).name)):
        return f"no record says that it was saved back. A copy of that name is {namesakes[0]}."
    if latest is None:
        return "it was not saved back on this computer."
    if latest.original.fits(path):
        return "it is the untouched file already."
    if not latest.copy.is_file():
        return "its untouched copy was cleared."
    return f"another program has changed it, and that work would be lost. See {latest.copy}."
