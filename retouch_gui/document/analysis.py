"""What is found in the open photo: first its faces, then the marks in its regions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Recipe, Region
from retouch_gui.document import edits
from retouch_gui.document.opened import OpenPhoto
from retouch_gui.document.session import Session
from retouch_gui.notices import Notices, Remedy
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.detection.marks import Findings
    from engine.scene.heads import Head

_KEYS = ("survey", "findings")


@dataclass(frozen=True, eq=False)
class Survey:
    faces: list[Head]
    proposed: tuple[Region, ...]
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

    def when_surveyed(self, then: Callable[[], None]) -> None:
        """Call `then` once the faces are known, unless another photo is opened first."""
        if self.survey:
            then()
        else:
            self._waiting.append(then)
            self.refresh()

    def refresh(self) -> None:
        document, opened = self._session.current, self._session.opened
        if not (document and opened) or document.dragging:
            return
        if not self.survey:
            if not self._worker.has("survey"):
                find = partial(_survey, opened)
                self._worker.submit(Job("survey", find, self._surveyed, title="Finding faces"))
            return
        recipe = document.recipe
        regions = edits.regions_of(recipe, self.proposed)
        outlines = [(each.id, each.points, each.mode) for each in regions if each.enabled]
        if (outlines, recipe.eye_distance) == self._asked_for:
            return
        self._asked_for = outlines, recipe.eye_distance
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
        self.survey, self._waiting, self._asked_for = None, [], None
        self._found(())
        self.refresh()

    def _surveyed(self, survey: Survey) -> None:
        self.survey = survey
        waiting, self._waiting = self._waiting, []
        self.refresh()
        self.changed.emit()
        for then in waiting:
            then()

    def _found(self, sites: tuple[SiteAnalysis, ...]) -> None:
        self.sites = sites
        self._notices.withdraw("analysis")
        self.changed.emit()

    def _fail(self, error: RetouchError) -> None:
        self._asked_for = None
        self._found(())
        retry = Remedy("Try again", self.refresh)
        self._notices.post(str(error), "error", topic="analysis", remedy=retry)


def _survey(opened: OpenPhoto, progress: Progress) -> Survey:
    from engine.scene.limits import why_not_aged

    with opened.renderer() as renderer:
        faces = renderer.heads(progress=progress)
        proposed = renderer.proposed_regions(progress=progress)
    return Survey(faces, proposed, [why_not_aged(face) for face in faces] or [why_not_aged(None)])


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
