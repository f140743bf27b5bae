"""Bringing a recipe that an earlier release stored up to today's form."""

from typing import Any

import msgspec
import numpy as np
from msgspec.structs import asdict, replace

from engine.recipe import (
    UNTOUCHED,
    FaceSettings,
    Frozen,
    Index,
    Look,
    Point,
    Recipe,
    Settings,
    Shine,
)

_RECIPE_2 = (
    "regions", "healing", "choices", "strokes", "look", "faces", "pigments", "shine", "library",
    "eye_distance", "corrections", "reach", "develop", "zones", "off",
)  # fmt: skip
_HEALING_2 = (
    "enabled", "amount", "lines", "folds", "blemishes", "moles", "freckles", "hairs",
    "sensitivity", "method",
)  # fmt: skip
_LOOK_2 = (
    "even_skin", "texture", "shine", "match_body", "dark_circles", "eyes", "teeth", "melanin",
    "redness", "age", "current_age", "age_seed", "sagging", "grey",
)  # fmt: skip


class FaceLook(Frozen, frozen=True):
    """Versions 1 and 2 gave a face a whole copy of the look."""

    look: Look
    place: Point | None = None
    face: Index | None = None


def migrated(recipe: Recipe, looks: tuple[FaceLook, ...], version: int) -> Recipe:
    """Return a recipe of version 1 or 2, whose "face_looks" were `looks`, with the same pixels."""
    # A sidecar that changed nothing was the way to keep Retouch All off a photo.
    is_decided = recipe.healing.enabled or (recipe == UNTOUCHED and not looks)
    if version == 1:
        recipe, looks = _from_version_1(recipe, looks)
    elif recipe.look.even_skin:  # it was given a look, and its marks were switched off
        is_decided = True
    inherited = asdict(recipe.look).items()
    faces = (
        FaceSettings(Settings(**dict(asdict(own.look).items() - inherited)), own.place, own.face)
        for own in looks
    )
    return replace(recipe, faces=tuple(own for own in faces if own.settings), retouched=is_decided)


def as_version_2(recipe: Recipe) -> dict[str, Any]:
    """Return the fields as version 2 had them, and of the later ones those that are in use.

    Records of exports hold a digest of this, which must not change with each new field.
    """
    fields = _in_use(replace(recipe, retouched=False), _RECIPE_2)  # that changes no pixel
    fields["healing"] = _in_use(recipe.healing, _HEALING_2)
    fields["look"] = _in_use(recipe.look, _LOOK_2)
    fields["faces"] = [
        {
            "look": fields["look"] | dict(own.settings),
            "place": own.place,
            "face": own.face,
        }
        for own in recipe.faces
    ]
    return {"face_looks" if name == "faces" else name: value for name, value in fields.items()}


def _in_use(part: msgspec.Struct, old: tuple[str, ...]) -> dict[str, Any]:
    values, unset = asdict(part), asdict(type(part)())
    later = [name for name in values if name not in old and values[name] != unset[name]]
    return {name: values[name] for name in (*old, *later)}


def _from_version_1(
    recipe: Recipe, looks: tuple[FaceLook, ...]
) -> tuple[Recipe, tuple[FaceLook, ...]]:
    """Version 1 knew only clear faces, numbered them from the left, and never left the face.

    The tools that it lacked are at rest in a `Look` that does not name them.
    """

    def of_today(look: Look) -> Look:
        look = replace(look, shine=recipe.shine.amount) if recipe.shine else look
        return replace(look, grey=0.0) if look.age else look  # age left the hair as it was

    looks = tuple(_placed(replace(own, look=of_today(own.look)), recipe) for own in looks)
    shine = recipe.shine and Shine(recipe.shine.crossed)
    return replace(recipe, look=of_today(recipe.look), shine=shine, reach="face"), looks


def _placed(own: FaceLook, recipe: Recipe) -> FaceLook:
    """Tie a look to the regions of its face. With none stored, only the photo can place it."""
    regions = [region for region in recipe.regions or () if region.face == own.face]
    if not regions:
        return own
    x, y = np.median([np.mean(region.points, axis=0) for region in regions], axis=0).tolist()
    return FaceLook(own.look, place=(round(x, 1), round(y, 1)))
