"""Everything that the canvas, the panels and the commands share."""

import math
from collections.abc import Callable, Iterable

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from engine.core.cache import Same, StageCache
from engine.people.roster import Person
from engine.photo.export_options import ratio_of
from engine.recipe import SWITCHES, FacePlace, Frame, Group, Look, Recipe, Region
from engine.tools.looks import retouched
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.background.catalogue import Catalogue
from retouch_gui.document.background.culling import Culling
from retouch_gui.document.background.face_search import FaceSearch
from retouch_gui.document.background.folder_watch import FolderWatch
from retouch_gui.document.background.many import ManyEdits
from retouch_gui.document.background.people import ShootPeople
from retouch_gui.document.background.prefetch import Prefetcher
from retouch_gui.document.background.retouch_all import RetouchAll
from retouch_gui.document.background.shoot_order import ShootOrder
from retouch_gui.document.background.thumbnails import Thumbnails
from retouch_gui.document.current.analysis import Analysis
from retouch_gui.document.current.lighting import LightPreview
from retouch_gui.document.current.pigment import PigmentStudy
from retouch_gui.document.current.preview import Preview
from retouch_gui.document.current.reference import Reference
from retouch_gui.document.current.watching import Watch
from retouch_gui.document.current.zoom_lock import ZoomLock
from retouch_gui.document.pixels.results import SiteAnalysis
from retouch_gui.document.session import Session
from retouch_gui.document.state import edits
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.levels import Level
from retouch_gui.document.state.review import Review
from retouch_gui.document.state.view import View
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
        self.in_all_photos = False  # they are those of that face's person
        self._kept = StageCache()
        self.session = session = Session(self.workers, self.notices, self.preferences, self)
        session.photo_changed.connect(self._start_over)
        for signal in (session.photo_changed, session.recipe_changed, self.view.changed):
            signal.connect(self._show_frame)
        self.preview = Preview(session, self.view, self.viewport, self.workers.render, self.notices)
        # After the preview, which must have left the last photo before this one's faces are told.
        self.analysis = Analysis(session, self.workers.render, self.notices)
        self.lighting = LightPreview(session, self.preview, self.viewport, self.workers.render)
        self.pigment = PigmentStudy(session, self.workers.render)
        self.many = ManyEdits(session, self.notices)
        self.review = Review(self.preferences, self)
        self.zoom_lock = ZoomLock(session, self.analysis, self.viewport, self.review)
        self.catalogue = Catalogue(session, self.workers.disk, self.notices)
        self.thumbnails = Thumbnails(session, self.workers)
        background = self.workers.background
        self.retouch_all = RetouchAll(session, self.many, self.thumbnails, background, self.notices)
        self.watch = Watch(session, self.workers.disk, self.notices)
        self.folders = FolderWatch(session, self.workers, self.notices)
        search = FaceSearch(session, self.retouch_all, background, self.preferences)
        self.people = ShootPeople(session, search, self.workers, self.notices)
        self.culling = Culling(session, self.people)
        self.order = ShootOrder(session, self.workers.disk, self.notices, self.preferences)
        self.reference = Reference(session, background, self.notices)
        self.ahead = Prefetcher(session, self.review, background)
        self.analysis.changed.connect(self._follow_detection)
        self.retouch_all.changed.connect(self._follow_detection)

        self.view.changed.connect(self.analysis.refresh)  # resumes what was cancelled
        self._mid_drag = self._made_way = False
        session.loading_changed.connect(self._make_way)
        session.recipe_changed.connect(self._follow_recipe)
        self._selected_count = 0
        self._to_adjust: tuple[Document, FacePlace] | None = None
        session.selection_changed.connect(self._follow_selection)
        for signal in (session.documents_changed, self.analysis.changed, self.people.changed):
            signal.connect(self.changed)
        for worker in self.workers.all:
            worker.failed.connect(self.notices.error)

    @property
    def ready(self) -> bool:
        """Whether there is a photo to edit, and no other on its way."""
        return self.session.opened is not None and self.session.loading is None

    @property
    def has_detected(self) -> bool:
        return self.ready and self.analysis.detected is not None

    @property
    def dragging(self) -> bool:
        return self.session.dragging

    @property
    def recipe(self) -> Recipe:
        return self.session.recipe

    @property
    def face_count(self) -> int:
        return len(self.analysis.detected.faces) if self.analysis.detected else 0

    @property
    def level(self) -> Level:
        """What the panel shows and changes."""
        person = self.person(self.face) if self.in_all_photos else None
        return Level(self.place(self.face), person)

    @property
    def shown(self) -> Recipe:
        """The recipe with that level's values."""
        recipe, level = self.recipe, self.level
        return self._kept.get("shown", (Same(recipe), level), lambda: level.shown(recipe))

    @property
    def look(self) -> Look:
        return self.shown.look

    @property
    def regions(self) -> tuple[Region, ...]:
        return edits.regions_of(self.recipe, self.analysis.proposed)

    @property
    def has_skin(self) -> bool:
        """Whether the sliders have anything to work on."""
        return self.has_detected and (self.face_count > 0 or edits.includes_skin(self.regions))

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
        faces = self.analysis.detected.faces if self.analysis.detected else []
        return faces[face].place if face is not None and face < len(faces) else None

    def person(self, face: int | None) -> Person | None:
        """Return whose face it is, if they are in other photos too or were given anything."""
        person = self.people.at(self.session.current, self.place(face))
        is_known = person and (person.is_kept or self.people.count_photos(person.id) > 1)
        return person if is_known else None

    def face_name(self, face: int) -> str:
        """Faces count from the left. Added ones come last, so that nobody is renumbered."""
        if (person := self.person(face)) and person.name:
            return person.name
        faces = self.analysis.detected.faces if self.analysis.detected else []
        added = [
            min(range(len(faces)), key=lambda n: math.dist(faces[n].place.centre, middle))
            for (left, top), (right, bottom) in (self.recipe.corrections.added if faces else ())
            for middle in [((left + right) / 2, (top + bottom) / 2)]
        ]
        order = [*(each for each in range(max(len(faces), face + 1)) if each not in added), *added]
        return f"Face {order.index(face) + 1}"

    def recipe_for(self, site: SiteAnalysis) -> Recipe:
        """Return the recipe as it is for the person whose marks these are."""
        from engine.people.marks import for_findings

        return for_findings(self.recipe, site.findings)

    def look_of(self, face: int | None) -> Look:
        return self.recipe.look_of(self.place(face))

    @property
    def crop_ratio(self) -> float | None:
        """The width over the height that the crop tool keeps."""
        name, (width, height) = self.view.options.ratio, self.viewport.framing.sides
        return None if name == "free" else width / height if name == "photo" else ratio_of(name)

    def with_frame(self, frame: Frame) -> Recipe:
        """The frame that the file asks for anyway is no edit."""
        opened = self.session.opened
        return replace(
            self.recipe, frame=None if opened and frame == opened.stated_frame else frame
        )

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

    def drop_drag(self) -> None:
        if self.session.current:
            self.session.current.drop_drag()

    def with_regions_changed(self, ids: Iterable[int], **changes: object) -> Recipe:
        return edits.with_regions_changed(self.recipe, self.analysis.proposed, set(ids), **changes)

    def with_look(self, **changes: object) -> Recipe:
        return self.level.changed(self.recipe, changes)

    def step_name(self, label: str) -> str:
        """Return a step's name in the history, with whom it was for."""
        if person := self.level.person:
            return f"{self.people.name_of(person.id)}: {label}"
        return label if self.face is None else f"{self.face_name(self.face)}: {label}"

    def woken(self, recipe: Recipe, group: Group) -> Recipe:
        """Switch on whatever would keep a slider of this group from showing."""
        recipe, level = replace(recipe, leave_untouched=False), self.level
        if level.is_left_untouched(recipe):
            recipe = level.changed(recipe, {"leave_untouched": False})
        if level.shown(recipe).is_on(group):
            return recipe
        return self.with_skin(level.changed(recipe, {SWITCHES[group]: True}), group)

    def with_skin(self, recipe: Recipe, group: Group = "marks") -> Recipe:
        """Give healing the faces' regions. What is set for a person is no edit of this photo."""
        if group != "marks" or self.level.person:
            return recipe
        return edits.with_skin(recipe, self.analysis.proposed)

    def select_regions(self, ids: Iterable[int]) -> None:
        if (chosen := frozenset(ids)) != self.selected_ids:
            self.selected_ids = chosen
            faces = {region.face for region in self.selected_regions} - {None}
            if len(faces) == 1 and faces <= set(range(self.face_count)) and self.face_count > 1:
                (self.face,), self.in_all_photos = faces, False
            self.changed.emit()

    def select_face(self, face: int | None, in_all_photos: bool | None = None) -> None:
        """Unless told otherwise, someone with a name is adjusted in all their photos."""
        if in_all_photos is None:
            in_all_photos = bool((person := self.person(face)) and person.name)
        if (face, in_all_photos) != (self.face, self.in_all_photos):
            self.face, self.in_all_photos = face, in_all_photos
            self.changed.emit()

    def adjust_person(self, document: Document, place: FacePlace) -> None:
        """Open a photo, with the panel set to the person at a place of it."""
        self._to_adjust = document, place
        self.session.select([document])
        self.session.show(document)
        self.review.set(grid=False)
        self._follow_detection()

    def look_for_changes(self) -> None:
        """Another program, or another window, may have been at the files."""
        session = self.session
        self.watch.look()
        self.folders.look()
        self.people.reload()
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
        self.people.search.close()
        self.view.remember()
        self.preferences.flush()
        self.workers.shut_down()

    def _start_over(self) -> None:
        self.selected_ids, self.face = frozenset(), None

    def _show_frame(self) -> None:
        if opened := self.session.opened:
            frame = self.recipe.frame or opened.stated_frame
            self.viewport.use_frame(frame, uncropped=self.view.options.tool == "crop")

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

    def _follow_detection(self) -> None:
        if (document := self.session.current) and self.analysis.detected:
            self.session.note(document, faces=self.face_count)
            self.retouch_all.hurry(document)
            if self._to_adjust and self._to_adjust[0] is document:
                faces, (_, place), self._to_adjust = (
                    self.analysis.detected.faces,
                    self._to_adjust,
                    None,
                )
                there = (n for n, face in enumerate(faces) if face.place.holds(place.centre))
                self.select_face(next(there, None), in_all_photos=True)
            if self.analysis.sites and self.preview.frame.is_recalled:
                self.preview.foresee(self.recipe)  # so that the first slider finds its stages ready
            elif self.analysis.sites and self.face_count and not document.edited:
                self.preview.foresee(
                    edits.with_healing_on(retouched(self.recipe), self.analysis.proposed)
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
