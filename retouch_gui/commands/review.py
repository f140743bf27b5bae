"""Looking through a shoot: stars, rejects, the grid and the locked zoom."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.review import CELL_SIZES, Showing
from retouch_gui.widgets.text import counted

_SHOWINGS: dict[Showing, str] = {"after": "&After", "before": "&Before", "both": "B&oth"}


class ReviewCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        session, review = editor.session, editor.review
        self.stars = [self._star(number) for number in range(6)]
        self.reject = self.action(
            "Re&ject",
            self._reject,
            keys=["X"],
            icon="flag-remove-outline",
            tip="Retouch All and Export All pass over rejected photos.",
            when=self._has_photo,
            checked=lambda: session.wanted and session.wanted.rejected,
        )
        self.unreject = self.action(
            "&Unreject",
            partial(self._rate, rejected=False),
            keys=["U"],
            when=self._has_photo,
        )
        self.grid = self.action(
            "&Grid",
            lambda: review.set(grid=review.options.people or not review.options.grid),
            keys=["G"],
            icon="view-grid-outline",
            tip="The whole shoot, as photos or faces.",
            when=self._has_photo,
            checked=lambda: review.options.grid and not review.options.people,
        )
        self.subjects = [self._subject("&Photos", faces=False), self._subject("&Faces", faces=True)]
        self.showings = {showing: self._showing(showing) for showing in _SHOWINGS}
        self.swap_subject = self.action(
            "Photos or Fa&ces",
            lambda: review.set(grid=True, faces=not (review.options.grid and review.options.faces)),
            keys=["Shift+F"],
            when=self._has_photo,
        )
        self.next_showing = self.action(
            "After, Before or Bo&th",
            self._show_next,
            keys=["Shift+B"],
            when=lambda: review.options.grid,
        )
        self.smaller = self._resize("S&maller Cells", -1, ["-"], "magnify-minus-outline")
        self.larger = self._resize("L&arger Cells", 1, ["+", "="], "magnify-plus-outline")
        self.lock_zoom = self.action(
            "&Lock Zoom on the Face",
            lambda: review.set(zoom_locked=not review.options.zoom_locked),
            keys=["L"],
            icon="lock-outline",
            tip="Each photo opens at the same part of the face.",
            when=self._has_photo,
            checked=lambda: review.options.zoom_locked,
        )
        review.changed.connect(self.refresh)
        session.documents_touched.connect(self.refresh)

    def _has_photo(self) -> bool:
        return bool(self.editor.session.documents)

    def _star(self, number: int) -> QAction:
        session = self.editor.session
        return self.action(
            f"&{counted(number, 'Star')}",
            partial(self._rate, stars=number),
            keys=[str(number)],
            when=self._has_photo,
            checked=lambda: session.wanted and session.wanted.rating == number,
        )

    def _reject(self) -> None:
        self._rate(rejected=not all(each.rejected for each in self._in_view()))

    def _in_view(self) -> list[Document]:
        """Return what a verdict is for: in the grid the selection, or else the one photo seen."""
        session, options = self.editor.session, self.editor.review.options
        if options.people or not session.wanted:
            return []
        return session.selected if options.grid else [session.wanted]

    def _rate(self, stars: int | None = None, rejected: bool | None = None) -> None:
        """If that takes the photo out of view, go on to the next, as in culling."""
        session = self.editor.session
        self.editor.catalogue.rate(self._in_view(), stars, rejected)
        if session.wanted and not session.filter.passes(session.wanted):
            session.step(1 if session.neighbour(1) else -1)

    def _subject(self, text: str, *, faces: bool) -> QAction:
        review = self.editor.review
        return self.action(
            text,
            partial(review.set, faces=faces),
            tip="Shift+F changes between photos and faces.",
            checked=lambda: review.options.faces == faces,
        )

    def _showing(self, showing: Showing) -> QAction:
        review = self.editor.review
        return self.action(
            _SHOWINGS[showing],
            partial(review.set, showing=showing),
            tip="Shift+B goes through these. Hold \\ for the originals.",
            checked=lambda: review.options.showing == showing,
        )

    def _show_next(self) -> None:
        review, order = self.editor.review, list(_SHOWINGS)
        review.set(showing=order[(order.index(review.options.showing) + 1) % len(order)])

    def _resize(self, text: str, by: int, keys: list[str], icon: str) -> QAction:
        review = self.editor.review
        return self.action(
            text,
            lambda: review.set(size=review.options.size + by),
            keys=keys,
            repeats=True,
            icon=icon,
            when=lambda: review.options.grid and 0 <= review.options.size + by < len(CELL_SIZES),
        )
