import numpy as np
import pytest

import engine
from engine.core.geometry import Box
from engine.detection import gabor
from engine.detection.mixture import fit_mixture, orientation_prior
from engine.photo.photo import Photo
from engine.recipe import Healing, MarkChoice, Recipe, Region
from engine.render import Renderer
from tests import synthetic as syn

SHAPE = (260, 300)
ALL = np.ones(SHAPE, bool)


def findings_in(density):
    recipe = Recipe(regions=(Region(0, Box.of(density).corners),), eye_distance=250)
    (findings,) = Renderer(Photo(syn.as_type(density))).findings(recipe)
    return findings, recipe


def kinds(density):
    findings, recipe = findings_in(density)
    shown = findings.shown(recipe)
    return [
        mark.kind for mark in findings.marks if shown[mark.label] and mark.part_of == mark.label
    ]


def slanted(degrees):
    reach = 90 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return syn.line(SHAPE, np.subtract((150, 130), reach), np.add((150, 130), reach))


@pytest.mark.parametrize("degrees", [0, 30, 45, 90, 140])
def test_the_bank_gives_a_line_s_angle_and_depth(degrees):
    field = gabor.line_field(0.3 * slanted(degrees), ALL)
    assert abs(np.sin(field.angle[130, 150] - np.radians(degrees))) < 0.08
    assert field.coherence[130, 150] > 0.85
    assert field.response[130, 150] == pytest.approx(0.25, abs=0.05)


def test_the_sparse_taps_stand_in_for_the_whole_kernels():
    dot = np.zeros(SHAPE, np.float32)
    dot[100, 100] = 1
    response = gabor.strongest_response(dot, ALL)[0][0, 89:112, 89:112]
    expected = gabor.gabor_bank().max(0).clip(0)
    assert np.linalg.norm(response - expected) < 0.12 * np.linalg.norm(expected)


def test_the_paper_s_prior_favours_level_lines_and_ours_none():
    fields = [gabor.line_field(0.3 * slanted(degrees), ALL) for degrees in (0, 90)]
    paper = [orientation_prior(field, horizontal=True)[130, 150] for field in fields]
    ours = [orientation_prior(field)[130, 150] for field in fields]
    assert paper == pytest.approx([1.5, 0], abs=0.1)
    assert ours[0] == pytest.approx(ours[1], abs=0.02)


def test_the_mixture_converges_on_known_classes():
    truth = slanted(20) > 0.1
    random = np.random.default_rng(0)
    response = np.float32(
        np.where(truth, random.normal(3, 0.6, SHAPE), random.normal(1, 0.3, SHAPE))
    )
    posterior, fit = fit_mixture(response, np.full(SHAPE, 1.2, np.float32), ALL)
    assert fit.means == pytest.approx((1, 3), abs=0.1)
    assert fit.deviations == pytest.approx((0.3, 0.6), abs=0.1)
    assert ((posterior > 0.5) != truth).mean() < 0.003
    assert abs(fit.log_likelihoods[-1] - fit.log_likelihoods[-2]) < 2e-3


@pytest.mark.parametrize("tone", [syn.LIGHT, syn.DARK])
@pytest.mark.parametrize(
    ("profile", "colour", "depth", "expected"),
    [
        (slanted(0), syn.SHADOW, 0, []),
        (slanted(0), syn.SHADOW, 0.3, ["line"]),
        (slanted(80), syn.SHADOW, 0.3, ["line"]),
        (syn.spot(SHAPE, (150, 130)), syn.BLOOD, 0.45, ["blemish"]),
        (syn.spot(SHAPE, (150, 130), 2.5), syn.MELANIN, 1.0, ["mole"]),
        (np.float32(np.indices(SHAPE)[1] > 150), syn.SHADOW, 0.15, []),  # a shadow's edge
    ],
    ids=["clear", "level line", "steep line", "pimple", "mole", "edge"],
)
def test_each_flaw_is_one_mark_of_its_kind(tone, profile, colour, depth, expected):
    assert kinds(syn.marked(syn.skin(tone=tone), profile, colour, depth)) == expected


def test_a_bright_ridge_goes_and_stays_with_its_crease():
    density = syn.marked(syn.skin(), slanted(0) - np.roll(slanted(0), 5, 0), syn.SHADOW, 0.25)
    findings, recipe = findings_in(density)
    crease, ridge = (findings.mark_at((150, y), 2) for y in (130, 135))
    assert ridge.is_bright
    assert ridge.part_of == crease.label
    keep = Recipe(regions=recipe.regions, choices=(MarkChoice(crease.point, remove=False),))
    assert not findings.strengths(keep)[[crease.label, ridge.label]].any()


def test_there_is_no_limit_on_the_number_of_marks():
    shape = (900, 900)
    pimples = np.tile(syn.spot((45, 45), (22, 22), 3), (20, 20))
    assert kinds(syn.marked(syn.skin(shape), pimples, syn.BLOOD, 0.5)).count("blemish") == 400


def test_more_sensitivity_only_adds_marks():
    (findings,) = Renderer(syn.sample()).findings(Recipe(reach="face"))
    low, usual, high = (findings.shown(Recipe(healing=Healing(sensitivity=s))) for s in (0, 0.5, 1))
    assert (low <= usual).all()
    assert (usual <= high).all()
    assert low.sum() < usual.sum() < high.sum()
    assert {"line", "fold"} <= {mark.kind for mark in findings.marks if usual[mark.label]}


def test_detect_keeps_to_the_given_skin():
    skin = np.indices(SHAPE)[1] < 150
    found = engine.detect(syn.as_type(syn.marked(syn.skin(), slanted(0), syn.SHADOW, 0.3)), skin)
    assert found.wrinkles[130, 70:140].all()
    assert not found.wrinkles[~skin].any()
    assert not found.spots.any()
