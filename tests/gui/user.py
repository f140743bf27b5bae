"""Works the window as a person would: through mouse and key events."""

import threading
import time
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QCheckBox, QDialog, QPushButton

from retouch_gui.widgets.controls import reveal
from retouch_gui.workers import Job

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier


def pump():
    QCoreApplication.processEvents()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    pump()
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.003)
        pump()


def occupy(worker, key, results):
    """Start a job that lasts until the event that is returned is set."""
    begun, end = threading.Event(), threading.Event()
    worker.submit(Job(key, lambda _: (begun.set(), end.wait(), "first")[-1], results.append))
    assert begun.wait(10)
    return end


class User:
    """Events go to the top-level window, so Qt routes them as it does real ones.

    A place is a point of the photo as a tuple, or a `QPoint` of the window.
    """

    def __init__(self, window):
        self.window, self.editor = window, window.editor
        self.workspace = window.workspace
        self.canvas, self.adjust = self.workspace.canvas, self.workspace.adjust
        self.sidebar = self.workspace.sidebar
        self.activate()

    @property
    def recipe(self):
        return self.editor.recipe

    @property
    def session(self):
        return self.editor.session

    @property
    def open_path(self):
        return self.session.current.path

    @property
    def history(self):
        stack = self.editor.session.current.history
        return [stack.text(index) for index in range(stack.index())]

    @property
    def notices(self):
        return " | ".join(card.notice.text for card in self.window.notice_board.cards.values())

    @property
    def dialog(self):
        return next(d for d in reversed(self.window.findChildren(QDialog)) if d.isVisible())

    def activate(self):
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow)

    def wait(self):
        """Let all work end."""
        workers = *self.editor.workers.all, self.editor.many.slices
        for _ in range(2):  # the last result's repaint may ask for more
            wait_until(lambda: not any(worker.busy for worker in workers))

    def open(self, *paths):
        self.editor.session.add(paths)
        self.wait()

    def place(self, where):
        if isinstance(where, QPoint):
            return where
        inside = self.editor.viewport.to_pane(where) + QPointF(self.canvas.pane_lefts[-1], 0)
        return self.canvas.mapTo(self.window, inside.toPoint())

    def on(self, widget, point=None):
        reveal(widget)
        assert not widget.visibleRegion().isEmpty()
        box = QPoint(7, widget.height() // 2) if isinstance(widget, QCheckBox) else None
        return widget.mapTo(self.window, point or box or widget.rect().center())

    def knob(self, slider, value=None):
        reveal(slider)  # folded away, its track has no width
        track = slider.track
        x = track.x_of(slider.value if value is None else value)
        return self.on(track, QPoint(round(x), track.height() // 2))

    def _mouse(self, send, where, button=LEFT, held=PLAIN):
        send(self.window.windowHandle(), button, held, self.place(where))
        pump()

    def move(self, where):
        QTest.mouseMove(self.window.windowHandle(), self.place(where))
        pump()

    def press(self, where, button=LEFT):
        self.move(where)
        self._mouse(QTest.mousePress, where, button)

    def release(self, where, button=LEFT):
        self._mouse(QTest.mouseRelease, where, button)

    def click(self, where, button=LEFT, held=PLAIN):
        self.move(where)
        self._mouse(QTest.mouseClick, where, button, held)

    def double_click(self, where, button=LEFT):
        self.move(where)
        self._mouse(QTest.mouseDClick, where, button)

    def drag(self, start, *stops):
        start, *stops = (self.place(where) for where in (start, *stops))
        self.press(start)
        for stop in stops:
            self.move(stop)
        self.release(stops[-1])

    def push(self, button):
        self.click(self.on(button))

    def push_named(self, text):
        """Click the visible button with this text, such as one on a notice."""
        buttons = self.window.findChildren(QPushButton) + self.window.findChildren(QAbstractButton)
        self.push(next(each for each in buttons if each.isVisible() and each.text() == text))

    def slide(self, slider, *values):
        self.drag(self.knob(slider), *(self.knob(slider, value) for value in values))

    def wheel(self, where, notches):
        position = QPointF(self.place(where))
        QTest.wheelEvent(self.window.windowHandle(), position, QPoint(0, 120 * notches))
        pump()

    def keys(self, *shortcuts):
        for shortcut in shortcuts:
            chord = QKeySequence(shortcut)[0]
            QTest.keyClick(self.window.windowHandle(), chord.key(), chord.keyboardModifiers())
            pump()

    @contextmanager
    def holding(self, key):
        QTest.keyPress(self.window.windowHandle(), key)
        pump()
        yield
        QTest.keyRelease(self.window.windowHandle(), key)
        pump()

    def type(self, text, into=None):
        field = into or QApplication.focusWidget()
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(field, str(text))

    def choose(self, choice, text):
        """Pick an entry of a drop-down with the arrow keys."""
        wanted = choice.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert wanted >= 0 and choice.isEnabled()
        steps = wanted - choice.currentIndex()
        for _ in range(abs(steps)):
            QTest.keyClick(choice, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
        pump()

    def confirm(self):
        """Press Enter in the dialog."""
        QTest.keyClick(self.dialog.focusWidget() or self.dialog, Qt.Key.Key_Return)
        pump()
        if not QApplication.activeModalWidget():
            self.activate()

    def pick_file(self, path):
        self.dialog.focusWidget().setText(str(path))  # typing would bring up completions
        self.confirm()
        self.wait()

    def pick_photo(self, row, held=PLAIN):
        strip = self.workspace.filmstrip
        middle = strip.visualRect(strip.photos.index(row)).center()
        self.click(self.on(strip.viewport(), middle), held=held)

    def pick_cell(self, row, twice=False):
        grid = self.workspace.grid
        middle = self.on(grid.viewport(), grid.visualRect(grid.photos.index(row)).center())
        (self.double_click if twice else self.click)(middle)

    def draw(self, points, tool="P"):
        self.keys(tool)
        for point in points:
            self.click(point)
        self.keys("Return")

    def retouch(self):
        self.push(self.adjust.retouch.button)
        self.wait()

    def look_away(self):
        """Take the pointer, and with it the outlines, off the photo."""
        self.move(self.on(self.window.status))

    def screen(self):
        """Return the canvas as (h, w, 3) RGB."""
        image = self.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        pixels = np.frombuffer(image.constBits(), np.uint8)
        return pixels.reshape(image.height(), image.width(), 4)[..., :3].copy()

    def seen(self, box, pane=-1):
        """Return a box of the photo as it is on screen."""
        viewport = self.editor.viewport
        rect = viewport.rect_of(box).translated(self.canvas.pane_lefts[pane], 0).toRect()
        return self.screen()[rect.top() : rect.bottom() + 1, rect.left() : rect.right() + 1]
