"""Keeping Python's cycle collector on the window's thread.

Left alone, it runs on whichever thread allocates. A Qt object in a cycle would then be destroyed
by a worker, which Qt does not allow.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 250


def collect_on_this_thread(owner: QObject) -> None:
    """Take the collector's work over for as long as `owner` lives."""
    gc.disable()
    timer = QTimer(owner, interval=_INTERVAL_MS)
    timer.timeout.connect(_collect_if_due)
    timer.start()
    owner.destroyed.connect(gc.enable)


def _collect_if_due() -> None:
    counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
    if due := [generation for generation, (count, most) in enumerate(counts) if count > most > 0]:
        gc.collect(due[-1])
