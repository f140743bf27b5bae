"""Zoom, pan, and the ways to compare."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.core.geometry import Box
from tests.gui import pictures
from tests.gui.pictures import LINE_BOX
from tests.gui.user import wait_until

ORIGINAL_LINE = pictures.lined_skin()[LINE_BOX.slices]


def test_wheel_and_pinch_zoom_at_the_pointer(user):
    viewport, spot = user.editor.viewport, (250, 200)
    user.wheel((320, 240), 3)
    place, zoom = user.place(spot), viewport.zoom
    user.wheel(spot, 2)
    inside = QPointF(user.canvas.mapFrom(user.window, place))
    pinch = QNativeGestureEvent(
        Qt.NativeGestureType.ZoomNativeGesture,
        QPointingDevice.primaryPointingDevice(),
        2,
        inside,
        inside,
        inside,
        0.5,
        QPointF(),
    )
    QApplication.sendEvent(user.canvas, pinch)
    assert viewport.zoom == pytest.approx(zoom * 1.25**2 * 1.5)
    assert (user.place(spot) - place).manhattanLength() <= 3
    user.keys("Ctrl+0")
    assert viewport.visible == viewport.frame


def test_space_pans_with_any_tool(user):
    user.keys("P")
    user.wheel((320, 240), 4)
    start = user.place((320, 240))
    with user.holding(Qt.Key.Key_Space):
        user.drag(start, start + QPoint(40, 25))
    assert user.place((320, 240)) == start + QPoint(40, 25)
    assert not user.canvas.tool.points


def test_side_by_side_is_linked(retouched):
    retouched.keys("Ctrl+1", "H")
    after = retouched.seen(LINE_BOX)
    retouched.keys("Y")
    start = retouched.place((320, 240))
    retouched.drag(start, start + QPoint(30, 0))
    assert np.array_equal(retouched.seen(LINE_BOX, pane=0), ORIGINAL_LINE)
    assert np.array_equal(retouched.seen(LINE_BOX, pane=1), after)
    assert not np.array_equal(after, ORIGINAL_LINE)


def test_the_split_can_be_dragged(retouched):
    retouched.keys("Ctrl+1", "H")
    after = retouched.seen(LINE_BOX)
    retouched.keys("Shift+Y")
    retouched.drag((320, 400), (500, 400))
    assert np.array_equal(retouched.seen(LINE_BOX), ORIGINAL_LINE)
    retouched.drag((500, 400), (100, 400))
    assert np.array_equal(retouched.seen(LINE_BOX), after)


@pytest.mark.parametrize("focus", ["canvas", "slider", "list"])
def test_holding_backslash_shows_the_original(retouched, focus):
    retouched.keys("Ctrl+1")
    slider = retouched.adjust.healing.sliders["lines"]
    {"canvas": retouched.canvas, "slider": slider, "list": retouched.sidebar.regions}[
        focus
    ].setFocus()
    with retouched.holding(Qt.Key.Key_Backslash):
        assert np.array_equal(retouched.seen(LINE_BOX), ORIGINAL_LINE)
    wait_until(lambda: not np.array_equal(retouched.seen(LINE_BOX), ORIGINAL_LINE))


def test_a_held_key_that_repeats_keeps_the_original_up(retouched):
    window = retouched.window.windowHandle()
    with retouched.holding(Qt.Key.Key_Backslash):
        for send in (QTest.keyPress, QTest.keyRelease, QTest.keyPress):
            send(window, Qt.Key.Key_Backslash)
        QTest.qWait(80)
        assert retouched.editor.view.options.original


def test_changes_only_is_grey_where_nothing_changed(retouched):
    retouched.keys("C", "H")
    retouched.wait()
    assert (retouched.seen(Box(10, 320, 630, 470)) == 128).all()
    assert retouched.seen(LINE_BOX).max() > 170


def test_zoomed_out_views_are_filtered(launch, tmp_path):
    stripes = np.zeros((2000, 3000, 3), np.uint8)
    stripes[:, ::2] = 255
    user = launch(pictures.write(tmp_path / "stripes.png", stripes))
    assert np.ptp(user.seen(Box(100, 100, 2900, 1900))) <= 2


def test_a_panorama_wider_than_qt_can_scale_is_drawn(launch, tmp_path):
    wide = np.zeros((40, 40_000, 3), np.uint8)
    wide[:, 39_000:] = 200
    user = launch(pictures.write(tmp_path / "wide.png", wide))
    user.keys("Ctrl+1")
    user.editor.viewport.pan(QPointF(-1e6, 0))
    assert (user.seen(Box(39_900, 0, 40_000, 40)) == 200).all()


def test_zoom_to_face_visits_each(launch, couple):
    user = launch(couple)
    for face in user.editor.analysis.detected.faces:
        user.keys("F")
        seen = user.editor.viewport.visible
        assert seen & face.box == face.box & user.editor.viewport.frame
        assert seen.width < 0.8 * user.editor.viewport.frame.width


def test_actual_size_goes_from_fit_to_the_face(launch, couple):
    user = launch(couple)
    user.keys("Ctrl+1")
    (first, second), seen = user.editor.analysis.detected.faces, user.editor.viewport.visible
    assert Box.around(first.mesh.eyes) & seen == Box.around(first.mesh.eyes)
    assert not Box.around(second.mesh.eyes).overlaps(seen)
