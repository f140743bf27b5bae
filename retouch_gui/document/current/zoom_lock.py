"""Keeping the view on the same part of the face from photo to photo."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF

from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.current.analysis import Analysis
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.review import Review

if TYPE_CHECKING:
    from engine.scene.heads import Head

_FACE_MARGIN = 0.1  # eye distances


@dataclass(frozen=True)
class _Hold:
    """The view, measured on a face."""

    face: int
    face_count: int
    offset: QPointF  # from the face's centre to the view's, in eye distances
    eyes_apart: float | None  # in screen pixels. None: 100%, whatever the face's size


class ZoomLock(QObject):
    """Sets the view for each photo that opens: whole, or as it was on the last face."""

    def __init__(
        self, session: Session, analysis: Analysis, viewport: Viewport, review: Review
    ) -> None:
        super().__init__(session)
        self._session, self._analysis = session, analysis
        self._viewport, self._review = viewport, review
        self._document: Document | None = None
        self._hold: _Hold | None = None
        self._locked = review.options.zoom_locked
        self._placed = True  # whether the view is where the lock wants it
        self._asked_face: int | None = None
        self._moving = False
        session.photo_changed.connect(self._start_over)
        analysis.changed.connect(self._place)
        viewport.changed.connect(self._measure)
        review.changed.connect(self._follow_switch)

    def go_to_face(self, face: int) -> None:
        """Frame a face of the photo that is open, or is about to be."""
        self._asked_face, self._placed = face, False
        if not self._session.loading:
            self._place()

    @property
    def _heads(self) -> list[Head]:
        """A prepared photo knows its faces before it is shown."""
        detected, opened = self._analysis.detected, self._session.opened
        return detected.faces if detected else (opened and opened.heads) or []

    def _start_over(self) -> None:
        session, viewport = self._session, self._viewport
        last, self._document = self._document, session.current
        if session.opened and not (
            last is session.current and session.opened.frame == viewport.frame
        ):
            self._placed, self._moving = False, True
            # Until the faces are found, the next shot's most likely lies where the last one's did.
            if not (self._hold and session.opened.frame == viewport.frame):
                viewport.show_photo(session.opened.frame)
            self._moving = False
            self._place()

    def _follow_switch(self) -> None:
        if self._locked != self._review.options.zoom_locked:
            self._locked, self._hold = self._review.options.zoom_locked, None
            self._placed = not (self._locked and self._viewport.fitted)
            self._place()
            self._measure()

    def _place(self) -> None:
        heads, hold = self._heads, self._hold
        if self._placed or self._session.current is not self._document:
            return
        asked = self._asked_face
        if heads or self._analysis.detected:
            self._placed, self._asked_face = True, None
        if not heads:
            if self._placed and hold:
                self._viewport.fit()
            return
        largest = max(heads, key=lambda head: head.eye_distance)
        if asked is not None and asked < len(heads):
            self._frame(heads[asked])
        elif hold:
            # The same number of faces is most likely the same people in the same places.
            head = heads[hold.face] if len(heads) == hold.face_count else largest
            zoom = hold.eyes_apart / head.eye_distance if hold.eyes_apart else 1.0
            self._moving = True  # the photo's edge may push the view aside, which must not last
            self._viewport.look_at(_centre(head) + hold.offset * head.eye_distance, zoom)
            self._moving = False
        elif self._locked:
            self._frame(largest)

    def _frame(self, head: Head) -> None:
        box = head.box.grown(_FACE_MARGIN * head.eye_distance)
        self._viewport.frame_box(box & self._viewport.frame)

    def _measure(self) -> None:
        viewport, heads = self._viewport, self._heads
        if self._moving or viewport.fitted or not (self._locked and heads):
            return
        self._placed = True
        offsets = [(viewport.centre - _centre(head)) / head.eye_distance for head in heads]
        face = min(range(len(heads)), key=lambda n: offsets[n].manhattanLength())
        eyes_apart = None if viewport.zoom == 1 else viewport.zoom * heads[face].eye_distance
        self._hold = _Hold(face, len(heads), offsets[face], eyes_apart)


def _centre(head: Head) -> QPointF:
    return QPointF(*head.centre.tolist())
