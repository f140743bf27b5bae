"""What is found in the open photo: first its faces, then the marks in its regions."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Point, Recipe, Region
from retouch_gui.document import edits
from retouch_gui.document.opened import OpenPhoto
from retouch_gui.document.session import Session
from retouch_gui.notices import Notices, Remedy
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.detection.marks import Findings
    from engine.scene.heads import Head
    from engine.scene.sketch import Sketch

_KEYS = ("survey", "new face", "findings")


@dataclass(frozen=True, eq=False)
class Survey:
    faces: list[Head]
    proposed: tuple[Region, ...]
    sketch: Sketch
    inputs: Hashable  # what of a recipe it follows from
    why_not_aged: list[str | None]  # for each face; with no face, one reason for the photo


@dataclass(frozen=True, eq=False)
class SiteAnalysis:
    """The findings of one site, with what the overlays need to draw them at once."""

    findings: Findings
    labels: dict[int, NDArray[np.int32]]  # by step
    response: NDArray[np.uint8]
    why_no_pigment: str | None


class Analysis(QObject):
    changed = Signal()

    def __init__(self, session: Session, worker: Worker, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._worker, self._notices = session, worker, notices
        self.survey: Survey | None = None
        self.sites: tuple[SiteAnalysis, ...] = ()
        self._asked_for: object = None  # what the newest request for findings depended on
        self._waiting: list[Callable[[], None]] = []
        session.photo_changed.connect(self._start_over)
        session.recipe_changed.connect(self.refresh)

    @property
    def proposed(self) -> tuple[Region, ...]:
        return self.survey.proposed if self.survey else ()

    @property
    def pending(self) -> bool:
        return any(map(self._worker.has, _KEYS))

    @property
    def knows_faces(self) -> bool:
        """Whether the survey has caught up with the user's corrections."""
        return self.survey is not None and self.survey.inputs == _inputs(self._session.recipe)

    def add_face(self, corners: tuple[Point, Point]) -> None:
        """Look at a box that the user drew, and then make its face and regions one edit."""

        def look() -> None:
            if opened := self._session.opened:
                find = partial(_survey, opened, edits.with_face_box(self._session.recipe, corners))
                self._worker.submit(Job("new face", find, add, title="Finding the face"))

        def add(survey: Survey) -> None:
            document, known = self._session.current, self.survey.faces if self.survey else []
            new = [index for index, face in enumerate(survey.faces) if face not in known]
            if len(survey.faces) <= len(known):
                self._notices.post("That face was found already.")
            elif document:
                self.survey, recipe = survey, edits.with_face_box(document.recipe, corners)
                recipe = edits.with_regions_of_new_face(recipe, survey.proposed, new[0])
                document.commit(recipe, "Add face")

        self.when_surveyed(look)

    def when_surveyed(self, then: Callable[[], None]) -> None:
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
        if not (self.survey and self.knows_faces):
            if not self._worker.has("survey"):
                find = partial(_survey, opened, recipe)
                self._worker.submit(Job("survey", find, self._surveyed, title="Finding faces"))
            return
        regions = edits.regions_of(recipe, self.proposed)
        outlines = [(each.id, each.points, each.mode) for each in regions if each.enabled]
        freckled = [
            recipe.look_of(at).freckled for at in (None, *(f.place for f in self.survey.faces))
        ]
        if (outlines, recipe.eye_distance, freckled, self.survey) == self._asked_for:
            return
        self._asked_for = outlines, recipe.eye_distance, freckled, self.survey
        if not (regions or self.survey.faces):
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
        self.survey, sites = known if known and still_holds else (None, ())
        self._found(sites)
        self.refresh()

    def _surveyed(self, survey: Survey) -> None:
        self.survey = survey
        waiting, self._waiting = self._waiting, []
        self.refresh()
        self.changed.emit()
        for then in waiting:
            self.when_surveyed(then)

    def _found(self, sites: tuple[SiteAnalysis, ...]) -> None:
        self.sites = sites
        if self.survey and (opened := self._session.opened):
            opened.analysed = self.survey, sites
        self._notices.withdraw("analysis")
        self.changed.emit()

    def _fail(self, error: RetouchError) -> None:
        self._asked_for = None
        self._found(())
        retry = Remedy("Try again", self.refresh)
        self._notices.post(str(error), "error", topic="analysis", remedy=retry)


def analyse_ahead(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> None:
    """Find all that the window will show of a photo that is not open yet."""
    survey = _survey(opened, recipe, progress)
    opened.analysed = survey, _analyse(opened, recipe, (), progress)


def _inputs(recipe: Recipe) -> Hashable:
    return recipe.corrections, recipe.reach


def _survey(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> Survey:
    from engine.scene.limits import why_not_aged

    with opened.renderer() as renderer:
        proposed = renderer.proposed_regions(recipe, progress)
        faces, sketch = renderer.heads(recipe), renderer.layout.sketch(recipe, progress)
    reasons = [why_not_aged(face) for face in faces] or [why_not_aged(None)]
    return Survey(faces, proposed, sketch, _inputs(recipe), reasons)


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
