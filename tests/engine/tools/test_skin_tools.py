"""Even skin, Texture and Shine, on synthetic skin with known flaws."""

from functools import lru_cache

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core.geometry import Box
from engine.core.raster import blur, smoothstep
from engine.photo.colour import SRGB, TOE
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, Healing, Look, Recipe, Region
from engine.render import Renderer
from engine.scene.tone import TO_OPPONENT
from tests import synthetic as syn

SHAPE = (288, 288)
INNER = np.s_[40:-40, 40:-40]
ALL = np.ones(SHAPE, bool)
WHOLE = replace(UNTOUCHED, regions=(Region(0, Box(0, 0, 288, 288).corners),), eye_distance=250)
BLOTCHES = 0.3 * blur(np.random.default_rng(3).normal(size=SHAPE), 4)
GLARE = syn.spot(SHAPE, (144, 144), 16)
TONES = pytest.mark.parametrize("tone", [syn.LIGHT, syn.DARK], ids=["light", "dark"])


@lru_cache(maxsize=1)
def renderer_of(pixels):
    return Renderer(Photo(np.frombuffer(pixels, np.uint16).reshape(*SHAPE, 3).copy()))


def edited(density, recipe=WHOLE, **sliders):
    """Return the densities before and after."""
    pixels = syn.as_type(density, np.uint16)
    result = renderer_of(pixels.tobytes()).pixels(replace(recipe, look=Look(**sliders)))
    return SRGB.density(pixels), SRGB.density(result)


def band(density, fine, coarse):
    return (blur(density, fine) - blur(density, coarse))[INNER].std()


def with_reflection(density, strength):
    light = np.exp(-density) + strength * GLARE[..., None]
    return -np.log(np.minimum(light, 1 + TOE)).astype(np.float32)


@TONES
def test_even_skin_takes_blotches_and_keeps_pores_and_tone(tone):
    before, after = edited(syn.marked(syn.skin(SHAPE, tone), BLOTCHES, syn.BLOOD, 1), even_skin=1)
    assert band(after, 3, 9) < 0.5 * band(before, 3, 9)
    assert band(after, 0.01, 0.8) > 0.9 * band(before, 0.01, 0.8)
    assert np.abs((after - before).mean((0, 1))).max() < 0.003


@TONES
def test_even_skin_leaves_good_skin_alive(tone):
    before, after = edited(syn.skin(SHAPE, tone), even_skin=0.6)
    assert band(after, 2, 4) > 0.8 * band(before, 2, 4)


@TONES
def test_even_skin_brings_a_field_of_marks_and_pits_to_the_best_skin(tone):
    rng, clean = np.random.default_rng(5), syn.skin(SHAPE, tone)
    marks, pits = (
        sum(syn.spot(SHAPE, at, rng.uniform(2, 4.5)) for at in rng.uniform(40, (170, 248), (70, 2)))
        for _ in range(2)
    )
    rough = syn.marked(clean, np.tanh(marks), syn.BLOOD, 0.25)
    rough = syn.marked(rough, np.gradient(pits)[0], syn.SHADOW, 0.9)
    before, after = edited(rough, Recipe(regions=WHOLE.regions, eye_distance=250), even_skin=0.6)
    assert band(after, 2, 8) < 0.5 * band(before, 2, 8)
    assert band(after, 0.01, 0.8) == pytest.approx(band(clean, 0.01, 0.8), rel=0.15)
    specks = (after - blur(after, 8))[INNER] @ TO_OPPONENT[1:].T
    assert np.quantile(np.abs(specks), 0.999) < 0.04


def test_even_skin_keeps_a_cast_shadow_and_a_mole():
    shadow = smoothstep(np.indices(SHAPE)[1], 96, 104)
    mole = syn.spot(SHAPE, (210, 150), 3)
    clean = syn.skin(SHAPE)
    unshaded = np.subtract(*edited(syn.marked(clean, mole, syn.MELANIN, 1), even_skin=1)[::-1])
    before, after = edited(
        syn.marked(syn.marked(clean, shadow, syn.SHADOW, 0.7), mole, syn.MELANIN, 1), even_skin=1
    )
    # The slider's end also softens the skin's own mottle, which is no change to the shadow.
    assert np.abs((after - before - unshaded).mean(0)).max() < 0.02
    assert abs((after - before)[mole > 0.5].mean()) < 0.02


@pytest.mark.parametrize("sliders", [{"even_skin": 1}, {"redness": -1}], ids=str)
def test_a_healed_pimple_leaves_no_pale_ring(sliders):
    clean = syn.marked(syn.skin(SHAPE), BLOTCHES, syn.BLOOD, 1)
    core, flush = (syn.spot(SHAPE, (144, 144), size) for size in (5, 11))
    flawed = syn.marked(clean, core + flush, syn.BLOOD, 0.25)
    healing = replace(WHOLE, healing=Healing(enabled=True))
    left = edited(flawed, healing, **sliders)[1] - edited(clean, healing, **sliders)[1]
    assert abs(left[(flush > 0.1) & (flush < 0.5), 1].mean()) < 0.01


