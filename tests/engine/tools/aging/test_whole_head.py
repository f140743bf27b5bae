from dataclasses import replace as with_fields

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from engine.core.geometry import Box, Grid
from engine.core.progress import silent
from engine.core.raster import blur, polygon_mask, shrink
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Look, Region
from engine.render import Renderer
from engine.scene.site import Roi, Site
from engine.tools.aging import grey_with_age
from engine.tools.aging.combing import combed, grain_of, unit_steps
from engine.tools.aging.crepe import Crepe
from engine.tools.aging.guessing import guess_age
from engine.tools.aging.lighting import Lighting, lighting_of
from engine.tools.aging.sagging import Sag, sagging_site, yearly_sag
from engine.tools.aging.skin import AgeingSkin
from engine.tools.aging.surroundings import Surroundings
from tests import synthetic as syn
from tests.engine.tools.aging.heads import aged

BEFORE = syn.sample().pixels
CROWN, TEMPLE = np.s_[60:110, 350:450], np.s_[270:340, 120:150]
SQUARE = 0.06 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
PEARLS = (-1.13, 1.02), (1.2, 0.94)
BACKDROP, THROAT = np.s_[600:, :120], np.s_[915:960, 340:450]


@pytest.fixture(scope="module")
def site(renderer):
    return renderer.sites(UNTOUCHED)[0]


@pytest.fixture
def woman(data):
    return Renderer(Photo(shrink(read_photo(data / "portraits" / "14mp-woman-a.jpg").pixels, 2)))


def warmth(pixels):
    return float((SRGB.density(pixels) @ [-1, 0, 1]).mean())


def test_hair_greys_from_the_temples_and_skin_and_backdrop_keep_their_bits(renderer):
    some, white = aged(renderer, 0, grey=0.4), aged(renderer, 0, grey=1)
    crown, temple = (
        (warmth(BEFORE[at]) - warmth(some[at])) / (warmth(BEFORE[at]) - warmth(white[at]))
        for at in (CROWN, TEMPLE)
    )
    assert 0 < crown < temple < 1
    assert warmth(white[CROWN]) < 0.5 * warmth(BEFORE[CROWN])
    assert white[CROWN].mean() > BEFORE[CROWN].mean() + 15
    for at in np.s_[520:560, 220:560], BACKDROP:
        assert np.array_equal(white[at], BEFORE[at])


def test_grey_that_was_added_can_be_covered(renderer):
    white = shrink(aged(renderer, 0, grey=1), 2)
    covered, crown = aged(Renderer(Photo(white)), 0, grey=-1), np.s_[30:55, 175:225]
    assert covered[crown].mean() < white[crown].mean() - 20
    assert warmth(covered[crown]) > warmth(white[crown]) + 0.15


def test_hair_follows_the_age_until_its_slider_is_moved(renderer):
    following = aged(renderer, 30, sagging=False)
    assert np.array_equal(aged(renderer, 30, sagging=False, grey=0)[CROWN], BEFORE[CROWN])
    alone = aged(renderer, 0, grey=grey_with_age(Look(age=30, current_age=35)))
    assert np.array_equal(following[CROWN], alone[CROWN])
    assert (following[THROAT] != BEFORE[THROAT]).any()


@given(st.floats(0, 100), st.floats(-30, 39))
def test_more_years_never_mean_less_grey_and_the_young_get_none(age, years):
    fewer, more = (grey_with_age(Look(age=y, current_age=age)) for y in (years, years + 1))
    assert -1 <= fewer <= more <= 1
    assert fewer * years >= 0
    assert fewer <= 0 or age + years > 25


def test_a_protected_lock_keeps_its_colour(renderer):
    lock = Region(0, Box(340, 50, 460, 120).corners, "Lock", mode="protect")
    result = renderer.pixels(replace(UNTOUCHED, look=Look(grey=1), regions=(lock,)))
    assert np.array_equal(result[CROWN], BEFORE[CROWN])
    assert (result[TEMPLE] != BEFORE[TEMPLE]).any()


def test_a_warp_in_thin_bands_is_the_warp_in_one(monkeypatch):
    site = Site.on(
        Roi(Photo(BEFORE), Box.of(BEFORE), 250), *np.ones((2, *BEFORE.shape[:2]), bool), None
    )
    sag, warped = Sag(site, np.full((*site.shape, 2), (0.1, 0.5), np.float32), 41), []
    for rows in 8, len(BEFORE):
        monkeypatch.setattr("engine.core.geometry._BAND_ROWS", rows)
        warped.append(BEFORE.copy())
        sag.move(warped[-1], Grid(site.box), silent)
    assert np.array_equal(*warped)
    assert not np.array_equal(warped[0], BEFORE)


def test_a_draft_is_the_picture_at_a_coarser_step(renderer):
    recipe = replace(UNTOUCHED, look=Look(age=30, current_age=35))
    (draft,) = renderer.draft(recipe, Box.of(BEFORE))
    exact = shrink(renderer.pixels(recipe)[draft.grid.box.slices], draft.grid.step)
    assert draft.grid.step > 1
    assert np.abs(draft.pixels.astype(int) - exact).mean() < 2


