"""Which part of the photo is shown, and how large."""

import math

from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, Signal
from PySide6.QtGui import QTransform

from engine.geometry import Box
from engine.recipe import Point

_LARGEST_ZOOM = 16.0
_STOPS = (1 / 32, 1 / 16, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 1.5, 2, 3, 4, 8, 16)
_FIT_MARGIN = 12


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
        self._centre = QPointF()  # counted from the photo's corner

    @property
    def scale(self) -> float:
        """Qt's units for each photo pixel."""
        return self.zoom / self.density

    @property
    def corner(self) -> QPointF:
        """Where the photo's corner is in the pane: on a whole screen pixel."""
        exact = (self._middle - self._centre * self.scale) * self.density
        return QPointF(round(exact.x()), round(exact.y())) / self.density

    @property
    def transform(self) -> QTransform:
        """From photo coordinates, whose pixel centres are whole numbers, into the pane."""
        origin = self.corner + QPointF(0.5, 0.5) * self.scale
        return QTransform(self.scale, 0, 0, self.scale, origin.x(), origin.y())

    @property
    def visible(self) -> Box:
        far = QPointF(self.pane.width(), self.pane.height())
        return Box.around([self.to_photo(QPointF()), self.to_photo(far)]) & self.frame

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
            self._move(self._centre, self.zoom)

    def fit(self) -> None:
        self._move(self._centre, self._zoom_for(self.frame), fitted=True)

    def frame_box(self, box: Box) -> None:
        centre = QPointF(box.left + box.right, box.top + box.bottom) / 2
        self._move(centre, self._zoom_for(box))

    def zoom_to(self, zoom: float, anchor: QPointF | None = None) -> None:
        """Zoom so that what lies under `anchor`, or in the middle, stays there."""
        zoom = min(max(zoom, min(self._zoom_for(self.frame), 1.0)), _LARGEST_ZOOM)
        offset = QPointF() if anchor is None else (anchor - self._middle) * self.density
        centre = self._centre + offset / self.zoom - offset / zoom
        self._move(centre, zoom, fitted=math.isclose(zoom, self._zoom_for(self.frame)))

    def zoom_in(self) -> None:
        self.zoom_to(next((stop for stop in _STOPS if stop > self.zoom * 1.01), _LARGEST_ZOOM))

    def zoom_out(self) -> None:
        self.zoom_to(next((stop for stop in reversed(_STOPS) if stop < self.zoom * 0.99), 0))

    def pan(self, by: QPointF) -> None:
        self._move(self._centre - by / self.scale, self.zoom, fitted=self.fitted)

    @property
    def _middle(self) -> QPointF:
        return QPointF(self.pane.width(), self.pane.height()) / 2

    def _zoom_for(self, box: Box) -> float:
        across = max(self.pane.width() - 2 * _FIT_MARGIN, 1) / max(box.width, 1)
        down = max(self.pane.height() - 2 * _FIT_MARGIN, 1) / max(box.height, 1)
        return min(min(across, down) * self.density, _LARGEST_ZOOM)

    def _move(self, centre: QPointF, zoom: float, *, fitted: bool = False) -> None:
        self.zoom, self.fitted = zoom, fitted
        half = self._middle / self.scale
        self._centre = QPointF(
            _kept_in_view(centre.x(), half.x(), self.frame.width),
            _kept_in_view(centre.y(), half.y(), self.frame.height),
        )
        self.changed.emit()


def _kept_in_view(centre: float, half_pane: float, length: int) -> float:
    if 2 * half_pane >= length:
        return length / 2
    return min(max(centre, half_pane), length - half_pane)
