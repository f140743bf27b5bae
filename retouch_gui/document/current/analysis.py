"""What is found in the open photo: first its faces, then the marks in its regions."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Point, Recipe, Region
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.results import DetectedFaces, SiteAnalysis
from retouch_gui.document.session import Session
from retouch_gui.document.state import edits
from retouch_gui.notices import Notices, Remedy
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.detection.marks import Findings

_KEYS = ("faces", "new face", "findings")


class Analysis(QObject):
    changed = Signal()

    def __init__(self, session: Session, worker: Worker, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._worker, self._notices = session, worker, notices
        self.detected: DetectedFaces | None = None
        self.sites: tuple[SiteAnalysis, ...] = ()
        self._asked_for: object = None  # what the newest request for findings depended on
        self._waiting: list[Callable[[], None]] = []
        session.photo_changed.connect(self._start_over)
        session.recipe_changed.connect(self.refresh)

    @property
    def proposed(self) -> tuple[Region, ...]:
        return self.detected.proposed if self.detected else ()

    @property
    def pending(self) -> bool:
        return any(map(self._worker.has, _KEYS))

    @property
    def knows_faces(self) -> bool:
        """Whether detection has caught up with the user's corrections."""
        return self.detected is not None and self.detected.inputs == _inputs(self._session.recipe)

    def add_face(self, corners: tuple[Point, Point]) -> None:
        """Look at a box that the user drew, and then make its face and regions one edit."""

        def look() -> None:
            if opened := self._session.opened:
                find = partial(
                    _detect_faces, opened, edits.with_face_box(self._session.recipe, corners)
                )
                self._worker.submit(Job("new face", find, add, title="Finding the face"))

        def add(detected: DetectedFaces) -> None:
            document, known = self._session.current, self.detected.faces if self.detected else []
            new = [index for index, face in enumerate(detected.faces) if face not in known]
            if len(detected.faces) <= len(known):
                self._notices.post("That face was found already.")
            elif document:
                self.detected, recipe = detected, edits.with_face_box(document.recipe, corners)
                recipe = edits.with_regions_of_new_face(recipe, detected.proposed, new[0])
                document.commit(recipe, "Add face")

        self.when_detected(look)

    def when_detected(self, then: Callable[[], None]) -> None:
        """Call `then` once the faces are known, unless another photo is opened first."""
        if self.knows_faces:
            then()
        else:
            self._waiting.append(then)
            self.refresh()

    def refresh(self) -> None:
        document, opened = self._session.current, self._session.opened
        if not (document and opened) or document.dragging:
            return
        recipe = document.recipe
        if not (self.detected and self.knows_faces):
            if not self._worker.has("faces"):
                find = partial(_detect_faces, opened, recipe)
                self._worker.submit(Job("faces", find, self._on_detected, title="Finding faces"))
            return
        regions = edits.regions_of(recipe, self.proposed)
        outlines = [(each.id, each.points, each.mode) for each in regions if each.enabled]
        freckled = [
            recipe.look_of(at).freckled for at in (None, *(f.place for f in self.detected.faces))
        ]
        if (outlines, recipe.eye_distance, freckled, self.detected) == self._asked_for:
            return
        self._asked_for = outlines, recipe.eye_distance, freckled, self.detected
        if not (regions or self.detected.faces):
            self._worker.cancel("findings")
            self._found(())
            return
        work = partial(_analyse, opened, recipe, self.sites)
        self._worker.submit(
            Job("findings", work, self._found, self._fail, title="Finding marks", rank=3)
        )

    def cancel(self) -> None:
        if self.pending:
            self._worker.cancel(*_KEYS)
            self._waiting, self._asked_for, self.sites = [], None, ()
            self.changed.emit()

    def _start_over(self) -> None:
        self._worker.cancel(*_KEYS)
        self._waiting, self._asked_for, opened = [], None, self._session.opened
        # Starting from what is known spares the panels going grey and coming back at each step.
        known = opened.analysed if opened else None
        still_holds = known and known[0].inputs == _inputs(self._session.recipe)
        self.detected, sites = known if known and still_holds else (None, ())
        self._found(sites)
        self.refresh()

    def _on_detected(self, detected: DetectedFaces) -> None:
        self.detected = detected
        waiting, self._waiting = self._waiting, []
        self.refresh()
        self.changed.emit()
        for then in waiting:
            self.when_detected(then)

    def _found(self, sites: tuple[SiteAnalysis, ...]) -> None:
        self.sites = sites
        if self.detected and (opened := self._session.opened):
            opened.analysed = self.detected, sites
        self._notices.withdraw("analysis")
        self.changed.emit()

    def _fail(self, error: RetouchError) -> None:
        self._asked_for = None
        self._found(())
        retry = Remedy("Try again", self.refresh)
        self._notices.post(str(error), "error", topic="analysis", remedy=retry)


def analyse_ahead(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> None:
    """Find all that the window will show of a photo that is not open yet."""
    detected = _detect_faces(opened, recipe, progress)
    opened.analysed = detected, _analyse(opened, recipe, (), progress)


def _inputs(recipe: Recipe) -> Hashable:
    return recipe.corrections, recipe.reach


def _detect_faces(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> DetectedFaces:
    from engine.scene.limits import why_not_aged

    with opened.renderer() as renderer:
        proposed = renderer.proposed_regions(recipe, progress)
        faces, part_map = renderer.heads(recipe), renderer.layout.part_map(recipe, progress)
    reasons = [why_not_aged(face) for face in faces] or [why_not_aged(None)]
    return DetectedFaces(faces, proposed, part_map, _inputs(recipe), reasons)


def _analyse(
    opened: OpenPhoto, recipe: Recipe, known: tuple[SiteAnalysis, ...], progress: Progress
) -> tuple[SiteAnalysis, ...]:
    from engine.preview.overlays import response_levels, shrunk_labels
    from engine.tools.pigment.separation import why_no_pigment

    def prepared(findings: Findings) -> SiteAnalysis:
        progress(1.0, "Finding marks")
        labels, response = shrunk_labels(findings), response_levels(findings)
        return SiteAnalysis(findings, labels, response, why_no_pigment(findings.site))

    unchanged = {site.findings: site for site in known}
    with opened.renderer() as renderer:
        found = renderer.findings(recipe, progress)
        return tuple(unchanged.get(findings) or prepared(findings) for findings in found)
