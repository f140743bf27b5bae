"""Work follows the skin that is there, and what can be seen of it."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core import network
from engine.core.raster import resize
from engine.detection import pipeline
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import Region
from engine.render import Renderer
from engine.tools import iris
from engine.tools.looks import NATURAL
from tests import synthetic as syn


def with_eye_distance(wanted):
    pixels = syn.sample().pixels
    zoom = wanted / Renderer(syn.sample()).heads()[0].eye_distance
    return Photo(resize(pixels, [round(side * zoom) for side in pixels.shape[:2]]))


@pytest.mark.parametrize("eye_distance", [40, 150])
def test_nothing_is_analysed_above_the_photos_own_resolution(eye_distance):
    face, *body = (
        found.site for found in Renderer(with_eye_distance(eye_distance)).findings(NATURAL)
    )
    assert face.shape == face.box.shape
    assert body
    assert all(site.unit == pytest.approx(min(face.unit, max(face.unit / 2, 64))) for site in body)


def test_a_small_face_is_retouched_without_filters_irises_or_marks(monkeypatch):
    ran, run = set(), network.run
    monkeypatch.setattr(network, "run", lambda model, *given: ran.add(model) or run(model, *given))
    monkeypatch.delattr(pipeline, "line_evidence")
    monkeypatch.delattr(iris, "_steepest_circle")
    photo = with_eye_distance(40)
    assert (Renderer(photo).pixels(NATURAL) != photo.pixels).any()
    assert "finish" in ran
    assert "evidence" not in ran


def test_marks_are_sought_on_a_small_face_that_the_user_draws_on():
    renderer = Renderer(with_eye_distance(50))
    drawn = replace(NATURAL, regions=(Region(0, renderer.heads()[0].box.corners),))
    assert not renderer.findings(NATURAL)[0].marks
    assert renderer.findings(drawn)[0].fits


def test_a_frugal_renderer_gives_the_same_pixels_and_keeps_no_stage():
    one = with_eye_distance(110).pixels
    photo = Photo(np.hstack([one, one[:, ::-1]]))
    frugal = Renderer(photo, frugal=True)
    assert np.array_equal(frugal.pixels(NATURAL), Renderer(photo).pixels(NATURAL))
    assert len(frugal.heads()) == 2
    assert not any("flaws" in site.cache._slots for site in frugal.sites(NATURAL))


def test_the_search_reaches_the_feet(data):
    renderer = Renderer(photo := read_photo(data / "shoot" / "high-iso-seated.jpg"))
    assert len(renderer.heads()) == 1  # her feet are no faces
    lowest = max(region.box.bottom for region in renderer.proposed_regions())
    assert lowest > 0.88 * len(photo.pixels)
