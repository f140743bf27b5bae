import numpy as np
import pytest
from PySide6.QtCore import QPoint

from engine.core.geometry import Box
from engine.recipe import UNTOUCHED
from tests.gui import pictures
from tests.gui.pictures import FRAME, LINE_BOX, ON_A_LINE, SCRATCH, line_depth
from tests.gui.user import RIGHT

DEPTH = line_depth(pictures.lined_skin())


def result(user):
    user.keys("H", "Ctrl+1")
    user.wait()
    return user.seen(FRAME)


def test_hover_lights_a_mark(drawn):
    drawn.keys("M")
    drawn.move((30, 400))
    unlit = drawn.seen(LINE_BOX)
    drawn.move(ON_A_LINE)
    assert drawn.canvas.tool.hovered[1].kind == "line"
    assert drawn.seen(LINE_BOX)[:, :40].sum() > unlit[:, :40].sum()


def test_a_click_keeps_a_mark_and_another_removes_it(retouched):
    faded = line_depth(result(retouched))
    retouched.keys("M")
    retouched.click(ON_A_LINE)
    assert line_depth(result(retouched)) == pytest.approx(DEPTH, abs=1)
    retouched.keys("M")
    retouched.click(ON_A_LINE)
    assert line_depth(result(retouched)) < faded
    assert retouched.history[-2:] == ["Keep line", "Remove line"]
    retouched.keys("M")
    retouched.click(ON_A_LINE, RIGHT)
    assert retouched.recipe.choices == ()


def test_the_mask_shows_and_follows_while_sensitivity_is_held(drawn):
    slider = drawn.adjust.healing.sliders["sensitivity"]
    drawn.look_away()
    plain = drawn.screen()
    drawn.press(drawn.knob(slider))
    tinted = []
    for value in (0, 100):
        drawn.move(drawn.knob(slider, value))
        tinted.append(np.count_nonzero(drawn.screen() != plain))
    drawn.release(drawn.knob(slider))
    assert tinted[0] < tinted[1]
    assert np.array_equal(drawn.screen(), plain)


def test_the_heal_brush_needs_no_face_and_no_region(user):
    spot = Box.around([SCRATCH]).grown(2).slices
    user.keys("B")
    user.click(SCRATCH)
    assert result(user)[spot].mean() > pictures.lined_skin()[spot].mean() + 15
    assert user.history == ["Heal brush"]
    assert not user.notices


def test_the_restore_brush_brings_the_original_back(retouched):
    retouched.keys("E", "]", "]")
    retouched.drag((180, 160), (320, 160), (460, 160))
    assert line_depth(result(retouched)) == pytest.approx(DEPTH, abs=0.5)


def test_brackets_size_the_brush(user):
    user.keys("B")
    for key in ("]", "[", "["):
        user.keys(key)
        user.click(SCRATCH)
    large, usual, small = (stroke.radius for stroke in user.recipe.strokes)
    assert large > usual > small
    assert user.sidebar.brush.diameter.value == user.editor.view.options.brush


def test_a_stroke_beside_the_photo_is_no_edit(user):
    user.keys("B", "Ctrl+1")
    user.click(user.on(user.canvas, QPoint(2, 2)))
    assert user.recipe == UNTOUCHED
