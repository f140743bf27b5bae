import cv2
import numpy as np
import pytest
from msgspec.structs import replace

import engine
from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.core.raster import blur
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, Look, Pigments, Region, Shine
from engine.render import Renderer
from engine.tools.pigment import inspection, pyramid, separation
from engine.tools.pigment.separation import TYPICAL, angle_of, turned
from tests import synthetic as syn

SHAPE = (400, 400)
ALL = np.ones(SHAPE, bool)
INNER = np.s_[50:-50, 50:-50]
WHOLE = replace(UNTOUCHED, regions=(Region(0, Box(0, 0, 400, 400).corners),), eye_distance=250)


def blotches(seed):
    return 0.7 * blur(np.random.default_rng(seed).normal(size=SHAPE), 4)


def spots(seed):
    """Real pigment is spotty too, which ICA needs: it cannot tell Gaussians apart."""
    return 20 * blur(np.random.default_rng(seed).random(SHAPE) < 0.0015, 4)


def pigmented(pigments=TYPICAL, tone=syn.LIGHT, pattern=blotches):
    density = syn.marked(syn.skin(SHAPE, tone), pattern(1), pigments.melanin, 1)
    return syn.marked(density, pattern(2), pigments.haemoglobin, 1)


def contrasts(pixels):
    amounts = separation.separate(SRGB.density(pixels), TYPICAL)
    return (blur(amounts, 2) - blur(amounts, 10))[INNER].std((0, 1))[:2]


@pytest.mark.parametrize(("first", "second"), [(0, 0), (9, -7), (-8, -9), (7, 8)])
def test_ica_recovers_known_vectors(first, second):
    vectors = (TYPICAL.melanin, first), (TYPICAL.haemoglobin, second)
    truth = Pigments(*(turned(vector, angle_of(vector) + np.radians(by)) for vector, by in vectors))
    (site,) = Renderer(Photo(syn.as_type(pigmented(truth, pattern=spots), np.uint16))).sites(WHOLE)
    fitted = separation.fit_pigments(site)
    for name in "melanin", "haemoglobin":
        assert abs(np.degrees(angle_of(getattr(fitted, name)) - angle_of(getattr(truth, name)))) < 4
    melanin = separation.separate(site.density, fitted)[..., 0]
    assert np.corrcoef(melanin.ravel(), spots(1).ravel())[0, 1] > 0.98


def test_too_little_to_go_on_falls_back_to_typical_vectors():
    assert separation.independent_pigments(np.zeros((9000, 2), np.float32)) == TYPICAL
    assert separation.independent_pigments(np.ones((3, 2), np.float32)) == TYPICAL


def test_vectors_that_are_alike_are_refused():
    with pytest.raises(RetouchError, match="too alike"):
        separation.separate(pigmented(), Pigments(TYPICAL.melanin, TYPICAL.melanin))


def test_a_dragged_vector_comes_back_where_it_was_put():
    assert inspection.to_plane(inspection.from_plane((3, 4))) == pytest.approx((0.6, 0.8), abs=1e-5)


def test_the_pyramid_holds_all_but_the_broadest_detail():
    image = blotches(1).astype(np.float32)
    layers = pyramid.layers_of(image, pyramid.reductions(np.ones_like(image)))
    rest = image - pyramid.collapse(layers)
    assert (rest - blur(rest, 6)).std() < 0.01 * image.std()


@pytest.mark.parametrize("tone", [syn.LIGHT, syn.DARK])
@pytest.mark.parametrize(("slider", "index"), [("melanin", 0), ("redness", 1)])
def test_a_slider_moves_its_own_pigment_and_keeps_tone_and_pores(tone, slider, index):
    pixels = syn.as_type(pigmented(tone=tone), np.uint16)
    renderer, ratios = Renderer(Photo(pixels)), []
    for amount in -1, -0.5, 0.5, 1:
        result = renderer.pixels(replace(WHOLE, look=Look(**{slider: amount}), pigments=TYPICAL))
        ratio = contrasts(result) / contrasts(pixels)
        ratios.append(ratio[index])
        assert ratio[1 - index] == pytest.approx(1, abs=0.03)
        assert np.abs((SRGB.density(result) - SRGB.density(pixels)).mean((0, 1))).max() < 0.003
        assert syn.grain(result, ALL) == pytest.approx(syn.grain(pixels, ALL), rel=0.03)
    assert ratios == sorted(ratios)
    assert ratios[0] < 0.6 < 1.5 < ratios[-1]


