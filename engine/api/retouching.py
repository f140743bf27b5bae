"""The public functions that render a recipe."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from engine.api.checks import check_mask, check_range, checked_pixels
from engine.core.arrays import Mask, Pixels
from engine.core.errors import NoFaceError, RetouchError
from engine.core.raster import bounds, by_label, resize
from engine.photo.photo import Photo
from engine.recipe import (
    GREATEST_AGE,
    OLDEST_SHIFT,
    UNTOUCHED,
    YOUNGEST_SHIFT,
    Healing,
    Look,
    Recipe,
    Region,
)
from engine.render import Renderer
from engine.scene.limits import why_not_aged
from engine.tools import is_idle
from engine.tools.looks import LOOKS, LookName, with_look


@dataclass(frozen=True, eq=False)
class Detection:
    """Masks of the image's height and width."""

    wrinkles: Mask  # lines and expression folds
    spots: Mask  # blemishes, moles and freckles


def detect(image: Pixels, skin: Mask | None = None) -> Detection:
    """Find wrinkles and spots.

    With ``skin=None`` the skin of every face is searched, and `NoFaceError` is raised if there
    is none. Eyes, lips and hair are left out of a given `skin` too.
    """
    renderer, recipe = _prepare(image, skin, Recipe())
    found = Detection(*np.zeros((2, *image.shape[:2]), np.bool_))
    for findings in renderer.findings(recipe):
        box, listed = findings.site.box, findings.listed(recipe)
        is_wrinkle = findings.of_kind("line", "fold")
        is_spot = findings.of_kind("blemish", "mole", "freckle")
        for mask, kinds in (found.wrinkles, is_wrinkle), (found.spots, is_spot):
            mask[box.slices] |= resize(by_label(listed & kinds, findings.labels), box.shape)
    if skin is not None:
        return Detection(found.wrinkles & skin, found.spots & skin)
    return found


def retouch(image: Pixels, skin: Mask | None = None, look: LookName = "natural") -> Pixels:
    """Do what the Retouch button does: heal, even the skin, tame shine, and lift eyes and teeth.

    `look` is "subtle", "natural" or "polished". Each tool goes only as far as that face needs.
    `skin` is as in `detect`, so eyes and teeth change only if it covers them.
    """
    if look not in LOOKS:
        raise ValueError(f"look must be one of {', '.join(LOOKS)}, not {look!r}")
    return _render(image, skin, with_look(Recipe(), look))


def heal(image: Pixels, skin: Mask | None = None, strength: float = Healing().amount) -> Pixels:
    """Remove blemishes, fade lines and soften folds. Moles and freckles stay.

    `strength` runs from 0, the original, to 1, where lines are gone too. The default is the
    natural look. `skin` is as in `detect`.
    """
    check_range("strength", strength, 0, 1)
    healing = Healing(enabled=strength > 0, amount=float(strength))
    return _render(image, skin, Recipe(healing=healing))


def shift_melanin(image: Pixels, amount: float, skin: Mask | None = None) -> Pixels:
    """Even out pigment (`amount` down to -1) or mottle it (up to 1), keeping tone and pores.

    `skin` is as in `detect`. A black-and-white image has no pigment to tell, and comes back as
    it is.
    """
    check_range("amount", amount, -1, 1)
    return _render(image, skin, replace(UNTOUCHED, look=Look(melanin=float(amount))))


def shift_age(image: Pixels, years: float, age: float | None = None) -> Pixels:
    """Make every face older or younger by `years`, from -30 to 40.

    `age` is the subject's, if known. Raises `NoFaceError` if there is no face, and
    `RetouchError` if every face is turned too far.
    """
    check_range("years", years, YOUNGEST_SHIFT, OLDEST_SHIFT)
    if age is not None:
        check_range("age", age, 0, GREATEST_AGE)
    look = Look(age=float(years), current_age=None if age is None else float(age))
    return _render(image, None, replace(UNTOUCHED, look=look))


def _render(image: Pixels, skin: Mask | None, recipe: Recipe) -> Pixels:
    renderer, recipe = _prepare(image, skin, recipe)
    if recipe.look.age:
        reasons = [why_not_aged(head) for head in renderer.heads()]
        if all(reasons):
            raise RetouchError(reasons[0])
    edited = renderer.pixels(recipe)
    changed = None if skin is None else skin[..., None]
    if edited.dtype != image.dtype:  # other floats keep their own bits where nothing changed
        differs = edited != renderer.photo.pixels
        changed = differs if changed is None else differs & changed
    return edited if changed is None else np.where(changed, edited, image).astype(image.dtype)


def _prepare(image: Pixels, skin: Mask | None, recipe: Recipe) -> tuple[Renderer, Recipe]:
    photo = Photo(checked_pixels(image))
    if skin is not None:
        check_mask("skin", skin, image)
    renderer = Renderer(photo, skin=skin, frugal=True)
    if is_idle(recipe):
        return renderer, recipe
    if skin is None:
        if not renderer.heads():
            raise NoFaceError("No face found. Pass a mask of the skin.")
        return renderer, recipe
    if not skin.any():
        return renderer, replace(recipe, regions=())
    # The mask cuts this rectangle to shape. A face's zones lie on top, each fitted by itself.
    zones = renderer.proposed_regions()
    return renderer, replace(recipe, regions=(Region(len(zones), bounds(skin).corners), *zones))
