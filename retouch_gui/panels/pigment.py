"""The skin split into melanin, haemoglobin and shading; and the twin for Shine."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QHideEvent, QImage, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QWidget

from engine.core.errors import NO_FACE
from retouch_gui import theme
from retouch_gui.commands.commands import Commands
from retouch_gui.document.current.pigment import MAP_NAMES, PigmentStudy
from retouch_gui.document.editor import Editor
from retouch_gui.panels.plot_holder import PlotHolder
from retouch_gui.widgets.controls import Page, Section, action_button, row
from retouch_gui.widgets.text import note, show_text

if TYPE_CHECKING:
    from retouch_gui.panels.plots import PigmentPlot

_NO_TWIN = "Shine estimates the reflection. A twin taken through crossed polarisers measures it."


class MapButton(QAbstractButton):
    """One map, small. A click lays it over the photo."""

    def __init__(self, study: PigmentStudy, index: int) -> None:
        super().__init__()
        self._study, self._index = study, index
        self.setText(MAP_NAMES[index])
        self.setAccessibleName(f"{MAP_NAMES[index]} map")
        self.setToolTip("Click to see it on the photo.")
        self.setFixedHeight(132)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(lambda: study.enlarge(None if study.enlarged == index else index))
        study.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect()).adjusted(0, 0, 0, -self.fontMetrics().height() - 4)
        lit = self._study.enlarged == self._index
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(theme.FIELD))
            if self._study.maps:
                words = self._study.maps.pictures[self._index]
                height, width = words.shape
                image = QImage(words.data, width, height, QImage.Format.Format_ARGB32_Premultiplied)
                size = QSizeF(image.size()).scaled(area.size(), Qt.AspectRatioMode.KeepAspectRatio)
                target = QRectF(area.topLeft(), size)
                target.moveCenter(area.center())
                small = image.scaled(
                    (size * self.devicePixelRatioF()).toSize(),
                    mode=Qt.TransformationMode.SmoothTransformation,
                )
                painter.drawImage(target, small)
            if self.hasFocus():
                painter.setPen(QColor(theme.DISABLED))
                painter.drawRect(area.adjusted(0, 0, -1, -1))
            painter.setPen(QColor(theme.ACCENT if lit else theme.MUTED))
            below = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
            painter.drawText(self.rect(), below, self.text())


class TwinSection(Section):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("Polarised Twin")
        self._editor, self._twin = editor, note()
        buttons = map(action_button, (commands.pigments.choose_twin, commands.pigments.remove_twin))
        self.add(self._twin, row(*buttons))
        editor.changed.connect(self._refresh)

    def _refresh(self) -> None:
        shine = self._editor.recipe.shine
        self._twin.setText(f"Twin: {Path(shine.crossed).name}" if shine else _NO_TWIN)


class PigmentPanel(Page):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._editor, self._study = editor, editor.pigment
        self.plot: PigmentPlot | None = None
        self.reason = note()
        self.maps = [MapButton(self._study, index) for index in range(len(MAP_NAMES))]
        self._holder = PlotHolder(editor.workers.disk, [self._make_plot], 190)
        self._holder.ready.connect(self._draw)
        self.twin = TwinSection(editor, commands)
        buttons = map(action_button, (commands.pigments.refit, commands.pigments.automatic))
        separation = Section("Separation").add(
            self.reason, row(*self.maps), self._holder, row(*buttons)
        )
        self.stack(separation, self.twin)
        editor.changed.connect(self._refresh)
        editor.dragged.connect(self._refresh)
        self._study.changed.connect(self._draw)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._study.study(None)

    def _make_plot(self) -> QWidget:
        from retouch_gui.panels.plots import PigmentPlot

        self.plot = PigmentPlot()
        self.plot.turned.connect(self._turn)
        self.plot.finished.connect(self._finish)
        return self.plot

    def _refresh(self) -> None:
        editor = self._editor
        if not self.isVisible():
            return
        site = editor.site
        reason = site.why_no_pigment if site else None
        if editor.has_detected and not editor.has_skin:
            reason = NO_FACE
        show_text(self.reason, reason)
        self._study.study(site.findings.site if site and not reason else None)

    def _draw(self) -> None:
        maps = self._study.maps
        if self.plot:
            self.plot.setEnabled(maps is not None)
            self.plot.plotItem.setVisible(maps is not None)
        if self.plot and maps:
            from engine.tools.pigment.inspection import to_plane

            self.plot.show_samples(maps.samples)
            pigments = self._editor.recipe.pigments or maps.pigments
            for name in self.plot.handles:
                self.plot.show_arm(name, *to_plane(getattr(pigments, name)))

    def _turn(self, name: str, x: float, y: float) -> None:
        from engine.tools.pigment.inspection import from_plane
        from engine.tools.pigment.separation import are_distinct

        recipe, maps = self._editor.recipe, self._study.maps
        if maps:
            pigments = replace(recipe.pigments or maps.pigments, **{name: from_plane((x, y))})
            if are_distinct(pigments):
                self._editor.drag(replace(recipe, pigments=pigments), f"Turn {name}")
                self._draw()

    def _finish(self) -> None:
        self._editor.finish_drag()
        self._draw()
