"""What is known of a photo, in words and as small signs."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from engine.recipe import UNTOUCHED
from retouch_gui import theme
from retouch_gui.document.state.document import Document
from retouch_gui.widgets.text import counted

SIDE = 16
_STAR = 11
_DARK, _DOUBT = "#1b1b1b", "#f2dc6b"


class Badge(NamedTuple):
    words: str
    icon: str
    colour: str
    applies: Callable[[Document], object]


def _is_only_edited(photo: Document) -> bool:
    return photo.edits not in (None, UNTOUCHED) and not (photo.retouched or photo.left_untouched)


BADGES = (
    Badge("rejected", "close", theme.DANGER, lambda photo: photo.rejected),
    Badge("cannot be opened", "exclamation", theme.DANGER, lambda photo: photo.problem),
    Badge("no face", "account-off", "#b8b8b8", lambda photo: photo.faces == 0),
    Badge("closed eyes", "eye-off", _DOUBT, lambda photo: photo.has_closed_eyes),
    Badge("soft face", "blur", _DOUBT, lambda photo: photo.is_soft),
    Badge("retouched", "auto-fix", theme.ACCENT, lambda photo: photo.retouched),
    Badge("edited, not retouched", "pencil", "#b8b8b8", _is_only_edited),
    Badge("left untouched", "lock", "#b8b8b8", lambda photo: photo.left_untouched),
    Badge("exported", "check-bold", "#7fd08f", lambda photo: photo.delivery == "exported"),
    Badge("changed since export", "sync", "#7cc4ff", lambda photo: photo.delivery == "changed"),
)


def badges_of(document: Document) -> list[Badge]:
    return [badge for badge in BADGES if badge.applies(document)]


def status_text(document: Document) -> list[str]:
    stars = [counted(document.rating, "star")] if document.rating else []
    return stars + [badge.words for badge in badges_of(document)]


def paint_badges(painter: QPainter, document: Document, corner: QPoint) -> int:
    """Paint them leftwards from a top right corner, and return the width that they take."""
    badges = badges_of(document)
    for place, badge in enumerate(reversed(badges), 1):
        disc = QRect(corner.x() - place * (SIDE + 2) + 2, corner.y(), SIDE, SIDE)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(badge.colour))
        painter.drawEllipse(disc)
        sign = _sign(badge.icon, _DARK, SIDE - 4, painter.device().devicePixelRatioF())
        painter.drawPixmap(disc.topLeft() + QPoint(2, 2), sign)
    return len(badges) * (SIDE + 2)


def stars_width(document: Document) -> int:
    return document.rating * (_STAR - 1)


def paint_stars(painter: QPainter, document: Document, at: QPoint) -> None:
    """Paint them rightwards, in a row as high as the badges."""
    star = _sign("star", theme.TEXT, _STAR, painter.device().devicePixelRatioF())
    for place in range(document.rating):
        painter.drawPixmap(at + QPoint(place * (_STAR - 1), (SIDE - _STAR) // 2), star)


@cache
def _sign(icon: str, colour: str, side: int, density: float) -> QPixmap:
    """An icon is drawn from its font each time, which is too slow for a screen of cells."""
    return theme.icon(icon, colour).pixmap(QSize(side, side), density)
