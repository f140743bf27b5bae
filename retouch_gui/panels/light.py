"""The tab with the light of the whole photo."""

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from engine.recipe import Develop
from engine.tools import DEVELOP, LIGHT
from engine.tools.tool import Slider
from retouch_gui import theme
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.recipe_slider import RecipeSlider
from retouch_gui.widgets.controls import Page, Section, action_button, button, icon_button, row
from retouch_gui.widgets.text import note, show_text

_HEIGHT = 92
_CHANNELS = (QColor(170, 50, 50), QColor(50, 140, 50), QColor(50, 80, 190))
_SHADOWS_WARNING, _HIGHLIGHTS_WARNING = "#5c8dff", "#ff5c5c"
_NOTICEABLE = 0.001  # of the picture; catchlights are smaller


class HistogramView(QWidget):
    """Its corners light up when shadows or highlights clip."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._lighting = editor.lighting
        self.setFixedHeight(_HEIGHT)
        self.setAccessibleName("Histogram")
        self.setToolTip("The frame in the display's colours. A lit corner means clipping.")
        editor.changed.connect(self.update)
        editor.dragged.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, histogram = QRectF(self.rect()), self._lighting.histogram
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(theme.BACKDROP))
            if histogram is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            # Smoothed, as stretched 8-bit levels leave gaps. The root keeps a backdrop from
            # dwarfing the rest.
            counts = [np.convolve(each, np.hanning(7), "same") for each in histogram.counts]
            heights = np.sqrt(np.divide(counts, max(np.max(counts, 0)[4:-4].max(), 1e-9))).clip(
                0, 1
            )
            xs = np.linspace(0, area.width(), heights.shape[1]).tolist()
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Plus)
            for colour, shares in zip(_CHANNELS, heights, strict=True):
                tops = map(QPointF, xs, (area.height() * (1 - 0.9 * shares)).tolist())
                painter.setBrush(colour.darker(140))
                painter.drawPolygon(QPolygonF([area.bottomLeft(), *tops, area.bottomRight()]))
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
            for share, warning, x, inwards in (
                (histogram.black, _SHADOWS_WARNING, 3, 1),
                (histogram.white, _HIGHLIGHTS_WARNING, area.width() - 3, -1),
            ):
                is_clipped = share > _NOTICEABLE
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(warning if is_clipped else theme.RAISED))
                painter.drawPolygon([QPointF(x, 3), QPointF(x + 9 * inwards, 3), QPointF(x, 12)])
                if is_clipped:
                    side = (
                        Qt.AlignmentFlag.AlignLeft if inwards > 0 else Qt.AlignmentFlag.AlignRight
                    )
                    painter.setPen(QColor(theme.TEXT))
                    painter.drawText(area.adjusted(15, 1, -15, 0), side, f"{share:.1%}")


class LightPanel(Page):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._editor, light = editor, commands.light
        self.histogram = HistogramView(editor)
        self.sliders = {slider.field: self._row(slider) for slider in LIGHT}
        self.match = action_button(light.match, "Match Selected to This")
        self.developed = note()
        self.undevelop = button("Clear", tip="Develop the raw file as it was shot.")
        self.undevelop.clicked.connect(
            lambda: editor.commit(replace(editor.recipe, develop=Develop()), "Clear development")
        )
        tools = commands.viewing.tools["picker"], commands.viewing.overlays["clipping"], light.reset
        self._section = Section("Light", *map(icon_button, tools))
        self._section.add(self.histogram, *self.sliders.values(), self.developed, self.undevelop)
        remark = note("Gives the selected photos' skin the light that the same person has here.")
        self.stack(self._section, Section("").add(row(self.match), remark))
        editor.changed.connect(self._refresh)

    def _row(self, slider: Slider) -> RecipeSlider:
        editor = self._editor
        return RecipeSlider(
            editor,
            slider.label,
            slider.span,
            lambda: slider.value(editor.recipe),
            lambda value: slider.set(editor.recipe, value),
            tip=slider.help,
            decimals=slider.decimals,
        )

    def _refresh(self) -> None:
        editor, opened = self._editor, self._editor.session.opened
        self._section.setEnabled(editor.ready)
        for field in ("warmth", "tint"):
            self.sliders[field].setEnabled(not (opened and opened.photo.grey))
        moved = [
            f"{slider.label.lower()} {value * slider.steps / 10**slider.decimals:+g}"
            for slider in (DEVELOP if opened and opened.photo.negative else ())
            if (value := slider.value(editor.recipe))
        ]
        text = f"Before these, the raw file is developed with {', '.join(moved)}."
        show_text(self.developed, text if moved else None)
        self.undevelop.setVisible(bool(moved))
