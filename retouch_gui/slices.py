"""Long work that must be on the window's thread, done between its events."""

import math
import time
from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer

_SLICE_S = 0.015


class Slices(QObject):
    """Runs a generator, a slice at a time. Short work is thus done at once."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Iterator[None] = iter(())
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(lambda: self._advance(_SLICE_S))

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def run(self, steps: Iterator[None]) -> None:
        """Earlier work is finished first, so that two never mix."""
        self.finish()
        self._steps = steps
        self._advance(_SLICE_S)

    def finish(self) -> None:
        self._timer.stop()
        self._advance(math.inf)

    def _advance(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        for _ in self._steps:
            if time.monotonic() > end:
                self._timer.start()
                return
