"""Starting the editor."""

import gc
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from PySide6.QtCore import QTimer
from PySide6.QtGui import QColorSpace
from PySide6.QtWidgets import QApplication

from engine.core.memo import remember_on_disk
from engine.core.progress import Progress
from engine.core.resources import resource_path
from retouch_gui.garbage import collect_on_this_thread
from retouch_gui.hand_over import HandOver
from retouch_gui.monitor import declare_colour_space
from retouch_gui.theme import apply_theme
from retouch_gui.turns import take_short_turns
from retouch_gui.uncaught import log_uncaught
from retouch_gui.window import MainWindow
from retouch_gui.workers import Job, Worker

_FIRST_PAINT_MS = 200
_ENGINE = ("render", "preview.overlays", "preview.sprites", "shoot.status")
_FORMATS = ("photo.formats.jpeg", "photo.formats.raw", "photo.formats.tiff")


def start(paths: list[str]) -> MainWindow:
    """Show the editor, with these photos and folders, in the running application."""
    window = MainWindow()
    window.show()
    window.commands.display.watch_monitor()
    submit = window.editor.workers.render.submit
    session = window.editor.session
    if paths:
        submit(_loading(_ENGINE))
        session.start_shoot(paths, handed_over=True)
    elif shoot := session.recent.left_open:
        submit(_loading(_ENGINE))
        session.resume(shoot)
    else:
        QTimer.singleShot(_FIRST_PAINT_MS, window, partial(submit, _loading(_ENGINE + _FORMATS)))
    QTimer.singleShot(_FIRST_PAINT_MS, window, partial(_warm_up, window.editor.workers.background))
    return window


def _warm_up(worker: Worker) -> None:
    """Load the networks meanwhile. If one is damaged, the job that needs it says so."""
    worker.submit(Job("networks", _load_networks, failed=lambda _: None, rank=-1))


def _load_networks(progress: Progress) -> None:
    from engine.core.network import load

    for model in resource_path("models").glob("*.onnx"):
        load(model.stem)


def _loading(modules: Sequence[str]) -> Job:
    """Import before the first photo shows. Later on, that would hold up the painting."""
    return Job("engine", lambda _: [import_module(f"engine.{name}") for name in modules], rank=-3)


def prepare_application() -> QApplication:
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(sys.argv[:1])
    app.setApplicationName("Retouch")
    app.setDesktopFileName("retouch")
    declare_colour_space(QColorSpace.NamedColorSpace.DisplayP3)  # as wide as Apple's monitors
    apply_theme(app)
    take_short_turns()
    return app


def main(paths: list[str]) -> int:
    remember_on_disk()
    app = prepare_application()
    window = start(paths)
    gc.freeze()  # a full collection over everything imported would stall the window
    collect_on_this_thread(window)  # its timer also lets Python see signals while Qt idles
    if sys.platform == "darwin":
        app.installEventFilter(HandOver(window.editor.session))

    def tell(error: BaseException) -> None:
        window.editor.notices.error(f"Something went wrong, but your edits are kept: {error!r}")

    log_uncaught(tell)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window, window.close_anyway))
    status = app.exec()
    window.close_anyway()  # if the session ended without closing it
    return status
