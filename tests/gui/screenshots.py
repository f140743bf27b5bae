"""Retake the manual's pictures: walk through a made-up shoot of the two synthetic faces."""

import os
import tempfile
from pathlib import Path

import cv2
import numpy as np
from PySide6.QtCore import QPoint, QSettings
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QApplication, QCheckBox

from engine.core.resources import resource_path
from retouch_gui import app
from retouch_gui.panels.plot_holder import PlotHolder
from tests.gui.user import User, pump, wait_until

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
SIZE = 1366, 768
# Degrees of tilt, zoom and gain.
FRAMES = (0, 1.0, 1.0), (3, 1.1, 0.94), (-4, 1.14, 1.04), (1, 1.05, 0.55)


def write_shoot(folder):
    folder.mkdir()
    faces = resource_path("samples", "sample.jpg"), Path(__file__).parents[1] / "portrait.jpg"
    frames = [(face, *frame) for face in faces for frame in FRAMES][:-1]
    for number, (face, tilt, zoom, gain) in enumerate(frames, 1):
        pixels = cv2.imread(str(face))
        size = pixels.shape[1::-1]
        turn = cv2.getRotationMatrix2D(tuple(np.divide(size, 2)), tilt, zoom)
        pixels = cv2.warpAffine(pixels, turn, size, None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT)
        quality = cv2.IMWRITE_JPEG_QUALITY, 98
        cv2.imwrite(
            str(folder / f"IMG_{number:04}.jpg"), cv2.convertScaleAbs(pixels, alpha=gain), quality
        )
    return folder


def take(user, name):
    if not (dialog := QApplication.activeModalWidget()):
        user.look_away()
    user.wait()
    picture = user.window.grab()
    if dialog:
        with QPainter(picture) as painter:
            painter.fillRect(picture.rect(), "#80000000")
            corner = QPoint(picture.width() - dialog.width(), picture.height() - dialog.height())
            painter.drawPixmap(corner / 2, dialog.grab())
    picture.save(str(IMAGES / name), quality=-1 if name.endswith(".png") else 85)


def walk(user):
    user.wait()
    wait_until(lambda: len(user.editor.people.roster.faces) == len(user.session.documents))
    user.keys("G")
    for row, key in enumerate("543X453"):
        user.pick_cell(row)
        user.keys(key)
    user.pick_cell(0)
    take(user, "shoot-choose.jpg")

    user.pick_cell(0, twice=True)
    user.wait()
    user.retouch()
    user.editor.view.set(navigator=False)  # it would cover an eye
    user.keys("Y", "Ctrl+1")
    take(user, "editor.png")
    user.keys("M")
    take(user, "shoot-marks.jpg")

    ready = []
    user.workspace.analysis.findChild(PlotHolder).ready.connect(lambda: ready.append(True))
    user.keys("V", "Alt+3")
    under_eye = next(each for each in user.editor.regions if each.name.startswith("Under eye"))
    user.click(tuple(np.mean(under_eye.points, axis=0)))
    user.keys("O")
    wait_until(lambda: ready)
    take(user, "editor-analysis.jpg")
    user.keys("O", "Alt+1", "Y", "Ctrl+Shift+P")
    user.wait()
    people = user.workspace.people
    user.choose(people.look, "Subtle")
    take(user, "shoot-people.jpg")

    user.keys("Ctrl+Shift+P", "Ctrl+Alt+R")
    user.wait()
    user.keys("Shift+F", "Shift+B", "Shift+B")
    take(user, "shoot-check.jpg")

    user.keys("Ctrl+Shift+E")
    user.wait()
    for box in user.dialog.findChildren(QCheckBox):
        if box.text() in ("Full size", "Web"):
            box.click()
    user.dialog.folder.line.setText(
        "Pictures/Studio/Retouched"
    )  # and not this machine's scratch folder
    pump()
    take(user, "shoot-export.jpg")
    user.dialog.reject()


def main():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {
            "RETOUCH_DATA_DIR": f"{scratch}/data",
            "RETOUCH_CACHE_DIR": f"{scratch}/cache",
        }
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)
        app.prepare_application()
        window = app.start([str(write_shoot(Path(scratch, "Studio")))])
        window.showNormal()
        window.resize(*SIZE)
        try:
            walk(User(window))
        finally:
            window.close_anyway()


if __name__ == "__main__":
    main()
