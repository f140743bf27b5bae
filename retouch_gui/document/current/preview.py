"""Keeps the picture in step with the recipe: drafts while a slider moves, then full quality."""

from dataclasses import replace
from functools import partial

import msgspec
from PySide6.QtCore import QObject, QTimer, Signal

from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.recipe import UNTOUCHED, Recipe
from engine.tools import is_idle
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.current.sweep import Sweep
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.rendering import (
    Draft,
    developed,
    draft_of,
    drafted,
    first_face,
    rendered,
)
from retouch_gui.document.pixels.results import Rendering
from retouch_gui.document.session import Session
from retouch_gui.document.state.view import View
from retouch_gui.notices import Notices, Remedy
from retouch_gui.workers import Job, Worker

_KEYS = ("draft", "stop", "settle")
_PAUSE_MS = 300  # of a held slider, after which the picture is made exact


class Preview(QObject):
    changed = Signal()
    status_changed = Signal()

    def __init__(
        self, session: Session, view: View, viewport: Viewport, worker: Worker, notices: Notices
    ) -> None:
        super().__init__(session)
        self._session, self._view, self._viewport = session, view, viewport
        self._worker, self._notices = worker, notices
        self.frame = Rendering()
        self._sharp = self.frame  # the newest exact one, which drafts are laid over
        self._settled = self.frame  # likewise, of a recipe that is in the history
        self._foreseen: tuple[Rendering, ...] = ()  # what the user is likely to ask for
        self._foreseeing: Recipe | None = None
        self._sweep: Sweep | None = None  # of the slider that is held
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._rest)
        self._with_changes = view.options.compare == "changes"
        session.photo_changed.connect(self._start_over)
        session.recipe_changed.connect(self.refresh)
        view.changed.connect(self._follow_view)

    @property
    def exact(self) -> bool:
        """Whether the picture is what an export would be."""
        return self.frame is self._sharp and self.frame.recipe == self._session.recipe

    @property
    def rendering(self) -> bool:
        return any(map(self._worker.has, _KEYS))

    @property
    def status(self) -> str:
        """What the user must know if the picture is the original though the recipe is not."""
        session, frame = self._session, self.frame
        if not (session.opened and frame.is_empty) or is_idle(session.recipe):
            return ""
        if self.rendering and frame.recipe != session.recipe:
            return "Retouching… This is still the original"
        if frame.recipe != session.recipe:
            return "The original: the retouch could not be shown"
        return "No face, so the photo is unchanged" if frame.no_face else ""

    def refresh(self) -> None:
        document, opened = self._session.current, self._session.opened
        if not (document and opened):
            return
        recipe = document.recipe
        self._pause.stop()
        retouch = recipe.retouch_alone  # light and frame are laid over any picture
        if retouch not in (self._foreseeing, UNTOUCHED):
            self._worker.cancel("foresee")
        known = (
            self._sharp,
            self._settled,
            *self._foreseen,
            *([] if document.dragging else [Rendering()]),
        )
        ready = known if opened.suits(recipe) else ()
        complete = (each for each in ready if each.changes is not None or not self._with_changes)
        if frame := next((each for each in complete if each.recipe.retouch_alone == retouch), None):
            self._worker.cancel(*_KEYS)
            self._settle(frame if frame.recipe == recipe else replace(frame, recipe=recipe))
        elif not opened.suits(recipe):
            self._develop(opened, recipe)
        elif document.dragging and _differ_in_strokes_alone(retouch, self._sharp.recipe):
            self._render_in_full(interrupt=False)  # as quick as a draft, and sharp
        elif document.dragging:
            self._worker.cancel("settle")
            if not self._sweep:
                self._draft(opened, recipe)
            self._pause.start()
        else:
            self._render_in_full()
        self._follow_sweep()
        self.status_changed.emit()

    def hold(self, sweep: Sweep | None) -> None:
        """Draft along the slider that was just taken hold of. None: it was let go."""
        self._sweep = sweep
        self._follow_sweep()

    def foresee(self, recipe: Recipe) -> None:
        """Render a recipe unseen, while there is nothing else to do, so that it shows at once."""

        recipe = recipe.retouch_alone

        def keep(frame: Rendering) -> None:
            self._foreseen = (frame,)
            if self._session.recipe.retouch_alone == recipe:
                self.refresh()

        if (opened := self._session.opened) and recipe != self._foreseeing:
            self._foreseeing, work = recipe, partial(rendered, opened, recipe, False)
            # If it fails, so will the render that is asked for, and that says why.
            self._worker.submit(Job("foresee", work, keep, lambda _: None, rank=5))

    def cancel(self) -> None:
        """Stop rendering, and take back the edit that was being rendered."""
        document = self._session.current
        if not (document and self.rendering):
            return
        taken_back = document.step_back_to(self._settled.recipe)
        self.stop()
        self._settle(self._settled)
        if not (taken_back or self.exact):
            self._warn("The preview does not show your latest edits.")

    def _draft(self, opened: OpenPhoto, recipe: Recipe) -> None:
        view = self._viewport.visible
        work, show = partial(draft_of, opened, recipe, view), partial(self._lay, recipe, view)
        # A draft that has begun is let finish, or a steady drag would never show one.
        job = Job("draft", work, show, self._fail, title="Retouching", rank=1)
        self._worker.submit(job, interrupt=False)

    def _lay(self, recipe: Recipe, view: Box, draft: Draft) -> None:
        if opened := self._session.opened:
            changes = self._with_changes
            self._show(drafted(opened, recipe, draft, view, self._sharp, with_changes=changes))

    def _follow_sweep(self) -> None:
        """Show the held slider's place if its stops are drafted, and draft the next stop."""
        sweep, opened, recipe = self._sweep, self._session.opened, self._session.recipe
        if not (sweep and opened and opened.suits(recipe)):
            return
        view = self._viewport.visible
        sweep.follow(view)
        if self._behind and (draft := sweep.blend(opened.original)) is not None:
            self._lay(recipe, view, draft)
        if not self._worker.has("stop") and (stop := sweep.next_stop()):

            def keep(draft: Draft) -> None:
                sweep.keep(stop, draft)
                if self._behind and sweep is self._sweep and not sweep.is_ready:
                    self._lay(stop.recipe, view, draft)  # a fast drag outruns its stops
                self._follow_sweep()

            work, title = partial(draft_of, opened, stop.recipe, view), "Retouching" * self._behind
            self._worker.submit(Job("stop", work, keep, self._drop_sweep, title=title, rank=1))

    @property
    def _behind(self) -> bool:
        return self._session.dragging and self.frame.recipe != self._session.recipe

    def _drop_sweep(self, error: RetouchError) -> None:
        """The user may never reach that stop. If they have, a plain draft says what is wrong."""
        self._sweep = None
        self.refresh()

    def _develop(self, opened: OpenPhoto, recipe: Recipe) -> None:
        """A raw that is developed anew is another picture, in which all is found again."""
        self._worker.cancel(*_KEYS)
        work, done = partial(developed, opened, recipe), self._session.use_pixels
        self._worker.submit(Job("settle", work, done, self._fail, title="Developing", rank=2))

    def _rest(self) -> None:
        """The exact picture takes long, and must not come between a slider's first two stops."""
        if self._sweep and self._behind and self._worker.has("stop"):
            self._pause.start()
        else:
            self._render_in_full()

    def _render_in_full(self, *, interrupt: bool = True) -> None:
        if opened := self._session.opened:
            if self.frame.is_empty and not (self._with_changes or self._session.dragging):
                first = partial(first_face, opened, self._session.recipe)
                # If it fails, so will the whole render, and that says why.
                job = Job(
                    "draft", first, self._foretell, lambda _: None, title="Retouching", rank=1
                )
                self._worker.submit(job)
            work = partial(rendered, opened, self._session.recipe, self._with_changes)
            job = Job("settle", work, self._settle, self._fail, title="Retouching", rank=2)
            self._worker.submit(job, interrupt=interrupt)

    def _foretell(self, patches: Draft) -> None:
        if patches and self.frame.is_empty and self._worker.has("settle"):
            self._show(replace(self.frame, patches=patches))

    def stop(self) -> None:
        """Stop rendering, until `refresh`."""
        self._pause.stop()
        self._sweep = None
        self._worker.cancel(*_KEYS, "foresee")

    def _start_over(self) -> None:
        self.stop()
        self._foreseen, self._foreseeing = (), None
        ready = self._session.opened and self._session.opened.result
        retouch = self._session.recipe.retouch_alone
        self._settled = ready if ready and ready.recipe.retouch_alone == retouch else Rendering()
        self._settle(self._settled)
        self.refresh()

    def _follow_view(self) -> None:
        with_changes = self._view.options.compare == "changes"
        if with_changes != self._with_changes:
            self._with_changes = with_changes
            self.refresh()

    def _settle(self, frame: Rendering) -> None:
        self._sharp = frame
        if not self._session.dragging:
            self._settled = frame
            if frame.patches:  # the user has chosen, and each frame is as large as the face
                self._foreseen = ()
            if self._session.opened:
                self._session.opened.result = frame
        self._show(frame)

    def _show(self, frame: Rendering) -> None:
        self.frame = frame
        self._notices.withdraw("preview")
        self.changed.emit()

    def _fail(self, error: RetouchError) -> None:
        self._warn(str(error))

    def _warn(self, text: str) -> None:
        self._notices.post(text, "error", topic="preview", remedy=Remedy("Try again", self.refresh))
        self.status_changed.emit()


def _differ_in_strokes_alone(retouch: Recipe, other: Recipe) -> bool:
    return msgspec.structs.replace(other.retouch_alone, strokes=retouch.strokes) == retouch