def test_grey_follows_the_photo_s_own_strands(renderer):
    def strands(pixels):
        darkness = SRGB.density(pixels).mean(2)
        return (darkness - blur(darkness, 3))[CROWN].ravel()

    assert np.corrcoef(strands(BEFORE), strands(aged(renderer, 0, grey=1)))[0, 1] > 0.85


@pytest.mark.parametrize("grey", [-1, 1])
def test_pearls_and_the_backdrop_keep_their_colour(woman, grey):
    face, before = woman.heads()[0].mesh, woman.photo.pixels
    changed = np.abs(aged(woman, 0, grey=grey).astype(int) - before).max(2) > 3
    pearls = PEARLS if grey < 0 else PEARLS[:1]  # strands hang before the second
    for place in *pearls, (1.9, -1.6), (0, -2.5):
        assert changed[polygon_mask(before.shape, face.to_photo(SQUARE / 2 + place))].mean() < 0.05
    assert changed.any()


def test_combing_draws_noise_out_along_the_grain():
    y, x = np.indices((96, 96), np.float32)
    noise = np.random.default_rng(0).standard_normal(x.shape, np.float32)
    strands = combed(noise, unit_steps(grain_of(np.sin((x - y) / 2), 4)), (1, 3, 9))
    along, across = strands[3:, 3:] - strands[:-3, :-3], strands[3:, :-3] - strands[:-3, 3:]
    assert along.std() < 0.5 * across.std()


@pytest.mark.parametrize("side", [-1, 1])
def test_a_fold_is_shaded_in_the_face_s_own_light(site, side):
    ramp = side * np.linspace(0.8, -0.8, site.shape[1], dtype=np.float32)[:, None]
    lit = with_fields(site)
    vars(lit)["density"] = site.density + ramp
    lighting = lighting_of(lit, site.face)
    assert side * lighting.towards[0] > 0.3
    groove = -np.exp(-(((np.indices((8, 81), np.float32)[1] - 40) / 6) ** 2))
    darkness = lighting.darkness(groove, site.unit)[4]
    assert darkness[40 + 4 * side] > max(darkness[40 - 4 * side], 0)


def test_crepe_is_sharper_than_the_analysis_image(site):
    pixels = np.full((384, 384, 3), 128, np.uint8)
    large = with_fields(site, photo=Photo(pixels), box=Box.of(pixels), eye_distance=1000)
    ones = np.ones(large.shape, np.float32)
    large, level = with_fields(large, skin=ones > 0), shrink(cv2.merge([ones, 0 * ones]), 4)
    crepe = Crepe(AgeingSkin.of(large, ones, ones, level, level), Lighting(np.float32([0, -1])), 0)
    drawn = crepe.on(Grid(large.box), np.full((384, 384), 0.05, np.float32))
    softened = cv2.resize(shrink(drawn, 4), (384, 384), interpolation=cv2.INTER_CUBIC)
    assert np.diff(drawn, axis=0).std() > 1.4 * np.diff(softened, axis=0).std()
    assert abs(drawn.mean()) < 0.02
    assert drawn.std() == pytest.approx(0.05, rel=0.25)


def sag_on(site):
    around = sagging_site(Surroundings(site, site.head))
    return around, 40 * yearly_sag(around, site.face, None, whole_head=True)


def test_lips_thin_lids_droop_and_jowls_sink(site):
    around, flow = sag_on(site)
    columns, rows = around.to_analysis(site.face.points).round().astype(int).T
    down = flow[rows, columns, 1]
    assert down[0] - down[13] > 1 and down[14] - down[17] > 1
    assert down[159] - down[145] > 1
    assert abs(down[13] - down[14]) < 0.25 * down[13]  # teeth keep their shape
    assert down[[214, 434]].min() > 3


def test_a_straight_line_behind_the_jaw_stays_straight():
    pixels = BEFORE.copy()
    pixels[620:, 666:672] = pixels[620:, 120:126] = 235
    around, flow = sag_on(Renderer(Photo(pixels)).sites(UNTOUCHED)[0])
    moves = around.sample(flow, Grid(Box.of(pixels)))
    assert np.abs(moves[680:, [123, 669]]).max() < 0.3


def test_the_age_is_guessed_and_used_unless_it_is_set(renderer, site):
    guess = guess_age(site)
    assert 48 < guess < 75  # the sample is blended from men of about 68
    assert guess_age(with_fields(site, head=None)) is None
    guessed = aged(renderer, -15, current_age=None)
    assert np.array_equal(guessed, aged(renderer, -15, current_age=guess))
    assert not np.array_equal(guessed, aged(renderer, -15, current_age=30))


def test_pearls_stay_where_they_hang(data):
    site = Renderer(read_photo(data / "portraits" / "14mp-woman-a.jpg")).sites(UNTOUCHED)[0]
    around, flow = sag_on(site)
    pearls = around.inside(*(site.face.to_photo(np.add(SQUARE, at)) for at in PEARLS))
    assert np.abs(flow[pearls]).max() < 1
    assert np.abs(flow).max() > 15
