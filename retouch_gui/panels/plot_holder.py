"""Room for plots, which are made only when they are first looked at."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from retouch_gui.workers import Job, Worker

_SMALL_SCREEN = 1000
_BREATH_MS = 20


class PlotHolder(QWidget):
    """pyqtgraph loads on a worker. Then each plot is built in one turn and painted in the next.

    All at once, they would hold up the window for a third of a second.
    """

    ready = Signal()

    def __init__(
        self, worker: Worker, makers: Sequence[Callable[[], QWidget]], height: int
    ) -> None:
        super().__init__()
        self._worker, self._makers = worker, list(makers)
        self._begun = False
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        roomy = self.screen().availableSize().height() > _SMALL_SCREEN
        self._height = 3 * height // 2 if roomy else height
        self.setMinimumHeight(self._height * len(makers))

    def showEvent(self, event: QShowEvent) -> None:
        if not self._begun:
            self._begun = True
            job = Job(None, lambda _: import_module("pyqtgraph"), self._build_next)
            self._worker.submit(job)

    def _build_next(self, _: object = None) -> None:
        if not self._makers:
            self.ready.emit()
            return
        plot = self._makers.pop(0)()
        plot.setFixedHeight(self._height)
        plot.hide()
        self._column.addWidget(plot)
        QTimer.singleShot(_BREATH_MS, plot, partial(self._reveal, plot))

    def _reveal(self, plot: QWidget) -> None:
        plot.show()
        QTimer.singleShot(_BREATH_MS, self, self._build_next)
