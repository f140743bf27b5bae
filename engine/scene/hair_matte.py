"""A head's hair down to single strands: how much of each pixel it covers, and what is loose."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.geometry import Box
from engine.core.raster import (
    bounds,
    dilate,
    distance_to,
    enlarge,
    erode,
    pieces_touching,
    resize,
)
from engine.core.tiles import run_on_tiles
from engine.scene import strand_planes
from engine.scene.site import EYE_DISTANCE_MM, Roi, Site

REACH_MM = 50
"""How far a strand is sought from the parsed hair, and from the ears that it hangs behind."""
LONGEST = 4.0
"""Eye distances past the face, beyond which hair is not followed."""

_DEPTH_MM = 8  # into the parsed hair, past which it is taken as solid
_COARSE_UNIT = 32  # pixels in an eye distance
_STEP = 4  # of the parser's share
_CONTEXT = 16  # pixels


@dataclass(frozen=True, eq=False)
class HairMatte:
    roi: Roi
    matte: Floats  # the share of each pixel that hair covers
    loose: Density  # what single hairs add to the picture


def find_strands(
    density: Density, mm: float, parsed_hair: Floats, where: Mask
) -> tuple[Floats, Density]:
    """Return the matte of hair and the density of loose hairs; 0 away from `where`."""
    answer = np.zeros((strand_planes.OUTPUTS, *where.shape), np.float32)
    given = strand_planes.given(density, parsed_hair, mm)
    multiple = strand_planes.MULTIPLE
    run_on_tiles("strands", given, where, answer, step=1, multiple=multiple, context=_CONTEXT)
    return answer[strand_planes.MATTE].clip(0, 1), cv2.merge(list(answer[strand_planes.LOOSE]))


def hair_matte(site: Site) -> HairMatte | None:
    """Return the hair of a face's site, and any that touches it. None if the head shows none."""
    return site.cache.get("hair matte", None, lambda: _hair_matte(site))


def _hair_matte(site: Site) -> HairMatte | None:
    if (box := _box_of_hair(site)) is None:
        return None
    roi = Roi(site.photo, box.aligned() & Box.of(site.photo.pixels), site.eye_distance)
    share, mm = site.parts.rough(roi, "hair", step=_STEP), roi.mm / _STEP
    solid, away = erode(share > 0.9, _DEPTH_MM * mm), distance_to(share > 0.5) / mm
    outside = site.parts.rough(roi, "other", step=_STEP) > 0.1
    near = dilate(site.parts.rough(roi, "hair", "ear", step=_STEP) > 0.5, REACH_MM * mm)
    edge = (away < _DEPTH_MM) | (near & outside)
    share, edge = enlarge(share, _STEP, roi.shape), resize(edge & ~solid, roi.shape)
    matte, loose = find_strands(roi.density, roi.mm, share, edge)
    return HairMatte(roi, np.where(edge, matte, resize(solid, roi.shape)), loose)


def _box_of_hair(site: Site) -> Box | None:
    around = site.box.grown(LONGEST * site.eye_distance) & Box.of(site.photo.pixels)
    roi = Roi(site.photo, around, site.eye_distance, most_unit=_COARSE_UNIT)
    own = pieces_touching(site.parts.rough(roi, "hair", "ear") > 0.5, roi.inside(site.box.corners))
    if not (own & (site.parts.rough(roi, "hair") > 0.5)).any():
        return None
    box = Box.around(roi.to_photo(bounds(own).corners))
    return box.grown(REACH_MM / EYE_DISTANCE_MM * site.eye_distance)
