"""The pigment stage of a site: from a recipe's sliders to a change of density."""

from dataclasses import dataclass
from functools import partial
from itertools import groupby
from operator import attrgetter

import cv2
import numpy as np

from engine.aging.limits import why_not_aged
from engine.arrays import Density, Floats
from engine.cache import Same
from engine.detection.survey import whole_survey
from engine.geometry import Grid
from engine.pigment.separation import STEP, pigments_of, why_no_pigment
from engine.pigment.shine import Reflection
from engine.pigment.space import spaces
from engine.pigment.texture import Pigment, PigmentTexture
from engine.progress import Progress
from engine.raster import blur, dilate, feather, shrink
from engine.recipe import Pigments, Recipe, Region
from engine.site import Site

# In eye distances.
SKIN_FEATHER = 0.04
_REGION_FEATHER = 0.08
_MARK_MARGIN = 0.012

_AMOUNT_PER_YEAR = 0.007  # along the direction of age
_SLIDERS: dict[Pigment, str] = {"melanin": "melanin", "haemoglobin": "redness"}


@dataclass(frozen=True, eq=False)
class PigmentLayer:
    site: Site
    density: Density  # to add, at half the analysis scale

    def add_to(self, change: Density, grid: Grid) -> None:
        change += self.site.sample(self.density, grid, step=STEP)


def pigment_layer(
    site: Site,
    recipe: Recipe,
    reflection: Reflection | None,
    allowed: Floats | None,
    progress: Progress,
) -> PigmentLayer | None:
    inputs = recipe.look_of(site.face_index), recipe.pigments, reflection
    return site.cache.get(
        "pigment layer",
        (*inputs, Same(site.regions(recipe, "include")), Same(allowed)),
        lambda: _layer(site, recipe, reflection, allowed, progress),
    )


def _layer(
    site: Site,
    recipe: Recipe,
    reflection: Reflection | None,
    allowed: Floats | None,
    progress: Progress,
) -> PigmentLayer | None:
    look = recipe.look_of(site.face_index)
    regions = site.regions(recipe, "include")
    total = None
    for pigment, slider in _SLIDERS.items():
        overall = getattr(look, slider)
        own = any(getattr(region, slider) for region in regions)
        years = look.age if pigment == "melanin" and not why_not_aged(site.face) else 0
        if not (overall or years or own) or why_no_pigment(site):
            continue
        texture = _texture(site, reflection, pigments_of(site, recipe), pigment, progress)
        space = getattr(spaces(), pigment)
        change = np.zeros(_skin_extent(site).shape, np.float32)
        slid = _amounts(site, pigment, overall, regions)
        for direction, amount in (
            (space.unevenness, slid),
            (space.age, np.full_like(change, years * _AMOUNT_PER_YEAR)),
        ):
            if amount.any():
                tables = site.cache.get(
                    (pigment, direction), texture, partial(texture.tables, direction)
                )
                change += texture.change(amount, tables)
        extent = _skin_extent(site) if allowed is None else _skin_extent(site) * _halved(allowed)
        density = texture.as_density(change, extent if years else extent * _within(slid))
        total = density if total is None else total + density
    return None if total is None else PigmentLayer(site, total)


def open_skin(site: Site, progress: Progress) -> Floats:
    """Return the weight of each pixel in the pigment maps.

    Marks have none. So moles stay, lines do not deepen, and a healed pimple leaves no ghost.
    """
    findings = whole_survey(site, progress)
    marked = findings.shown(Recipe()).take(findings.labels)
    return _halved((site.skin & ~dilate(marked, _MARK_MARGIN * site.unit)).astype(np.float32))


def _texture(
    site: Site,
    reflection: Reflection | None,
    pigments: Pigments,
    pigment: Pigment,
    progress: Progress,
) -> PigmentTexture:
    diffuse = reflection.diffuse if reflection else site.density
    return site.cache.get(
        pigment,
        (pigments, reflection),
        lambda: PigmentTexture(shrink(diffuse, STEP), open_skin(site, progress), pigments, pigment),
    )


def _within(amount: Floats) -> Floats | float:
    """The coarse layers reach far. Ease them out where a region's amount ends."""
    size = np.abs(amount)
    low, high, *_ = cv2.minMaxLoc(size)
    return (
        float(high > 0) if low == high else np.minimum(size / (blur(size, 8) + np.float32(1e-9)), 1)
    )


def _halved(share: Floats) -> Floats:
    """Shrink a share so that enlarging it again spills nothing into where it was 0."""
    return shrink(cv2.erode(share, np.ones((5, 5), np.uint8)), STEP)


def _skin_extent(site: Site) -> Floats:
    return site.cache.get(
        "pigment extent", None, lambda: _halved(feather(site.skin, SKIN_FEATHER * site.unit))
    )


def _amounts(site: Site, pigment: Pigment, overall: float, regions: list[Region]) -> Floats:
    """Return the slider's position at each pixel. A region's own eases in from its edge."""
    slider = _SLIDERS[pigment]
    groups = [tuple(r.points for r in regions)] if site.face is None else []
    values = [overall] if site.face is None else []
    # Neighbours with the same value are eased as one, so that no seam runs between them.
    for value, run in groupby(
        (r for r in regions if getattr(r, slider) is not None), attrgetter(slider)
    ):
        groups.append(tuple(region.points for region in run))
        values.append(value)
    shares = site.cache.get(
        (pigment, "regions"),
        tuple(groups),
        lambda: [_halved(feather(site.inside(*g), _REGION_FEATHER * site.unit)) for g in groups],
    )
    amounts = np.full_like(_skin_extent(site), overall if site.face else 0)
    for value, share in zip(values, shares, strict=True):
        amounts += (np.float32(value) - amounts) * share
    return amounts
