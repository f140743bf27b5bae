"""A spot's kind depends on its company, and finding it on nothing else."""

from collections import Counter

import numpy as np
import pytest

from engine.core import tiles
from engine.core.geometry import Box
from engine.core.progress import silent
from engine.detection import flaws, pipeline, planes
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, Recipe, Region
from engine.render import Renderer
from tests import synthetic as syn

SHAPE = (400, 400)
pytestmark = pytest.mark.usefixtures("all_skin")
BROWN = (0.9, 1.8, 2.6)


def findings_on(density, *, lines=True):
    recipe = Recipe(regions=(Region(0, Box.of(density).corners, lines=lines),), eye_distance=250)
    (findings,) = Renderer(Photo(syn.as_type(density))).findings(recipe)
    return findings


def counts(findings):
    listed = findings.listed(Recipe())
    return Counter(mark.kind for mark in findings.marks if listed[mark.label])


def scattered(count, sigmas):
    rng = np.random.default_rng(count)
    places = rng.uniform(20, 300, (count, 2))
    return sum(syn.spot(SHAPE, at, rng.uniform(*sigmas)) * rng.uniform(0.6, 1.2) for at in places)


def test_a_pimple_among_freckles_is_the_only_blemish():
    freckled = syn.marked(syn.skin(SHAPE), scattered(120, (1.5, 2.8)), syn.MELANIN, 0.35)
    findings = findings_on(syn.marked(freckled, syn.spot(SHAPE, (320, 200), 4), syn.BLOOD, 0.5))
    assert findings.mark_at((320, 200), 2).kind == "blemish"
    assert counts(findings)["freckle"] > 60
    assert counts(findings)["blemish"] <= 3


def test_a_brown_spot_is_a_mole_alone_and_an_acne_mark_in_a_crop():
    alone = syn.marked(syn.skin(SHAPE, BROWN), syn.spot(SHAPE, (320, 200), 3), syn.MELANIN, 0.7)
    in_a_crop = syn.marked(alone, scattered(30, (3, 5.5)), syn.MELANIN, 0.6)
    assert findings_on(alone).mark_at((320, 200), 2).kind == "mole"
    assert findings_on(in_a_crop).mark_at((320, 200), 2).kind == "blemish"


@pytest.mark.parametrize("colour", [(0.2, 1, 0.9), (1, 1, 1)], ids=["red", "black"])
def test_a_bindi_is_no_blemish(colour):
    bindi = np.float32(syn.spot(SHAPE, (200, 200), 9) > 0.5)
    assert (
        not findings_on(syn.marked(syn.skin(SHAPE), bindi, colour, 2.2)).strengths(Recipe()).any()
    )


def test_the_edge_of_one_thing_before_another_is_no_wrinkle():
    across = np.indices(SHAPE)[1] - 200.0
    shadow = np.float32((across > 0) * (0.2 + 0.5 * np.exp(-np.abs(across) / 8)))
    assert not counts(findings_on(syn.marked(syn.skin(SHAPE), shadow, syn.SHADOW, 1)))


def test_a_region_without_lines_has_only_spots_and_filters_nothing(monkeypatch):
    monkeypatch.delattr(pipeline, "line_evidence")
    lined = syn.marked(syn.skin(SHAPE), syn.line(SHAPE, (50, 90), (350, 99), 2.2), syn.SHADOW, 0.3)
    findings = findings_on(
        syn.marked(lined, syn.spot(SHAPE, (99, 250)), syn.BLOOD, 0.5), lines=False
    )
    assert counts(findings) == {"blemish": 1}
    assert not findings.fits


def test_tiles_see_what_one_pass_sees(monkeypatch):
    density = syn.marked(syn.skin(SHAPE), scattered(30, (3, 5)), syn.BLOOD, 0.5)[:391, :377]
    skin = np.ones(density.shape[:2], bool)
    whole = flaws.find_flaws(density, skin, 4).chance(planes.SPOT)
    monkeypatch.setattr(tiles, "_LONGEST", 128)
    assert np.abs(flaws.find_flaws(density, skin, 4).chance(planes.SPOT) - whole).max() < 0.15


def test_a_small_face_s_spots_are_found_in_their_place():
    density = syn.marked(syn.skin((150, 170)), syn.spot((150, 170), (60, 90), 1.1), syn.BLOOD, 0.6)
    recipe = Recipe(regions=(Region(0, Box.of(density).corners),), eye_distance=70)
    (findings,) = Renderer(Photo(syn.as_type(density))).findings(recipe)
    assert findings.mark_at((60, 90)).point == pytest.approx((60, 90), abs=0.7)


def test_detection_does_not_depend_on_where_its_objects_lie_in_memory():
    """Marks hash by address, so any set of them would come out in another order each time."""
    (site,) = (site for site in Renderer(syn.sample()).sites(UNTOUCHED) if site.is_face)
    first, *others = [
        pipeline.find_marks(site, [pipeline.Outline(0, site.box.corners)], silent) for _ in range(3)
    ]
    for other in others:
        assert other.marks == first.marks
        assert np.array_equal(other.labels, first.labels)
