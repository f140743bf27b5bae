"""How much of a tool each place gets: that depends on the regions, and on what is protected."""

import cv2
import numpy as np

from engine.core.arrays import Floats, Labels, Mask
from engine.core.cache import Same
from engine.core.geometry import Box
from engine.core.raster import by_label, feather, masked_blur, shrink, smoothstep
from engine.scene.features import feature_mask
from engine.scene.site import Roi, Site
from engine.tools.task import Task, once
from engine.tools.weighted import RoiMap

HALF = 2
"""The step of what needs only 2 px/mm. Finer than that, skin is pores and noise."""

_BLEND = 0.04  # eye distances over which one region's strength gives way to the next

_EDGE_FADE = 0.5, 0.95  # share of the nearby skin that is in a region
_FEATURE_FEATHER = 0.01  # eye distances


def halved(share: Floats) -> Floats:
    """Shrink a share so that enlarging it again spills nothing into where it was 0."""
    return shrink(cv2.erode(share, np.ones((5, 5), np.uint8)), HALF)


def bare_skin(site: Site) -> Mask:
    """Return the skin with the margins that healing keeps round the features.

    A broad change that stopped at those would leave a rim.
    """

    def compute() -> Mask:
        if site.face is None:
            return site.skin
        margins = feature_mask(site, site.face) & site.territory
        return site.skin | (margins & (site.share("face") > 0.5))

    return site.cache.get("bare skin", None, compute)


@once
def skin_coverage(task: Task) -> RoiMap:
    """Return each region's strength. It eases out where a region ends on open skin."""
    site, allowed = task.site, task.allowed
    regions = site.regions(task.recipe, "include")
    outlines, strengths = tuple(r.points for r in regions), tuple(r.strength for r in regions)

    def lay_out() -> tuple[Labels, Floats, Floats]:
        numbers = np.zeros(site.shape, np.int32)
        for number, outline in enumerate(outlines, 1):
            numbers[site.inside(outline)] = number
        inside = numbers > 0
        # Only skin has a say, so a region that ends where the skin does is not faded there.
        skin = shrink(bare_skin(site).astype(np.float32), HALF) + np.float32(1e-3)
        included = shrink(inside.astype(np.float32), HALF)
        near = masked_blur(included, skin, _BLEND * site.unit / HALF)
        edge = smoothstep(near, *_EDGE_FADE) * shrink(feather(inside, 3), HALF)
        return numbers[::HALF, ::HALF], included, edge * cv2.erode(np.floor(included), None)

    def weigh() -> RoiMap:
        numbers, included, share = site.cache.get("region layout", outlines, lay_out)
        if any(strength != 1 for strength in strengths):
            own = by_label(np.array([0, *strengths], np.float32), numbers)
            blended = masked_blur(own, included, _BLEND * site.unit / HALF / 2)
            share = share * np.minimum(blended, 3 * own)  # a region at 0 gets nothing
        return RoiMap(site, share if allowed is None else share * halved(allowed), HALF)

    return site.cache.get("coverage", (outlines, strengths, Same(allowed)), weigh)


def feature_site(site: Site, box: Box, closer: float = 1) -> Site | None:
    """Return a view of an eye, the mouth or the ears, `closer` than the analysis scale."""
    box = box.aligned() & Box.of(site.photo.pixels)
    if not box.area:
        return None
    roi = Roi(site.photo, box, site.eye_distance / closer)
    whole = np.ones(roi.shape, np.bool_)
    return Site.on(roi, whole, whole, site.parts)


def feature_coverage(task: Task, view: Site) -> RoiMap:
    """Return the coverage of a `feature_site`.

    No proposed region holds those features, so any region of the face stands for them.
    """
    site, allowed = task.site, task.allowed_on(view)
    regions = site.regions(task.recipe, "include")
    proposed = (region.strength for region in regions if region.face == site.face_index)
    strength = max(proposed, default=None)
    drawn = () if strength is not None else tuple((r.points, r.strength) for r in regions)

    def compute() -> RoiMap:
        share = np.full(view.shape, strength or 0, np.float32)
        for outline, own in drawn:
            share += (own - share) * feather(view.inside(outline), _FEATURE_FEATHER * view.unit)
        return RoiMap(view, share if allowed is None else share * allowed)

    return site.cache.get(("coverage", view), (strength, drawn, Same(allowed)), compute)


def seen_from(roi: Roi, source: Roi, values: Floats) -> Floats:
    """Resample the values of one ROI onto another."""
    corner, right, below = source.to_analysis(roi.to_photo([[0, 0], [1, 0], [0, 1]]))
    matrix = np.column_stack([right - corner, below - corner, corner])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(values, matrix, roi.shape[::-1], None, flags, cv2.BORDER_REPLICATE)
