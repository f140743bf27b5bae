import cv2
import numpy as np
import pytest
from msgspec.structs import replace

import engine
from engine.core.raster import blur, polygon_mask, shrink
from engine.core.resources import resource_path
from engine.detection.gabor import line_field
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, FaceSettings, Look, Recipe, Settings
from engine.render import Renderer
from engine.scene.canonical import FaceWarp
from engine.scene.mesh import EYES, LIPS
from engine.tools.aging.bands import bands_of, zone_power
from engine.tools.aging.curves import ZONES, curve_points
from engine.tools.aging.patches import choose_patches, merge_patches
from engine.tools.aging.skin import skin_of_face
from engine.tools.aging.wrinkles import place_wrinkles
from resources.scripts.fit_ageing import fit_curve
from tests import synthetic as syn
from tests.engine.tools.aging.heads import aged

SMALL = shrink(syn.sample().pixels, 4)
FIRST_VERSION = replace(UNTOUCHED, reach="face")


@pytest.fixture(scope="module")
def first_version():
    return Renderer(syn.sample())


def forehead(face):
    corners = face.to_photo([[-0.5, -0.95], [0.5, -0.95], [0.5, -0.45], [-0.5, -0.45]])
    return polygon_mask(syn.sample().pixels.shape, corners)


def test_lines_deepen_with_the_years_while_tone_and_pores_stay(renderer):
    where, before = forehead(renderer.heads()[0].mesh), SRGB.density(syn.sample().pixels)
    depths = []
    for years in -30, -12, 0, 15, 40:
        result = aged(renderer, years, sagging=False)
        density = SRGB.density(result)
        depths.append((blur(density, 1.5) - blur(density, 6))[where].std())
        assert np.abs((density - before)[where].mean(0)).max() < 0.05
        assert syn.grain(result, where) > 0.8 * syn.grain(syn.sample().pixels, where)
    assert depths == sorted(depths)
    assert depths[0] < 0.75 * depths[2] < 0.6 * depths[4]


@pytest.mark.parametrize("years", [-30, 40])
def test_an_edit_from_version_1_leaves_eyes_lips_hair_and_neck_bit_for_bit(first_version, years):
    face, before = first_version.heads(FIRST_VERSION)[0].mesh, syn.sample().pixels
    kept = polygon_mask(before.shape, *(face.points[ring] for ring in (*EYES, LIPS)))
    kept[:110] = kept[960:] = True
    result = first_version.pixels(FIRST_VERSION.with_looks(age=years))
    assert np.array_equal(result[kept], before[kept])
    assert (result != before)[forehead(face)].mean() > 0.5


@pytest.mark.parametrize("years", [-15, 0, 15])
def test_nothing_pops_where_the_slider_passes_a_key(renderer, years):
    below, above = (aged(renderer, years + step).astype(int) for step in (-0.02, 0.02))
    assert np.abs(above - below).max() <= 3


def test_vary_draws_another_pattern_and_the_seed_brings_it_back(renderer):
    first, second, again = (aged(renderer, 35, age_seed=seed) for seed in (0, 2, 0))
    assert np.array_equal(first, again)
    assert np.abs(first.astype(int) - second)[forehead(renderer.heads()[0].mesh)].mean() > 1


def test_each_face_has_its_own_age():
    pair = np.hstack([SMALL] * 2)
    result = Renderer(Photo(pair)).pixels(
        replace(UNTOUCHED, faces=(FaceSettings(Settings(age=20), face=1),))
    )
    left, right = np.hsplit(result != pair, 2)
    assert (left[:, :-8].any(), right.any()) == (False, True)


