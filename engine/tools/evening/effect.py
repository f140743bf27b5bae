"""Even skin, as the renderer calls it."""

from collections.abc import Callable, Iterator

import numpy as np
from msgspec.structs import replace

from engine.core.arrays import Density, Floats, Mask
from engine.core.cache import Same
from engine.core.progress import Progress
from engine.core.raster import blur, by_label, dilate, feather, resize, shrink, times
from engine.detection.flaws import flaws_of
from engine.detection.marks import Findings
from engine.detection.personal import suspicion
from engine.recipe import Method, Recipe
from engine.scene.features import feature_mask
from engine.scene.site import Site
from engine.tools.clear_skin import ClearSkin, clear_skin_of
from engine.tools.coverage import HALF, bare_skin, skin_coverage
from engine.tools.evening.finish import unevenness
from engine.tools.evening.softening import softening
from engine.tools.healing.stage import usual_strengths, usually_healed
from engine.tools.iris import childlikeness
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap, weighted_effect

# Positions of the slider.
_FULLY_EVEN = 0.6  # as in Natural
_SOFTER_FROM = 0.5
_SOFTER_CURVE = 0.7  # a power: Natural softens by a third, and so keeps what retouchers keep
_SURELY = 0.8  # share

# In millimetres.
_EDGE_FEATHER = 0.6
_MARK_MARGIN = 0.8


def effects(task: Task) -> Iterator[Effect]:
    if not (amount := task.scaled(task.look.even_skin)):
        return
    site, skin, method = task.site, clear_skin_of(task), task.recipe.healing.method
    findings, coverage = skin.findings, skin_coverage(task)
    inputs = findings, method
    even = site.cache.get("evening", inputs, lambda: _evening(skin, method, task.progress))
    spared = _spared(findings, task.recipe)
    share = site.cache.get("evening share", (skin, spared.tobytes()), lambda: _share(skin, spared))

    def evened() -> RoiMap:
        return RoiMap(site, times(even, share))

    def softened() -> RoiMap:
        density = shrink(usually_healed(findings, method, task.progress) + even, HALF)
        bare = shrink(share, HALF)
        where = bare * skin.inside * (1 - skin.freckled)
        return RoiMap(site, times(softening(density, bare, skin.mm), where), HALF)

    def weighted(change: Callable[[], RoiMap], weight: float) -> Iterator[Effect]:
        roi_map = site.cache.get(change.__name__, (inputs, Same(share)), change)
        return weighted_effect(roi_map, weight, coverage)

    yield from weighted(evened, min(amount / _FULLY_EVEN, 1))
    if amount > _SOFTER_FROM:
        weight = ((amount - _SOFTER_FROM) / (1 - _SOFTER_FROM)) ** _SOFTER_CURVE
        # What is uneven in a small child's skin is its bloom, and softening makes a doll of it.
        yield from weighted(softened, weight * (1 - childlikeness(task.face_site)))


def _evening(skin: ClearSkin, method: Method, progress: Progress) -> Density:
    """Return the change that evens the skin, once its marks are healed."""
    site, healed = skin.site, usually_healed(skin.findings, method, progress)
    freckled = skin.freckled if skin.findings.is_freckled else None
    return -unevenness(healed, _reached(site), site.mm, freckled)


def _reached(site: Site) -> Mask:
    """Return the skin, with what the mesh takes for a brow where the parser is sure of skin."""

    def compute() -> Mask:
        if site.face is None:
            return site.skin
        at_brows = bare_skin(site) & ~feature_mask(site, site.face, brows=False)
        return site.skin | (
            at_brows & feature_mask(site, site.face) & (site.share("face") > _SURELY)
        )

    return site.cache.get("evened skin", None, compute)


def _spared(findings: Findings, recipe: Recipe) -> Mask:
    """Return, by label, the marks that are not the network's to change.

    It saw them healed as usual, so it has no say on one that the user has since kept or removed.
    """

    def compute() -> Mask:
        usual = usual_strengths(findings) > 0
        removed = findings.strengths(recipe) * recipe.healing.enabled > 0
        own = findings.of_kind("mole", "scar", "freckle") & findings.shown(recipe)
        return own | (usual != removed)

    healing = replace(recipe.healing, amount=bool(recipe.healing.amount))  # not for each frame
    inputs = findings, healing, recipe.choices, Same(recipe.regions)
    return findings.site.cache.get("spared", inputs, compute)


def _share(skin: ClearSkin, spared: Mask) -> Floats:
    """Return how far each pixel may change: not in stubble, nor on the marks that are `spared`."""
    site, findings = skin.site, skin.findings
    held = by_label(spared, findings.labels) | findings.personal
    share = feather(_reached(site), _EDGE_FEATHER * site.mm) * resize(skin.shaven, site.shape)
    if findings.marks:  # what is only suspected of being personal is spared in part
        share *= 1 - suspicion(flaws_of(site))
    if held.any():
        margin = _MARK_MARGIN * site.mm
        share *= np.clip(1 - 2 * blur(dilate(held, margin / 2), margin), 0, 1) * ~held
    return share