def test_texture_moves_pores_and_nothing_broader():
    density = syn.marked(syn.skin(SHAPE), BLOTCHES, syn.BLOOD, 1)
    pores = []
    for amount in -1, -0.5, 1:
        before, after = edited(density, texture=amount)
        pores.append(band(after, 0.01, 1.2) / band(before, 0.01, 1.2))
        assert band(after, 6, 12) == pytest.approx(band(before, 6, 12), rel=0.12)
    assert 0.2 < pores[0] < 0.5 < 0.6 < pores[1] < 0.8 < 1.5 < pores[2]


@pytest.mark.parametrize(("tone", "strength"), [(syn.LIGHT, 0.3), (syn.DARK, 0.12)])
def test_shine_goes_from_one_photo_and_leaves_no_grey(tone, strength):
    matt = syn.skin(SHAPE, tone)
    before, after = edited(with_reflection(matt, strength), shine=-1)
    was, left = (((each - matt) @ TO_OPPONENT.T)[GLARE > 0.7].mean(0) for each in (before, after))
    light_left, *colour_left = left / was
    assert 0.1 < light_left < 0.6
    assert all(-0.15 < share < light_left for share in colour_left)


def test_shine_can_be_added():
    before, after = edited(with_reflection(syn.skin(SHAPE), 0.2), shine=1)
    assert (after - before)[GLARE > 0.7].mean() < -0.1


def test_form_is_not_shine():
    before, after = edited(syn.marked(syn.skin(SHAPE, syn.DARK), GLARE, (1, 1, 1), -0.6), shine=-1)
    assert np.abs(after - before).max() < 0.03


def test_clipped_glare_gets_colour_and_pores_again():
    matt = syn.skin(SHAPE)
    before, after = edited(with_reflection(matt, 1.3), shine=-1)
    burnt = blur(before.max(2) < 0.001, 2) > 0.99
    pores = [(each - blur(each, 1.5))[burnt].std() for each in (before, after, matt)]
    assert pores[0] < 0.1 * pores[2] < 0.6 * pores[2] < pores[1]
    assert (after[burnt] @ (-1, 0, 1)).mean() > 0.25


def test_amount_and_a_regions_strength_scale_the_tools():
    density = syn.marked(syn.skin(SHAPE), BLOTCHES, syn.BLOOD, 1)

    def size(recipe):
        before, after = edited(density, recipe, even_skin=0.5)
        return (after - before)[INNER].std()

    def at(amount):
        return size(replace(WHOLE, healing=Healing(enabled=False, amount=amount)))

    assert at(0) == 0
    assert at(0.35) == pytest.approx(at(0.7) / 2, rel=0.15)
    assert at(1) > 1.2 * at(0.7)
    halved = replace(WHOLE, regions=(replace(WHOLE.regions[0], strength=0.5),))
    assert size(halved) == pytest.approx(at(0.7) / 2, rel=0.02)


@pytest.mark.parametrize("slider", ["even_skin", "texture", "shine"])
def test_a_tool_stays_in_its_region_and_out_of_a_protected_one(slider):
    regions = (
        Region(0, Box(60, 0, 288, 288).corners),
        Region(1, Box(0, 150, 288, 288).corners, mode="protect"),
    )
    density = with_reflection(syn.marked(syn.skin(SHAPE), BLOTCHES, syn.BLOOD, 1), 0.3)
    before, after = edited(density, replace(WHOLE, regions=regions), **{slider: 1})
    changed = (after != before).any(2)
    assert changed[:140, 70:].any()
    assert not changed[:, :60].any()
    assert not changed[150:].any()


def test_a_healed_pimple_leaves_no_pale_ghost():
    pimple, clean = syn.spot(SHAPE, (144, 144), 4), syn.skin(SHAPE)
    recipe = Recipe(regions=WHOLE.regions, eye_distance=250)
    flawed = syn.marked(clean, pimple, syn.BLOOD, 0.3)
    healed, evened = (edited(flawed, recipe, even_skin=amount)[1] for amount in (0, 1))
    assert abs((evened - healed)[pimple > 0.3].mean()) < 0.015


@pytest.mark.parametrize("level", [0, 128, 255])
def test_flat_skin_stays_as_it_is(level):
    flat = Photo(np.full((*SHAPE, 3), level, np.uint8))
    look = Look(even_skin=1, texture=1, shine=-1, match_body=1, dark_circles=1, eyes=1, teeth=1)
    assert np.array_equal(Renderer(flat).pixels(replace(WHOLE, look=look)), flat.pixels)
