import numpy as np
import pytest
from msgspec.structs import replace

import engine
from engine.core.geometry import Box
from engine.core.raster import blur, dilate, resize
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import Healing, MarkChoice, Recipe, Region, Stroke
from engine.render import Renderer
from tests import synthetic as syn

SHAPE = (260, 300)
CREASE = syn.line(SHAPE, (40, 60), (260, 75))
PIMPLE, MOLE = syn.spot(SHAPE, (90, 170)), syn.spot(SHAPE, (210, 180), 2.5)
WHOLE = Recipe(regions=(Region(0, Box(0, 0, 300, 260).corners),), eye_distance=250)


class Case:
    def __init__(self, tone=syn.LIGHT):
        density = syn.skin(tone=tone)
        self.clean = syn.as_type(density)
        for flaw in (CREASE, syn.SHADOW, 0.35), (PIMPLE, syn.BLOOD, 0.45), (MOLE, syn.MELANIN, 1):
            density = syn.marked(density, *flaw)
        self.flawed = syn.as_type(density)
        self.renderer = Renderer(Photo(self.flawed))

    def left(self, recipe):
        self.result = self.renderer.pixels(recipe)
        return [
            syn.share_left(self.result, self.flawed, self.clean, p) for p in (CREASE, PIMPLE, MOLE)
        ]


@pytest.mark.parametrize("tone", [syn.LIGHT, syn.DARK])
def test_by_default_blemishes_go_lines_fade_and_moles_stay(tone):
    case = Case(tone)
    line, pimple, mole = case.left(WHOLE)
    assert (line, mole) == pytest.approx((0.3, 1), abs=0.1)
    assert abs(pimple) < 0.15  # so few pixels that other pores alone move it by 0.05
    untouched = ~dilate(CREASE + PIMPLE > 0.1, 24)
    assert np.array_equal(case.result[untouched], case.flawed[untouched])


@pytest.mark.parametrize("lines", [0.25, 0.5, 0.75, 1.0])
def test_a_faded_line_keeps_the_full_grain(lines):
    case = Case()
    assert case.left(replace(WHOLE, healing=Healing(lines=lines)))[0] == pytest.approx(
        1 - lines, abs=0.08
    )
    expected = syn.as_type(syn.marked(syn.skin(), CREASE, syn.SHADOW, 0.35 * (1 - lines)))
    assert syn.grain(case.result, CREASE > 0.3) / syn.grain(
        expected, CREASE > 0.3
    ) == pytest.approx(1, abs=0.12)


def test_a_click_overrules_the_kind_s_strength():
    choices = MarkChoice((90, 170), remove=False), MarkChoice((210, 180), remove=True)
    assert Case().left(replace(WHOLE, choices=choices))[1:] == pytest.approx([1, 0], abs=0.1)


def test_a_region_has_its_own_strength():
    half = replace(WHOLE, regions=(replace(WHOLE.regions[0], strength=0.5),))
    assert Case().left(half) == pytest.approx([0.65, 0.5, 1], abs=0.08)


def test_the_brush_heals_without_any_region():
    recipe = Recipe(regions=(), strokes=(Stroke("heal", ((210, 180),), 9),))
    assert Case().left(recipe) == pytest.approx([1, 1, 0], abs=0.1)


def test_a_bright_ridge_leaves_no_pale_line():
    density = syn.marked(syn.skin(), CREASE - 0.7 * np.roll(CREASE, 5, 0), syn.SHADOW, 0.3)
    healed = Renderer(Photo(syn.as_type(density))).pixels(replace(WHOLE, healing=Healing(amount=1)))
    error = (SRGB.density(healed) - syn.skin()).mean(2)
    assert error[np.roll(CREASE, 5, 0) > 0.7].mean() > -0.03


def test_a_region_that_is_all_flaw_gets_no_worse():
    lines = sum(syn.line(SHAPE, (0, y), (300, y)) for y in range(0, 260, 9))
    flawed = syn.as_type(syn.marked(syn.skin(), lines, syn.SHADOW, 0.4))
    healed = Renderer(Photo(flawed)).pixels(
        replace(WHOLE, healing=Healing(amount=1, sensitivity=1))
    )
    assert healed[..., 1].std() <= flawed[..., 1].std()
    assert flawed.mean() <= healed.mean() < syn.as_type(syn.skin()).mean() + 8


def test_the_texture_check_sees_a_direction_go():
    band = Region(7, Box(20, 45, 280, 90).corners)
    recipe = replace(WHOLE, regions=(band,), healing=Healing(amount=1))
    check = Case().renderer.texture_check(recipe, 7)
    assert check.passed
    assert check.distance_after < 0.3 * check.distance_before
    assert check.angles[check.before.argmax()] == 0
    assert Case().renderer.texture_check(recipe, 8) is None


def test_a_portrait_and_its_half_size_copy_get_the_same_retouch(data):
    full = read_photo(data / "portraits" / "17mp-man.jpg").pixels[400:2800, 800:2800]
    half = resize(np.ascontiguousarray(full), (1200, 1000))
    first, second = (
        blur(
            resize(engine.heal(image)[..., 1].astype("f4") - image[..., 1], (600, 500)), 1.5
        ).ravel()
        for image in (full, half)
    )
    assert np.corrcoef(first, second)[0, 1] > 0.8


def test_clear_young_skin_is_left_almost_untouched(data):
    pixels = read_photo(data / "faces" / "london-381a.jpg").pixels
    assert (np.abs(engine.heal(pixels).astype(int) - pixels).max(2) > 2).mean() < 0.005


def test_a_crop_of_real_acne_goes(data):
    photo = read_photo(data / "faces" / "london-410a.jpg")
    renderer = Renderer(photo)
    chin = Box.around(renderer.heads()[0].mesh.to_photo([[-0.25, 1.42], [0.25, 1.65]])).slices
    before, after = (
        (blur(density, 1.5) - blur(density, 8))[chin][..., 1].std()
        for density in map(SRGB.density, (photo.pixels, renderer.pixels(Recipe())))
    )
    assert after < 0.8 * before
