"""The photos of the shoot: which pass the filter, and which are selected."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, QTimer, Signal

from retouch_gui.document.state.document import Document
from retouch_gui.document.state.filters import Filter

_REFILTER_MS = 100  # a background job may change hundreds of photos in a row


class Selection(QObject):
    """The part of the session that needs no pixels."""

    documents_changed = Signal()  # which there are, or which are shown
    documents_touched = Signal(object)  # the set of those with other edits or badges
    selection_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.documents: list[Document] = []
        self.filter = Filter()
        self.shown: list[Document] = []  # those that pass the filter
        self.selected: list[Document] = []
        self.current: Document | None = None
        self.loading: Document | None = None
        self._refiltering = QTimer(self, singleShot=True, interval=_REFILTER_MS)
        self._refiltering.timeout.connect(self._refilter)
        self._touched: set[Document] = set()

    @property
    def wanted(self) -> Document | None:
        """The photo that is open, or is about to be."""
        return self.loading or self.current

    def note(self, document: Document, **facts: object) -> None:
        """Change what is known of a photo."""
        if any(getattr(document, name) != value for name, value in facts.items()):
            vars(document).update(facts)
            self.touch(document)

    def touch(self, document: Document) -> None:
        """Tell of a change, together with all others of this turn of the event loop."""
        if not self._touched:
            QTimer.singleShot(0, self, self._tell_of_touched)
        self._touched.add(document)

    def select(self, documents: Iterable[Document]) -> None:
        """With none, the open photo is meant."""
        chosen = list(documents) or ([self.wanted] if self.wanted else [])
        if chosen != self.selected:
            self.selected = chosen
            self.selection_changed.emit()

    def arrange(self, documents: list[Document]) -> None:
        """Put the same photos in another order."""
        chosen, self.documents = set(self.selected), documents
        self.selected = [each for each in documents if each in chosen]
        self._refilter(always=True)

    def neighbour(self, by: int) -> Document | None:
        """Return the next photo that is shown and can be opened, or with -1 the one before."""
        return self._beside(self.wanted, by) if self.wanted else None

    def _beside(self, document: Document, by: int) -> Document | None:
        place = self.documents.index(document)
        further = self.documents[place + 1 :] if by > 0 else reversed(self.documents[:place])
        return next(
            (each for each in further if self.filter.passes(each) and not each.problem), None
        )

    def _tell_of_touched(self) -> None:
        touched, self._touched = self._touched, set()
        self.documents_touched.emit(touched)
        if self.filter != Filter() and not self._refiltering.isActive():
            self._refiltering.start()

    def _refilter(self, *, always: bool = False) -> None:
        shown = list(filter(self.filter.passes, self.documents))
        if always or shown != self.shown:
            self.shown, visible = shown, set(shown)
            self.select(each for each in self.selected if each in visible)
            self.documents_changed.emit()
