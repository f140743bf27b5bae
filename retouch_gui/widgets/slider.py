"""A named slider with a number to type in, as photo editors have."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QValidator,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QGridLayout,
    QSlider,
    QSpinBox,
    QWidget,
)
from superqt.utils import signals_blocked

from retouch_gui import theme
from retouch_gui.widgets.text import for_tooltip, label

_KNOB = 6.0  # radius
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
NAME_WIDTH_IN_LETTERS = 11
_REGAINED = Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason
_OWN_TIP = "Set here. Click, or double-click the slider, to follow again."


def _begins_a_number(event: QKeyEvent) -> bool:
    chord = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    return bool(re.fullmatch("[-+0-9]", event.text())) and not event.modifiers() & chord


class Track(QSlider):
    """Jumps to a click, fills from zero, and leaves the wheel to the panel's scrolling."""

    double_clicked = Signal()
    typed = Signal(str)  # the first letter of a number

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._grip = 0.0  # from the pointer to the knob's centre
        self.setPageStep(10)
        self.takes_digits = False  # since the keyboard led here. Otherwise they give stars

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() not in _REGAINED:
            self.takes_digits = event.reason() != Qt.FocusReason.MouseFocusReason
        super().focusInEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self.takes_digits and _begins_a_number(event):
            if event.type() == QEvent.Type.KeyPress:
                self.typed.emit(event.text())
            event.accept()
            return True
        return super().event(event)

    def minimumSizeHint(self) -> QSize:
        return QSize(48, 22)

    def sizeHint(self) -> QSize:
        return QSize(110, 22)

    def x_of(self, value: int) -> float:
        share = (value - self.minimum()) / (self.maximum() - self.minimum())
        return _KNOB + 1 + share * (self.width() - 2 * _KNOB - 2)

    def _follow(self, event: QMouseEvent) -> None:
        low, high = self.x_of(self.minimum()), self.x_of(self.maximum())
        x = event.position().x() + self._grip
        value = round(self.minimum() + (x - low) / (high - low) * (self.maximum() - self.minimum()))
        # There may be more values than pixels, and these three must not be stepped over.
        for stop in (self.minimum(), self.maximum(), max(self.minimum(), 0)):
            if abs(x - self.x_of(stop)) < 0.6:
                value = stop
        self.setValue(value)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            offset = self.x_of(self.value()) - event.position().x()
            self._grip = offset if abs(offset) <= _KNOB else 0.0
            self.setSliderDown(True)
            self._follow(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self._follow(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(False)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.double_clicked.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        middle, knob = self.height() / 2, self.x_of(self.value())
        zero = self.x_of(max(self.minimum(), 0))
        bright = theme.ACCENT if self.hasFocus() else "#d4d4d4"
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for start, end, colour in (
                (self.x_of(self.minimum()), self.x_of(self.maximum()), "#484848"),
                (zero, knob, "#a8a8a8" if self.isEnabled() else "#555555"),
            ):
                painter.setPen(QPen(QColor(colour), 3, c=Qt.PenCapStyle.RoundCap))
                painter.drawLine(QPointF(start, middle), QPointF(end, middle))
            if self.minimum() < 0:
                painter.fillRect(QRectF(zero - 0.5, middle - 5, 1, 10), QColor(theme.DISABLED))
            painter.setPen(QPen(QColor(theme.PANEL), 1.5))
            painter.setBrush(QColor(bright if self.isEnabled() else "#5c5c5c"))
            painter.drawEllipse(QPointF(knob, middle), _KNOB, _KNOB)


class Dot(QAbstractButton):
    """Filled where a value is set at this level, and hollow where a lower level has its own."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.is_own = False
        self.setAccessibleName(f"{name}: follow again")
        self.setFixedSize(10, 18)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self.hide()

    def show_state(self, *, is_own: bool, exceptions: Sequence[str] = ()) -> None:
        tip = _OWN_TIP if is_own else f"Not for {', '.join(exceptions)}, whose own value counts."
        self.is_own = is_own
        self.setToolTip(for_tooltip(tip))
        self.setVisible(is_own or bool(exceptions))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.ACCENT), 1))
            painter.setBrush(QColor(theme.ACCENT) if self.is_own else Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QRectF(self.rect()).center(), 3, 3)


class NumberBox(QSpinBox):
    """A number that counts once it is typed in full, and then hands the keyboard back."""

    def __init__(self, low: int, high: int, name: str) -> None:
        super().__init__()
        self.setRange(low, high)
        self.setAccessibleName(name)
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clearFocus()


class _Readout(NumberBox):
    """Counts in whole steps, of which the last `decimals` digits show after a point."""

    decimals = 0

    def textFromValue(self, value: int) -> str:
        sign = "+" if value and self.minimum() < 0 else ""
        return f"{value / 10**self.decimals:{sign}.{self.decimals}f}"

    def valueFromText(self, text: str) -> int:
        if not self.decimals:
            return super().valueFromText(text)
        return round(float(text.replace(",", ".")) * 10.0**self.decimals)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if not self.decimals:
            return super().validate(text, position)
        if not re.fullmatch(r"[-+]?[0-9]{0,6}([.,][0-9]*)?", text):
            return QValidator.State.Invalid, text, position
        whole = re.search("[0-9]", text) and (
            self.minimum() <= self.valueFromText(text) <= self.maximum()
        )
        state = QValidator.State.Acceptable if whole else QValidator.State.Intermediate
        return state, text, position

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.selectAll()


class LabelledSlider(QWidget):
    """Every run of changes by the user ends with `finished`.

    `finished` carries a token that stays the same through a double-click or a run of key
    presses, so that these can be one step to undo.
    """

    changed = Signal(int)
    finished = Signal(object)
    follow_asked = Signal(object)  # in place of its own value; with the same token

    def __init__(
        self,
        name: str,
        low: int,
        high: int,
        *,
        default: int = 0,
        tip: str = "",
        decimals: int = 0,
        ends: tuple[str, str] | None = None,
    ) -> None:
        super().__init__()
        self.name, self.default = name, default
        self._gesture = object()
        self._keys = object()
        self.track = Track()
        self.track.setRange(low, high)
        self.track.setAccessibleName(name)
        self.track.setAccessibleDescription(tip)
        self.number = _Readout(low, high, f"{name} value")
        self.number.decimals = decimals
        self.number.setProperty("role", "value")
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.number.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        widest = "+" + self.number.textFromValue(max(high, 100)).lstrip("+")
        self.number.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 10)
        self.dot = Dot(name)
        caption = label(name)
        caption.setFixedWidth(self.fontMetrics().horizontalAdvance("x" * NAME_WIDTH_IN_LETTERS))
        self.setToolTip(tip)
        self.setFocusProxy(self.track)
        row = QGridLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setHorizontalSpacing(2)
        row.setVerticalSpacing(0)
        for column, widget in enumerate((caption, self.track, self.number, self.dot)):
            row.addWidget(widget, 0, column)
        row.setColumnStretch(1, 1)
        for word, side in zip(ends or (), (_LEFT, _RIGHT), strict=False):
            end = label(word, role="note")
            end.setStyleSheet("font-size: 8pt")
            row.addWidget(end, 1, 1, side)
        self.show_value(default)

        self.track.sliderPressed.connect(self._grab)
        self.track.sliderReleased.connect(self._release)
        self.track.valueChanged.connect(self._move)
        self.track.double_clicked.connect(self._reset)
        self.track.typed.connect(self._begin_typing)
        self.number.valueChanged.connect(self._type)
        self.dot.clicked.connect(self._follow)

    @property
    def value(self) -> int:
        return self.track.value()

    def show_value(self, value: int) -> None:
        """Move the knob without telling anyone."""
        for control in (self.track, self.number):
            if control.value() != value:
                with signals_blocked(control):
                    control.setValue(value)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._gesture = object()
            self._reset()

    def changeEvent(self, event: QEvent) -> None:
        if not self.isEnabled():
            self.track.setSliderDown(False)
        super().changeEvent(event)

    def _grab(self) -> None:
        self._gesture = self._keys = object()

    def _release(self) -> None:
        self._keys = object()
        self.finished.emit(self._gesture)

    def _move(self, value: int) -> None:
        if self.track.isSliderDown():
            self.show_value(value)
            self.changed.emit(value)
        else:
            self._jump(value, self._keys)

    def _follow(self) -> None:
        if self.dot.is_own:
            self.follow_asked.emit(None)

    def _begin_typing(self, first: str) -> None:
        self.number.setFocus()
        self.number.lineEdit().insert(first)

    def _type(self, value: int) -> None:
        self._jump(value, None)

    def _reset(self) -> None:
        if self.dot.is_own:
            self.follow_asked.emit(self._gesture)
        elif self.value != self.default:
            self._jump(self.default, self._gesture)

    def _jump(self, value: int, gesture: object) -> None:
        self.show_value(value)
        self.changed.emit(value)
        self.finished.emit(gesture)
