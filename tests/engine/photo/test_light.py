"""The light sliders."""

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from engine.photo.colour import SRGB
from engine.photo.export import export
from engine.photo.export_options import ExportOptions
from engine.photo.light import colour_in, lit, matching, neutralising
from engine.photo.reading import read_photo
from engine.photo.spaces import ADOBE_RGB, PROPHOTO, light_to_lab
from engine.recipe import Light
from tests.engine.photo.pictures import noise, saved, smooth

SIGNED = st.floats(-1, 1)
LIGHTS = st.builds(Light, st.floats(-4, 4), SIGNED, SIGNED, SIGNED, SIGNED, SIGNED)
TONES = st.builds(Light, st.floats(-4, 4), contrast=SIGNED, highlights=SIGNED, shadows=SIGNED)
RAMP = np.arange(0, 65536, 257, dtype=np.uint16)[None, :, None].repeat(3, 2)
SKINS = [(0.55, 0.36, 0.27), (0.25, 0.13, 0.08), (0.06, 0.03, 0.02)]


def test_at_rest_it_touches_nothing():
    pixels = noise()
    assert lit(pixels, SRGB, Light()) is pixels


@pytest.mark.parametrize("space", [SRGB, ADOBE_RGB, PROPHOTO], ids=lambda space: space.name)
@pytest.mark.parametrize("stops", [-2, 0.5, 1])
def test_exposure_multiplies_linear_light(space, stops):
    pixels = smooth(np.uint16) // 2
    ratio = space.light(lit(pixels, space, Light(stops))) / space.light(pixels)
    assert ratio == pytest.approx(2**stops, rel=2e-3)


@given(TONES)
def test_tones_keep_their_order_and_greys_stay_grey(light):
    result = lit(RAMP, SRGB, light)[0].astype(int)
    assert np.all(np.diff(result[:, 1]) >= 0)
    assert np.ptp(result, axis=1).max() <= 2
    assert result[0].tolist() == [0] * 3
    assert light.exposure < 0 or result[-1].min() >= 65533


@given(LIGHTS)
def test_a_pixel_depends_on_no_other(light):
    pixels = noise(np.uint16)
    assert np.array_equal(lit(pixels, SRGB, light)[5:9, 7:30], lit(pixels[5:9, 7:30], SRGB, light))


@pytest.mark.parametrize("skin", SKINS)
@pytest.mark.parametrize(
    "light", [Light(1.5), Light(contrast=1), Light(shadows=1), Light(highlights=-1)], ids=str
)
def test_skin_keeps_its_hue(skin, light):
    red, green, blue = colour_in(light, skin, SRGB)
    assert (green - blue) / (red - blue) == pytest.approx(
        (skin[1] - skin[2]) / (skin[0] - skin[2]), abs=1e-3
    )


def test_each_slider_moves_its_own_tones_the_right_way():
    def moved(**settings):
        return (lit(RAMP, SRGB, Light(**settings)).astype(int) - RAMP)[0, [40, 118, 215]] / 257

    dark, middle, bright = moved(shadows=1)[:, 1]
    assert dark > 20 > middle > bright == 0
    dark, middle, bright = moved(highlights=-1)[:, 1]
    assert bright < -20 < middle <= dark == 0
    dark, middle, bright = moved(contrast=1)[:, 1]
    assert (dark < -10, abs(middle) < 1, bright > 10) == (True,) * 3
    assert moved(warmth=0.5)[1, 0] > 0 > moved(warmth=0.5)[1, 2]
    assert moved(tint=0.5)[1, 1] < 0 < moved(tint=0.5)[1, 0]


def test_a_burnt_out_backdrop_takes_no_cast():
    assert lit(RAMP, SRGB, Light(warmth=-0.8, tint=0.3))[0, -1].min() >= 65533


def test_the_picker_makes_its_colour_grey_and_leaves_the_other_sliders():
    card, before = (0.3, 0.22, 0.14), Light(0.3, warmth=1, contrast=0.2)
    light = neutralising(card, before)
    assert (light.exposure, light.contrast) == (0.3, 0.2)
    assert np.abs(light_to_lab(colour_in(light, card, SRGB))[1:]).max() < 0.5


@pytest.mark.parametrize("skin", SKINS)
@pytest.mark.parametrize("own", [Light(), Light(2, contrast=0.6, shadows=0.5)], ids=str)
def test_matching_finds_the_light_that_gives_a_colour(skin, own):
    shaded = np.multiply(skin, (0.5, 0.6, 0.75))
    found = colour_in(matching(shaded, skin, SRGB, own), shaded, SRGB)
    assert np.linalg.norm(light_to_lab(found) - light_to_lab(np.float32(skin))) < 0.7


def test_an_8_bit_photo_is_not_rounded_on_its_way_to_16(tmp_path):
    photo = read_photo(saved(tmp_path / "a.png", (RAMP // 257).astype(np.uint8)))
    export(photo, photo.pixels, tmp_path / "b.tif", ExportOptions(depth=16), light=Light(-3))
    assert len(np.unique(tifffile.imread(tmp_path / "b.tif")[..., 1])) == 256


@pytest.mark.parametrize("model", ["minisblack", "separated", "cielab"])
def test_other_colour_models_are_lit_in_their_own(tmp_path, model):
    samples = {"minisblack": 90, "separated": (60, 110, 130, 60), "cielab": (110, 15, 20)}[model]
    flat = np.full((8, 8, np.size(samples)), samples, np.uint8).squeeze()
    tifffile.imwrite(tmp_path / "a.tif", flat, photometric=model)
    photo = read_photo(tmp_path / "a.tif")
    warmth = 1 if photo.grey else 0
    export(photo, photo.pixels, tmp_path / "b.tif", light=Light(0.5, warmth))
    assert tifffile.imread(tmp_path / "b.tif").shape == flat.shape
    result = read_photo(tmp_path / "b.tif")
    ratio = result.space.light(result.pixels) / photo.space.light(photo.pixels)
    assert ratio == pytest.approx(2**0.5, rel=0.06)
