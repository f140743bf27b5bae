"""Eyes, Teeth and Match body on drawn features, and Dark circles on the sample face."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core.geometry import Box, Grid
from engine.core.raster import blur, dilate, erode, polygon_mask, stroke_mask
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Look, Recipe, Region
from engine.render import Renderer
from engine.scene.mesh import EYES
from engine.scene.site import Roi, Site
from engine.scene.tone import TO_OPPONENT
from engine.tools import body
from engine.tools.closeup import Closeup
from engine.tools.eyes.effect import clearing
from engine.tools.iris import childlikeness, find_iris
from engine.tools.task import Attached, Task
from engine.tools.teeth.effect import whitening
from tests import synthetic as syn

SHAPE = (128, 256)  # at 4 px/mm
TURNS = np.linspace(np.pi, -np.pi, 16, endpoint=False)


class Known:
    """A parser that is told the mask of each part."""

    def __init__(self, **masks):
        self.masks = masks

    def share(self, roi, *parts):
        return sum((self.masks.get(part, 0) for part in parts), np.zeros(roi.shape, np.float32))


def site_of(density, face_site=None, **masks):
    photo, whole = Photo(syn.as_type(density, np.uint16)), np.ones(density.shape[:2], bool)
    roi = Roi(photo, Box.of(density), 250)
    outlines = face_site and frozenset([roi.box.corners])
    return Site.on(roi, whole, whole, Known(**masks), outlines=outlines, face_site=face_site)


def oval(half_width, half_height, x=128):
    return np.column_stack([x + half_width * np.cos(TURNS), 64 + half_height * np.sin(TURNS)])


def painted(*areas, tone=syn.LIGHT):
    density = syn.skin(SHAPE, tone)
    for mask, colour in areas:
        density[mask] = colour
    return blur(density, 0.6)


def opponent(density, where):
    return density[where].mean(0) @ TO_OPPONENT.T


OPENING = polygon_mask(SHAPE, oval(58, 21))
VEIN = stroke_mask(SHAPE, [(84, 60), (100, 67)], 0.6)


def eye(iris_colour, radius=23.5, white=(0.55, 0.65, 0.7)):
    iris = stroke_mask(SHAPE, [(134, 62)], radius) & OPENING
    site = site_of(
        painted((OPENING, white), (VEIN, (0.65, 1.2, 1.2)), (iris, iris_colour)),
        eye=dilate(OPENING, 2),
    )
    return Closeup(site, site, oval(58, 21)), iris


@pytest.mark.parametrize("colour", [(2.8, 3.5, 4.2), (1.7, 1.3, 1.0)], ids=["brown", "pale blue"])
def test_eyes_clears_veins_and_leaves_iris_and_lids(colour):
    closeup, iris = eye(colour)
    before, change = closeup.roi.density, clearing(closeup)
    white = erode(OPENING, 4) & ~dilate(iris, 6) & ~dilate(VEIN, 3)

    def vein_redness(density):
        return opponent(density, VEIN)[1] - opponent(density, white)[1]

    assert vein_redness(before + change) < 0.4 * vein_redness(before)
    assert -0.22 < opponent(change, white)[0] < -0.05
    assert not change[iris | ~dilate(OPENING, 1)].any()


def test_a_white_that_is_bright_already_does_not_glow():
    closeup, _ = eye((3, 3, 3), white=(0.1, 0.1, 0.1))
    assert clearing(closeup)[erode(OPENING, 3) & ~dilate(VEIN, 3)].min() > -0.03


@pytest.mark.parametrize("radius", [22, 30])
def test_the_iris_is_measured(radius):
    found = find_iris(eye((3, 3, 3), radius)[0])
    assert (*found.centre, found.radius) == pytest.approx((134, 62, radius), abs=2)


def mouth(teeth_colour, tone=syn.LIGHT):
    opening = polygon_mask(SHAPE, oval(90, 26))
    teeth = opening & (np.indices(SHAPE)[0] > 52)
    lips, gums = (polygon_mask(SHAPE, oval(115, 52)), (0.8, 1.7, 1.7)), (opening, (0.6, 1.3, 1.3))
    site = site_of(painted(lips, gums, (teeth, teeth_colour), tone=tone), teeth=opening)
    return Closeup(site, site, oval(90, 26)), teeth


def test_teeth_lose_yellow_and_gums_and_lips_stay():
    closeup, teeth = mouth((0.4, 0.55, 1.0))
    before, change = closeup.roi.density, whitening(closeup)
    was, now = (opponent(each, erode(teeth, 3))[2] for each in (before, before + change))
    assert 0 < now < 0.4 * was
    assert not change[~dilate(teeth, 2)].any()


def test_white_teeth_do_not_turn_blue():
    closeup, teeth = mouth((0.4, 0.42, 0.44))
    assert opponent(whitening(closeup), teeth)[2] == pytest.approx(0, abs=0.005)


def test_teeth_stay_warm_in_warm_light():
    closeup, teeth = mouth((0.4, 0.75, 1.6), tone=(0.6, 1.4, 2.7))
    assert opponent(closeup.roi.density + whitening(closeup), erode(teeth, 3))[2] > 0.4


def test_a_tongue_is_not_teeth():
    assert whitening(mouth((0.75, 1.6, 1.6))[0]) is None


def matched(tone):
    """Return the colours of body skin, before and after it is matched to a light face."""
    site = site_of(syn.skin(SHAPE, tone), face_site=site_of(syn.skin(SHAPE)))
    regions = (Region(0, site.box.corners),)
    recipe = Recipe(regions=regions, look=Look(match_body=1))
    task = Task(site, recipe, Attached(), None, lambda *_: None)
    change = np.zeros_like(site.density)
    for effect in body.TOOL.effects(task):
        effect.layer.add_to(change, Grid(site.box))
    middle = np.s_[40:-40, 40:-40]
    return (
        each[middle].mean((0, 1)) @ TO_OPPONENT.T for each in (site.density, site.density + change)
    )


def test_a_red_chest_takes_the_hue_of_the_face_and_keeps_its_lightness():
    before, after = matched((0.55, 1.15, 1.25))
    face = np.array(syn.LIGHT) @ TO_OPPONENT.T
    assert after[2] / after[1] == pytest.approx(face[2] / face[1], abs=0.05)
    assert after[0] == pytest.approx(before[0], abs=0.002)


@pytest.mark.parametrize("tone", [(1.0, 1.55, 2.0), (1.5, 1.3, 0.9)], ids=["tan", "blue ink"])
def test_match_body_leaves_what_is_not_a_flush(tone):
    before, after = matched(tone)
    assert after == pytest.approx(before, abs=0.003)


@pytest.fixture(scope="module")
def sample():
    return Renderer(syn.sample())


def test_dark_circles_lift_and_the_lashes_stay(sample):
    photo, face = sample.photo, sample.heads()[0].mesh
    shape, unit = photo.pixels.shape[:2], face.eye_distance
    circle = blur(stroke_mask(shape, face.points[[229, 230, 231, 232]], 0.05 * unit), 0.03 * unit)
    tired = SRGB.changed(photo.pixels, circle[..., None] * np.float32([0.3, 0.36, 0.28]))
    recipe = replace(UNTOUCHED, look=Look(dark_circles=1))
    lifted, rested = Renderer(Photo(tired)).pixels(recipe), sample.pixels(recipe)
    assert syn.share_left(lifted, tired, photo.pixels, circle) < 0.5
    assert abs((SRGB.density(lifted) - SRGB.density(rested))[circle > 0.5].mean()) < 0.15
    eyes = dilate(polygon_mask(shape, *(face.points[ring] for ring in EYES)), 0.012 * unit)
    assert np.array_equal(lifted[eyes], tired[eyes])


def test_an_adult_is_not_taken_for_a_child(sample):
    assert childlikeness(sample.sites(UNTOUCHED)[0]) == 0


def test_even_skin_does_not_soften_a_toddler(data):
    renderer = Renderer(read_photo(data / "wild" / "toddler.jpg"))
    natural, most = (renderer.pixels(replace(UNTOUCHED, look=Look(even_skin=x))) for x in (0.6, 1))
    assert np.array_equal(natural, most)
