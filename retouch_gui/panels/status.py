"""The status bar: a hint for the tool, work in progress, and facts about the photo."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QStatusBar, QWidget

from retouch_gui.document.editor import Editor
from retouch_gui.widgets.controls import button
from retouch_gui.widgets.text import eliding_note, label
from retouch_gui.workers import Worker

_PATIENCE_MS = 200  # shorter work would only make the bar flicker


class Activity(QWidget):
    """What a worker is busy with, how far it is, and Cancel."""

    def __init__(self, worker: Worker, cancel: Callable[[], None]) -> None:
        super().__init__()
        self._worker = worker
        self.step = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedWidth(140)
        self.cancel = button("Cancel")
        self.cancel.setStyleSheet("padding: 1px 10px")
        self.cancel.clicked.connect(cancel)
        self._delay = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._delay.timeout.connect(self.show)
        self._title = ""
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 8, 0)
        row.setSpacing(8)
        for widget in (self.step, self.bar, self.cancel):
            row.addWidget(widget)
        self.hide()
        worker.busy_changed.connect(self._follow)
        worker.progressed.connect(self._advance)

    def _follow(self) -> None:
        title = self._worker.title
        if title != self._title:
            self._title = title
            self._advance(0, title)
        if not title:
            self.hide()
            self._delay.stop()
        elif self.isHidden() and not self._delay.isActive():
            self._delay.start()

    def restart_delay(self) -> None:
        """Count the wait from now: results are arriving, as they do all through a drag."""
        if self._delay.isActive():
            self._delay.start()

    def _advance(self, done: float, step: str) -> None:
        self.step.setText(step or self._title)
        self.bar.setValue(round(100 * done))


class StatusBar(QStatusBar):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.setSizeGripEnabled(False)
        self.setFixedHeight(self.fontMetrics().height() + 14)
        self.setContentsMargins(8, 0, 8, 0)
        self.hint = eliding_note()
        self.rendering = Activity(editor.workers.render, editor.cancel_rendering)
        self.tasks = Activity(editor.workers.tasks, self._cancel_tasks)
        self.background = Activity(editor.workers.background, editor.retouch_all.cancel)
        self.facts = label(role="note")
        self.addPermanentWidget(self.hint, 1)
        for widget in (self.rendering, self.tasks, self.background, self.facts):
            self.addPermanentWidget(widget)
        editor.session.photo_changed.connect(self._describe)
        editor.preview.changed.connect(self.rendering.restart_delay)

    def _cancel_tasks(self) -> None:
        self._editor.workers.tasks.cancel()
        self._editor.notices.post("Cancelled. Files that were already finished are kept.")

    def _describe(self) -> None:
        opened = self._editor.session.opened
        if not opened:
            self.facts.clear()
            return
        photo, frame = opened.photo, opened.frame
        space = self.fontMetrics().elidedText(photo.space.name, Qt.TextElideMode.ElideRight, 200)
        self.facts.setText(
            f"{frame.width} × {frame.height}  ·  {8 * photo.pixels.itemsize} bits  ·  {space}"
        )
