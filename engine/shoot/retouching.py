"""From a photo's path to its retouched pixels, by the edits that are its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from engine.core.arrays import Pixels
from engine.core.errors import NoFaceError, RetouchError
from engine.core.progress import Progress, part
from engine.photo.export_options import ExportOptions
from engine.photo.frame import Framing
from engine.recipe import Appearance, Frame, Recipe
from engine.shoot import finished
from engine.shoot.head_size import frame_for
from engine.shoot.kept import open_photo
from engine.shoot.places import has_places
from engine.shoot.recipe_file import PhotoStamp
from engine.shoot.same_photo import shows, stamp_of
from engine.shoot.sidecar import SavedEdits, load_sidecar, on_todays_raw
from engine.tools import is_idle
from engine.tools.looks import NATURAL, awaits_retouch, retouched

if TYPE_CHECKING:
    from engine.photo.photo import Photo
    from engine.render import Renderer
    from engine.scene.heads import Head

_STRIP_FRAMING = ExportOptions(crop="3:4", head=62)  # room for hair and neck

NoFace = Literal["fail", "keep", "skip"]
NO_FACE_CHOICES: tuple[NoFace, ...] = get_args(NoFace)

_CHANGED = (
    "The picture has changed since it was edited, so its regions and brush strokes may lie in "
    "the wrong places. Open it in the editor, and keep or remove them."
)
_ANOTHERS = (
    "Its regions and brush strokes were placed on another picture, or before this one changed. "
    "Check that they fit."
)

_READING = 0.2  # share of the time


@dataclass(frozen=True)
class Edit:
    """How to come by a photo's recipe."""

    recipe: Recipe | None = None  # None: the photo's sidecar, or else `fallback`
    made_for: PhotoStamp | None = None  # the picture that `recipe` was made on
    fallback: Recipe = NATURAL
    adjust: Callable[[Recipe], Recipe] | None = None  # changes whichever is used; must pickle
    no_face: NoFace = "fail"
    people: tuple[Appearance, ...] = ()  # the shoot's, in this photo
    completes: bool = False  # edits without a retouch, such as a crop alone, get Natural too

    def applied_to(self, saved: SavedEdits) -> Recipe:
        recipe = self.recipe or saved.recipe or self.fallback
        if self.completes and awaits_retouch(recipe):
            recipe = retouched(recipe)
        recipe = recipe if saved.is_baked else recipe.with_people(self.people)
        return self.adjust(recipe) if self.adjust else recipe


@dataclass(frozen=True, eq=False)
class Retouched:
    photo: Photo
    pixels: Pixels
    recipe: Recipe
    own_recipe: Recipe | None  # the photo's edits, before any fallback or flags
    notices: tuple[str, ...]
    faceless: bool = False  # and so unchanged
    steps: Callable[[], Iterable[tuple[str, Pixels]]] = tuple  # renders a PSD's layers
    faces: int = 0  # that were retouched
    heads: Callable[[], Sequence[Head]] = tuple  # finds them, for a crop that goes by them
    ages: Callable[[Progress], Iterable[tuple[str, Pixels]]] | None = None  # renders an Age strip

    def steps_for(self, options: ExportOptions, progress: Progress) -> Iterable[tuple[str, Pixels]]:
        """Return the further pictures that an export may need. Each is rendered when it is read."""
        if options.content != "ages":
            return self.steps()
        if self.ages is None:
            raise NoFaceError
        return self.ages(progress)

    def frame_for(self, options: ExportOptions) -> tuple[Frame, tuple[str, ...]]:
        """Return the frame to deliver, and notices of how it falls short of the options."""
        from engine.photo.instructions import stated_frame

        framing = Framing(self.recipe.frame or stated_frame(self.photo), self.photo.size)
        if options.content == "ages" and not options.crops:
            return frame_for(_STRIP_FRAMING, framing, self.heads())[0], ()
        frame, lack = frame_for(options, framing, self.heads() if options.crops else ())
        return frame, (lack,) if lack else ()


Retoucher = Callable[[Path, Edit, Progress], Retouched]


def retouch_file(source: Path, edit: Edit, progress: Progress) -> Retouched:
    progress(0.0, "Opening")
    with ThreadPoolExecutor(1) as reader:  # the photo is decoded while the engine loads
        reading = reader.submit(open_photo, source)
        # Imported here, so that a worker limits its threads before the libraries start theirs.
        from engine.render import Renderer
    photo = reading.result()
    develop = (
        edit.applied_to(load_sidecar(source, photo)).develop if photo.negative else photo.develop
    )
    result = retouch_with(
        Renderer(photo.developed(develop), frugal=True), source, edit, part(progress, _READING, 1)
    )
    return replace(result, notices=photo.notices + result.notices)


def retouch_with(renderer: Renderer, source: Path, edit: Edit, progress: Progress) -> Retouched:
    """Retouch a photo that is open already, and developed as its recipe says."""
    from engine.shoot.age_strip import age_stages

    photo = renderer.photo
    if edit.recipe and (moved := on_todays_raw(edit.recipe, edit.made_for, photo)):
        edit = replace(edit, recipe=moved, made_for=stamp_of(photo))
    saved = load_sidecar(source, photo)
    recipe = edit.applied_to(saved)
    notices = _checked(edit, saved, recipe, photo)
    steps, heads = partial(renderer.steps, recipe), partial(renderer.heads, recipe)
    ages = partial(age_stages, renderer, recipe)
    result = partial(
        Retouched,
        photo,
        recipe=recipe,
        own_recipe=saved.recipe,
        steps=steps,
        heads=heads,
        ages=ages,
    )
    if kept := finished.recall(photo, recipe):
        return result(kept.pixels(photo), notices=(*notices, *kept.notices), faces=kept.faces)
    try:
        pixels = renderer.pixels(recipe, progress)
    except NoFaceError:
        if edit.no_face != "keep":
            raise
        return Retouched(photo, photo.pixels, recipe, saved.recipe, tuple(notices), faceless=True)
    all_notices, faces = (*notices, *renderer.notices(recipe)), renderer.faces_retouched(recipe)
    return result(pixels, notices=all_notices, faces=faces)


def _checked(edit: Edit, saved: SavedEdits, recipe: Recipe, photo: Photo) -> list[str]:
    """Refuse edits that may not be the ones meant, and return what else there is to know."""
    if edit.recipe is not None:
        foreign = not shows(edit.made_for, photo) if edit.made_for else saved.is_misplaced
        return [_ANOTHERS] if foreign and has_places(edit.recipe) else []
    if saved.problem and saved.recipe is None:  # a default retouch is not what was asked for
        raise RetouchError(saved.problem)
    if saved.is_misplaced and not is_idle(recipe):
        raise RetouchError(_CHANGED)
    return [text for text in (saved.problem, saved.spent) if text]
