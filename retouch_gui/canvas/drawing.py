"""Outlines, handles and captions that show on light and on dark skin."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
)

from engine.recipe import Region
from retouch_gui import theme
from retouch_gui.canvas.hit_testing import Polygon
from retouch_gui.canvas.viewport import Viewport

SHADOW = QColor(0, 0, 0, 130)
_HANDLE = 3.5
INK = QColor("#303030")  # on a white handle
_RIM = QColor(0, 0, 0, 200)
_FAINT_SHADOW = QColor(0, 0, 0, 90)
_CARD = QColor(16, 16, 16, 205)

# On screen.
MARGIN = 10  # from a pane's edge
SHADOW_WIDTH, LINE_WIDTH = 3, 1.5
_BOLD_WIDTH = 2.0
_DASHES = 5, 4
_SHADOW_OFFSET = 0.7, 0.7
_HAIRLINES = (0.6, 0.0), (0.0, 0.6), (-0.4, -0.4)
_BADGE_RADIUS = 9
_CORNER_RADIUS = 4
_PADDING = 8  # of a card, at its sides; half as much above and below
_SWATCH = 10


@lru_cache(maxsize=1024)
def polygon_of(points: Polygon) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in points])


def colour_of(region: Region) -> str:
    return theme.PROTECT if region.mode == "protect" else theme.INCLUDE


def outlines_of(regions: Iterable[Region]) -> dict[str, QPainterPath]:
    """Return the regions as one path for each colour, so that any number draw quickly."""
    paths: dict[str, QPainterPath] = defaultdict(QPainterPath)
    for region in regions:
        path = paths[colour_of(region)]
        path.addPolygon(polygon_of(region.points))
        path.closeSubpath()
    return paths


def draw_outlines(
    painter: QPainter, viewport: Viewport, outlines: Mapping[str, QPainterPath], *, dashed: bool
) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, outline in outlines.items():
        path, pen = viewport.transform.map(outline), QPen(QColor(colour), 0)
        if dashed:
            pen.setDashPattern([each * viewport.density for each in _DASHES])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.strokePath(path.translated(*_SHADOW_OFFSET), QPen(_FAINT_SHADOW, 0))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(path, pen)


def draw_emphasis(painter: QPainter, shape: QPolygonF, colour: str) -> None:
    """Thicken an outline with hairlines, which keep up with a pan where a wide pen does not."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(QColor(colour), 0))
    for aside in _HAIRLINES:
        painter.drawPolygon(shape.translated(*aside))


def draw_path(painter: QPainter, shape: QPolygonF, colour: str, *, closed: bool) -> None:
    """Draw a bold outline, given in the pane."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for shade, width in ((SHADOW, _BOLD_WIDTH + LINE_WIDTH), (QColor(colour), _BOLD_WIDTH)):
        painter.setPen(QPen(shade, width, j=Qt.PenJoinStyle.RoundJoin))
        if closed:
            painter.drawPolygon(shape)
        else:
            painter.drawPolyline(shape)


def draw_handles(
    painter: QPainter, places: Sequence[QPointF], colour: str, *, lit: int | None = None
) -> None:
    painter.setPen(QPen(_RIM, 1))
    for index, place in enumerate(places):
        radius = _HANDLE + 2 * (index == lit)
        painter.setBrush(QColor(colour if index == lit else "white"))
        painter.drawEllipse(place, radius, radius)


def draw_badge(painter: QPainter, at: QPointF, strokes: Iterable[Sequence[float]]) -> None:
    """Draw a round button whose sign is these lines, each as x1, y1, x2, y2 from its middle."""
    painter.setPen(QPen(_RIM, 1))
    painter.setBrush(QColor("white"))
    painter.drawEllipse(at, _BADGE_RADIUS, _BADGE_RADIUS)
    painter.setPen(QPen(INK, LINE_WIDTH))
    painter.drawLines([QLineF(*stroke).translated(at) for stroke in strokes])


def draw_caption(painter: QPainter, text: str, at: QPointF, pane: QRectF) -> None:
    """Draw text on a dark pill whose top left is `at`, moved if need be to stay in the pane."""
    density = painter.device().devicePixelRatioF()
    pill, width, height = _pill(text, painter.font().toString(), density)
    left = max(min(at.x(), pane.right() - width - MARGIN), pane.left())
    painter.drawPixmap(round(left), round(min(at.y(), pane.bottom() - height - MARGIN)), pill)


@lru_cache(maxsize=64)
def _pill(text: str, font_name: str, density: float) -> tuple[QPixmap, int, int]:
    """Return the caption and its size. A screenful of them is too slow to draw afresh."""
    font = QFont()
    font.fromString(font_name)
    metrics = QFontMetrics(font)
    area = QRect(0, 0, metrics.horizontalAdvance(text) + 2 * _PADDING, metrics.height() + _PADDING)
    pill = QPixmap(area.size() * density)
    pill.setDevicePixelRatio(density)
    pill.fill(Qt.GlobalColor.transparent)
    with QPainter(pill) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(font)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_CARD)
        painter.drawRoundedRect(area, _CORNER_RADIUS, _CORNER_RADIUS)
        painter.setPen(QColor(theme.TEXT))
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
    return pill, area.width(), area.height()


def draw_legend(painter: QPainter, colours: Mapping[str, str], pane: QRectF) -> None:
    """List names, each beside its colour, in the pane's bottom right corner."""
    metrics = painter.fontMetrics()
    indent, pitch = _SWATCH + 2 * _PADDING, metrics.height() + 2
    width = indent + max(map(metrics.horizontalAdvance, colours)) + MARGIN
    card = QRectF(0, 0, width, pitch * len(colours) + MARGIN)
    card.moveBottomRight(pane.bottomRight() - QPointF(MARGIN, MARGIN))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_CARD)
    painter.drawRoundedRect(card, _CORNER_RADIUS, _CORNER_RADIUS)
    painter.setPen(QColor(theme.TEXT))
    for row, (name, colour) in enumerate(colours.items()):
        line = QRectF(card.left() + indent, card.top() + MARGIN / 2 + row * pitch, width, pitch)
        painter.fillRect(
            QRectF(card.left() + _PADDING, line.center().y() - _SWATCH / 2, _SWATCH, _SWATCH),
            QColor(colour),
        )
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, name)
