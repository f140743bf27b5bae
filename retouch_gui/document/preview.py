"""Keeps the picture in step with the recipe: drafts during a drag, then full quality."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from engine.errors import RetouchError
from engine.geometry import Box
from engine.progress import Progress
from engine.recipe import UNTOUCHED, Recipe
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.opened import OpenPhoto
from retouch_gui.document.session import Session
from retouch_gui.document.view import View
from retouch_gui.notices import Notices, Remedy
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.preview import Pyramid

_KEYS = ("draft", "settle")


@dataclass(frozen=True, eq=False)
class Frame:
    """A recipe as patches to lay over the original."""

    recipe: Recipe = UNTOUCHED
    patches: tuple[Pyramid, ...] = ()
    changes: tuple[Pyramid, ...] | None = ()  # None: not asked for


class Preview(QObject):
    changed = Signal()

    def __init__(
        self, session: Session, view: View, viewport: Viewport, worker: Worker, notices: Notices
    ) -> None:
        super().__init__(session)
        self._session, self._view, self._viewport = session, view, viewport
        self._worker, self._notices = worker, notices
        self.frame = self._settled = Frame()
        self._with_changes = view.options.compare == "changes"
        session.photo_changed.connect(self._start_over)
        session.recipe_changed.connect(self.refresh)
        view.changed.connect(self._follow_view)

    @property
    def exact(self) -> bool:
        """Whether the picture is what an export would be."""
        return self.frame is self._settled and self.frame.recipe == self._session.recipe

    @property
    def rendering(self) -> bool:
        return any(map(self._worker.has, _KEYS))

    def refresh(self) -> None:
        document, opened = self._session.current, self._session.opened
        if not (document and opened):
            return
        recipe = document.recipe
        if recipe == UNTOUCHED and not document.dragging:
            self._settled = Frame()
        complete = self._settled.changes is not None or not self._with_changes
        if recipe == self._settled.recipe and complete:
            self._worker.cancel(*_KEYS)
            self._show(self._settled)
        elif document.dragging:
            self._worker.cancel("settle")
            work = partial(_render, opened, recipe, self._viewport.visible, self._with_changes)
            # A draft that has begun is let finish, or a steady drag would never show one.
            job = Job("draft", work, self._show, self._fail, title="Retouching", rank=1)
            self._worker.submit(job, interrupt=False)
        else:
            work = partial(_render, opened, recipe, None, self._with_changes)
            self._worker.submit(
                Job("settle", work, self._settle, self._fail, title="Retouching", rank=2)
            )

    def cancel(self) -> None:
        """Stop rendering, and take back the edit that was being rendered."""
        document = self._session.current
        if not (document and self.rendering):
            return
        taken_back = document.step_back_to(self._settled.recipe)
        self._worker.cancel(*_KEYS)
        self._show(self._settled)
        if not (taken_back or self.exact):
            self._warn("The preview does not show your latest edits.")

    def _start_over(self) -> None:
        self._worker.cancel(*_KEYS)
        self._settle(Frame())
        self.refresh()

    def _follow_view(self) -> None:
        with_changes = self._view.options.compare == "changes"
        if with_changes != self._with_changes:
            self._with_changes = with_changes
            self.refresh()

    def _settle(self, frame: Frame) -> None:
        self._settled = frame
        self._show(frame)

    def _show(self, frame: Frame) -> None:
        self.frame = frame
        self._notices.withdraw("preview")
        self.changed.emit()

    def _fail(self, error: RetouchError) -> None:
        self._warn(str(error))

    def _warn(self, text: str) -> None:
        self._notices.post(text, "error", topic="preview", remedy=Remedy("Try again", self.refresh))


def _render(
    opened: OpenPhoto, recipe: Recipe, view: Box | None, with_changes: bool, progress: Progress
) -> Frame:
    """Return a draft of `view`, or without one the exact result."""
    from engine.preview import change_pyramid, screen_pyramid

    with opened.renderer() as renderer:
        if view is None:
            patches = renderer.render(recipe, progress)
        else:
            patches = renderer.draft(recipe, view, progress)
    photo, display = opened.photo, opened.display
    shown = tuple(screen_pyramid(photo, patch.pixels, patch.grid, display) for patch in patches)
    if not with_changes:
        return Frame(recipe, shown, None)
    return Frame(recipe, shown, tuple(change_pyramid(each, opened.original) for each in shown))
