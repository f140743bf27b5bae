"""Freckles, stray hairs, fields of acne, and the brush at an edge."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core.geometry import Box
from engine.core.raster import blur, dilate
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.recipe import Healing, Recipe, Region, Stroke
from engine.render import Renderer
from tests import synthetic as syn

SHAPE = (260, 300)
WHOLE = Recipe(regions=(Region(0, Box(0, 0, 300, 260).corners),), eye_distance=250)
pytestmark = pytest.mark.usefixtures("all_skin")
CLEAN = syn.as_type(syn.skin())


def spots(count, sigmas, box=(20, 280)):
    rng = np.random.default_rng(1)
    places = rng.uniform(*box, (count, 2))
    return sum(syn.spot(SHAPE, at, rng.uniform(*sigmas)) for at in places)


def healed(pixels, recipe=WHOLE, **sliders):
    return Renderer(Photo(pixels)).pixels(replace(recipe, healing=Healing(**sliders)))


def test_freckles_stay_until_their_slider_fades_them():
    freckles = spots(110, (1.5, 2.6))
    flawed = syn.as_type(syn.marked(syn.skin(), freckles, syn.MELANIN, 0.3))
    left = [
        syn.share_left(healed(flawed, freckles=s), flawed, CLEAN, freckles) for s in (0, 0.5, 1)
    ]
    assert left == pytest.approx([1, 0.5, 0], abs=0.15)


def test_a_stray_hair_stays_whole_or_goes_whole():
    y, x = np.indices(SHAPE)
    hair = np.float32(np.exp(-0.5 * ((np.hypot(x + 200, y + 100) - 420) / 0.6) ** 2))
    flawed = syn.as_type(syn.marked(syn.skin(), hair, (1, 1, 1), 0.5))
    kept, gone = healed(flawed), healed(flawed, hairs=1)
    for top in range(10, 250, 40):
        piece = hair * (y >= top) * (y < top + 40)
        assert syn.share_left(kept, flawed, CLEAN, piece) > 0.9
        assert abs(syn.share_left(gone, flawed, CLEAN, piece)) < 0.2


def test_dense_acne_is_evened_and_keeps_its_pores():
    acne = spots(70, (2.5, 5), (70, 200))
    flawed = syn.as_type(syn.marked(syn.skin(), np.minimum(acne, 1.5), syn.BLOOD, 0.35))
    result, field = healed(flawed), dilate(acne > 0.3, 4)
    before, after = (
        (blur(green, 2) - blur(green, 12))[field].std()
        for green in (SRGB.density(pixels)[..., 1] for pixels in (flawed, result))
    )
    assert after < 0.4 * before
    assert syn.grain(result, field) / syn.grain(CLEAN, field) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("sigma", [2.5, 5])
def test_a_healed_pimple_leaves_no_ring(sigma):
    pimple = syn.spot(SHAPE, (150, 130), sigma)
    result = healed(syn.as_type(syn.marked(syn.skin(), pimple, syn.BLOOD, 0.7)))
    error = SRGB.density(result) - SRGB.density(CLEAN)
    rings = np.hypot(*(np.indices(SHAPE) - np.reshape((130, 150), (2, 1, 1)))) // 3
    assert max(np.abs(error[rings == ring].mean(0)).max() for ring in range(8)) < 0.03


@pytest.mark.parametrize("beyond", [(-0.4, -0.8, -1), (2, 2, 2), (0.1, 0.7, 0.4)], ids=str)
def test_a_dab_across_an_edge_heals_its_flaw_and_keeps_the_edge(beyond):
    y, x = np.indices(SHAPE)
    clean = syn.marked(syn.skin(), blur(x + 0.3 * y > 195, 1.0), beyond, 1)
    mole = syn.spot(SHAPE, (144, 130), 2)
    flawed, clean = syn.as_type(syn.marked(clean, mole, syn.MELANIN, 0.8)), syn.as_type(clean)
    # The edge is drawn anew. On the highest step, the bound is a shift of half a pixel.
    dab = Recipe(regions=(), strokes=(Stroke("heal", ((150, 130),), 16),), eye_distance=250)
    result = healed(flawed, dab)
    assert abs(syn.share_left(result, flawed, clean, mole)) < 0.25
    assert np.abs(blur(SRGB.density(result) - SRGB.density(clean), 2)).max() < 0.2
