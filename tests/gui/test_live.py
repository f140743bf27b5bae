import threading
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from engine.core.errors import RetouchError
from retouch_gui.live import LiveView, show_live


def test_frames_show_until_escape_ends_the_feed(qtbot):
    stop, seen = threading.Event(), []

    def camera():
        while not stop.is_set():
            time.sleep(0.01)
            yield np.full((36, 64, 3), (200, 40, 10), np.uint8)

    def look_and_leave():
        view = next(w for w in QApplication.topLevelWidgets() if isinstance(w, LiveView))
        seen.append(view.grab().toImage().pixelColor(640, 360).getRgb()[:3])
        if seen[-1] != (0, 0, 0):
            timer.stop()
            qtbot.keyClick(view, Qt.Key.Key_Escape)

    timer = QTimer(interval=20, timeout=look_and_leave)
    timer.start()
    show_live(camera(), stop)
    assert seen[-1] == (200, 40, 10)
    assert stop.is_set()


def test_a_camera_that_fails_closes_the_window_with_its_error(qtbot):
    def camera():
        yield np.zeros((36, 64, 3), np.uint8)
        raise RetouchError("unplugged")

    with pytest.raises(RetouchError, match="unplugged"):
        show_live(camera(), threading.Event())
