"""Which part of the photo is shown, and how large."""

import math

from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, QTimer, Signal
from PySide6.QtGui import QTransform

from engine.core.geometry import Box
from engine.recipe import Point

_LARGEST_ZOOM = 16.0
_STOPS = (1 / 32, 1 / 16, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 1.5, 2, 3, 4, 8, 16)
_FIT_MARGIN = 12
_ZOOM_PAUSE_MS = 120


class Viewport(QObject):
    """Maps the photo into a pane. Side-by-side panes share one, which links them.

    `zoom` is screen pixels for each photo pixel, so that 100% is exact on any display.
    """

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.frame = Box(0, 0, 1, 1)
        self.pane = QSizeF(1, 1)
        self.density = 1.0  # screen pixels for each of Qt's units
        self.zoom = 1.0
        self.fitted = True
        self._zooming = QTimer(self, singleShot=True, interval=_ZOOM_PAUSE_MS)
        self._zooming.timeout.connect(self.changed)
        self.corner = QPointF()  # of the photo, in the pane: on a whole screen pixel
        self.transform = QTransform()  # from the photo, whose pixel centres are whole numbers
        self.visible = self.frame
        self.centre = QPointF()  # counted from the photo's corner

    @property
    def scale(self) -> float:
        """Qt's units for each photo pixel."""
        return self.zoom / self.density

    @property
    def zooming(self) -> bool:
        """Whether a wheel or a pinch is under way, so that speed counts for more than finish."""
        return self._zooming.isActive()

    def to_pane(self, point: Point) -> QPointF:
        return self.transform.map(QPointF(*point))

    def to_photo(self, position: QPointF) -> Point:
        inside = (position - self.corner) / self.scale
        return inside.x() - 0.5, inside.y() - 0.5

    def rect_of(self, box: Box) -> QRectF:
        start = self.corner + QPointF(box.left, box.top) * self.scale
        return QRectF(start, QSizeF(box.width, box.height) * self.scale)

    def show_photo(self, frame: Box) -> None:
        self.frame = frame
        self.fit()

    def resize(self, pane: QSizeF, density: float) -> None:
        self.pane, self.density = pane, density
        if self.fitted:
            self.fit()
        else:
            self._move(self.centre, self.zoom)

    def fit(self) -> None:
        self._move(self.centre, self._zoom_for(self.frame), fitted=True)

    def frame_box(self, box: Box) -> None:
        centre = QPointF(box.left + box.right, box.top + box.bottom) / 2
        self._move(centre, self._zoom_for(box))

    def look_at(self, centre: QPointF, zoom: float) -> None:
        self._move(centre, self._allowed(zoom))

    def zoom_to(self, zoom: float, anchor: QPointF | None = None) -> None:
        """Zoom so that what lies under `anchor`, or in the middle, stays there."""
        zoom = self._allowed(zoom)
        offset = QPointF() if anchor is None else (anchor - self._middle) * self.density
        centre = self.centre + offset / self.zoom - offset / zoom
        self._move(centre, zoom, fitted=math.isclose(zoom, self._zoom_for(self.frame)))

    def zoom_by(self, factor: float, anchor: QPointF) -> None:
        """Take one step of a wheel or a pinch."""
        self.zoom_to(self.zoom * factor, anchor)
        self._zooming.start()

    def zoom_in(self) -> None:
        self.zoom_to(next((stop for stop in _STOPS if stop > self.zoom * 1.01), _LARGEST_ZOOM))

    def zoom_out(self) -> None:
        self.zoom_to(next((stop for stop in reversed(_STOPS) if stop < self.zoom * 0.99), 0))

    def pan(self, by: QPointF) -> None:
        self._move(self.centre - by / self.scale, self.zoom, fitted=self.fitted)

    @property
    def _middle(self) -> QPointF:
        return QPointF(self.pane.width(), self.pane.height()) / 2

    def _allowed(self, zoom: float) -> float:
        return min(max(zoom, min(self._zoom_for(self.frame), 1.0)), _LARGEST_ZOOM)

    def _zoom_for(self, box: Box) -> float:
        across = max(self.pane.width() - 2 * _FIT_MARGIN, 1) / max(box.width, 1)
        down = max(self.pane.height() - 2 * _FIT_MARGIN, 1) / max(box.height, 1)
        return min(min(across, down) * self.density, _LARGEST_ZOOM)

    def _move(self, centre: QPointF, zoom: float, *, fitted: bool = False) -> None:
        self.zoom, self.fitted = zoom, fitted
        self._zooming.stop()
        half = self._middle / self.scale
        self.centre = QPointF(
            _kept_in_view(centre.x(), half.x(), self.frame.width),
            _kept_in_view(centre.y(), half.y(), self.frame.height),
        )
        exact = (self._middle - self.centre * self.scale) * self.density
        self.corner = QPointF(round(exact.x()), round(exact.y())) / self.density
        origin = self.corner + QPointF(0.5, 0.5) * self.scale
        self.transform = QTransform(self.scale, 0, 0, self.scale, origin.x(), origin.y())
        ends = self.to_photo(QPointF()), self.to_photo(self._middle * 2)
        self.visible = Box.around(ends) & self.frame
        self.changed.emit()


def _kept_in_view(centre: float, half_pane: float, length: int) -> float:
    if 2 * half_pane >= length:
        return length / 2
    return min(max(centre, half_pane), length - half_pane)
