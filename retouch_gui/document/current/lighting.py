"""Showing the open photo in its light. That comes after the retouch, so nothing is found again."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from engine.core.cache import Same, StageCache
from engine.core.geometry import Grid, step_for
from engine.core.progress import Progress
from engine.recipe import NO_LIGHT, Light, Recipe
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.current.preview import Preview
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.session import Session
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.preview.lighting import Histogram, Relighting
    from engine.preview.pyramid import Pyramid

_KEY = "light"


class _Exact(NamedTuple):
    retouch: Recipe
    light: Light
    picture: Pyramid


class LightPreview(QObject):
    """A table follows the sliders at once. At rest, the view is made from the photo's own depth."""

    changed = Signal()

    def __init__(
        self, session: Session, preview: Preview, viewport: Viewport, worker: Worker
    ) -> None:
        super().__init__(session)
        self._session, self._preview = session, preview
        self._viewport, self._worker = viewport, worker
        self._exact: _Exact | None = None
        self._kept = StageCache()
        self._soon = QTimer(self, singleShot=True)  # once the others have heard of the change too
        self._soon.timeout.connect(self._make_exact)
        session.photo_changed.connect(self._start_over)
        for signal in (preview.changed, viewport.changed):
            signal.connect(lambda: self._soon.start())

    @property
    def relighting(self) -> Relighting:
        from engine.preview.lighting import Relighting

        opened, light = self._session.opened, self._session.recipe.light
        assert opened
        return self._kept.get(
            "table", light, lambda: Relighting.of(light, opened.display, opened.photo)
        )

    @property
    def exact(self) -> Pyramid | None:
        """All that is in view as it will be exported, if that is ready."""
        exact, recipe, wanted = self._exact, self._session.recipe, self._grid
        if not (exact and self._preview.exact) or self._viewport.zooming:
            return None
        grid = exact.picture.grid
        is_current = (exact.retouch, exact.light) == (recipe.retouch_alone, recipe.light)
        is_enough = grid.step == wanted.step and grid.box.holds(wanted.box)
        return exact.picture if is_current and is_enough else None

    @property
    def histogram(self) -> Histogram | None:
        """Of the frame, in the display's colours."""
        opened, recipe = self._session.opened, self._session.recipe
        if not opened:
            return None
        from engine.preview.lighting import Histogram, overview

        frame, relit = opened.framing(recipe).frame, self.relighting
        small = self._kept.get("overview", frame, lambda: overview(opened.original, frame))
        return self._kept.get("histogram", (frame, Same(relit)), lambda: Histogram.of(relit(small)))

    @property
    def _grid(self) -> Grid:
        viewport = self._viewport
        return Grid(viewport.visible.aligned() & viewport.frame, step_for(viewport.zoom))

    def _start_over(self) -> None:
        self._worker.cancel(_KEY)
        self._exact, self._kept = None, StageCache()

    def _make_exact(self) -> None:
        session, grid = self._session, self._grid
        opened, recipe = session.opened, session.recipe
        is_at_rest = self._preview.exact and not (session.dragging or self._viewport.zooming)
        if not (opened and recipe.light != NO_LIGHT and is_at_rest and grid.box.area):
            return
        if self.exact is None:
            has_patches = bool(self._preview.frame.patches)
            work = partial(_lit, opened, recipe, has_patches, grid, self._kept)
            self._worker.submit(Job(_KEY, work, self._show, rank=2))

    def _show(self, exact: _Exact) -> None:
        self._exact = exact
        self.changed.emit()


def _lit(
    opened: OpenPhoto,
    recipe: Recipe,
    has_patches: bool,
    grid: Grid,
    kept: StageCache,
    progress: Progress,
) -> _Exact:
    from engine.preview.lighting import lit_view

    retouch, patches = recipe.retouch_alone, []
    if has_patches:
        with opened.renderer() as renderer:
            patches = kept.get("patches", retouch, lambda: renderer.render(retouch, progress))
    progress(1.0, "Rendering")
    picture = lit_view(opened.photo, patches, recipe.light, grid, opened.display)
    return _Exact(retouch, recipe.light, picture)
