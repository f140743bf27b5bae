"""A face synthesised at a few ages. The slider moves between them, so nothing can pop."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.progress import Progress, part
from engine.core.raster import GREY, blur, mix, smoothstep, times
from engine.recipe import OLDEST_SHIFT, YOUNGEST_SHIFT
from engine.tools.aging.creasing import crease_darkness, light_direction
from engine.tools.aging.library import Library
from engine.tools.aging.model import SHADOW
from engine.tools.aging.own_skin import OwnSkin
from engine.tools.aging.patches import synthesise_texture, texture_of
from engine.tools.aging.wrinkles import place_wrinkles
from engine.tools.healing.repair import Repair, plan_repair

OLDER_YEARS = (OLDEST_SHIFT / 3, OLDEST_SHIFT * 2 / 3, OLDEST_SHIFT)
YOUNGER_YEARS = (YOUNGEST_SHIFT * 2 / 3, YOUNGEST_SHIFT)

_PROTOTYPES = 5  # nearest in age, that patches are chosen from

# What the oldest key adds. The others add their share.
_TREND_GAIN = 2.7  # averaging over people blurs the trend and weakens it
_TEXTURE = 0.95
_OWN_LINES = 0.7
_OWN_BLOTCHES = 0.1
_OWN_PORES = 0.12
_CREASE_GAIN = 2.2
_BRIGHTEST = 0.4  # density taken off
_PORES_IN_A_CREASE = 2.5

# What the two younger keys take away.
_YOUNGER_TREND = 1.8
_KEPT_TEXTURE = 0.014  # eye distances; fade what is finer, and the skin turns to plastic
_FAINTEST_FADED = 0.75
_LINES_GONE = (0.9, 1.0)
_FOLDS_GONE = (0.55, 0.7)
_STRUCTURE_GONE = (0.45, 0.55)


@dataclass(frozen=True, eq=False)
class Key:
    """The change at one age. Arrays are at the analysis scale."""

    years: float
    density: Density  # to add
    structure: Floats  # the share by which the face's own marks were deepened, or faded
    pores: Floats | None = None  # the share of the photo's own finest detail to add
    healing: Floats | None = None  # the strength of the repair


def older_keys(
    skin: OwnSkin, library: Library, age: float, seed: int, progress: Progress
) -> list[Key]:
    site, warp = skin.site, skin.warp
    progress(0.0, "Placing wrinkles")
    wrinkles = place_wrinkles(site, warp, skin.findings.lines, seed)
    light, structure = light_direction(site, skin.face), skin.structure(site.density)
    darkness = mix(structure, GREY)
    own = skin.open * (_OWN_BLOTCHES + (_OWN_LINES - _OWN_BLOTCHES) * skin.lines)
    # Library faces smile and some are shaven, so round the mouth they have little say.
    x, y = site.face_frame(skin.face)
    dimples = (
        smoothstep(np.abs(x), 0.6, 0.8) * smoothstep(y, 0.25, 0.5) * (1 - min(skin.smile, 1) / 2)
    )
    patched = skin.open * (1 - 0.6 * np.maximum(skin.folds, smoothstep(y, 0.6, 0.9)))
    patched *= (1 - np.float32(0.8) * dimples) * smoothstep(np.abs(x), 1.05, 0.85)
    weight = warp.to_canonical(patched).clip(0, 1)
    textures: dict[int, Density] = {}

    keys = []
    for index, years in enumerate(OLDER_YEARS):
        progress((index + 0.5) / (len(OLDER_YEARS) + 0.5), "Ageing the skin")
        share = np.float32(years / OLDEST_SHIFT)
        creases = crease_darkness(site, wrinkles, light, skin.smile, age, years)
        creases *= skin.extent * np.float32(_CREASE_GAIN * skin.contrast)
        nearest = library.nearest(age + years, _PROTOTYPES)
        textures |= {n: texture_of(library.pictures[n]) for n in nearest if n not in textures}
        target = warp.to_canonical(darkness + creases)
        texture = synthesise_texture(
            target, [textures[n] for n in nearest], weight, np.random.default_rng(seed)
        )

        deepening = own * share
        shade = creases + darkness * deepening
        density = cv2.merge([shade * np.float32(channel) for channel in SHADOW])
        density += times(
            warp.from_canonical(texture),
            skin.extent * (share * np.float32(_TEXTURE * skin.contrast)),
        )
        density += skin.trend * np.float32(years * _TREND_GAIN)
        # A line drawn at the analysis scale is soft in a large photo; the photo's own pores,
        # deepened along it, give it an edge.
        pores = skin.open * (share * _OWN_PORES) + np.clip(creases * _PORES_IN_A_CREASE, 0, 0.8)
        keys.append(
            Key(
                years,
                _keeping_tone(_as_photographed(density, skin), skin),
                deepening,
                pores.astype(np.float32),
            )
        )
    return keys


def younger_keys(skin: OwnSkin, progress: Progress) -> tuple[list[Key], Repair | None]:
    wanted = skin.findings.faintness <= _FAINTEST_FADED
    repair = plan_repair(skin.findings, wanted, (), "quilt", part(progress, 0, 0.8))
    keys = []
    for years, lines, folds, gone in zip(
        YOUNGER_YEARS, _LINES_GONE, _FOLDS_GONE, _STRUCTURE_GONE, strict=True
    ):
        progress(0.8, "Smoothing the years away")
        healing, density = None, skin.site.density
        if repair:
            strengths = skin.findings.by_kind(
                {"line": lines, "fold": folds, "blemish": lines, "mole": 0}
            )
            healing = repair.strength_map(strengths)
            density = repair.smoothed(healing)
        fading = skin.open * (np.float32(0.4) * skin.folds - 1) * np.float32(gone)
        # Fading has already taken its share of the trend's shading.
        change = times(
            skin.structure(density, finest=_KEPT_TEXTURE), fading
        ) + skin.trend * np.float32(years * _YOUNGER_TREND)
        kept = np.zeros_like(fading) if healing is None else -healing
        keys.append(Key(years, _keeping_tone(change, skin), kept, healing=healing))
    return keys, repair


def _as_photographed(change: Density, skin: OwnSkin) -> Density:
    """Pass new shading through the shoulder of a camera's tone curve.

    A channel near white moves less. So shadows on bright skin turn warm as real ones do, and not
    grey, and highlights do not burn out.
    """
    change = change * ((skin.level + 0.2) / (0.7 * skin.level + 0.55))
    headroom = np.minimum(0.7 * skin.level + 0.02, _BRIGHTEST)
    return np.maximum(change, headroom * np.tanh(np.minimum(change, 0) / headroom))


def _keeping_tone(change: Density, skin: OwnSkin) -> Density:
    """Take off what is as broad as the lighting, so that the face is no lighter or darker."""
    sigma = 0.3 * skin.site.unit
    broad = times(blur(change, sigma), skin.extent / np.maximum(blur(skin.extent, sigma), 0.05))
    return change - broad
