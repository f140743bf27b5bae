"""The light of the whole photo: sliders, picker, histogram, clipping and Match."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.photo.colour import SRGB
from engine.photo.display import Display
from engine.photo.light import lit
from engine.photo.reading import read_photo
from engine.recipe import NO_LIGHT, UNTOUCHED, Develop, Light
from engine.render import Renderer
from tests.engine.photo.pictures import dng
from tests.gui import pictures
from tests.gui.pictures import FRAME
from tests.gui.user import pump, wait_until
from tests.sidecars import save_sidecar


def at_rest(user):
    user.look_away()
    user.wait()
    wait_until(lambda: user.editor.lighting.exact)
    return user.seen(FRAME)


def test_a_slider_is_live_and_asks_nothing_of_the_renderer(retouched, monkeypatch):
    user = retouched
    user.keys("V", "Esc", "Ctrl+1", "Alt+L")
    user.look_away()
    before, sites = user.seen(FRAME), user.editor.analysis.sites
    slider = user.workspace.light.sliders["exposure"]
    with monkeypatch.context() as patch:
        for name in ("render", "draft", "findings", "heads"):
            patch.setattr(Renderer, name, None)
        user.press(user.knob(slider, -150))
        assert user.recipe.light.exposure == pytest.approx(-1.5, abs=0.1)
        assert (
            np.abs(user.seen(FRAME).astype(int) - lit(before, SRGB, user.recipe.light)).max() <= 1
        )
    user.release(user.knob(slider))
    user.wait()
    assert user.editor.analysis.sites is sites
    assert user.history[-1].startswith("Exposure")
    user.keys("Ctrl+Z")
    user.wait()
    assert np.array_equal(user.seen(FRAME), before)


def test_at_100_percent_a_lit_16_bit_photo_is_the_export(launch, tmp_path):
    user = launch(
        pictures.write(tmp_path / "skin.png", pictures.lined_skin().astype(np.uint16) * 150)
    )
    user.draw(pictures.LINED)
    user.retouch()
    user.keys("Ctrl+1", "Alt+L")
    for field, value in (("exposure", 150), ("warmth", -40), ("contrast", 50)):
        user.slide(user.workspace.light.sliders[field], value)
    on_screen = at_rest(user)
    user.keys("Ctrl+E")
    user.confirm()
    user.wait()
    exported = read_photo(tmp_path / "Retouched" / "skin.png")
    assert np.array_equal(on_screen, Display().convert(exported.pixels, exported.space))


def test_the_picker_makes_a_card_grey_and_refuses_a_burnt_place(launch, tmp_path):
    pixels = pictures.lined_skin().copy()
    pixels[:100, :100], pixels[:100, 100:200] = (170, 155, 130), 255
    user = launch(pictures.write(tmp_path / "card.png", pixels))
    user.keys("Ctrl+1", "W")
    user.click((150, 50))
    assert "no colour to go by" in user.notices
    assert user.recipe.light == NO_LIGHT
    user.click((50, 50))
    assert np.ptp(at_rest(user)[50, 50]) <= 1
    assert (user.history, user.editor.view.options.tool) == (["White balance"], "select")


def test_the_histogram_and_the_overlay_warn_of_clipping(user):
    user.keys("Ctrl+1", "Alt+L", "J")
    assert user.editor.lighting.histogram.white == 0
    assert np.array_equal(user.seen(FRAME), pictures.lined_skin())
    calm = user.workspace.light.histogram.grab().toImage()
    user.slide(user.workspace.light.sliders["exposure"], 400)
    assert user.editor.lighting.histogram.white > 0.5
    assert np.all(at_rest(user) == (255, 32, 48), axis=2).mean() > 0.5
    assert user.workspace.light.histogram.grab().toImage() != calm


def test_a_raws_stored_development_shows_and_can_be_cleared(own_renderers, launch, tmp_path):
    raw = dng(tmp_path / "a.dng", ((pictures.lined_skin() / 255) ** 2.2 * 9000).astype(np.uint16))
    save_sidecar(raw, replace(UNTOUCHED, develop=Develop(exposure=1.5)))
    user = launch(raw)
    user.keys("Ctrl+1", "Alt+L")
    assert "exposure +1.5" in user.workspace.light.developed.text()
    for develop, act in (
        (Develop(1.5), pump),
        (Develop(), lambda: user.push(user.workspace.light.undevelop)),
        (Develop(1.5), lambda: user.keys("Ctrl+Z")),
    ):
        act()
        user.wait()
        photo = read_photo(raw, develop)
        assert np.array_equal(user.seen(FRAME), Display().convert(photo.pixels, photo.space))


def test_match_brings_the_same_person_to_the_open_photo_and_names_the_rest(
    launch, portrait, face_pixels, photos, tmp_path
):
    off = lit(face_pixels, SRGB, Light(-0.8, warmth=-0.25, tint=0.1))
    user = launch(portrait, pictures.write(tmp_path / "dim.png", off), photos[0])
    user.keys("Ctrl+A", "Ctrl+M")
    wait_until(lambda: "Matched" in user.notices)
    model, dim, skin = user.session.documents
    cheek = np.s_[560:640, 330:400]
    found = lit(off, SRGB, dim.recipe.light)[cheek].mean((0, 1))
    assert found == pytest.approx(face_pixels[cheek].mean((0, 1)), abs=3)
    assert (model.edited, skin.edited) == (False, False)
    assert "skin-0.png: It shows no face" in user.notices


def test_match_never_moves_one_person_towards_another(launch, portrait, face_pixels, tmp_path):
    other = pictures.write(tmp_path / "other.png", lit(face_pixels, SRGB, Light(-1)))
    user = launch(portrait, other)
    people = user.editor.people
    user.keys("Ctrl+A", "Ctrl+M")
    wait_until(lambda: "Matched 1" in user.notices)
    user.editor.many.change(user.session.documents[1:], lambda _: UNTOUCHED, "Reset")
    (faces,) = people.faces.values()
    people.move([face for face in faces if face[0] == other], None)
    user.wait()
    user.keys("Ctrl+M")
    wait_until(lambda: "Matched 0" in user.notices)
    assert "Nobody in it is known from portrait.png" in user.notices
    assert user.session.documents[1].recipe.light == NO_LIGHT
