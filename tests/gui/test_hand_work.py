import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QPointingDevice, QTabletEvent
from PySide6.QtWidgets import QApplication

from engine.core.geometry import Box
from engine.recipe import UNTOUCHED
from engine.render import Renderer
from tests.gui import pictures
from tests.gui.pictures import FRAME, ON_A_LINE, PIMPLE, SCRATCH, line_depth
from tests.gui.user import LEFT, PLAIN, RIGHT

ALT = Qt.KeyboardModifier.AltModifier
BEFORE = pictures.lined_skin()
CLEAR, ELSEWHERE = (450, 400), (100, 380)
ALONG_THE_LINE = (180, 160), (320, 160), (460, 160)


@pytest.fixture
def painter(user):
    user.keys("B", "Ctrl+1")
    return user


def shown(user):
    """Return the photo on screen, without the pointer's rings."""
    user.wait()
    user.look_away()
    return user.seen(FRAME)


def level(pixels, at):
    return pixels[Box.around([at]).grown(2).slices].mean()


def test_remove_fills_a_drawn_shape(painter):
    painter.draw(Box.around([SCRATCH]).grown(14).corners, "Shift+R")
    assert level(shown(painter), SCRATCH) > level(BEFORE, SCRATCH) + 15
    assert (painter.history, painter.notices, painter.editor.regions) == (["Remove"], "", ())


def test_remove_says_what_is_too_large(painter):
    painter.draw(FRAME.grown(-30).corners, "Shift+R")
    assert "more than a quarter" in painter.notices and painter.recipe == UNTOUCHED
    painter.draw(Box(200, 300, 300, 400).corners, "Shift+R")
    assert "check it at 100%" in painter.notices and painter.history == ["Remove"]


def test_cloning_asks_for_a_source_and_then_keeps_its_distance(painter):
    painter.keys("Q")
    painter.push(painter.sidebar.brush.match_tone)
    painter.click(CLEAR)
    assert "Alt-click" in painter.notices and painter.recipe == UNTOUCHED
    painter.click(SCRATCH, held=ALT)
    painter.click(CLEAR)
    painter.click(ELSEWHERE)
    first, second = painter.recipe.strokes
    assert first.source == second.source == pytest.approx((-130, 0), abs=1)
    assert painter.history == ["Clone brush"] * 2 and not painter.notices
    painter.keys("Shift+V", "B")
    assert level(shown(painter), CLEAR) == pytest.approx(level(BEFORE, SCRATCH), abs=2)


def test_a_repairs_source_can_be_moved_and_left_to_retouch_again(painter):
    painter.click(CLEAR)
    painter.keys("Shift+V")
    painter.click(CLEAR)
    painter.drag(CLEAR, (420, 380), ELSEWHERE)
    painter.drag(ELSEWHERE, (150, 300), PIMPLE)
    assert painter.history == ["Heal brush", "Move source", "Move source"]
    assert np.add(CLEAR, painter.recipe.strokes[0].source) == pytest.approx(PIMPLE, abs=1)
    painter.keys("B")
    assert level(shown(painter), CLEAR) < level(BEFORE, CLEAR) - 15
    painter.keys("Shift+V")
    painter.click(CLEAR)
    painter.click(PIMPLE, RIGHT)
    assert painter.recipe.strokes[0].source is None


def test_any_stroke_can_be_selected_and_deleted(painter):
    for key, at in ("B", SCRATCH), ("I", SCRATCH), ("B", PIMPLE):
        painter.keys(key)
        painter.click(at)
    _, dodge, other = painter.recipe.strokes
    painter.keys("Shift+V")
    painter.click(SCRATCH)
    painter.click(SCRATCH)  # the one beneath
    painter.keys("Del", "Del", "B")
    assert painter.recipe.strokes == (dodge, other)
    assert level(shown(painter), SCRATCH) < level(BEFORE, SCRATCH) + 6
    painter.keys("Ctrl+Z")
    assert level(shown(painter), SCRATCH) > level(BEFORE, SCRATCH) + 15


def test_the_sliders_change_the_selected_stroke_and_not_the_brush(painter):
    painter.click(SCRATCH)
    painter.keys("Shift+V")
    painter.click(SCRATCH)
    painter.slide(painter.sidebar.brush.opacity, 70, 40)
    assert painter.recipe.strokes[0].opacity == pytest.approx(0.4, abs=0.02)
    assert painter.history == ["Heal brush", "Stroke opacity"]
    painter.keys("B")
    assert painter.sidebar.brush.opacity.value == 100


def test_burning_shows_during_the_drag_and_escape_takes_it_back(painter):
    painter.keys("Shift+I")
    painter.press(ELSEWHERE)
    painter.move(CLEAR)
    painter.wait()
    on_the_way = 220, 387
    assert level(painter.seen(FRAME), on_the_way) < level(BEFORE, on_the_way) - 3
    painter.keys("Esc")
    painter.release(CLEAR)
    assert np.array_equal(shown(painter), BEFORE) and not painter.history


def test_restore_can_be_partial(retouched):
    retouched.keys("E", "]", "]", "Ctrl+1")
    faded = line_depth(shown(retouched))
    retouched.slide(retouched.sidebar.brush.opacity, 50)
    retouched.drag(*ALONG_THE_LINE)
    assert line_depth(shown(retouched)) == pytest.approx((faded + line_depth(BEFORE)) / 2, abs=1)


def test_a_pens_pressure_is_kept_with_the_stroke(painter):
    def pen(kind, at, pressure, buttons=LEFT):
        place, device = QPointF(painter.editor.viewport.to_pane(at)), QPointingDevice()
        event = QTabletEvent(kind, device, place, place, pressure, *[0] * 5, PLAIN, LEFT, buttons)
        QApplication.sendEvent(painter.canvas, event)
        assert not event.isAccepted()  # so the platform sends it again, as the mouse's

    painter.keys("I")
    pen(QEvent.Type.TabletPress, ELSEWHERE, 0.2)
    painter.press(ELSEWHERE)
    pen(QEvent.Type.TabletMove, CLEAR, 0.9)
    painter.move(CLEAR)
    pen(QEvent.Type.TabletRelease, CLEAR, 0, Qt.MouseButton.NoButton)
    painter.release(CLEAR)
    painter.click(PIMPLE)
    assert [stroke.pressures for stroke in painter.recipe.strokes] == [(0.2, 0.9), ()]


def test_the_screen_shows_the_export_with_strokes_over_a_retouch(retouched):
    retouched.keys("B", "Ctrl+1")
    retouched.click(ON_A_LINE)
    retouched.click(SCRATCH)
    exported = Renderer(retouched.session.opened.photo).pixels(retouched.recipe)
    assert np.array_equal(shown(retouched), exported)
    retouched.keys("C")
    assert level(shown(retouched), SCRATCH) > 180


def test_hand_work_stays_while_a_slider_is_held(retouched):
    retouched.keys("B", "Ctrl+1")
    retouched.click(SCRATCH)
    healed, amount = level(shown(retouched), SCRATCH), retouched.adjust.retouch.amount
    retouched.press(retouched.knob(amount))
    retouched.move(retouched.knob(amount, 20))
    retouched.wait()
    assert level(retouched.seen(FRAME), SCRATCH) == pytest.approx(healed, abs=1)
    retouched.release(retouched.knob(amount))
