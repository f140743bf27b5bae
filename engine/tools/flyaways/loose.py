"""The loose hairs round one head, and the change that takes them all out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import (
    GREY,
    blur,
    dilate,
    distance_to,
    enlarge,
    mix,
    shrink,
    smoothstep,
    times,
)
from engine.scene.hair_matte import LONGEST, REACH_MM, hair_matte
from engine.scene.heads import Head
from engine.scene.site import Roi, Site
from engine.tools.flyaways.background import TRACE, background_of
from engine.tools.flyaways.hairstyle import hairstyle, mass_of
from engine.tools.removal import Removal
from engine.tools.weighted import RoiMap

STEP = 2
"""Of the maps here, in analysis pixels."""

_MOSTLY = 0.6  # of the parser's shares
_LASH_MM = 9
_MARGIN_MM = 0.7, 2.2  # from skin, cloth and jewellery
_CLEAR_MM, _OUTLINE_MM = 3, 12  # from the mass
_GRAINS = 1.3, 2.2  # times the grain, from which a pixel has hair in it


@dataclass(frozen=True, eq=False)
class Flyaways:
    removal: Removal
    from_body: Floats  # mm from the body of the hair
    free: Floats  # 1 over a calm background, and 0 on a person
    busy_share: float  # of the hair's outline


def find_flyaways(site: Site, others: Sequence[Head]) -> Flyaways | None:
    """Return None if no hair stands against the background."""
    if (hair := hair_matte(site)) is None:
        return None
    roi, mm = hair.roi, float(hair.roi.mm) / STEP
    matte, loose, density = (shrink(each, STEP) for each in (hair.matte, hair.loose, roi.density))
    parsed, other = (site.parts.rough(roi, part, step=STEP) for part in ("hair", "other"))
    person, mass = _faces(roi, site, others) | (parsed + other < _MOSTLY), mass_of(matte, mm)
    from_person, from_mass = distance_to(person) / mm, distance_to(mass) / mm
    clear = (from_mass > _CLEAR_MM) & (from_person > _CLEAR_MM) & (other > _MOSTLY)
    if not (outline := clear & (from_mass < _OUTLINE_MM)).any():
        return None
    strands = np.maximum(matte, np.abs(mix(loose, GREY)))
    behind = background_of(density, loose, clear, strands, mm)
    from_body = distance_to(hairstyle(density, matte, mass, person, behind, mm)) / mm
    free = behind.calm * smoothstep(from_person, *_MARGIN_MM) * _own(roi, site, others)
    roots = site.parts.rough(roi, "hair", "ear", step=STEP) > 0.5
    free *= smoothstep(distance_to(roots) / mm, REACH_MM - _CLEAR_MM, 0.8 * REACH_MM)
    free *= smoothstep(distance_to(clear) / mm, _OUTLINE_MM, 0.7 * _OUTLINE_MM)
    hairy = np.maximum(
        smoothstep(strands, 0.7 * TRACE, 1.4 * TRACE),
        smoothstep(behind.astray / behind.grain, *_GRAINS),
    )
    filled = blur(cv2.dilate(hairy, None), 0.8) * behind.known
    # Where the background is not known, the network's own answer stands.
    full, plate = (enlarge(each, STEP, roi.shape) for each in (filled, behind.plate))
    change = times(plate - roi.density + hair.loose, full) - hair.loose
    removal = Removal(RoiMap(roi, change), RoiMap(roi, filled, STEP), behind.bare)
    return Flyaways(removal, from_body, free, 1 - float(behind.calm[outline].mean()))


def _faces(roi: Roi, site: Site, others: Sequence[Head]) -> Mask:
    """On a turned head, lashes and brows stand out against the background as flyaways do."""
    faces = roi.taken_from(site, site.skin) | roi.inside(*(other.outline for other in others))
    eyes = site.parts.rough(roi, "eye", "brow", step=STEP) > 1 - _MOSTLY
    return (shrink(faces.astype(np.float32), STEP) > 0) | dilate(eyes, _LASH_MM * roi.mm / STEP)


def _own(roi: Roi, site: Site, others: Sequence[Head]) -> Floats:
    """Share the background between neighbours, so that no hair is removed twice."""
    shape = tuple(-(-side // STEP) for side in roi.shape)
    own = np.ones(shape, np.float32)
    for other in others:
        if site.head and other.box.grown(LONGEST * other.eye_distance).overlaps(roi.box):
            here, there = (roi.to_analysis(head.centre) / STEP for head in (site.head, other))
            way = (there - here) / max(math.dist(there, here), 1)
            x, y = ((np.arange(shape[1 - a]) - (here + there)[a] / 2) * way[a] for a in (0, 1))
            own *= smoothstep(np.add.outer(y, x), 1, -1)
    return own
