"""What the years add: the average face's shading, wrinkles, library patches, crêpe and spots.

None has a strength of its own. Each is scaled to supply the contrast that its zone gains.
"""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import GREY, blur, masked_blur, mix, smoothstep
from engine.detection.gabor import line_field
from engine.recipe import OLDEST_SHIFT
from engine.scene.canonical import FaceWarp
from engine.scene.mesh import Face
from engine.tools.aging.bands import SIGMAS, bands_of, zone_power
from engine.tools.aging.combing import clouds
from engine.tools.aging.creasing import wrinkle_relief
from engine.tools.aging.crepe import Crepe
from engine.tools.aging.keys import Key
from engine.tools.aging.library import Library
from engine.tools.aging.lighting import Lighting
from engine.tools.aging.model import smile_of
from engine.tools.aging.neck import Neck
from engine.tools.aging.patches import synthesise_texture, texture_of
from engine.tools.aging.skin import FEATHER, AgeingSkin
from engine.tools.aging.wrinkles import place_wrinkles
from engine.tools.pigment.separation import TYPICAL

_PROTOTYPES = 4  # nearest in age, that patches are chosen from
_ZONE = 0.1  # eye distances, over which contrast is matched
# Shares of the power that is gained.
_IN_WRINKLES = 0.33
_LEAST_IN_TEXTURE = 0.15  # beside a wrinkle too: a hollow in taut skin looks like paint
_IN_CREPE = 0.5  # of the two finest bands

# Years, and the years of shading that they get. Averaging over people weakens their bags and folds,
# but too much of the average looks painted.
_SHADING = (0, 30, 45), (0, 57, 64)
_MOST_TEXTURE = 1.0  # times the prototypes' own contrast
_SPOT_SIZES = 0.04, 0.018  # eye distances
_SPOT_EDGE = 1.7, 2.5  # deviations of the noise
_PORES_IN_A_CREASE = 2.0
# Ages, and the share of all this that each gets: an old face's own lines, deepened, do the rest.
_NEW_BY_AGE = (30, 70), (1.15, 0.5)
# Densities.
_LIGHTEST = 0.25  # a new highlight
_SHOULDER = 0.6  # of a camera's curve; a channel that is paler than this shows less relief


class NewSkin:
    def __init__(
        self,
        skin: AgeingSkin,
        age: float,
        wrinkles: Callable[[float], Floats],
        texture: Floats | None,
        crepe: Crepe,
    ) -> None:
        """`wrinkles` gives their darkness after so many years, and `texture` is the patches'."""
        self._skin, self._age, self._wrinkles = skin, age, wrinkles
        self.crepe = crepe
        site, random = skin.site, np.random.default_rng(crepe.seed)
        self._texture = [] if texture is None else self._with_powers(texture)[1:]
        level = np.tanh(np.maximum(blur(site.density, FEATHER * site.unit), 0) / _SHOULDER)
        level = (level + 2 * mix(level, GREY)[..., None]) / 3
        self._response = level * np.float32(np.interp(age, *_NEW_BY_AGE))
        noise = np.maximum(*(clouds(site.shape, size * site.unit, random) for size in _SPOT_SIZES))
        spots = smoothstep(noise, *_SPOT_EDGE) * skin.extent
        self._spots = spots / (spots.std() + np.float32(1e-6))

    def _with_powers(self, darkness: Floats) -> list[tuple[Floats, Floats]]:
        site, weight = self._skin.site, self._skin.in_view
        bands = bands_of(darkness, None, site.unit)[:-1]  # the broadest is shape, not wrinkles
        return [(band, zone_power(band, weight, _ZONE * site.unit)) for band in bands]

    def key(self, years: float) -> Key:
        skin = self._skin
        *gained, _, brown = skin.power(self._age + years) - skin.power(self._age)
        # A small face cannot show the finest bands, and must not get their contrast elsewhere.
        gained = [
            power * min(sigma * skin.site.unit, 1)
            for power, sigma in zip(gained, SIGMAS.tolist(), strict=False)
        ]
        creases = self._wrinkles(years) * skin.in_view
        powers = np.array([power for _, power in self._with_powers(creases)])
        gain = (
            _IN_WRINKLES * skin.mean(np.sum(gained[1:], axis=0)) / (skin.mean(powers.sum(0)) + 1e-9)
        )
        creases *= np.sqrt(gain)
        darkness = creases + skin.shading * np.float32(np.interp(years, *_SHADING))
        for (band, power), wanted, drawn in zip(
            self._texture, gained[1:], powers[1:], strict=False
        ):
            lacking = np.maximum(wanted - drawn * gain, _LEAST_IN_TEXTURE * wanted)
            strength = np.minimum(np.sqrt(lacking / (power + 1e-9)), _MOST_TEXTURE)
            darkness += band * skin.enlarged(strength) * skin.in_view

        lightened = _LIGHTEST * np.tanh(darkness / _LIGHTEST)
        density = skin.shaded(np.maximum(darkness, lightened))
        melanin = np.array(TYPICAL.melanin, np.float32)
        spots = self._spots * skin.enlarged(np.sqrt(brown))
        density += spots[..., None] * melanin
        # A line drawn at the analysis scale is soft in a large photo; the photo's own pores,
        # deepened along it, give it an edge.
        pores = np.clip(creases * _PORES_IN_A_CREASE, 0, 1)
        crepe = skin.enlarged(np.sqrt(_IN_CREPE * (gained[0] + gained[1]))) * skin.in_view
        return Key(density * self._response, pores, crepe * mix(self._response, GREY))


def new_face(
    skin: AgeingSkin,
    library: Library,
    age: float,
    seed: int,
    face: Face,
    warp: FaceWarp,
    lighting: Lighting,
) -> NewSkin:
    """The lines of old age steer the choice of patches, which then serve every age."""
    site, smile = skin.site, smile_of(face)
    darkness = mix(site.density, GREY)
    darkness = np.where(site.skin, darkness, masked_blur(darkness, site.skin, FEATHER * site.unit))
    # New lines run in the person's own, or else in the average face's, and never beside them.
    own = line_field(darkness + skin.shading * OLDEST_SHIFT, site.skin, site.mm)
    wrinkles = place_wrinkles(site, warp, own, seed)

    def creases(years: float) -> Floats:
        return lighting.darkness(wrinkle_relief(site, wrinkles, smile, age + years), site.unit)

    textures = [
        texture_of(library.picture(n)) for n in library.nearest(age + OLDEST_SHIFT, _PROTOTYPES)
    ]
    target, weight = (
        warp.to_canonical(each) for each in (darkness + creases(OLDEST_SHIFT), skin.extent)
    )
    texture = synthesise_texture(target, textures, weight.clip(0, 1), np.random.default_rng(seed))
    return NewSkin(skin, age, creases, warp.from_canonical(texture), Crepe(skin, lighting, seed))


def new_neck(neck: Neck, age: float, seed: int, lighting: Lighting) -> NewSkin:
    creases = lighting.darkness(neck.relief(np.random.default_rng(seed)), neck.skin.site.unit)
    return NewSkin(neck.skin, age, lambda _: creases, None, Crepe(neck.skin, lighting, seed))
