"""A window for each test, with settings of its own, that must leave nothing behind."""

import threading
import time

import numpy as np
import pytest
from PySide6.QtCore import QSettings, Qt, QThread
from PySide6.QtWidgets import QApplication

from engine.render import Renderer
from retouch_gui import app
from retouch_gui.document.background import face_search
from tests.gui import pictures
from tests.gui.user import User, pump, wait_until
from tests.synthetic import sample


@pytest.fixture(scope="session")
def application(qapp):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    return app.prepare_application()


_RENDERERS = {}


def in_background():
    return QThread.currentThread().objectName() == "background"


@pytest.fixture
def renderers(monkeypatch):
    """Share real renderers between tests, which would each analyse the same pictures anew."""

    def shared(photo, **options):
        if in_background():  # it may be at the same picture as the open photo's worker
            return Renderer(photo, **options)
        return _RENDERERS.setdefault((photo.checksum, photo.pixels.shape), Renderer(photo))

    monkeypatch.setattr("engine.render.Renderer", shared)


@pytest.fixture
def own_renderers(renderers, monkeypatch):
    """For tests in which it matters that nothing is cached or kept."""
    monkeypatch.setattr("engine.render.Renderer", Renderer)


@pytest.fixture
def launch(application, renderers, qtbot, tmp_path_factory, caplog, monkeypatch):
    """Start the editor; each further call first closes the one before."""
    monkeypatch.setattr(face_search, "STARTS_BY_ITSELF", False)  # it is slow
    folder = str(tmp_path_factory.mktemp("settings"))
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
    windows = []

    def close():
        while windows:
            window = windows.pop()
            window.close_anyway()
            running = [w.objectName() for w in window.editor.workers.all if w.isRunning()]
            window.deleteLater()
            pump()
            assert not running, "threads outlived the window"

    def start(*paths):
        close()
        window = app.start([str(path) for path in paths])
        windows.append(window)
        window.showNormal()
        window.resize(1366, 768)
        user = User(window)
        user.wait()
        return user

    widgets_before = set(QApplication.topLevelWidgets())
    yield start
    close()
    assert not set(QApplication.topLevelWidgets()) - widgets_before, "widgets outlived the window"
    crashes = [record for record in caplog.get_records("call") if record.exc_info]
    assert not crashes, "a job raised something other than RetouchError"


@pytest.fixture
def photos(tmp_path):
    """Three pictures of lined skin, with no face."""
    folder = tmp_path / "photos"
    folder.mkdir()
    return [pictures.write(folder / f"skin-{n}.png", pictures.lined_skin(n)) for n in range(3)]


@pytest.fixture
def user(launch, photos):
    return launch(photos[0])


@pytest.fixture
def drawn(user):
    """A user who has drawn a region round the lines, which is still selected."""
    user.draw(pictures.LINED)
    user.wait()
    return user


@pytest.fixture
def retouched(drawn):
    drawn.retouch()
    return drawn


@pytest.fixture(scope="session")
def face_pixels():
    return sample().pixels


@pytest.fixture
def portrait(face_pixels, tmp_path):
    return pictures.write(tmp_path / "portrait.png", face_pixels)


@pytest.fixture
def couple(face_pixels, tmp_path):
    return pictures.write(tmp_path / "couple.png", np.hstack([face_pixels, face_pixels[:, ::-1]]))


class Gate:
    """Holds up the renderer's `render`, as a large photo would."""

    def __init__(self):
        self.reached, self.opened = threading.Event(), threading.Event()
        self.deaf = False  # to Cancel, like a long kernel

    def wait_for_job(self):
        wait_until(self.reached.is_set)


@pytest.fixture
def gate(monkeypatch):
    gate, render = Gate(), Renderer.render

    def held(self, recipe, progress):
        if in_background():
            return render(self, recipe, progress)
        gate.reached.set()
        while not gate.opened.is_set():
            if not gate.deaf:
                progress(0.4, "Healing")
            time.sleep(0.005)
        return render(self, recipe, *(() if gate.deaf else (progress,)))

    monkeypatch.setattr(Renderer, "render", held)
    yield gate
    gate.opened.set()
