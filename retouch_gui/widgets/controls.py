"""Buttons, menus of choices, and the sections that panels are made of."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFont, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from retouch_gui import theme
from retouch_gui.widgets.slider import NAME_WIDTH_IN_LETTERS
from retouch_gui.widgets.text import label

# A click leaves the keyboard with the photo, where Space pans instead of pressing a button.
_BY_TAB_ONLY = Qt.FocusPolicy.TabFocus


def button(text: str, *, role: str = "", tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", role)
    widget.setToolTip(tip)
    widget.setFocusPolicy(_BY_TAB_ONLY)
    return widget


def action_button(action: QAction, text: str = "", *, role: str = "") -> QPushButton:
    widget = button(text or action.text().replace("&", ""), role=role, tip=action.toolTip())
    widget.setEnabled(action.isEnabled())
    action.enabledChanged.connect(widget.setEnabled)
    widget.clicked.connect(action.trigger)
    return widget


def toggle_button(action: QAction) -> QPushButton:
    """Return a button that is lit while its action is ticked."""
    widget = action_button(action)
    widget.setCheckable(True)
    widget.setStyleSheet(
        f"QPushButton {{ padding: 3px 2px }} QPushButton:checked {{ color: {theme.ACCENT} }}"
    )
    action.toggled.connect(widget.setChecked)
    widget.clicked.connect(lambda: widget.setChecked(action.isChecked()))
    return widget


def icon_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setAccessibleName(action.iconText())
    widget.setIconSize(QSize(16, 16))
    widget.setFocusPolicy(_BY_TAB_ONLY)
    return widget


def check_box(text: str, *, tip: str = "") -> QCheckBox:
    widget = QCheckBox(text)
    widget.setToolTip(tip)
    widget.setFocusPolicy(_BY_TAB_ONLY)
    return widget


def row(*widgets: QWidget, name: str = "") -> QWidget:
    """Return widgets side by side, after a name that lines up with those of sliders."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(6)
    if name:
        caption = label(name)
        caption.setFixedWidth(
            holder.fontMetrics().horizontalAdvance("x" * NAME_WIDTH_IN_LETTERS) + 2
        )
        layout.addWidget(caption)
    for widget in widgets:
        layout.addWidget(widget, 1)
    return holder


class Choice(QComboBox):
    """A drop-down of values. `chosen` is only for what the user picks."""

    chosen = Signal(object)

    def __init__(self, name: str, options: Mapping[Any, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(_BY_TAB_ONLY)
        self._options: dict[Any, str] = {}
        self.offer(options)
        self.activated.connect(lambda: self.chosen.emit(self.value))

    @property
    def value(self) -> Any:  # noqa: ANN401
        return list(self._options)[self.currentIndex()]

    def offer(self, options: Mapping[Any, str]) -> None:
        """Replace the options, and keep the value if it is still among them."""
        if options != self._options:
            kept = self.value if self._options else None
            self._options = dict(options)
            self.clear()
            self.addItems(list(options.values()))
            self.show_value(kept)

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(list(self._options).index(value) if value in self._options else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Section(QFrame):
    """A heading, with small controls at its right, over a column of widgets."""

    def __init__(self, title: str, *beside: QWidget) -> None:
        super().__init__()
        self.setObjectName("section")
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(12, 8, 12, 10)
        self.column.setSpacing(4)
        if title:
            heading = label(title, role="heading")
            heading.setMinimumHeight(22)
            top = QHBoxLayout()
            top.setSpacing(1)
            top.addWidget(heading, 1)
            for widget in beside:
                top.addWidget(widget)
            self.column.addLayout(top)

    def add(self, *widgets: QWidget) -> "Section":
        for widget in widgets:
            self.column.addWidget(widget)
        return self


class FoldingSection(Section):
    """A section whose heading folds it away. Inside another, it needs no `margin` at its sides."""

    def __init__(self, title: str, *beside: QWidget, margin: int = 12) -> None:
        super().__init__("")
        self.heading = _FoldButton(title)
        self._body = QWidget()
        top = QHBoxLayout()
        top.addWidget(self.heading, 1)
        for widget in beside:
            top.addWidget(widget)
        self.column.setContentsMargins(margin, 3, margin, 3)
        self.column.setSpacing(0)
        self.column.addLayout(top)
        self.column.addWidget(self._body)
        self.column = QVBoxLayout(self._body)
        self.column.setContentsMargins(0, 0, 0, 2)
        self.column.setSpacing(1)
        self.heading.toggled.connect(self._body.setVisible)


class _FoldButton(QAbstractButton):
    """A heading after an arrow. It is checked while its section is open."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setText(title)
        self.setCheckable(True)
        self.setChecked(True)
        self.setFocusPolicy(_BY_TAB_ONLY)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return self.fontMetrics().size(0, self.text()) + QSize(24, 7)

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setWeight(QFont.Weight.DemiBold)
        colour = theme.TEXT if self.isEnabled() else theme.DISABLED
        corners = ((1, -2), (4.5, 2), (8, -2)) if self.isChecked() else ((3, -4), (7, 0), (3, 4))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.ACCENT if self.hasFocus() else colour), 1.4))
            painter.drawPolyline([QPointF(x, self.height() / 2 + y) for x, y in corners])
            painter.setFont(font)
            beside_arrow = self.rect().adjusted(15, 0, 0, 0)
            painter.drawText(beside_arrow, Qt.AlignmentFlag.AlignVCenter, self.text())


def reveal(widget: QWidget) -> None:
    """Unfold the sections that hold a widget, and scroll to it."""
    holder = widget.parentWidget()
    while holder and not isinstance(holder, Page):
        if isinstance(holder, FoldingSection) and holder is not widget.parentWidget():
            holder.heading.setChecked(True)
        holder = holder.parentWidget()
    if isinstance(holder, Page):
        for _ in range(3):  # each pass lays out one more level of the nested sections
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        holder.ensureWidgetVisible(widget, 0, widget.height())


class Page(QScrollArea):
    """Sections one under another, which scroll on a small screen."""

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def stack(self, *sections: QWidget) -> None:
        holder = QWidget()
        column = QVBoxLayout(holder)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for section in sections:
            column.addWidget(section)
        column.addStretch(1)
        self.setWidget(holder)
