"""The neck and the ears, older and younger."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import GREY, feather, mix, smoothstep, times
from engine.recipe import OLDEST_SHIFT, YOUNGEST_SHIFT, SkinStroke
from engine.scene.mesh import Face
from engine.scene.site import Site
from engine.scene.skin import corrected_skin
from engine.tools.aging.combing import clouds, grain_of
from engine.tools.aging.crepe import make_crepe
from engine.tools.aging.keys import Key, Keys, keeping_tone
from engine.tools.aging.lighting import Lighting, complexion_of
from engine.tools.aging.older import OLDER_YEARS, weathering
from engine.tools.aging.own_skin import structure
from engine.tools.aging.surroundings import Surroundings
from engine.tools.aging.younger import past_young_mottle

_CHIN = 152
_UNIT = 200  # pixels in an eye distance
# In eye distances.
_LENGTH = 1.7  # below the chin, by which the change has faded out
_HALF_WIDTH = 1.7
_FEATHER = 0.05
_RINGS = (0.14, 0.33, 0.52, 0.74)  # below the chin
_RING_DEPTH = 0.01
_CORD_HEIGHT = 0.028
_CORDS_APART = 0.2  # from the middle

_OWN_LINES = 0.5  # deepened, in forty years
_LINES_GONE = 0.9
_MOTTLE = 0.03


@dataclass(frozen=True, eq=False)
class Neck:
    """Arrays are at its site's analysis scale."""

    site: Site
    extent: Floats
    ears: Floats
    across: Floats  # eye distances from the throat
    down: Floats  # and below the chin


def neck_of(surroundings: Surroundings, face: Face, brush: tuple[SkinStroke, ...]) -> Neck | None:
    """Return None where neither neck nor ears show."""
    chin = face.to_frame(face.points[_CHIN])
    x, y = surroundings.sketch.face_frame(face)
    near = (np.abs(x) < _HALF_WIDTH + 1) & (y > -0.6) & (y < chin[1] + _LENGTH)
    area = surroundings.attached("body", "ear") & near
    throat = area & (np.abs(y - chin[1] - 0.15) < 0.25) & (np.abs(x - chin[0]) < 1.3)
    middle = (x[throat].mean() + chin[0]) / 2 if throat.any() else chin[0]
    area &= (np.abs(x - middle) < _HALF_WIDTH) | (y < 1)
    if not area.any():
        return None

    site = surroundings.site_round(area, _UNIT)
    skin = corrected_skin(site, site.share("body", "ear", "face") > 0.6, brush) & site.territory
    # The face's own change fades out towards its outline, and this one fades in.
    off_face = feather(~site.inside(face.outline), _FEATHER * site.unit)
    x, y = site.face_frame(face)
    across, down = x - np.float32(middle), y - chin[1]
    fading = smoothstep(down, _LENGTH, _LENGTH / 2)
    fading *= np.maximum(
        smoothstep(np.abs(across), _HALF_WIDTH, 0.6 * _HALF_WIDTH), smoothstep(y, 1.2, 1)
    )
    extent = feather(skin, _FEATHER * site.unit / 2) * off_face * fading
    if not extent.any():
        return None
    ears = smoothstep(site.parts.rough(site, "ear"), 0.1, 0.5)
    with_skin = replace(site, skin=skin & (off_face > 0))
    vars(with_skin)["density"] = site.density  # already made, to find the skin
    return Neck(with_skin, extent, ears, across, down)


def older_neck(neck: Neck, lighting: Lighting, age: float, seed: int) -> Keys:
    site, random = neck.site, np.random.default_rng(seed)
    complexion, throat = complexion_of(site), neck.extent * (1 - neck.ears)
    # Rings run round the neck, so from the front they curve up at both ends.
    level = neck.down + 0.42 * np.minimum(neck.across**2, 1.2)
    relief = _relief(neck, level, random) * np.float32(site.unit)
    slack = lighting.darkness(relief, site.unit) * throat
    mottle = clouds(site.shape, 0.035 * site.unit, random) * np.float32(_MOTTLE)
    own = (mix(structure(site, site.density), GREY) * np.float32(_OWN_LINES) + mottle) * neck.extent
    keys = []
    for years in OLDER_YEARS:
        share, worn = np.float32(years / OLDEST_SHIFT), weathering(age, years)
        density = complexion.coloured(slack * np.float32(min(worn, 1.1)) + own * share)
        density = keeping_tone(density, neck.extent, site.unit)
        keys.append(Key(years, density, np.zeros_like(own), neck.extent * (0.2 * share), worn))

    grain = grain_of(level, 2)
    lined = neck.extent * (0.75 - 0.45 * np.maximum(neck.ears, smoothstep(level, 0.8, 1.4)))
    shadow = complexion.shadow[site.skin].mean(0)
    return Keys(
        site, keys, make_crepe(site, grain, lined, 0.7 * neck.extent, lighting, shadow, random)
    )


def _relief(neck: Neck, level: Floats, random: np.random.Generator) -> Floats:
    """Return rings, and the platysma's two cords with a hollow beside each, in eye distances."""
    shape, unit = neck.site.shape, neck.site.unit
    wavering = (
        level
        + 0.018 * clouds(shape, 0.3 * unit, random)
        + 0.003 * clouds(shape, 0.05 * unit, random)
    )
    height = np.zeros(shape, np.float32)
    for ring in _RINGS:
        distance = np.abs(wavering - np.float32(ring + random.normal(0, 0.03)))
        depth = smoothstep(clouds(shape, 0.3 * unit, random), -1.5, 1.2)
        height -= depth * np.exp(distance * np.float32(-1 / 0.03)) * np.float32(_RING_DEPTH)
    aside = np.abs(neck.across + 0.025 * clouds(shape, 0.45 * unit, random))
    apart = _CORDS_APART * (1.15 - 0.35 * neck.down)
    cords = np.exp(-(((aside - apart) / 0.08) ** 2))
    cords -= 0.6 * np.exp(-(((aside - apart - 0.17) / 0.1) ** 2))
    length = smoothstep(neck.down, 1.15, 0.3) * smoothstep(neck.down, -0.1, 0.15)
    return height + cords * length * np.float32(_CORD_HEIGHT)


def younger_neck(neck: Neck) -> Keys:
    """Fade what runs in lines. Moles and pores have no direction, and stay."""
    site = neck.site
    band = past_young_mottle(structure(site, site.density, 0.005, 0.15))
    grain = grain_of(mix(band, GREY), 0.025 * site.unit)
    in_lines = smoothstep(cv2.magnitude(*cv2.split(grain)), 0.05, 0.35)
    fading = neck.extent * (1 - 0.7 * neck.ears) * in_lines * np.float32(-_LINES_GONE)
    density = keeping_tone(times(band, fading), neck.extent, site.unit)
    nothing = np.zeros_like(fading)
    return Keys(site, [Key(YOUNGEST_SHIFT, density, nothing, nothing)])
