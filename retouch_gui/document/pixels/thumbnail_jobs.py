"""Rendering a photo that is not on the canvas, and keeping small pictures of the result."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.core.processes import DIED, IdleProcess
from engine.core.progress import Cancelled, Progress, part
from engine.recipe import UNTOUCHED, Recipe
from engine.storage.identity import FileState
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.rendering import rendered_and_kept
from retouch_gui.workers import explained

if TYPE_CHECKING:
    from engine.preview.thumbnails import ThumbnailStore

Keep = Callable[[object, bytes], None]
Found = tuple[FileState | None, int]
"""The file's state, and its number of faces."""


class ThumbnailKey(NamedTuple):
    """Names one small picture."""

    path: Path
    state: FileState | None
    profile: str | None  # of the display
    recipe: Recipe  # without its light and frame, which are applied as it is loaded
    face: int | None  # None: the whole photo


@cache
def store() -> ThumbnailStore:
    from engine.preview.thumbnails import ThumbnailStore

    return ThumbnailStore()


def before(recipe: Recipe) -> Recipe:
    """Return what is left of a recipe in the "before" picture."""
    return replace(UNTOUCHED, develop=recipe.develop, corrections=recipe.corrections)


def known_face_count(path: Path, state: FileState | None) -> int | None:
    """Return how many faces the photo had when it was last rendered."""
    count = store().get((path, state)) or b""
    return int(count) if count.isdigit() else None


def render_thumbnails(
    opened: OpenPhoto, recipe: Recipe, progress: Progress, keep: Keep | None = None
) -> int:
    """Render the recipe, keep its thumbnails before and after, and return the number of faces."""
    from engine.preview.thumbnails import square_round, thumbnail_of

    keep = keep or store().put
    with opened.renderer() as renderer:
        heads = opened.heads = renderer.heads(recipe, part(progress, 0, 0.3))
    frame = opened.result = rendered_and_kept(opened, recipe, part(progress, 0.3, 0.95))
    boxes: dict[int | None, Box] = {None: opened.frame}
    boxes |= {face: square_round(head.box, opened.frame) for face, head in enumerate(heads)}
    for shown, patches in {before(recipe): (), recipe.retouch_alone: frame.patches}.items():
        for face, box in boxes.items():
            progress(1.0, "Rendering")
            thumbnail = ThumbnailKey(opened.path, opened.state, opened.profile, shown, face)
            keep(thumbnail, thumbnail_of(opened.original, patches, box))
    keep((opened.path, opened.state), b"%d" % len(heads))
    opened.thumbnailed = recipe
    return len(heads)


def open_and_render(
    path: Path, profile: str | None, recipe: Recipe, progress: Progress, keep: Keep | None = None
) -> Found:
    """The pixels are let go."""
    opened = OpenPhoto(path, profile, recipe, part(progress, 0, 0.2))
    return opened.state, render_thumbnails(opened, recipe, part(progress, 0.2, 1), keep)


class ThumbnailProcess:
    """Does the same in another process, which leaves the window as quick as when it is idle."""

    def __init__(self) -> None:
        self._process = IdleProcess(_render_in_process)
        self.dismiss = self._process.dismiss

    def open_and_render(
        self, path: Path, profile: str | None, recipe: Recipe, progress: Progress
    ) -> Found:
        answer = self._process.run((path, profile, recipe), progress)
        if answer is None:
            raise RetouchError(DIED)
        if isinstance(answer, RetouchError):
            raise answer
        found, thumbnails = answer
        for key, thumbnail in thumbnails.items():
            store().put(key, thumbnail)
        return found


def _render_in_process(
    task: tuple[Path, str | None, Recipe], progress: Progress
) -> tuple[Found, dict[object, bytes]] | RetouchError:
    thumbnails: dict[object, bytes] = {}  # sent back, since there may be no disk to keep them on
    try:
        return open_and_render(*task, progress, thumbnails.__setitem__), thumbnails
    except Cancelled:
        raise
    except Exception as error:
        return explained(error)
