"""The neck and the ears. No mesh covers them, so they age as the skin of the jaw does."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import GREY, blur, dilate, feather, mix, shrink, smoothstep
from engine.recipe import SkinStroke
from engine.scene.canonical import SKIN_FRAME
from engine.scene.mesh import Face
from engine.scene.skin import corrected_skin
from engine.tools.aging.bands import STEP, bands_of
from engine.tools.aging.combing import clouds, grain_of
from engine.tools.aging.skin import FEATHER, AgeingSkin
from engine.tools.aging.surroundings import Surroundings

_CHIN = 152
_UNIT = 160  # pixels in an eye distance
_JAW = 0.55, 1.3  # in the face frame
_OUTLINE = 0.5  # density; a deeper line parts two fingers, or is a necklace
# In eye distances.
_LENGTH = 1.6  # below the chin, by which the change has faded out
_HALF_WIDTH = 1.3
_ROUND_AN_OUTLINE = 0.1
_RINGS_APART = 0.19
_RING_WIDTH = 0.03
_WAVER = 0.02, 0.3  # of a ring or cord: how far, and over what length
_CORDS_APART, _CORD_WIDTH = 0.2, 0.09
_CORD_HEIGHT = 2.5  # over a ring's depth
_BOW = 0.42  # rings run round the neck, so from the front they curve up at both ends


@dataclass(frozen=True, eq=False)
class Neck:
    skin: AgeingSkin
    across: Floats  # eye distances from the throat
    level: Floats  # and below the chin, along the rings

    def relief(self, random: np.random.Generator) -> Floats:
        """Return the height of rings, and of the platysma's two cords, on no particular scale."""
        site = self.skin.site
        reach, length = _WAVER
        sideways, down, depth = (clouds(site.shape, length * site.unit, random) for _ in range(3))
        from_ring = np.abs((self.level + reach * down) % _RINGS_APART - _RINGS_APART / 2)
        rings = np.exp(-from_ring / _RING_WIDTH) * smoothstep(depth, -1, 1)
        aside = np.abs(self.across + reach * sideways)
        cords = np.exp(-np.square((aside - _CORDS_APART) / _CORD_WIDTH))
        on_throat = smoothstep(self.level, 0, _RINGS_APART) * smoothstep(self.level, _LENGTH, 0)
        return (cords * _CORD_HEIGHT - rings) * on_throat


def neck_of(surroundings: Surroundings, face: Face, brush: tuple[SkinStroke, ...]) -> Neck | None:
    """Return None where neither neck nor ears show."""
    chin = face.to_frame(face.points[_CHIN])
    x, y = surroundings.sketch.face_frame(face)
    area = surroundings.attached("body") & (y > 0) & (y < chin[1] + _LENGTH)
    throat = area & (np.abs(y - chin[1]) < _RINGS_APART) & (np.abs(x - chin[0]) < _HALF_WIDTH)
    middle = np.float32((x[throat].mean() + chin[0]) / 2 if throat.any() else chin[0])
    area = area & (np.abs(x - middle) < _HALF_WIDTH) | surroundings.attached("ear")
    if not area.any():
        return None

    site = surroundings.site_round(area, _UNIT)
    bare = corrected_skin(site, site.share("body", "ear") > 0.5, brush)
    bare &= site.territory & ~site.inside(face.outline)
    if not bare[::STEP, ::STEP].any():
        return None
    x, y = site.face_frame(face)
    across, down = x - middle, y - chin[1]
    fading = smoothstep(down, _LENGTH, _LENGTH / 2)
    fading *= np.maximum(smoothstep(np.abs(across), _HALF_WIDTH, _HALF_WIDTH / 2), y < 1)
    lines = sum(bands_of(mix(site.density, GREY), bare, site.unit)[1:-1])
    margin = _ROUND_AN_OUTLINE * site.unit
    outlines = dilate(bare & (np.abs(lines) > _OUTLINE), margin)
    extent = feather(bare, FEATHER * site.unit) * blur(fading * ~outlines, margin / 2)

    with_skin = replace(site, skin=bare)
    vars(with_skin)["density"] = site.density  # already made, to find the skin
    level = down + _BOW * np.minimum(across**2, 1)
    grain = grain_of(shrink(level, STEP), 1)
    places = np.full_like(grain, SKIN_FRAME.to_pixels(_JAW))
    return Neck(AgeingSkin.of(with_skin, extent, extent, places, grain), across, level)
