"""A plain window for `retouch video` on a camera."""

import threading
from collections.abc import Iterator

from PySide6.QtCore import QEventLoop, QRect, Qt, QThread, Signal
from PySide6.QtGui import QColorSpace, QImage, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QWidget

from engine.core.arrays import Pixels
from retouch_gui.monitor import declare_colour_space
from retouch_gui.workers import STACK_BYTES


class _Feed(QThread):
    arrived = Signal()

    def __init__(self, frames: Iterator[Pixels]) -> None:
        super().__init__()
        self.setStackSize(STACK_BYTES)
        self._frames = frames
        self.newest: Pixels | None = None  # a slow screen drops frames and never falls behind
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            for frame in self._frames:
                self.newest = frame
                self.arrived.emit()
        except Exception as error:
            self.error = error


class LiveView(QWidget):
    def __init__(self, feed: _Feed) -> None:
        super().__init__()
        self._feed = feed
        self.setWindowTitle("Live – Retouch")
        self.resize(1280, 720)
        feed.arrived.connect(self.update)
        feed.finished.connect(self.close)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.black)
            if (frame := self._feed.newest) is not None:
                height, width = frame.shape[:2]
                image = QImage(frame.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                area = QRect()
                area.setSize(image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
                area.moveCenter(self.rect().center())
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(area, image)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()


def show_live(frames: Iterator[Pixels], stop: threading.Event) -> None:
    """Show the frames until the window is closed. Setting `stop` must make them end."""
    app = QApplication.instance() or QApplication([])
    declare_colour_space(QColorSpace.NamedColorSpace.SRgb)
    feed = _Feed(frames)
    view = LiveView(feed)
    view.show()
    feed.start()
    try:
        # Not `exec`: Python sees Ctrl-C only when it has control.
        while view.isVisible():
            app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    finally:
        stop.set()
        feed.wait()
        view.deleteLater()
    if feed.error:
        raise feed.error
