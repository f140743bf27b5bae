"""Shortcuts, keyboard access and accessible names."""

import re
import subprocess
import sys
from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMenu, QWidget

from retouch_gui.dialogs.files import choose_folder
from tests.gui.user import PLAIN


def test_no_shortcut_is_used_twice_and_the_sheet_lists_all(user):
    actions = user.window.actions()
    uses = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert uses.most_common(1)[0][1] == 1
    user.keys("F1")
    listed = {label.text() for label in user.dialog.findChildren(QLabel)}
    assert {action.objectName() for action in actions if action.shortcuts()} <= listed
    assert user.dialog.sizeHint().boundedTo(user.window.size()) == user.dialog.sizeHint()


def test_no_menu_underlines_a_letter_twice_and_full_screen_keeps_a_maximised_window(user):
    for menu in user.window.findChildren(QMenu):
        texts = " ".join(action.text().lower() for action in menu.actions())
        letters = re.findall(r"&(\w)", texts)
        assert len(letters) == len(set(letters)), texts
    user.window.setMinimumSize(1, 1)  # Qt leaves a full screen that is too small, as this one is
    user.window.showMaximized()
    user.keys("F11")
    assert user.window.isFullScreen()
    user.keys("F11")
    assert user.window.isMaximized() and not user.window.isFullScreen()


def test_a_held_key_rejects_once_but_keeps_stepping(launch, photos):
    user = launch(*photos)
    for key in Qt.Key.Key_X, Qt.Key.Key_Right:
        for repeated in False, True:
            QTest.simulateEvent(user.canvas, True, key, PLAIN, "", repeated)
        QTest.keyRelease(user.canvas, key)
    user.wait()
    assert [document.rejected for document in user.session.documents] == [True, False, False]
    assert user.open_path == photos[2]


def test_every_control_has_a_name(drawn):
    drawn.keys("Ctrl+E")
    nameless = [
        widget
        for widget in drawn.window.findChildren(QWidget)
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and not widget.focusProxy()
        and not widget.objectName().startswith("qt_")
        and widget.window().windowType() != Qt.WindowType.Popup
        and not QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)
    ]
    assert not nameless


def test_tab_reaches_the_main_controls(drawn):
    reached = set()
    for _ in range(70):
        drawn.keys("Tab")
        reached.add(QApplication.focusWidget())
    adjust = drawn.adjust
    sliders = [adjust.retouch.amount, *adjust.colour.sliders.values()]
    assert reached >= {
        adjust.retouch.button,
        drawn.workspace.export,
        drawn.sidebar.regions,
        drawn.canvas,
        *(slider.track for slider in sliders),
    }


def test_nothing_is_cut_off_on_a_small_screen(drawn):
    assert drawn.window.minimumSizeHint().width() <= 1024
    assert drawn.window.minimumSizeHint().height() <= 600
    assert drawn.canvas.width() > drawn.window.width() / 2
    for key in "123":
        drawn.keys(f"Alt+{key}")
        drawn.wait()
        page = drawn.workspace.tabs.currentWidget()
        assert page.widget().width() <= page.viewport().width()


def test_a_new_user_sees_the_main_controls_without_scrolling(launch, couple):
    adjust = launch(couple).adjust
    melanin, age = adjust.colour.sliders["melanin"], adjust.age.slider
    for widget in (adjust.retouch.button, adjust.retouch.amount, melanin, age):
        assert widget.visibleRegion().boundingRect() == widget.rect()


def test_the_window_starts_without_the_heavy_libraries():
    heavy = {"cv2", "pyqtgraph", "pyvips", "scipy", "skimage"}
    code = f"import sys, retouch_gui.app; print(*{heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_browsing_from_a_name_too_long_starts_in_the_folder_above(qtbot, tmp_path):
    qtbot.addWidget(parent := QWidget())
    choose_folder(parent, "Folder", tmp_path / ("x" * 5000), print)
    assert parent.findChild(QFileDialog).directory().path() == tmp_path.as_posix()
