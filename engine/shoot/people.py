"""Finding the people in a shoot's files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.core.progress import Progress, parts
from engine.core.resources import resource_path
from engine.people.found import FoundFace, FoundFaces, cache_faces, cached_faces
from engine.people.roster import Roster
from engine.recipe import UNTOUCHED, Appearance, Corrections, Recipe
from engine.shoot.kept import open_photo
from engine.shoot.people_file import fingerprint_of, load_people
from engine.shoot.sidecar import load_sidecar
from engine.storage.identity import fingerprint

if TYPE_CHECKING:
    from engine.render import Renderer

_PICTURE = 128  # pixels along a side
_CHILDLIKE = 0.5
_MOST_EXAMPLES = 12  # photos of each person that a new one is compared with


def known_faces(photo: Path, corrections: Corrections) -> FoundFaces | None:
    """Return the photo's faces if they are in the cache."""
    return cached_faces((fingerprint_of(photo), corrections, _models()))


def describe_faces(photo: Path, corrections: Corrections, progress: Progress) -> FoundFaces:
    if known := known_faces(photo, corrections):
        return known
    from engine.render import Renderer

    own = fingerprint_of(photo) or ""
    renderer = Renderer(open_photo(photo))
    recipe = replace(UNTOUCHED, regions=(), corrections=corrections)
    found = FoundFaces(own, _described(renderer, recipe, progress))
    cache_faces((own, corrections, _models()), found)
    return found


def _described(renderer: Renderer, recipe: Recipe, progress: Progress) -> tuple[FoundFace, ...]:
    import cv2

    from engine.people.culling import eye_opening, sharpness
    from engine.people.describing import crop_of, describe
    from engine.scene.crops import Cropper
    from engine.tools.iris import childlikeness

    cropper, faces = Cropper(renderer.photo), []
    sites = {site.head: site for site in renderer.sites(recipe, progress) if site.is_face}
    for head in renderer.heads(recipe):
        progress(1.0, "Finding people")
        box, picture = head.box & cropper.frame, cropper.square(crop_of(head), _PICTURE)
        face = FoundFace(
            head.place,
            (box.left, box.top, box.right, box.bottom),
            describe(cropper, head).astype("float16").tobytes(),
            cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes(),
            childlikeness(sites.get(head)) > _CHILDLIKE,
            eye_opening(head),
            sharpness(renderer.photo, head),
        )
        faces.append(face)
    return tuple(faces)


@cache
def _models() -> str:
    return fingerprint(resource_path("models", "identity.npz"))


def find_all(
    photos: Iterable[Path], progress: Progress, failed: Callable[[Path, RetouchError], None]
) -> dict[Path, FoundFaces]:
    """Describe each photo's faces, with the corrections in its sidecar."""
    photos, found = list(photos), {}
    for photo, share in zip(photos, parts(progress, len(photos)), strict=True):
        share(0.0, "Finding people")
        try:
            recipe = load_sidecar(photo).recipe or UNTOUCHED
            found[photo] = describe_faces(photo, recipe.corrections.of_faces, share)
        except RetouchError as error:
            failed(photo, error)
    return found


def appearances_in(
    photos: Iterable[Path], progress: Progress, roster: Roster | None = None
) -> dict[Path, tuple[Appearance, ...]]:
    """Return each photo's people, by `roster` or else by the folders' files. Nothing is saved.

    Faces are looked at only if something is set for someone, and a photo is new to the roster.
    """
    photos = list(photos)
    if roster is None:
        roster, _, problems = load_people(photos)
        if problems:  # to go on would retouch someone who is to be left untouched
            raise RetouchError(problems[0])
    if not roster.changes_pixels:
        return dict.fromkeys(photos, ())
    if new := [each for each in photos if roster.fingerprints.get(each) != fingerprint_of(each)]:
        from engine.people.matching import grouped

        wanted = dict.fromkeys([*examples_of(roster), *new])
        roster = grouped(roster, find_all(wanted, progress, lambda *_: None))  # its export says why
    return {photo: roster.appearances(photo) for photo in photos}


def examples_of(roster: Roster) -> list[Path]:
    """Return some photos of each kept person, spread over the shoot."""
    examples = []
    for faces in roster.only_kept().faces_by_person().values():
        present = [photo for photo, _ in faces if os.path.exists(photo)]  # noqa: PTH110
        examples += present[:: len(present) // _MOST_EXAMPLES + 1]
    return examples
