"""Stray hairs on skin. The strand network takes each out whole, over brows and lips too."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import (
    GREY,
    blur,
    by_label,
    components,
    dilate,
    distance_to,
    enlarge,
    erode,
    mix,
    resize,
    shrink,
    smoothstep,
    spread_labels,
    times,
)
from engine.detection.marks import Findings, kind_strengths
from engine.scene.hair_matte import find_strands
from engine.scene.site import EYE_DISTANCE_MM, Roi, Site
from engine.scene.strand_planes import FINEST
from engine.tools.coverage import HALF
from engine.tools.healing.stage import HealLayer
from engine.tools.removal import Removal, removal_effects
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap

_TRACE = 0.015  # density, from which the network has seen a hair
_SHORTEST_MM = 7  # on skin; a lash, stubble or a brow's own hair is shorter
_THICKEST_MM = 4  # of a wisp; more is part of the hairstyle
_GAP_MM = 1  # that a hair may have where it catches the light
_ROOT_MM = 3  # over which it fades in from the hairstyle
_OFF_THE_FACE_MM = 60  # from the head's hair; farther away it is the body's own
_BESIDE_MARK_MM = 1.5
_HAIRY = 0.3  # share of a wisp in which single hairs were seen


@dataclass(frozen=True, eq=False)
class _Strays:
    removal: Removal
    share: Floats  # in the site's analysis image


def stray_effects(task: Task, findings: Findings, healed: HealLayer | None) -> Iterator[Effect]:
    """Yield their removal, wherever the repair of other marks has left them."""
    site, recipe = task.site, task.recipe
    if not (recipe.healing.hairs or recipe.choices):
        return
    slider, is_hair = kind_strengths(recipe.healing)["hair"], findings.of_kind("hair")
    chosen = {label: gone for label, gone in findings.chosen(recipe).items() if is_hair[label]}
    if not (slider or any(chosen.values())):
        return
    if not (strays := site.cache.get("strays", findings, lambda: _find_strays(findings))):
        return
    regions = {region.id: region.strength for region in site.regions(recipe, "include")}
    strengths = np.array(
        [0, *(regions.get(n, 0) for n in range(max(regions, default=0) + 1))], np.float32
    )
    nearest = site.cache.get(
        "nearest region", findings, lambda: spread_labels(findings.regions + 1)[0]
    )
    share = by_label(strengths * np.float32(slider), nearest)
    for label, gone in chosen.items():
        share[dilate(findings.labels == label, _BESIDE_MARK_MM * site.mm)] = gone
    if healed:  # a repair keeps the hairs that are marks, and replaces all else
        share *= np.maximum(
            1 - healed.repair.strength_map(healed.strengths), by_label(is_hair, findings.labels)
        )
    roi = strays.removal.change.roi
    share = resize(share * strays.share, [-(-side // HALF) for side in roi.shape])
    yield from removal_effects(task, strays.removal, RoiMap(roi, share, HALF), 1.0)


def _find_strays(findings: Findings) -> _Strays | None:
    site = findings.site
    parsed, radius = site.parts.rough(site, "hair"), _THICKEST_MM * site.mm / 2
    style = dilate(erode(parsed > 0.5, radius), radius)
    from_style = distance_to(style) / np.float32(site.mm)
    skin = site.skin & (findings.regions >= 0)
    if site.head and not site.is_face:
        skin &= from_style < _OFF_THE_FACE_MM
    if not skin.any():
        return None
    roi = Roi(site.photo, site.box, site.eye_distance, most_unit=FINEST * EYE_DISTANCE_MM)
    loose = _loose_hairs(
        roi, blur(style, site.mm), dilate(skin, _SHORTEST_MM * site.mm), site.share("brow")
    )
    seen = smoothstep(np.abs(mix(loose, GREY)), _TRACE, 2 * _TRACE)
    whole = _long_on_skin(resize(seen, site.shape) > 0.2, skin, site)
    if not whole.any():
        return None
    spared = np.maximum(site.share("eye", "worn", "beard"), findings.personal)
    share = blur(whole & site.territory, 1) * (1 - spared) * smoothstep(from_style, 0, _ROOT_MM)
    crisp = RoiMap(roi, seen * np.float32(roi.zoom < 1))
    return _Strays(Removal(RoiMap(roi, -loose), crisp, resize(skin & ~whole, roi.shape)), share)


def _loose_hairs(roi: Roi, style: Floats, where: Mask, brows: Floats) -> Density:
    """At half the size, what is left of a wisp looks like one hair, and goes too."""
    _, loose = find_strands(roi.density, roi.mm, resize(style, roi.shape), resize(where, roi.shape))
    left = shrink(roi.density - loose, HALF)
    _, wisps = find_strands(left, roi.mm, resize(style, left.shape), resize(where, left.shape))
    # So does a wrinkle, but that has no single hairs along it.
    hairs = blur(shrink(np.abs(mix(loose, GREY)), HALF), roi.mm / HALF) > _TRACE / 2
    labels, _ = components(np.abs(mix(wisps, GREY)) > _TRACE)
    along = np.bincount(labels.ravel(), hairs.ravel()) / np.bincount(labels.ravel()).clip(1)
    is_wisp = dilate(by_label(along > _HAIRY, labels) & (labels > 0), HALF)
    share = blur(is_wisp | hairs, 1) * (1 - resize(brows, left.shape))  # a brow's tail is one too
    return loose + enlarge(times(wisps, share), HALF, roi.shape)


def _long_on_skin(seen: Mask, skin: Mask, site: Site) -> Mask:
    labels, boxes = components(near := dilate(seen, _GAP_MM * site.mm))
    on_skin = np.bincount(labels[near & skin], minlength=len(boxes) + 1)
    return by_label(on_skin > 2 * _GAP_MM * _SHORTEST_MM * site.mm**2, labels)
