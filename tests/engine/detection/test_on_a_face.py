"""What a mark is depends on where it lies on the face."""

import numpy as np
import pytest

from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import Recipe
from engine.render import Renderer
from engine.scene.mesh import OVAL
from tests import synthetic as syn


def findings_in(photo):
    renderer = Renderer(photo)
    (findings,) = renderer.findings(Recipe(reach="face"))
    return findings, findings.strengths(Recipe()).take(findings.labels)


@pytest.fixture(scope="module")
def face():
    return Renderer(syn.sample()).heads()[0].mesh


def removal_of_a_line(start, end, sigma=1.7, shade=0.0, depth=0.45):
    """Draw a line on the sample, and return the share of it that the defaults remove."""
    density = SRGB.density(syn.sample().pixels) + shade
    line = syn.line(density.shape[:2], start, end, sigma)
    findings, strength = findings_in(
        Photo(syn.as_type(syn.marked(density, line, syn.SHADOW, depth)))
    )
    columns, rows = findings.site.to_analysis(np.linspace(start, end, 30)).round().astype(int).T
    return np.median(strength[rows, columns])


def test_a_line_along_the_outline_stays_and_one_across_it_goes(face):
    along = face.points[[OVAL[8], OVAL[10]]] - [0.07 * face.eye_distance, 0]
    assert removal_of_a_line(*along) == 0
    assert removal_of_a_line(along[0], along[0] - [0.3 * face.eye_distance, 0]) == pytest.approx(
        0.7
    )


def test_a_strand_from_the_hairline_stays(face):
    assert removal_of_a_line(*face.to_photo([[0.3, -1.5], [0.4, -0.6]]), sigma=1.2) == 0


def test_a_dimple_is_only_softened(face):
    assert removal_of_a_line(
        *face.to_photo([[0.75, 0.45], [0.85, 0.62]]), sigma=4
    ) == pytest.approx(0.3)


def test_a_line_along_a_steep_slope_of_light_under_the_eye_goes(face):
    start, end = face.to_photo([[0.4, 0.27], [0.75, 0.27]])
    rows = np.arange(len(syn.sample().pixels), dtype=np.float32)[:, None, None]
    slope = np.tanh((start[1] - rows) / (0.1 * face.eye_distance)) + 1
    assert removal_of_a_line(start, end, sigma=1.4, shade=slope, depth=0.25) == pytest.approx(0.7)


def test_glasses_do_not_make_folds_of_the_lines_above_them(data):
    findings, _ = findings_in(read_photo(data / "portraits" / "24mp-adobe-rgb.jpg"))
    above = [m.kind for m in findings.marks if findings.site.face.to_frame(m.point)[1] < -0.3]
    assert "line" in above and "fold" not in above


@pytest.mark.parametrize(
    "name, place",
    [
        ("congress-257b", (0.6, 0.8)),
        ("congress-324a", (0.68, 0.8)),
        ("london-396a", (-0.9, 0.6)),
    ],
)
def test_the_red_shadow_of_a_fold_or_the_jaw_is_no_blemish(data, name, place):
    findings, _ = findings_in(read_photo(data / "faces" / f"{name}.jpg"))
    site, healed = findings.site, findings.of_kind("blemish") & findings.shown(Recipe())
    assert not findings.mark_at(site.face.to_photo(place), 0.03 * site.eye_distance, healed)
