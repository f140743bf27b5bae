"""Melanin, Redness, the Pigment panel and Shine."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from engine.core.geometry import Box
from engine.recipe import Look
from tests.gui import pictures
from tests.gui.pictures import LINED
from tests.gui.user import wait_until

CLEAR = Box(200, 175, 440, 215)


@pytest.fixture
def panel(drawn):
    panel = drawn.workspace.pigment
    drawn.keys("Alt+2")
    wait_until(lambda: panel.plot and panel.plot.isVisible() and drawn.editor.pigment.maps)
    wait_until(lambda: panel.plot.dots.data.size)
    return panel


def unevenness(user):
    user.wait()
    red, _, blue = np.log(user.seen(CLEAR).astype(float)).transpose(2, 0, 1)
    return (red - blue).std()


def drag_arm(user, plot, name, target):
    def place(point):
        return user.on(plot.viewport(), plot.mapFromScene(plot.getViewBox().mapViewToScene(point)))

    start, end = place(plot.handles[name].pos()), place(target)
    user.press(start)
    for stop in ((start + end) / 2, end):
        QTest.qWait(20)  # pyqtgraph drops moves that come faster
        user.move(stop)
    user.wait()
    return end


def test_melanin_evens_and_mottles_without_healing(drawn):
    slider, original = drawn.adjust.colour.sliders["melanin"], unevenness(drawn)
    drawn.slide(slider, -100)
    even = unevenness(drawn)
    drawn.slide(slider, 100)
    assert even < original < unevenness(drawn)
    assert not drawn.recipe.healing.enabled


def test_a_region_overrides_its_face_until_it_is_reset(drawn):
    own = drawn.sidebar.sliders.pigments["redness"]
    drawn.slide(drawn.adjust.colour.sliders["redness"], -100)
    assert own.value == -100
    drawn.slide(own, 100)
    assert (drawn.recipe.look.redness, drawn.recipe.regions[0].redness) == (-1, 1)
    drawn.double_click(drawn.knob(own))
    assert drawn.recipe.regions[0].redness is None


def test_each_face_has_its_own_sliders(launch, couple):
    user = launch(couple)
    colour, choice = user.adjust.colour.sliders, user.adjust.faces.choice
    user.choose(choice, "Face 2")
    user.slide(colour["melanin"], -100)
    user.choose(choice, "All")
    assert colour["melanin"].value == 0
    user.slide(colour["redness"], 100)
    assert user.editor.look_of(0) == Look(redness=1)
    assert user.editor.look_of(1) == Look(melanin=-1, redness=1)


def test_black_and_white_disables_the_sliders_and_says_why(launch, tmp_path):
    user = launch(pictures.write(tmp_path / "grey.png", pictures.lined_skin()[..., [1, 1, 1]]))
    user.draw(LINED)
    user.wait()
    sliders = [*user.adjust.colour.sliders.values(), *user.sidebar.sliders.pigments.values()]
    assert not any(slider.isEnabled() for slider in sliders)
    assert "black-and-white" in user.adjust.colour.reason.text()
    user.keys("Alt+2")
    assert "black-and-white" in user.workspace.pigment.reason.text()


def test_a_map_can_be_laid_over_the_photo(drawn, panel):
    drawn.look_away()
    seen = [drawn.seen(CLEAR).tobytes()]
    for button in panel.maps:
        drawn.push(button)
        seen.append(drawn.seen(CLEAR).tobytes())
    assert len(set(seen)) == 4
    drawn.keys("Alt+1")
    assert drawn.seen(CLEAR).tobytes() == seen[0]


def test_dragging_a_vector_updates_the_maps_and_is_one_step(drawn, panel):
    before = drawn.editor.pigment.maps
    tip, other = (handle.pos() for handle in panel.plot.handles.values())
    end = drag_arm(drawn, panel.plot, "melanin", QPointF(tip + (tip - other) * 0.4))
    during = drawn.editor.pigment.maps
    assert not np.array_equal(during.pictures[1], before.pictures[1])
    drawn.release(end)
    assert drawn.history == ["Draw region", "Turn melanin"]
    assert drawn.recipe.pigments.haemoglobin == before.pigments.haemoglobin
    drawn.push_named("Automatic")
    assert drawn.recipe.pigments is None


def test_the_two_vectors_cannot_be_made_one(drawn, panel):
    target = QPointF(panel.plot.handles["haemoglobin"].pos())
    drawn.release(drag_arm(drawn, panel.plot, "melanin", target))
    drawn.wait()
    assert not drawn.notices
    assert (panel.plot.handles["melanin"].pos() - target).manhattanLength() > 0.1


def test_refit_on_the_selected_region(drawn, panel):
    drawn.push_named("Refit on region")
    drawn.wait()
    assert drawn.history[-1] == "Refit pigments"
    assert drawn.editor.pigment.maps.pigments == drawn.recipe.pigments


def test_shine_needs_a_twin_of_the_same_size(drawn, panel, tmp_path):
    matte = (pictures.lined_skin() * 0.9).astype(np.uint8)
    for name, pixels in (("small.png", matte[:100]), ("twin.png", matte)):
        drawn.push_named("Choose twin…")
        drawn.pick_file(pictures.write(tmp_path / name, pixels))
    assert "small.png" in drawn.notices
    shiny = drawn.seen(CLEAR).mean()
    drawn.keys("Alt+1")
    drawn.slide(drawn.adjust.skin.sliders["shine"], -100)
    drawn.wait()
    assert drawn.seen(CLEAR).mean() < shiny - 5
