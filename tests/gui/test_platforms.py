"""The monitor's profile, photos that macOS hands over, the log, and a start without a console."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QFileOpenEvent, QGuiApplication, QSurfaceFormat

from engine.core.log import read_log
from engine.photo.display import Display
from engine.photo.icc import profile_of, read_profile
from engine.photo.reading import read_photo
from engine.photo.spaces import ADOBE_RGB, DISPLAY_P3
from engine.storage.folders import log_path
from retouch_gui import app, monitor, turns
from retouch_gui.hand_over import HandOver
from tests.gui.pictures import FRAME
from tests.gui.user import wait_until
from tests.needs import program

ADOBE = profile_of(ADOBE_RGB, "rgb")


def shows(user, photo, profile, tmp_path):
    (tmp_path / "expected.icc").write_bytes(profile or b"")
    display, photo = Display(tmp_path / "expected.icc" if profile else None), read_photo(photo)
    user.wait()
    user.keys("Ctrl+1")
    user.wait()
    return np.array_equal(user.seen(FRAME), display.convert(photo.pixels, photo.space))


def test_the_preview_follows_the_monitor_until_told_not_to(launch, photos, tmp_path, monkeypatch):
    profiles = [ADOBE]
    monkeypatch.setattr(monitor, "monitor_profile", lambda window: profiles[-1])
    user = launch(photos[0])
    assert shows(user, photos[0], ADOBE, tmp_path)
    assert not shows(user, photos[0], None, tmp_path)
    for profile, expected in (b"damaged", None), (profile_of(DISPLAY_P3, "rgb"),) * 2:
        profiles.append(profile)
        user.window.windowHandle().screenChanged.emit(user.window.screen())
        assert shows(user, photos[0], expected, tmp_path)
    user.window.commands.display.standard.trigger()
    user = launch(photos[0])
    assert shows(user, photos[0], None, tmp_path)
    user.window.commands.display.system.trigger()
    assert shows(user, photos[0], profiles[-1], tmp_path)


def test_on_macos_the_window_declares_the_space_that_it_is_drawn_in(launch, photos, monkeypatch):
    usual = QSurfaceFormat.defaultFormat()
    monkeypatch.setattr(monitor, "system_converts", lambda: True)
    try:
        app.prepare_application()
        user = launch(photos[0])
    finally:
        QSurfaceFormat.setDefaultFormat(usual)
    assert user.window.windowHandle().requestedFormat().colorSpace().description() == "Display P3"
    with open(user.session.display_profile, "rb") as file:  # noqa: PTH123
        assert read_profile(file.read(), "rgb").looks_like(DISPLAY_P3)
    assert not user.window.commands.display.own.isEnabled()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has X11")
def test_the_profile_is_read_from_an_x_server(monkeypatch):
    command = [program("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
            assert monitor._from_x11(1) is None
            name = "_ICC_PROFILE_1"
            setting = ["-root", "-f", name, "8c", "-set", name, "7,0,255,0,9"]
            subprocess.run([program("xprop"), *setting], check=True)
            assert (monitor._from_x11(0), monitor._from_x11(1)) == (None, bytes([7, 0, 255, 0, 9]))
        finally:
            server.terminate()


def test_photos_that_macos_hands_over_do_not_join_the_last_shoot(launch, photos):
    launch(photos[0])
    user = launch()
    opener = HandOver(user.session)
    user.window.installEventFilter(opener)
    for count, photo in enumerate(photos[1:], 2):
        QCoreApplication.sendEvent(user.window, QFileOpenEvent(str(photo)))
        wait_until(lambda: not opener.gathering.isActive())
        user.wait()
        assert [each.path for each in user.session.documents] == photos[1:count]
        assert all(each.handed_over for each in user.session.documents)


def test_on_windows_a_turn_is_a_whole_millisecond(monkeypatch):
    usual = sys.getswitchinterval()
    monkeypatch.setattr(sys, "platform", "win32")
    turns.take_short_turns()
    with turns.long_turns():
        pass
    microseconds = round(sys.getswitchinterval() * 1e6)
    sys.setswitchinterval(usual + 5e-7)
    assert microseconds // 1000 == 1


WINDOWED = """
import os, sys
from PySide6.QtCore import QSettings, QTimer, qWarning
from retouch_gui import app, launch
QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, os.environ["RETOUCH_DATA_DIR"])
start = app.start
def troubled(paths):
    window = start(paths)
    for trouble in lambda: 1 / 0, lambda: qWarning("a remark"), {ending}:
        QTimer.singleShot(0, trouble)
    return window
app.start, sys.stdout, sys.stderr = troubled, None, None
sys.exit(launch.main())
"""


def test_without_a_console_errors_and_crashes_reach_the_log_and_its_dialog(launch, tmp_path):
    for ending, is_clean in ("os.abort", False), ("window.close_anyway", True):
        command = [sys.executable, "-c", WINDOWED.format(ending=ending)]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ, timeout=120)
        assert (done.returncode == 0) == is_clean
    text = read_log(log_path())
    assert all(words in text for words in ("ZeroDivisionError", "a remark", "crashed the last"))
    user = launch()
    next(each for each in user.window.actions() if each.text() == "Show &Log").trigger()
    user.dialog.copy.click()
    assert QGuiApplication.clipboard().text() == text
    user.dialog.reject()
