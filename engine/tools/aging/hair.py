"""One head's hair, brows and beard: where they are, and the light that they lie in."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import GREY, blur, mix, smoothstep, times
from engine.scene.hair_matte import hair_matte
from engine.scene.mesh import EYES
from engine.scene.site import Site
from engine.tools.aging.surroundings import Surroundings

_UNIT = 100  # pixels in an eye distance, for all but the strands and the matte
# In eye distances.
_LEAST_HAIR = 0.15  # across
LOCK = 0.03
_DOUBT = 0.06  # of the parser's outline

_SURE = 0.6, 0.95  # the parser's share
_FACIAL = 0.1, 0.6
_BY_THE_BACKDROP = 0.05  # its share of what lies near
_MATTED = 0.1, 0.9  # the matte is a little noisy
_SOLID = 0.65, 0.98
_APART = 0.1, 0.3  # contrast between hair and what is behind it, for colour to tell them apart
_WHISKERS = 0.75  # the most of a beard that turns, or it looks painted

# Densities.
_SKIN_HUE = np.array([-0.78, 0.17, 0.61], np.float32)  # in white light; a unit vector
_SKIN_VARIETY = 0.2  # what is farther from that hue is the lamp's colour
_UNLIKE_BACKDROP = 0.03, 0.09
_FULL_BEARD = 0.6, 1.3  # beside the skin
_PALEST = 0.45
_LIT = 0.1  # quantile of darkness


@dataclass(frozen=True, eq=False)
class Hair:
    """Arrays are at its site's analysis scale."""

    site: Site
    face_site: Site
    share: Floats  # by the parser
    own: Floats  # 0 on other people's, and on what is worn
    beard: Floats  # on and just round it
    brows: Floats
    local: Density  # of the hair nearby, which stands in for it where a pixel is mixed
    behind: Density  # of the skin, cloth or backdrop nearby
    lamp: Density  # (3,) of a pale grey thing beside the face
    skin: Density  # (3,) the face's usual

    def darkness_at(self, quantile: float) -> float:
        hairs = self.site.density[self.share >= _SURE[0] * self.share.max()]
        return float(np.quantile(hairs.mean(1), quantile))

    @cached_property
    def facial(self) -> Floats:
        return np.maximum(self.beard, self.brows)

    @cached_property
    def solid(self) -> Floats:
        """1 deep in the hair, where nothing shows through it; and in a beard, if it is full."""
        deep = smoothstep(blur(self.share, _DOUBT * self.site.unit), *_SOLID)
        full = smoothstep(mix(self.local - self.behind, GREY), *_FULL_BEARD)
        return deep * (1 - self.beard * (1 - full)) * (1 - self.brows)

    @cached_property
    def _fields(self) -> Floats:
        near = smoothstep(blur(self.share, _DOUBT * self.site.unit), 0, _SURE[0] / 2)
        fringe = near * self.site.parts.rough(self.site, "face") * (1 - self.facial)
        on_skin = np.maximum(fringe, self.facial * _WHISKERS)
        return cv2.merge([self.solid, self.facial, on_skin, self.own])

    def cover(self, grid: Grid, light: Floats, hairs: Floats) -> Floats:
        """Return the share of hair in each pixel of a grid, given its light and that of `hairs`.

        The matte says where hair can be, and colour how much, at the photo's own resolution.
        """
        site = self.site
        solid, facial, on_skin, own = cv2.split(site.sample(self._fields, grid))
        fine = None if grid.is_draft else hair_matte(self.face_site)  # a drag cannot wait for it
        matte = fine.roi.sample(fine.matte, grid) if fine else site.sample(self.share, grid)
        matte = smoothstep(matte, *_MATTED) * (1 - facial)
        behind = np.exp(-site.sample(self.behind, grid))
        apart = mix(np.square(hairs - behind), GREY) + np.float32(1e-9)
        by_colour = (mix((light - behind) * (hairs - behind), GREY) / apart).clip(0, 1)
        trust = smoothstep(np.sqrt(apart) / mix(hairs + behind, GREY), *_APART)
        # Squared, since a shadow on skin is part of the way to dark hair too.
        edge = np.maximum(np.minimum(matte, by_colour), on_skin * by_colour**2)
        # Where colour cannot tell, it is better to stop short than to paint the backdrop.
        edge += (1 - trust) * (np.square(matte * site.sample(self.share, grid)) - edge)
        return (edge + (1 - edge) * solid * np.maximum(matte, facial)) * own


def hair_of(surroundings: Surroundings) -> Hair | None:
    """Return None for a head that shows no hair at all."""
    area = surroundings.attached("hair", "beard", "brow")
    if np.count_nonzero(area) < (_LEAST_HAIR * surroundings.sketch.unit) ** 2:
        return None
    site, face = surroundings.site_round(area, _UNIT), surroundings.face_site
    rough, doubt = site.parts.rough, _DOUBT * site.unit
    own = smoothstep(blur(site.territory, doubt), 0.5, 1)
    own *= smoothstep(rough(site, "worn", "eye", "lips", "teeth"), 0.4, 0.1)
    share = site.parts.share(site, "hair", "beard", "brow") * own
    behind = spread_from(site.density, smoothstep(share, _SURE[0] / 3, 0), LOCK * site.unit)
    # The parser takes some plain backdrop for hair, above all at the crown.
    unlike = smoothstep(blur(mix(np.abs(site.density - behind), GREY), 1), *_UNLIKE_BACKDROP)
    own *= np.maximum(
        unlike, smoothstep(blur(rough(site, "other"), 4 * doubt), _BY_THE_BACKDROP, 0)
    )
    share *= own
    beard = smoothstep(blur(rough(site, "beard"), doubt), *_FACIAL)
    brows = smoothstep(blur(rough(site, "brow"), doubt / 3), *_FACIAL)
    beard *= 1 - rough(site, "other", "cloth")
    skin = face.density[::2, ::2][(face.skin if face.skin.any() else face.territory)[::2, ::2]]
    local = spread_from(site.density, smoothstep(share, *_SURE), LOCK * site.unit)
    bare = spread_from(site.density, rough(site, "face") ** 4, doubt)
    facial = np.maximum(beard, brows)
    behind += times(bare - behind, facial)
    lamp = _lamp(face, skin)
    return Hair(site, face, share, own, beard, brows, local, behind, lamp, np.median(skin, 0))


def spread_from(values: Floats, where: Floats, sigma: float) -> Floats:
    """Return the local mean over `where`, carried on past its edge."""
    weight = where + np.float32(1e-9)
    total, count = (
        blur(each, sigma) + 0.01 * blur(each, 5 * sigma) for each in (times(values, weight), weight)
    )
    return times(total, 1 / count)


def _lamp(face: Site, skin: Density) -> Density:
    colour = np.median(skin, axis=0)
    colour -= colour.mean()
    cast = colour - _SKIN_HUE * np.clip(colour @ _SKIN_HUE, 0.35, 1.5)
    cast *= max(1 - _SKIN_VARIETY / (np.linalg.norm(cast) + 1e-6), 0)
    darkness = float(np.quantile(skin.mean(1), _LIT))
    if face.face:  # dark skin says little of the light, but the whites of the eyes do
        eyes = face.density[face.inside(*(face.face.points[ring] for ring in EYES))]
        if len(eyes):
            darkness = min(darkness, float(np.quantile(eyes.mean(1), _LIT)))
    return (cast + max(darkness, _PALEST)).astype(np.float32)