@pytest.mark.parametrize("amount", [-1, 1])
def test_moles_stay_and_wrinkles_do_not_deepen(amount):
    crease, mole = syn.line(SHAPE, (60, 100), (340, 120)), syn.spot(SHAPE, (200, 280), 3)
    clean = syn.as_type(pigmented())
    flawed = syn.as_type(
        syn.marked(syn.marked(pigmented(), crease, (0.8, 1, 1.2), 0.4), mole, syn.MELANIN, 1)
    )
    result = engine.shift_melanin(flawed, amount, ALL)
    for profile in crease, mole:
        assert syn.share_left(result, flawed, clean, profile) == pytest.approx(1, abs=0.06)


def test_melanin_works_on_what_even_skin_leaves_and_does_not_invert_the_mottle():
    pixels = syn.as_type(pigmented(), np.uint16)
    renderer = Renderer(Photo(pixels))

    def mottle(**look):
        result = renderer.pixels(replace(WHOLE, look=Look(**look)))
        melanin = separation.separate(SRGB.density(result), TYPICAL)[..., 0]
        return (blur(melanin, 2) - blur(melanin, 10))[INNER].ravel()

    own, evened, both = mottle(), mottle(even_skin=1), mottle(even_skin=1, melanin=-1)
    assert 0 < both @ own < 0.5 * evened @ own < 0.4 * own @ own


def test_a_region_s_own_amount_eases_in_without_a_seam():
    pixels = syn.as_type(pigmented(), np.uint16)
    recipe = replace(WHOLE, regions=(Region(0, Box(100, 0, 400, 400).corners, melanin=1),))
    change = np.abs(
        SRGB.density(Renderer(Photo(pixels)).pixels(recipe)) - SRGB.density(pixels)
    ).mean((0, 2))
    assert change[:100].max() == 0
    assert change[100:106].max() < 0.15 * change[150:350].mean()


@pytest.mark.parametrize("tint", [(1, 1, 1), (1, 0.9, 0.72)], ids=["grey", "sepia"])
def test_a_black_and_white_photo_is_left_and_says_why(tint):
    grey = np.uint8(syn.sample().pixels.mean(2, keepdims=True) * tint)
    (site,) = Renderer(Photo(grey)).sites(UNTOUCHED)
    assert "black-and-white" in separation.why_no_pigment(site)
    assert np.array_equal(engine.shift_melanin(grey, 1), grey)


@pytest.mark.parametrize("exposure", [-1.2, 5])
def test_blown_highlights_and_deep_shadows_get_no_speckle(exposure):
    density = pigmented()
    density[150:250, 150:250] += exposure
    pixels = syn.as_type(density)
    difference = engine.shift_melanin(pixels, 1, ALL).astype(int) - pixels
    assert np.abs(difference[170:230, 170:230]).max() <= 1


def test_shine_follows_the_polarised_pair(tmp_path):
    diffuse = pigmented()
    glare = 0.15 * syn.spot(SHAPE, (200, 200), 30)[..., None]
    parallel = syn.as_type(-np.log(np.exp(-diffuse) + glare), np.uint16)
    crossed = syn.as_type(diffuse, np.uint16)
    cv2.imwrite(str(tmp_path / "crossed.png"), np.roll(crossed, (2, -3), (0, 1))[..., ::-1])
    renderer = Renderer(Photo(parallel))
    for amount, expected in (-1, 0), (1, 2):
        result = renderer.pixels(
            replace(WHOLE.with_looks(shine=amount), shine=Shine(str(tmp_path / "crossed.png")))
        )
        surface = (SRGB.light(result) - SRGB.light(crossed))[INNER]
        assert np.abs(surface - expected * glare[INNER]).mean() < 0.003

    cv2.imwrite(str(tmp_path / "small.png"), crossed[:50])
    with pytest.raises(RetouchError, match=r"small\.png is 400 × 50"):
        renderer.pixels(
            replace(WHOLE.with_looks(shine=1), shine=Shine(str(tmp_path / "small.png")))
        )
