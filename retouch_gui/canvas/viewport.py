"""Which part of the photo is shown, and how large."""

import math

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, QTimer, Signal
from PySide6.QtGui import QTransform

from engine.core.geometry import Box
from engine.photo.frame import Framing, mapped
from engine.recipe import WHOLE, Frame, Point

_LARGEST_ZOOM = 16.0
_STOPS = (1 / 32, 1 / 16, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 1.5, 2, 3, 4, 8, 16)
_FIT_MARGIN, _CROPPING_MARGIN = 12, 32  # a drag outside the crop straightens
_ZOOM_PAUSE_MS = 120
_SAME_ZOOM = 1.01  # times; so near a stop counts as on it


class Viewport(QObject):
    """Maps the photo into a pane. Side-by-side panes share one, which links them.

    `zoom` is screen pixels for each photo pixel, so that 100% is exact on any display. What is
    shown is the stage: the photo's frame, or while that is being cropped all of the turned photo.
    """

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.frame = Box(0, 0, 1, 1)  # all of the photo
        self.framing = Framing(WHOLE, (1, 1))
        self.uncropped = False
        self._to_stage, self._stage = QTransform(), QSizeF(1, 1)
        self.turning = QTransform()  # what `transform` does besides moving and scaling
        self.pane = QSizeF(1, 1)
        self.density = 1.0  # screen pixels for each of Qt's units
        self.zoom = 1.0
        self.fitted = True
        self._zooming = QTimer(self, singleShot=True, interval=_ZOOM_PAUSE_MS)
        self._zooming.timeout.connect(self.changed)
        self.corner = QPointF()  # of the photo, in the pane: on a whole screen pixel
        self.transform = QTransform()  # from the photo, whose pixel centres are whole numbers
        self.visible = self.frame
        self.picture = QRectF()  # the stage, in the pane
        self._centre = QPointF()  # of the view, on the stage

    @property
    def centre(self) -> QPointF:
        """Of the view, counted from the photo's corner."""
        return self._to_stage.inverted()[0].map(self._centre)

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
        inside = self.turning.transposed().map(position - self.corner) / self.scale
        return inside.x() - 0.5, inside.y() - 0.5

    def rect_of(self, box: Box) -> QRectF:
        """Return the upright rectangle round a box of the photo."""
        start = QPointF(box.left, box.top) * self.scale
        scaled = QRectF(start, QSizeF(box.width, box.height) * self.scale)
        return self.turning.mapRect(scaled).translated(self.corner)

    def show_photo(self, frame: Box) -> None:
        self.frame = frame
        self._set_stage(self.framing.frame)
        self.fit()

    def use_frame(self, frame: Frame, *, uncropped: bool) -> None:
        """Show the photo in another frame, and stay on the same place of it if zoomed in."""
        if (frame, uncropped) == (self.framing.frame, self.uncropped):
            return
        centre, fitted = self.centre, self.fitted or uncropped != self.uncropped
        self.uncropped = uncropped
        self._set_stage(frame)
        if fitted:
            self.fit()
        else:
            self.look_at(centre, self.zoom)

    def resize(self, pane: QSizeF, density: float) -> None:
        self.pane, self.density = pane, density
        if self.fitted:
            self.fit()
        else:
            self._move(self._centre, self.zoom)

    def fit(self) -> None:
        self._move(self._centre, self._zoom_for(self._stage), fitted=True)

    def frame_box(self, box: Box) -> None:
        area = self._to_stage.mapRect(QRectF(box.left, box.top, box.width, box.height))
        self._move(area.center(), self._zoom_for(area.size()))

    def look_at(self, centre: QPointF, zoom: float) -> None:
        self._move(self._to_stage.map(centre), self._allowed(zoom))

    def zoom_to(self, zoom: float, anchor: QPointF | None = None) -> None:
        """Zoom so that what lies under `anchor`, or in the middle, stays there."""
        zoom = self._allowed(zoom)
        offset = QPointF() if anchor is None else (anchor - self._middle) * self.density
        centre = self._centre + offset / self.zoom - offset / zoom
        self._move(centre, zoom, fitted=math.isclose(zoom, self._zoom_for(self._stage)))

    def zoom_by(self, factor: float, anchor: QPointF) -> None:
        """Take one step of a wheel or a pinch."""
        self.zoom_to(self.zoom * factor, anchor)
        self._zooming.start()

    def zoom_in(self) -> None:
        self.zoom_to(
            next((stop for stop in _STOPS if stop > self.zoom * _SAME_ZOOM), _LARGEST_ZOOM)
        )

    def zoom_out(self) -> None:
        self.zoom_to(next((stop for stop in reversed(_STOPS) if stop < self.zoom / _SAME_ZOOM), 0))

    def pan(self, by: QPointF) -> None:
        self._move(self._centre - by / self.scale, self.zoom, fitted=self.fitted)

    @property
    def _middle(self) -> QPointF:
        return QPointF(self.pane.width(), self.pane.height()) / 2

    def _allowed(self, zoom: float) -> float:
        return min(max(zoom, min(self._zoom_for(self._stage), 1.0)), _LARGEST_ZOOM)

    def _zoom_for(self, size: QSizeF) -> float:
        margin = _CROPPING_MARGIN if self.uncropped else _FIT_MARGIN
        across = max(self.pane.width() - 2 * margin, 1) / max(size.width(), 1)
        down = max(self.pane.height() - 2 * margin, 1) / max(size.height(), 1)
        return min(min(across, down) * self.density, _LARGEST_ZOOM)

    def _set_stage(self, frame: Frame) -> None:
        self.framing = framing = Framing(frame, (self.frame.width, self.frame.height))
        corner, size = framing.rectangle
        if self.uncropped:
            corners = mapped(framing.straightening, np.add(self.frame.corners, 0.5))
            corner, size = corners.min(axis=0), np.ptp(corners, axis=0)
        (xx, xy, x), (yx, yy, y), _ = framing.straightening.tolist()
        self.turning, self._stage = QTransform(xx, yx, xy, yy, 0, 0), QSizeF(*size.tolist())
        self._to_stage = self.turning * QTransform.fromTranslate(x - corner[0], y - corner[1])

    def _move(self, centre: QPointF, zoom: float, *, fitted: bool = False) -> None:
        self.zoom, self.fitted = zoom, fitted
        self._zooming.stop()
        half, scale = self._middle / self.scale, self.scale
        self._centre = QPointF(
            _kept_in_view(centre.x(), half.x(), self._stage.width()),
            _kept_in_view(centre.y(), half.y(), self._stage.height()),
        )
        start = self._to_stage.map(QPointF()) * scale  # of the photo, from the stage's corner
        exact = (self._middle - self._centre * scale + start) * self.density
        self.corner = QPointF(round(exact.x()), round(exact.y())) / self.density
        self.picture = QRectF(self.corner - start, self._stage * scale)
        scaling = QTransform(scale, 0, 0, scale, scale / 2, scale / 2)
        placing = QTransform.fromTranslate(self.corner.x(), self.corner.y())
        self.transform = scaling * self.turning * placing
        seen = QRectF(QPointF(), self.pane) & self.picture.adjusted(-scale, -scale, scale, scale)
        ends = seen.topLeft(), seen.topRight(), seen.bottomLeft(), seen.bottomRight()
        self.visible = Box.around([self.to_photo(end) for end in ends]) & self.frame
        self.changed.emit()


def _kept_in_view(centre: float, half_pane: float, length: float) -> float:
    if 2 * half_pane >= length:
        return length / 2
    return min(max(centre, half_pane), length - half_pane)
