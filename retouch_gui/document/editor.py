"""Everything that the canvas, the panels and the commands share."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, Signal

from engine.recipe import FacePlace, Look, Recipe, Region
from engine.tools.looks import retouched
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document import edits
from retouch_gui.document.ahead import Ahead
from retouch_gui.document.analysis import Analysis, SiteAnalysis
from retouch_gui.document.catalogue import Catalogue
from retouch_gui.document.many import ManyEdits
from retouch_gui.document.pigment import PigmentStudy
from retouch_gui.document.preview import Preview
from retouch_gui.document.retouch_all import RetouchAll
from retouch_gui.document.review import Review
from retouch_gui.document.session import Session
from retouch_gui.document.thumbnails import Thumbnails
from retouch_gui.document.view import View
from retouch_gui.document.watching import Watch
from retouch_gui.document.zoom_lock import ZoomLock
from retouch_gui.notices import Notices
from retouch_gui.preferences import Preferences
from retouch_gui.workers import Workers


class Editor(QObject):
    """The state of the window. Widgets show it on `changed`, and alter it through recipes."""

    changed = Signal()  # the photo, its recipe, what was found in it, or the selection
    dragged = Signal()  # in place of `changed`, for each later step of a drag
    about_to_retouch = Signal()  # the last chance to close a polygon

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences()
        self.notices = Notices(self)
        self.workers = Workers(self)
        self.view = View(self.preferences, self)
        self.viewport = Viewport(self)
        # Each may return False to keep the window open, ask, and then call its argument to close.
        self.before_closing: list[Callable[[Callable[[], None]], bool]] = []
        self.selected_ids: frozenset[int] = frozenset()
        self.face: int | None = None  # whose sliders are shown; None: everyone's
        self.session = session = Session(self.workers, self.notices, self.preferences, self)
        session.photo_changed.connect(self._start_over)
        self.preview = Preview(session, self.view, self.viewport, self.workers.render, self.notices)
        # After the preview, which must have left the last photo before this one's faces are told.
        self.analysis = Analysis(session, self.workers.render, self.notices)
        self.pigment = PigmentStudy(session, self.workers.render)
        self.many = ManyEdits(session, self.notices)
        self.review = Review(self.preferences, self)
        self.zoom_lock = ZoomLock(session, self.analysis, self.viewport, self.review)
        self.catalogue = Catalogue(session, self.workers.disk, self.notices)
        self.thumbnails = Thumbnails(session, self.workers)
        background = self.workers.background
        self.retouch_all = RetouchAll(session, self.many, self.thumbnails, background, self.notices)
        self.watch = Watch(session, self.workers.disk, self.notices)
        self.ahead = Ahead(session, self.review, background)
        self.analysis.changed.connect(self._follow_survey)
        self.retouch_all.changed.connect(self._follow_survey)

        self.view.changed.connect(self.analysis.refresh)  # resumes what was cancelled
        self._mid_drag = self._made_way = False
        session.loading_changed.connect(self._make_way)
        session.recipe_changed.connect(self._follow_recipe)
        self._selected_count = 0
        session.selection_changed.connect(self._follow_selection)
        for signal in (session.documents_changed, self.analysis.changed):
            signal.connect(self.changed)
        for worker in self.workers.all:
            worker.failed.connect(self.notices.error)

    @property
    def ready(self) -> bool:
        """Whether there is a photo to edit, and no other on its way."""
        return self.session.opened is not None and self.session.loading is None

    @property
    def surveyed(self) -> bool:
        return self.ready and self.analysis.survey is not None

    @property
    def dragging(self) -> bool:
        return self.session.dragging

    @property
    def recipe(self) -> Recipe:
        return self.session.recipe

    @property
    def face_count(self) -> int:
        return len(self.analysis.survey.faces) if self.analysis.survey else 0

    @property
    def look(self) -> Look:
        return self.look_of(self.target_face)

    @property
    def target_face(self) -> int | None:
        """The face that the sliders change. A lone face with a look of its own is meant too."""
        alone = self.face_count == 1 and self.look_of(0) != self.recipe.look
        return 0 if alone else self.face

    @property
    def regions(self) -> tuple[Region, ...]:
        return edits.regions_of(self.recipe, self.analysis.proposed)

    @property
    def has_skin(self) -> bool:
        """Whether the sliders have anything to work on."""
        return self.surveyed and (self.face_count > 0 or edits.includes_skin(self.regions))

    @property
    def selected_regions(self) -> list[Region]:
        ids = self.selected_ids
        return [region for region in self.regions if region.id in ids] if ids else []

    @property
    def selected_region(self) -> Region | None:
        """The selected region, if there is just one."""
        selected = self.selected_regions
        return selected[0] if len(selected) == 1 else None

    @property
    def site(self) -> SiteAnalysis | None:
        """The site of the selected region, or else of the chosen face, or else the first."""
        sites = self.analysis.sites
        holding = (each for each in sites if self.selected_ids & each.findings.fits.keys())
        chosen = (each for each in sites if each.findings.site.face_index == (self.face or 0))
        return next(holding, None) or next(chosen, None) or next(iter(sites), None)

    @property
    def why_no_pigment(self) -> str | None:
        """Why the pigment sliders are off: only if they can do nothing anywhere in the photo."""
        reasons = [site.why_no_pigment for site in self.analysis.sites]
        return reasons[0] if reasons and all(reasons) else None

    def place(self, face: int | None) -> FacePlace | None:
        """Return where the face with this number, from the left, was found."""
        faces = self.analysis.survey.faces if self.analysis.survey else []
        return faces[face].place if face is not None and face < len(faces) else None

    def look_of(self, face: int | None) -> Look:
        return self.recipe.look_of(self.place(face))

    def commit(self, recipe: Recipe, label: str) -> None:
        if self.session.current and self.ready:
            self.session.current.commit(recipe, label)

    @property
    def many_selected(self) -> bool:
        return len(self.session.selected) > 1

    def change_selected(self, change: Callable[[Recipe], Recipe], label: str) -> None:
        """Change the recipe of each photo that is selected now, as one step to undo."""
        self.many.change(self.session.selected, change, label)

    def retouch_selected(self) -> None:
        chosen = self.session.selected
        self.session.sidecars.restore(chosen, lambda: self.retouch_all.start(chosen))

    def drag(self, recipe: Recipe, label: str) -> None:
        if self.session.current and self.ready:
            self.session.current.drag(recipe, label)

    def finish_drag(self, gesture: object = None) -> None:
        if self.session.current:
            self.session.current.finish_drag(gesture)

    def with_regions_changed(self, ids: Iterable[int], **changes: object) -> Recipe:
        return edits.with_regions_changed(self.recipe, self.analysis.proposed, set(ids), **changes)

    def with_look(self, **changes: object) -> Recipe:
        return edits.with_settings(self.recipe, self.place(self.target_face), changes)

    def select_regions(self, ids: Iterable[int]) -> None:
        if (chosen := frozenset(ids)) != self.selected_ids:
            self.selected_ids = chosen
            faces = {region.face for region in self.selected_regions} - {None}
            if len(faces) == 1 and faces <= set(range(self.face_count)) and self.face_count > 1:
                (self.face,) = faces
            self.changed.emit()

    def select_face(self, face: int | None) -> None:
        if face != self.face:
            self.face = face
            self.changed.emit()

    def look_for_changes(self) -> None:
        """Another program, or another window, may have been at the files."""
        session = self.session
        self.watch.look()
        session.sidecars.refresh([session.current] if session.current else [])
        self.catalogue.refresh(session.documents)

    def cancel_rendering(self) -> None:
        self.session.stop_loading()
        self.preview.cancel()
        self.analysis.cancel()

    def shut_down(self) -> None:
        """Save what is unsaved, finish an export, stop the rest, and end the threads."""
        self.many.slices.finish()
        self.session.close()
        self.view.remember()
        self.preferences.flush()
        self.workers.shut_down()

    def _start_over(self) -> None:
        self.selected_ids, self.face = frozenset(), None

    def _make_way(self) -> None:
        """Work on the photo that is being left must not hold up the next, unless that fails."""
        made_way, self._made_way = self._made_way, self.session.loading is not None
        if self._made_way:
            self.preview.stop()
            self.analysis.cancel()
        elif made_way:
            self.preview.refresh()
            self.analysis.refresh()
        if made_way or self._made_way:  # a prepared photo opens with no wait to show
            self.changed.emit()

    def _follow_selection(self) -> None:
        count, self._selected_count = self._selected_count, len(self.session.selected)
        if count != self._selected_count:
            self.changed.emit()

    def _follow_survey(self) -> None:
        if (document := self.session.current) and self.analysis.survey:
            self.session.note(document, faces=self.face_count)
            self.retouch_all.hurry(document)
            if self.analysis.sites and self.face_count and not document.edited:
                self.preview.foresee(
                    edits.retouched(retouched(self.recipe), self.analysis.proposed)
                )
        if self.face is not None and self.face >= self.face_count:  # one was dismissed
            self.face = None

    def _follow_recipe(self) -> None:
        """Few widgets follow a drag, and refreshing them all would take a tenth of each frame."""
        was_dragging, self._mid_drag = self._mid_drag, self.dragging
        if was_dragging and self.dragging:
            self.dragged.emit()
        else:
            self.selected_ids = frozenset(region.id for region in self.selected_regions)
            self.changed.emit()
