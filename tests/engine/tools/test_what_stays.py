"""One click leaves what belongs to the person."""

import numpy as np
import pytest
from msgspec.structs import replace

import engine
from engine.core.geometry import Box
from engine.core.raster import blur, polygon_mask
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import MarkChoice, Region
from engine.render import Renderer
from engine.scene.site import Roi, Site
from engine.scene.tone import TO_OPPONENT, likeness
from engine.tools.body.effect import _matching
from engine.tools.looks import NATURAL
from tests import synthetic as syn

SHAPE = (320, 320)
CLICK = replace(NATURAL, regions=(Region(0, Box(0, 0, 320, 320).corners),), eye_distance=250)
BROWN = (1.0, 1.7, 2.3)
pytestmark = pytest.mark.usefixtures("all_skin")


def crisp(profile):
    return blur(profile > 0.5, 1.2)


def ring_of_dots(radius, count):
    places = 160 * (1 + 1j) + radius * np.exp(2j * np.pi * np.arange(count) / count)
    return sum(syn.spot(SHAPE, (at.real, at.imag), 2.6) for at in places)


PATCH = blur(polygon_mask(SHAPE, [(120, 130), (170, 110), (205, 150), (180, 200), (130, 185)]), 2)
RAGGED = crisp(PATCH + 4 * blur(np.random.default_rng(2).normal(size=SHAPE), 2.5) * blur(PATCH, 25))
CUT = crisp(syn.line(SHAPE, (110, 120), (210, 190), 2.4))
PERSONAL = {
    "kumkum": (BROWN, blur(syn.spot(SHAPE, (160, 160), 9) > 0.5, 2.2), (-0.4, 1.1, 0.9)),
    "tilak": (BROWN, crisp(syn.line(SHAPE, (160, 110), (160, 200), 5)), (-0.4, 1.1, 0.9)),
    "bridal dots": (BROWN, crisp(ring_of_dots(90, 34)), (-0.7, -1.4, -1.9)),
    "henna": (BROWN, crisp(ring_of_dots(22, 60) / 2 + ring_of_dots(42, 16)), (0.5, 1.0, 1.2)),
    "port wine": (syn.LIGHT, PATCH, (0.25, 0.7, 0.5)),
    "café au lait": (syn.LIGHT, PATCH, (0.18, 0.27, 0.36)),
    "pink mole": (syn.LIGHT, np.float32(syn.spot(SHAPE, (150, 130), 5) > 0.5), (0.24, 0.4, 0.4)),
    "pink mole, dark": (
        syn.DARK,
        np.float32(syn.spot(SHAPE, (150, 130), 5) > 0.5),
        (0.24, 0.4, 0.4),
    ),
    "vitiligo": (syn.DARK, PATCH, (-1.2, -1.5, -1.7)),
    "ragged vitiligo": (syn.DARK, RAGGED, (-1.4, -1.4, -1.7)),
    "red scar": (syn.LIGHT, CUT, (0.2, 0.55, 0.5)),
    "pale scar": (BROWN, CUT, (-0.35, -0.55, -0.7)),
}


def photos(name):
    tone, profile, colour = PERSONAL[name]
    clean = syn.skin(SHAPE, tone)
    return syn.as_type(syn.marked(clean, profile, colour, 1)), syn.as_type(clean), profile


@pytest.mark.parametrize("name", PERSONAL)
def test_it_keeps_nine_tenths_of_its_contrast(name):
    marked, clean, profile = photos(name)
    assert syn.share_left(Renderer(Photo(marked)).pixels(CLICK), marked, clean, profile) > 0.9


def test_a_scar_can_be_clicked_away():
    marked, clean, profile = photos("red scar")
    renderer = Renderer(Photo(marked))
    (findings,) = renderer.findings(CLICK)
    assert findings.mark_at((160, 155), 2).kind == "scar"
    clicked = replace(CLICK, choices=(MarkChoice((160, 155), remove=True),))
    assert abs(syn.share_left(renderer.pixels(clicked), marked, clean, profile)) < 0.1


@pytest.fixture(scope="module")
def freckles():
    rng = np.random.default_rng(1)
    places = rng.uniform(15, (305, 230), (130, 2))
    specks = sum(
        syn.spot(SHAPE, at, rng.uniform(1.5, 2.8)) * rng.uniform(0.6, 1.2) for at in places
    )
    pimple, clean = syn.spot(SHAPE, (160, 245), 4.5), syn.skin(SHAPE)
    both = syn.marked(syn.marked(clean, specks, syn.MELANIN, 0.35), pimple, syn.BLOOD, 0.5)
    return Renderer(Photo(syn.as_type(both))), syn.as_type(clean), specks, pimple


@pytest.mark.parametrize(("verdict", "stay"), [(None, True), (True, True), (False, False)])
def test_freckles_follow_one_verdict_and_a_pimple_goes_anyway(freckles, verdict, stay):
    renderer, clean, specks, pimple = freckles
    recipe = CLICK.with_looks(freckled=verdict)
    result, marked = renderer.pixels(recipe), renderer.photo.pixels
    assert renderer.findings(recipe)[0].is_freckled is stay
    left = syn.share_left(result, marked, clean, specks * (pimple < 0.01))
    assert left > 0.93 if stay else left < 0.25
    assert abs(syn.share_left(result, marked, clean, pimple)) < 0.2


def test_a_cat_is_nobody(data):
    folder = data.parent / "faults" / "not-people"
    with pytest.raises(engine.NoFaceError):
        engine.retouch(read_photo(folder / "cat.png").pixels)
    both = read_photo(folder / "owner-and-cat.jpg").pixels
    changed = (engine.retouch(both) != both).any(2)
    assert changed[:, :900].any()
    assert not changed[560:, 1030:].any()


def test_two_frames_of_a_burst_get_the_same_verdict_on_a_mole(data):
    kinds = []
    for name in "ab":
        photo = read_photo(data.parent / "faults" / "burst" / f"{name}.jpg")
        marks = (each.mark_at((281, 735), 14) for each in Renderer(photo).findings(NATURAL))
        kinds.append(next(filter(None, marks)).kind)
    assert kinds[0] == kinds[1]


def test_match_body_turns_a_flush_but_neither_a_nail_nor_a_dress():
    def site_of(density):
        whole = np.ones(SHAPE, bool)
        return Site.on(Roi(Photo(syn.as_type(density)), Box.of(whole), 250), whole, whole, None)

    face, flushed = site_of(syn.skin(SHAPE)), syn.skin(SHAPE) + np.float32([0, 0.2, 0.1])
    nail = crisp(syn.line(SHAPE, (160, 145), (160, 175), 16))
    hand = site_of(syn.marked(flushed, nail, (0, 0.3, 0), 1))
    change = _matching(hand, hand.skin, np.median(face.density @ TO_OPPONENT.T, (0, 1))).at_step(1)
    assert np.abs(change[nail > 0.99]).mean() < 0.1 * np.abs(change[:80]).mean() > 0.003
    dress = SRGB.density(np.full((4, 4, 3), (190, 30, 45), np.uint8))
    assert likeness(dress, face).max() == 0
    assert likeness(flushed, face).min() == 1
