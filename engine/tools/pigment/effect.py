"""The pigment stage of a site: from a recipe's sliders to a change of density."""

from collections.abc import Iterator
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
from engine.scene.site import EYE_DISTANCE_MM, Site
from engine.scene.tone import TO_OPPONENT
from engine.tools.coverage import halved
from engine.tools.earlier import Left, left_for
from engine.tools.pigment import TOOL
from engine.tools.pigment.separation import STEP, pigments_of, why_no_pigment
from engine.tools.pigment.space import spaces
from engine.tools.pigment.texture import Pigment, PigmentTexture
from engine.tools.shine.highlights import Highlights
from engine.tools.shine.twin import Reflection, reflection_of
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap

# In eye distances.
SKIN_FEATHER = 0.04
_REGION_FEATHER = 0.08
_MARK_MARGIN = 0.012
_TROUGH = 0.008  # to each side of a line

_SHEEN = (0.3, 0.08)  # whitening, in density, from plain sheen to what a pale patch may have
_SHEEN_EDGE = 1.0  # mm

_SLIDERS: dict[Pigment, str] = {"melanin": "melanin", "haemoglobin": "redness"}


def effects(task: Task) -> Iterator[Effect]:
    if _is_wanted(task) and not why_no_pigment(task.site):
        yield Effect(_layer(task, left_for(TOOL, task, STEP), reflection_of(task)))


def _is_wanted(task: Task) -> bool:
    holders: list[Look | Region] = [task.look, *task.site.regions(task.recipe, "include")]
    return any(each.melanin or each.redness for each in holders)


def why_off(task: Task) -> str | None:
    return why_no_pigment(task.site) if _is_wanted(task) else None


def _layer(task: Task, left: Left, reflection: Reflection | None) -> RoiMap:
    site, recipe, look, allowed = task.site, task.recipe, task.look, task.allowed
    regions = site.regions(recipe, "include")

    def density_of(pigment: Pigment, slider: str) -> Density | None:
        overall = getattr(look, slider)
        if not (overall or any(getattr(region, slider) for region in regions)):
            return None
        texture = _texture(left, reflection, pigments_of(site, recipe), pigment, task.progress)
        direction = getattr(spaces(), pigment).unevenness
        tables = site.cache.get((pigment, "tables"), texture, partial(texture.tables, direction))
        amounts = _amounts(site, pigment, overall, regions)
        change = site.cache.get(  # while one slider moves, the other's part is kept
            (pigment, "change"),
            (texture, overall, Same(regions)),
            partial(texture.change, amounts, tables),
        )
        extent = _skin_extent(site) if allowed is None else _skin_extent(site) * halved(allowed)
        return texture.as_density(change, extent * _within(amounts))

    def compute() -> RoiMap:
        densities = [each for each in starmap(density_of, _SLIDERS.items()) if each is not None]
        return RoiMap(site, reduce(cv2.add, densities), STEP)

    inputs = look, recipe.pigments, left, reflection, Same(regions), Same(allowed)
    return site.cache.get("pigment layer", inputs, compute)


def open_skin(site: Site, progress: Progress) -> Floats:
    """Return the weight of each pixel in the pigment maps.

    Moles, scars and birthmarks have none, and so stay. Nor have the troughs of lines, which would
    deepen. Brown marks and freckles are pigment like any other.
    """
    findings = find_all_marks(site, progress)
    shown = findings.shown(Recipe())
    own = by_label(shown & findings.of_kind("mole", "scar", "hair"), findings.labels)
    held = dilate(own | findings.personal, _MARK_MARGIN * site.unit)
    held |= dilate(
        by_label(shown & findings.of_kind("line", "fold"), findings.centres), _TROUGH * site.unit
    )
    return halved((site.skin & ~held).astype(np.float32))


def _texture(
    left: Left,
    reflection: Reflection | None,
    pigments: Pigments,
    pigment: Pigment,
    progress: Progress,
) -> PigmentTexture:
    site = left.site

    def compute() -> PigmentTexture:
        diffuse = shrink(reflection.diffuse if reflection else site.density, STEP)
        weight = site.cache.get("pigment weight", None, lambda: open_skin(site, progress))
        return PigmentTexture(
            diffuse + left.change, weight, pigments, pigment, matt=_matt_share(site)
        )

    return site.cache.get(pigment, (pigments, reflection, left), compute)


def _within(amount: Floats | float) -> Floats | float:
    """The coarse layers reach far. Ease them out where a region's amount ends."""
    if not isinstance(amount, np.ndarray):
        return 1.0
    size = np.abs(amount)
    return np.minimum(size / (blur(size, 8) + np.float32(1e-9)), 1)


def _skin_extent(site: Site) -> Floats:
    def compute() -> Floats:
        return halved(feather(site.skin, SKIN_FEATHER * site.unit))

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
