"""Healed skin with its own texture, and the same skin with fields of flaws on it."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, blur, erode, masked_blur, mix, resize, smoothstep, times
from engine.tools.evening import planes
from resources.scripts.finish.fields import Fields
from resources.scripts.marks import strokes
from resources.scripts.marks.camera import LENS, Camera, Sheen, another_skin, darkness_of
from resources.scripts.marks.personal import plant_personal
from resources.scripts.marks.planting import BLEMISH, MOLE, Spots, Supplies, random_square
from resources.scripts.marks.skins import Known
from resources.scripts.marks.stamps import MM, log_uniform

_CLEAR_SHARE = 0.12  # of the patches, which get no flaw
_BAND = 0.4, 2.5  # mm, as sigmas
_FORM = 0.05, 0.11  # RMS density in that band, from surely unevenness to surely the face's shape
# Real skin's own unevenness counts as flaws too.
_OWN_COLOUR_TAKEN = 0.5
_OWN_EXCESS_TAKEN = 0.75
_AS_GOOD = 1.7  # times the best skin's roughness, which is measured in a narrower band


@dataclass(frozen=True, eq=False)
class Example:
    given: Floats  # (`planes.INPUTS`, H, W)
    answer: Floats  # (`planes.PLANES`, H, W)
    weights: Floats  # (1, H, W)


def _own_flaws(roughness: Density, best: float) -> Density:
    """Return some of its colour, and most of what is rougher than the person's best skin."""
    light = mix(roughness, GREY)
    strength = np.sqrt(blur(np.square(light), MM)) + np.float32(1e-6)
    excess = _OWN_EXCESS_TAKEN * np.maximum(1 - _AS_GOOD * best / strength, 0)
    colour = times(roughness - light[..., None], np.maximum(excess, _OWN_COLOUR_TAKEN))
    return colour + (light * excess)[..., None]


class Planter(Supplies):
    def patch(self, side: int, mm: float) -> Example:
        """Return a square of `side` pixels, with `mm` of them in a millimetre."""
        rng = self.rng
        clean, skin, roughness = self._healed(round(side * MM / mm))
        own_blotches = _own_flaws(roughness, planes.best_roughness(clean, skin, MM))
        clean = another_skin(rng, clean - own_blotches)
        darkness = darkness_of(clean, skin)
        clean, kept = self._with_what_stays(clean, skin)
        fields = self._fields(skin, darkness)
        fields.scale(blur(skin, MM) * (1 - kept))

        lens, camera = log_uniform(rng, *LENS), Camera.draw(rng, (side, side))
        less_brown: Density = clean + own_blotches + blur(fields.other, lens)
        flawed: Density = less_brown + blur(fields.brown, lens)
        if rng.random() < 0.2 + 0.4 * darkness:
            sheen = Sheen(rng, skin)
            clean = sheen.on(clean)
            less_brown, flawed = (sheen.on(each, fields.height) for each in (less_brown, flawed))
        clean, less_brown, flawed = map(camera.exposed, (clean, less_brown, flawed))

        skin = resize(skin, camera.shape)
        best = planes.best_roughness(clean, skin, mm) * np.exp(rng.normal(0, 0.2))
        answer = np.concatenate([flawed - clean, flawed - less_brown], axis=2)
        weights = skin * (1 + resize(kept, camera.shape))
        given = planes.network_input(camera.stored(flawed), skin, mm, best)
        return Example(given, np.moveaxis(answer, 2, 0), weights[None])

    def _healed(self, side: int) -> tuple[Density, Mask, Density]:
        """Return a square of skin, its mask, and its unevenness between pores and form."""
        face, square = random_square(self.rng, self._skins, side, bare=0.8)
        density, known = face.healed[square].astype(np.float32), face.known[square]
        skin, lined = ((known & flag.value) > 0 for flag in (Known.SKIN, Known.MAYBE_CREASE))
        band = blur(density, _BAND[0] * MM) - masked_blur(density, skin, _BAND[1] * MM)
        strength = np.sqrt(blur(np.square(band[..., 1]), 1.5 * MM))
        plain = blur(erode(skin & ~lined, MM), MM) * smoothstep(strength, *_FORM[::-1])
        return density, skin, times(band, plain)

    def _with_what_stays(self, density: Density, skin: Mask) -> tuple[Density, Floats]:
        """Add outlines, shadows, creases, hairs, moles and personal marks. Return their cover."""
        rng, shape = self.rng, (skin.shape[0], skin.shape[1])
        kept = np.zeros(shape, np.float32)
        if rng.random() < 0.15:
            density, kept, _ = plant_personal(rng, density, blur(skin, 2))
        if rng.random() < 0.3:
            moles = Spots(rng, self._bank, skin)
            moles.scatter("mole", MOLE, moles.field(0) * 0.08, rng.uniform(0.6, 1.1))
            moles.scatter("ornament", None, moles.field(0) * 0.01, 1)
            added = blur(moles.density + moles.ornaments, 0.7)
            density = density + added
            kept = np.maximum(kept, smoothstep(blur(np.abs(added[..., 1]), MM), 0.02, 0.1))
        if rng.random() < 0.3:
            density = density + strokes.edge(rng, shape)[0]
        if rng.random() < 0.15:
            density = density + blur(strokes.hairs(rng, shape)[0], 0.7)[..., None]
        if rng.random() < 0.15:
            shade, _ = strokes.creases(rng, shape, self._lines[rng.integers(len(self._lines))])
            density = density + (shade * skin)[..., None]
        return density, kept

    def _fields(self, skin: Mask, darkness: float) -> Fields:
        rng = self.rng
        fields = Fields(rng, (skin.shape[0], skin.shape[1]), darkness)
        if rng.random() < _CLEAR_SHARE:
            return fields
        chances = {
            fields.red_mottle: 0.5,
            fields.brown_mottle: 0.4 + 0.3 * darkness,
            fields.ashen_mottle: 0.1 + 0.5 * darkness,
            fields.glinting_bumps: 0.15 + 0.35 * darkness,
            fields.uneven_light: 0.35,
            fields.acne: 0.55 - 0.2 * darkness,
            fields.dark_marks: 0.25 + 0.4 * darkness,
            fields.freckles: 0.25 - 0.15 * darkness,
            fields.relief: 0.45,
            lambda: fields.borrowed(self._healed(len(skin))[2]): 0.4,
        }
        for plant, chance in chances.items():
            if rng.random() < chance:
                plant()
        if rng.random() < 0.4:  # what healing missed, or a small face's own
            spots = Spots(rng, self._bank, skin)
            rates = spots.field(1.0) * log_uniform(rng, 0.05, 0.5)
            spots.scatter("pimple", BLEMISH, rates, log_uniform(rng, 0.2, 0.7))
            fields.other += spots.density
            fields.height += spots.height
        fields.light_relief()
        fields.scale(np.full(skin.shape, log_uniform(rng, 0.7, 2.3), np.float32))
        return fields