def test_a_grey_photo_stays_grey():
    grey = cv2.cvtColor(cv2.cvtColor(SMALL, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    result = engine.shift_age(grey, 30)
    assert (result != grey).any()
    assert not np.ptp(result, axis=2).any()


def test_a_new_wrinkle_runs_in_the_person_s_own_and_the_sides_differ(renderer):
    site = renderer.sites(UNTOUCHED)[0]
    face = site.face
    own = syn.line(site.shape, *site.to_analysis(face.to_photo([[-0.5, -0.72], [0.5, -0.7]])))
    field = line_field(syn.skin(site.shape)[..., 1] + 0.15 * own, site.skin)
    in_own = []
    for seed in range(8):
        wrinkles = place_wrinkles(site, FaceWarp(site, face), field, seed=seed)
        first = next(w for w in wrinkles if ZONES[w.zone].name == "forehead")
        in_own.append(np.median(own[tuple(first.points.round().astype(int).T[::-1])]) > 0.7)
        feet = [
            face.to_frame(site.to_photo(w.points)).mean(0)
            for w in wrinkles
            if w.zone == 5 and w.rank == 0
        ]
        assert np.linalg.norm(feet[0] * [-1, 1] - feet[1]) > 0.01
    assert sum(in_own) >= 7  # chance has a say too


def test_a_ferguson_curve_is_recovered_from_its_points():
    curve = np.float32([[-0.4, -0.7], [0.4, -0.7], [0.8, -0.2], [0.8, 0.2]])
    fitted, error = fit_curve(
        np.random.default_rng(0).permutation(curve_points(curve, 50)), steep=False
    )
    np.testing.assert_allclose(fitted, curve, atol=0.01)
    assert error < 1e-3


def test_lines_steer_the_choice_of_patches_and_the_merge_has_no_seam():
    shape, weight = (64, 128), np.ones((64, 128), np.float32)
    y, x = np.indices(shape, np.float32)
    level, upright = np.sin(y), np.sin(x)
    chosen = choose_patches(
        np.where(x < 64, level, upright), [level, upright], weight, np.random.default_rng(0)
    )
    assert chosen.tolist() == [[0, 0, 1, 1]] * 2
    flat = [np.full(shape, tone, np.float32) for tone in (0, 1)]
    assert not merge_patches(flat, chosen, weight, weight > 0).any()


def band_of(pixels, where, fine=1.5, coarse=6):
    darkness = SRGB.density(pixels).mean(2)
    return (blur(darkness, fine) - blur(darkness, coarse))[where]


def test_a_zone_gains_the_contrast_that_was_fitted_for_it():
    smooth = Renderer(read_photo(resource_path("samples", "sample.jpg")))
    (site, *_), before = smooth.sites(UNTOUCHED), SRGB.density(smooth.photo.pixels)
    after = SRGB.density(aged(smooth, 30, current_age=30, sagging=False, grey=0))
    skin = skin_of_face(site, site.face, FaceWarp(site, site.face), with_lids=True)
    added = bands_of((after - before)[site.box.slices], site.skin, site.unit)[1:4]
    measured = [skin.mean(zone_power(band, skin.extent, 24)) for band in added]
    fitted = skin.mean(skin.power(60) - skin.power(30))[1:4]
    assert np.sqrt(sum(measured) / fitted.sum()) == pytest.approx(1.2, abs=0.4)


def test_new_hollows_on_pale_skin_are_warm():
    photo = read_photo(resource_path("samples", "sample.jpg"))
    pale = Renderer(Photo((255 * (photo.pixels / 255) ** 0.55).astype(np.uint8)))
    site = pale.sites(UNTOUCHED)[0]
    change = SRGB.density(aged(pale, 40, current_age=22, sagging=False, grey=0))
    change = blur(change - SRGB.density(pale.photo.pixels), 2)[site.box.slices][site.skin]
    red, green, blue = change[change.mean(1) > np.quantile(change.mean(1), 0.97)].mean(0)
    assert 0 < 1.3 * red < min(green, blue)


def test_younger_does_not_take_out_again_what_the_retouch_took(renderer):
    where = forehead(renderer.heads()[0].mesh)
    retouch = Recipe(look=Look(even_skin=1, current_age=70, sagging=False))
    own = band_of(syn.sample().pixels, where)
    retouched, both = (
        band_of(renderer.pixels(retouch.with_looks(age=years)), where) @ own for years in (0, -30)
    )
    assert 0 < both < retouched
