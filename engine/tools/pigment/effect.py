"""The pigment stage of a site: from a recipe's sliders to a change of density."""

from collections.abc import Hashable, Iterator
from functools import partial, reduce
from itertools import groupby, starmap
from operator import attrgetter

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import Same
from engine.core.progress import Progress
from engine.core.raster import blur, by_label, dilate, feather, shrink, smoothstep
from engine.detection.pipeline import find_all_marks
from engine.recipe import Look, Pigments, Recipe, Region
from engine.scene.limits import why_not_aged
from engine.scene.site import EYE_DISTANCE_MM, Site
from engine.scene.tone import TO_OPPONENT
from engine.tools.coverage import halved
from engine.tools.healing.footprint import flush_of
from engine.tools.pigment.separation import STEP, pigments_of, why_no_pigment
from engine.tools.pigment.space import Direction, spaces
from engine.tools.pigment.texture import Pigment, PigmentTexture
from engine.tools.shine.highlights import Highlights
from engine.tools.shine.twin import Reflection, reflection_of
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap

# In eye distances.
SKIN_FEATHER = 0.04
_REGION_FEATHER = 0.08
_MARK_MARGIN = 0.012

_SHEEN = (0.3, 0.08)  # whitening, in density, from plain sheen to what a pale patch may have
_SHEEN_EDGE = 1.0  # mm

_AMOUNT_PER_YEAR = 0.007  # along the direction of age
_SLIDERS: dict[Pigment, str] = {"melanin": "melanin", "haemoglobin": "redness"}


def effects(task: Task) -> Iterator[Effect]:
    if layer := _layer(task.site, task.recipe, reflection_of(task), task.allowed, task.progress):
        yield Effect(layer)


def why_off(task: Task) -> str | None:
    holders: list[Look | Region] = [task.look, *task.site.regions(task.recipe, "include")]
    wanted = any(each.melanin or each.redness for each in holders)
    return why_no_pigment(task.site) if wanted else None


def _layer(
    site: Site,
    recipe: Recipe,
    reflection: Reflection | None,
    allowed: Floats | None,
    progress: Progress,
) -> RoiMap | None:
    look, regions = site.look(recipe), site.regions(recipe, "include")

    def density_of(pigment: Pigment, slider: str) -> Density | None:
        overall = getattr(look, slider)
        own = any(getattr(region, slider) for region in regions)
        years = (
            look.age if pigment == "melanin" and site.face and not why_not_aged(site.head) else 0
        )
        if not (overall or years or own) or why_no_pigment(site):
            return None
        texture = _texture(site, reflection, pigments_of(site, recipe), pigment, progress)
        space, slid = getattr(spaces(), pigment), _amounts(site, pigment, overall, regions)
        moved = partial(_moved, site, pigment, texture)
        change = moved(space.unevenness, slid, (overall, Same(regions)))
        if years:
            change = change + moved(space.age, years * _AMOUNT_PER_YEAR, years)
        extent = _skin_extent(site) if allowed is None else _skin_extent(site) * halved(allowed)
        return texture.as_density(change, extent if years else extent * _within(slid))

    def compute() -> RoiMap | None:
        densities = [each for each in starmap(density_of, _SLIDERS.items()) if each is not None]
        return RoiMap(site, reduce(cv2.add, densities), STEP) if densities else None

    inputs = look, recipe.pigments, reflection, Same(regions), Same(allowed)
    return site.cache.get("pigment layer", inputs, compute)


def _moved(
    site: Site,
    pigment: Pigment,
    texture: PigmentTexture,
    direction: Direction,
    amount: Floats | float,
    inputs: Hashable,
) -> Floats:
    """Return the pigment to add. While one slider moves, the other's part is kept."""
    tables = site.cache.get((pigment, direction), texture, partial(texture.tables, direction))
    change = partial(texture.change, amount, tables)
    return site.cache.get((pigment, direction, "change"), (texture, inputs), change)


def open_skin(site: Site, progress: Progress) -> Floats:
    """Return the weight of each pixel in the pigment maps.

    Marks have none. So moles and birthmarks stay, lines do not deepen, and a healed pimple leaves
    no ghost.
    """
    findings = find_all_marks(site, progress)
    marked = by_label(findings.shown(Recipe()), findings.labels) | findings.personal
    return halved((site.skin & ~dilate(marked, _MARK_MARGIN * site.unit)).astype(np.float32))


def _texture(
    site: Site,
    reflection: Reflection | None,
    pigments: Pigments,
    pigment: Pigment,
    progress: Progress,
) -> PigmentTexture:
    def compute() -> PigmentTexture:
        diffuse = reflection.diffuse if reflection else site.density
        unflushed = 1 - flush_of(find_all_marks(site, progress))
        weight = open_skin(site, progress) * unflushed * _matt_share(site)
        return PigmentTexture(shrink(diffuse, STEP), weight, pigments, pigment)

    return site.cache.get(pigment, (pigments, reflection), compute)


def _within(amount: Floats | float) -> Floats | float:
    """The coarse layers reach far. Ease them out where a region's amount ends."""
    if not isinstance(amount, np.ndarray):
        return 1.0
    size = np.abs(amount)
    return np.minimum(size / (blur(size, 8) + np.float32(1e-9)), 1)


def _skin_extent(site: Site) -> Floats:
    def compute() -> Floats:
        return halved(feather(site.skin, SKIN_FEATHER * site.unit)) * _matt_share(site)

    return site.cache.get("pigment extent", None, compute)


def _matt_share(site: Site) -> Floats:
    """Return 0 in sheen. It looks like a lack of pigment, and would be painted over."""

    def compute() -> Floats:
        colours = cv2.transform(shrink(site.density, STEP), TO_OPPONENT)
        mm = site.unit / STEP / EYE_DISTANCE_MM
        found = Highlights(colours, shrink(site.skin.astype(np.float32), STEP), mm)
        return blur(smoothstep(found.whitened, *_SHEEN), _SHEEN_EDGE * mm)

    return site.cache.get("matt share", None, compute)


def _amounts(site: Site, pigment: Pigment, overall: float, regions: list[Region]) -> Floats | float:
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
    if not groups:
        return overall
    shares = site.cache.get(
        (pigment, "regions"),
        tuple(groups),
        lambda: [halved(feather(site.inside(*g), _REGION_FEATHER * site.unit)) for g in groups],
    )
    amounts = np.full_like(_skin_extent(site), overall if site.face else 0)
    for value, share in zip(values, shares, strict=True):
        amounts += (np.float32(value) - amounts) * share
    return amounts
