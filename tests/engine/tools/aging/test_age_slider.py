import cv2
import numpy as np
import pytest
from msgspec.structs import replace

import engine
from engine.core.raster import blur, polygon_mask, shrink
from engine.detection.gabor import line_field
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, FaceSettings, Settings
from engine.render import Renderer
from engine.scene.canonical import FaceWarp
from engine.scene.mesh import EYES, LIPS
from engine.tools.aging.curves import ZONES, curve_points, fit_curve
from engine.tools.aging.patches import choose_patches, merge_patches
from engine.tools.aging.wrinkles import place_wrinkles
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


@pytest.mark.parametrize("years", [-20, 0, 40 / 3])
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
        np.random.default_rng(0).permutation(curve_points(curve, 50)), ZONES[2]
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
    flat = [np.full((*shape, 3), tone, np.float32) for tone in (0, 1)]
    assert not merge_patches(flat, chosen, weight, weight > 0).any()
