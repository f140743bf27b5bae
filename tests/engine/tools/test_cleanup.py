"""Flyaways, Glasses glare and Backdrop, on flaws planted round the sample sitter."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core.geometry import Box
from engine.core.raster import blur, dilate, distance_to, erode, resize, stroke_mask
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Region
from engine.render import Renderer
from engine.tools import recipes_by_layer, sliders_of
from engine.tools.looks import LOOKS, NATURAL, with_look
from tests import synthetic as syn
from tests.studio import cleaned, darkened, in_glasses, left_of, site_of, studio

VIOLET = (0.12, 0.06, 0.22)


@pytest.fixture(scope="module")
def site():
    return site_of(studio())


@pytest.fixture(scope="module")
def person():
    """She is warm, and the backdrop is cool."""
    red, _, blue = blur(studio(), 1.5).transpose(2, 0, 1)
    return dilate(erode(red > blue, 3), 3)


@pytest.fixture(scope="module")
def hairs(site, person):
    """The density of seven hairs that stand out from her head."""
    rows, columns = np.indices(person.shape, np.float32)
    places = columns + 1j * rows - complex(*site.face.to_photo([0, -0.3]))
    turn = np.angle(places) + np.abs(places) / 1500
    across = np.min([np.abs(turn - angle) for angle in np.linspace(-2.5, -0.3, 7)], axis=0)
    away = distance_to(person) / (site.eye_distance / 63)
    return np.float32(
        0.5 * np.exp(-0.5 * (across * np.abs(places) / 0.6) ** 2) * (away < 30) * ~person
    )


def test_they_are_at_rest_in_every_look_and_each_has_a_flag_and_a_layer():
    sliders = sliders_of("cleanup")
    assert [slider.flag for slider in sliders] == ["--flyaways", "--glare", "--backdrop"]
    assert not any(s.value(with_look(UNTOUCHED, look)) for s in sliders for look in LOOKS)
    layers = dict(recipes_by_layer(NATURAL.with_settings({s.field: 1.0 for s in sliders})))
    assert list(layers)[-3:] == ["Flyaways", "Glasses Glare", "Backdrop"]
    assert [s.value(layers["Glasses Glare"]) for s in sliders] == [1, 1, 0]


def test_flyaways_go_and_the_person_stays(site, person, hairs):
    flawed = darkened(studio(), hairs)
    result = cleaned(flawed, flyaways=1.0)
    assert left_of(result, flawed, studio(), (hairs > 0.1) & ~dilate(person, 10)) < 0.3
    assert not (result != flawed)[site.box.slices][resize(site.skin, site.box.shape)].any()
    assert np.abs(result - flawed.astype(int))[erode(person, 4)].max() <= 2


def test_the_farthest_flyaways_go_first(site, person, hairs):
    flawed, away = darkened(studio(), hairs), distance_to(person) / (site.eye_distance / 63)
    result = cleaned(flawed, flyaways=0.3)
    near, far = (
        left_of(result, flawed, studio(), (hairs > 0.1) & at) for at in (away < 7, away > 20)
    )
    assert near > 0.9
    assert far < 0.35


def test_flyaways_stay_in_a_protected_region(hairs):
    flawed = darkened(studio(), hairs)
    left_half = Box(0, 0, flawed.shape[1] // 2, len(flawed))
    recipe = UNTOUCHED.with_settings({"flyaways": 1.0})
    renderer = Renderer(Photo(flawed))
    regions = (*renderer.proposed_regions(), Region(99, left_half.corners, mode="protect"))
    changed = renderer.pixels(replace(recipe, regions=regions)) != flawed
    assert changed.any()
    assert not changed[left_half.slices].any()


def test_flyaways_leaves_a_busy_background_and_says_so(person, hairs):
    leaves = blur(np.random.default_rng(0).normal(0, 1, person.shape), 2.5) * 4 * ~person
    flawed = darkened(studio(), hairs + np.float32(leaves))
    renderer, recipe = Renderer(Photo(flawed)), UNTOUCHED.with_settings({"flyaways": 1.0})
    assert np.abs(renderer.pixels(recipe) - flawed.astype(int)).mean() < 0.02
    assert "too busy" in renderer.notices(recipe)[0]


def test_hanging_curls_and_earrings_stay(data):
    photo = read_photo(data / "wild" / "studio-dark-skin.jpg")
    result = cleaned(photo.pixels, flyaways=1.0)
    dark = erode(photo.pixels.max(axis=2) < 90, 1.5)
    assert np.mean(np.abs(result - photo.pixels.astype(int)).max(axis=2)[dark] > 20) < 1e-3


def test_glare_goes_from_the_lenses_alone(site):
    clear, lens, rim = in_glasses(studio(), site.face)
    veiled = in_glasses(studio(), site.face, veil=VIOLET)[0]
    result = cleaned(veiled, glare=1.0)
    assert left_of(result, veiled, clear, erode(lens > 0.5, 3)) < 0.4
    changed = np.abs(result - veiled.astype(int)).max(axis=2)
    assert changed[erode(rim > 0.5, 2)].mean() < 0.5
    assert changed[~dilate(lens + rim > 0.5, 4)].max() <= 3


def test_glare_leaves_clear_lenses_sunglasses_and_bare_eyes(site):
    assert np.array_equal(cleaned(studio(), glare=1.0), studio())
    clear, lens, _ = in_glasses(studio(), site.face)
    assert np.abs(cleaned(clear, glare=1.0) - clear.astype(int))[lens > 0.5].mean() < 1
    dark = in_glasses(studio(), site.face, veil=(0.02, 0.02, 0.03), through=0.04)[0]
    assert np.array_equal(cleaned(dark, glare=1.0), dark)


def creases_and_dust(shape):
    crease = syn.line(shape, (40, 60), (150, 800), 3) - syn.line(shape, (47, 60), (157, 800), 3)
    dust = sum(syn.spot(shape, at, 3) for at in ((1050, 120), (1000, 700), (600, 60)))
    return np.float32(0.12 * crease + 0.5 * dust)


def test_the_backdrop_is_cleaned_and_keeps_its_grain_its_sitter_and_a_stand(person):
    stand = stroke_mask(person.shape, [(1110, 200), (1110, 1060)], 5)
    clean = darkened(studio(), blur(stand, 1) * 2)
    flaws = creases_and_dust(person.shape)
    flawed = darkened(clean, flaws)
    result, where = cleaned(flawed, backdrop=1.0), np.abs(flaws) > 0.03
    assert left_of(result, flawed, clean, where) < 0.3
    assert 0.7 < syn.grain(result, where) / syn.grain(clean, where) < 1.4
    assert not (result != flawed)[person | stand].any()


def test_a_backdrop_needs_no_face():
    paper = syn.as_type(np.random.default_rng(0).normal(0.7, 0.006, (900, 1170, 3)).astype("f4"))
    flaws = creases_and_dust(paper.shape[:2])
    flawed = darkened(paper, flaws)
    assert left_of(cleaned(flawed, backdrop=1.0), flawed, paper, np.abs(flaws) > 0.03) < 0.4


def test_backdrop_leaves_a_real_scene_and_says_so(data):
    renderer = Renderer(read_photo(data / "wild" / "family-candlelight.jpg"))
    recipe = UNTOUCHED.with_settings({"backdrop": 1.0})
    assert not renderer.render(recipe)
    assert "real scene" in renderer.notices(recipe, "cleanup")[0]


def test_backdrop_leaves_white_shoes_on_white_paper(data):
    pixels = read_photo(data / "shoot" / "creased-shirt-studio.jpg").pixels
    change = np.abs(cleaned(pixels, backdrop=1.0) - pixels.astype(int))
    for toe in Box(530, 2610, 660, 2690), Box(1050, 2600, 1170, 2700):
        assert change[toe.slices].max() <= 2
