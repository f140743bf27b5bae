import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.core.raster import blur, erode
from engine.inpainting.energy import Extensions, minimise_energy
from engine.inpainting.quilting import quilt
from engine.photo.colour import SRGB
from engine.recipe import METHODS
from tests import synthetic as syn

SHAPE = (260, 300)
ALL = np.ones(SHAPE, bool)
HOLES = (syn.line(SHAPE, (30, 60), (260, 90), 4) + syn.spot(SHAPE, (150, 180), 18)) > 0.5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("tone", [syn.LIGHT, syn.DARK])
def test_a_fill_has_the_tone_and_grain_of_the_skin(method, tone):
    clean = syn.as_type(syn.skin(tone=tone))
    filled = engine.inpaint(np.where(HOLES[..., None], np.uint8(255), clean), HOLES, ALL, method)
    assert np.array_equal(filled[~HOLES], clean[~HOLES])
    assert np.abs(blur(SRGB.density(filled) - SRGB.density(clean), 4))[HOLES].mean() < 0.012
    core = erode(HOLES, 2)
    assert syn.grain(filled, core) / syn.grain(clean, core) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_a_lip_beside_the_gap_does_not_bleed_in(method):
    clean, skin = syn.as_type(syn.skin()), np.indices(SHAPE)[0] < 203
    image = np.where(skin[..., None], clean, np.uint8([170, 20, 50]))
    assert np.array_equal(
        engine.inpaint(image, HOLES, skin, method)[HOLES],
        engine.inpaint(clean, HOLES, skin, method)[HOLES],
    )


@given(st.integers(0, 999), st.floats(0.01, 0.97), st.sampled_from(METHODS), st.integers(2, 48))
def test_what_the_holes_held_is_ignored(seed, share, method, height):
    noise = blur(np.random.default_rng(seed).random((height, 48)), 2)
    holes, skin = noise < np.quantile(noise, share), np.ones((height, 48), bool)
    clean = syn.as_type(syn.skin(holes.shape), np.float32)
    first, second = (
        engine.inpaint(np.where(holes[..., None], np.float32(junk), clean), holes, skin, method)
        for junk in ("nan", 1)
    )
    assert np.array_equal(first, second)
    assert np.abs(first - clean).max() < 0.2


def test_quilting_takes_clean_sources_and_seldom_repeats_one():
    offsets = quilt(syn.skin()[..., 0] - blur(syn.skin()[..., 0], 2), HOLES, ~HOLES)
    sources = np.argwhere(HOLES) + offsets[HOLES]
    assert not HOLES[tuple(sources.T)].any()
    assert len(np.unique(sources, axis=0)) > 0.8 * len(sources)


def energy_error(density, holes, **extensions):
    guess = np.where(holes[..., None], blur(density, 6), density)
    filled = minimise_energy(guess, holes, ~holes, extensions=Extensions(**extensions))
    return np.abs(filled - density)[holes].mean()


def test_the_brightness_coefficient_borrows_from_lighter_and_darker_skin():
    y, x = np.indices((64, 96))
    stripes = np.float32(1 + 0.1 * np.sin(x * np.pi / 3) + 0.012 * y)[..., None].repeat(3, 2)
    band = np.abs(y - 32) < 4  # no skin of the same brightness is left
    assert energy_error(stripes, band) < 0.7 * energy_error(stripes, band, brightness=False)


def test_locality_prefers_a_near_source_to_a_slightly_better_far_one():
    density, holes = syn.skin((120, 120)), syn.spot((120, 120), (25, 25), 4) > 0.5
    other = density.copy()
    other[70:, 70:] = syn.skin((120, 120), seed=1)[70:, 70:]

    def depends_on_far_skin(locality):
        first, second = (
            minimise_energy(image, holes, ~holes, extensions=Extensions(locality=locality))[holes]
            for image in (density, other)
        )
        return np.abs(first - second).mean()

    assert depends_on_far_skin(True) < 0.2 * depends_on_far_skin(False)
