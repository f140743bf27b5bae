"""Skin that ages, and the statistics of its zones."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.raster import blur, enlarge, feather, resize, shrink, smoothstep
from engine.scene.canonical import SKIN_FRAME, FaceWarp
from engine.scene.features import feature_mask
from engine.scene.mesh import BROWS, EYES, LID_HOLLOWS, LIPS, NOSE, Face
from engine.scene.site import Site
from engine.tools.aging.bands import STEP
from engine.tools.aging.model import REFERENCE_AGE, ageing_model, tone_of

# In eye distances.
FEATHER = 0.025
_LASHES = 0.024

_EDGE_ON = 0.3, 0.75  # the mean face's area in view, from which it takes new skin, and fully
_SHAPE_KEPT = 0.75  # on the nose and above the eyes, light and shade are the face's shape
_SHADE = 0.5, 0.7, 0.95  # quantiles of darkness: lit skin ends, and shade starts and ends
_SHADOW_RANGE = 0.4, 1.5
_BLOOD = -0.03, 0.05, 0  # darker yellow alone looks olive
_TRANSLUCENCE = (1.4, 2.4), (1, 0.3)  # by darkness; dark skin does not glow in its creases
_AGES = 10, 95  # over which contrast is taken to grow


@dataclass(frozen=True, eq=False)
class AgeingSkin:
    """A face, or a neck with the ears. Maps are at the analysis scale."""

    site: Site
    extent: Floats  # where the skin's own detail may change
    in_view: Floats  # where it gets new: with the lids, but not where it is seen edge on
    places: Points  # in `SKIN_FRAME`, of every `STEP`-th pixel: whose statistics it has
    grain: Floats  # for those pixels too: the way that lines run
    shading: Floats  # the darkness that a year adds to the average face
    contrast: Floats  # (bands + 1, rows, columns) of the zones, as logs
    growth: Floats  # of those, in a year
    shadow: (
        Floats  # (3,) the density of one unit of darkness: warm, as light has come through the skin
    )

    @classmethod
    def of(
        cls,
        site: Site,
        extent: Floats,
        in_view: Floats,
        places: Points,
        grain: Floats,
        warp: FaceWarp | None = None,
    ) -> "AgeingSkin":
        model, tone = (
            ageing_model(),
            (1, tone_of(site.density[::STEP, ::STEP][site.skin[::STEP, ::STEP]])),
        )

        def at_tone(values: Floats) -> Floats:
            return np.tensordot(np.array(tone, np.float32), values, 1)

        contrast, growth = (
            np.array([at_places(plane, places) for plane in at_tone(maps)])
            for maps in (model.contrast, model.contrast_trend)
        )
        shading = np.zeros_like(extent)
        if warp:
            shading = warp.from_canonical(resize(at_tone(model.shading_trend), SKIN_FRAME.shape))
        growth = np.maximum(growth, 0)
        shadow = _shadow_of(site.density[::STEP, ::STEP][site.skin[::STEP, ::STEP]])
        return cls(
            site, extent, in_view, places, grain, shading * in_view, contrast, growth, shadow
        )

    def power(self, age: float) -> Floats:
        """Return each band's usual power in each zone at an age."""
        return np.exp(
            2 * (self.contrast + self.growth * np.float32(np.clip(age, *_AGES) - REFERENCE_AGE))
        )

    def mean(self, zones: Floats) -> Floats:
        """Return the mean over the skin, of each plane."""
        return np.average(zones, (-2, -1), shrink(self.extent, STEP) + 1e-6).astype(np.float32)

    def shaded(self, darkness: Floats) -> Floats:
        """Return the density of a change of shading, in the colour of this skin's shade."""
        return cv2.merge([darkness * channel for channel in self.shadow])

    def enlarged(self, zones: Floats) -> Floats:
        return enlarge(zones, STEP, self.site.shape)


def _shadow_of(skin: Floats) -> Floats:
    """Return how this skin's colour goes as it darkens, or the usual way if that is warmer.

    The camera's curve and the grade decide it, and a shadow of any other colour looks like dirt.
    """
    darkness = skin.mean(1)
    lit, shaded, hidden = np.quantile(darkness, _SHADE)
    usual = ageing_model().shadow @ np.append(np.exp(-np.median(skin, axis=0)), 1)
    own = skin[(darkness >= shaded) & (darkness <= hidden)].mean(0) - skin[darkness <= lit].mean(0)
    own = (own + 1e-3 * usual) / (own.mean() + 1e-3)
    shadow = np.clip(min(own, usual, key=lambda shadow: shadow[0]), *_SHADOW_RANGE) + _BLOOD
    return (1 + (shadow - 1) * np.interp(lit, *_TRANSLUCENCE)).astype(np.float32)


def at_places(values: Floats, places: Points) -> Floats:
    """Look up a map that covers `SKIN_FRAME` at any size."""
    zoom = np.float32(len(values) / SKIN_FRAME.shape[0])
    return cv2.remap(
        values, (places + 0.5) * zoom - 0.5, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
    )


def skin_of_face(site: Site, face: Face, warp: FaceWarp, *, with_lids: bool) -> AgeingSkin:
    whole = feather(site.skin, FEATHER * site.unit)
    extent = whole * (1 - _SHAPE_KEPT * blur(site.inside(face.points[NOSE]), FEATHER * site.unit))
    if with_lids:
        bare = site.territory & (site.parts.rough(site, "face", "eye", "brow", "lips") > 0.5)
        whole = feather(site.skin | feature_mask(site, face) & bare, FEATHER * site.unit)
        features = site.inside(*(face.points[ring] for ring in (*EYES, *BROWS, LIPS)))
        # How far a brow lies from its lid differs too much for the average face to say.
        hollows = blur(
            site.inside(*(face.points[ring] for ring in LID_HOLLOWS)), FEATHER * site.unit
        )
        whole *= (1 - _SHAPE_KEPT / 2 * hollows) * feather(~features, _LASHES * site.unit)
    places, turn = shrink(warp.canonical_places, STEP), np.degrees(2 * face.roll)
    grain = cv2.transform(
        at_places(ageing_model().grain, places), cv2.getRotationMatrix2D((0, 0), -turn, 1)
    )
    facing = enlarge(at_places(_facing(site, warp), places), STEP, site.shape)
    return AgeingSkin.of(site, extent, whole * facing, places, grain, warp)


def _facing(site: Site, warp: FaceWarp) -> Floats:
    """The mean face is squeezed where the skin turns away, and folded over where it is hidden."""
    step = STEP**2
    x, y = np.meshgrid(*(axis.ravel()[step // 2 :: step] for axis in SKIN_FRAME.places()))
    placed = warp.place(np.column_stack([x.ravel(), y.ravel()])).reshape(*x.shape, 2)
    down, across = np.array(np.gradient(placed * SKIN_FRAME.unit / site.unit / step, axis=(0, 1)))
    area = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
    return smoothstep(area, *_EDGE_ON)
