from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.user import pump


def answer(user, text):
    """Click a button of the question that the window is asking."""
    (button,) = (each for each in user.dialog.buttons() if each.text() == text)
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    pump()
    if user.window.isVisible():
        user.activate()
