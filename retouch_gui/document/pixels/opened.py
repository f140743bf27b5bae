"""A photo whose pixels are in memory."""

from __future__ import annotations

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from engine.core.errors import RetouchError
from engine.core.geometry import Box, Grid
from engine.core.progress import Progress
from engine.photo.frame import Framing
from engine.recipe import UNTOUCHED, Recipe
from engine.storage.identity import file_state

if TYPE_CHECKING:
    from engine.core.patches import Patch
    from engine.photo.display import Display
    from engine.photo.photo import Photo
    from engine.preview.pyramid import Pyramid
    from engine.render import Renderer
    from engine.scene.heads import Head
    from retouch_gui.document.pixels.results import DetectedFaces, Rendering, SiteAnalysis


class OpenPhoto:
    """A photo, its picture for the screen, and its renderer. Make it on a worker."""

    def __init__(
        self, path: Path, profile: str | None, recipe: Recipe | None, progress: Progress
    ) -> None:
        """A raw is developed as `recipe` says, or with None as its saved edits do."""
        progress(0.05, "Reading the photo")
        from engine.photo.instructions import stated_frame
        from engine.shoot.kept import open_photo
        from engine.shoot.sidecar import load_sidecar

        self.path, self.profile = path, profile
        self.state = file_state(path)  # before the reading, so that a write during it is noticed
        photo = open_photo(path, (recipe or UNTOUCHED).develop)
        progress(0.6, "Preparing the preview")
        self.saved = load_sidecar(path, photo)
        self.stated_frame = stated_frame(photo)
        self.display, display_problem = usable_display(profile)
        self.warnings = [*photo.notices, *filter(None, [display_problem])]
        self._take(photo.developed((recipe or self.saved.recipe or UNTOUCHED).develop))

    def _take(self, photo: Photo) -> None:
        from engine.preview.pyramid import screen_pyramid

        self.photo, self.frame = photo, Box.of(photo.pixels)
        self.original = screen_pyramid(photo, photo.pixels, Grid(self.frame), self.display)
        self.heads: list[Head] | None = None  # if they were found before it was shown
        self.analysed: tuple[DetectedFaces, tuple[SiteAnalysis, ...]] | None = None  # the newest
        self.result: Rendering | None = None  # the newest exact picture
        self.thumbnailed: Recipe | None = None  # whose pictures are in the cache
        # Kept for as long as their keys live, since a dab leaves nearly all patches as they were.
        self.on_screen: WeakKeyDictionary[Patch, Pyramid] = WeakKeyDictionary()
        self.changes: WeakKeyDictionary[Pyramid, Pyramid] = WeakKeyDictionary()
        self._renderer: Renderer | None = None
        self._in_use = threading.Lock()

    def framing(self, recipe: Recipe) -> Framing:
        return Framing(recipe.frame or self.stated_frame, self.photo.size)

    def suits(self, recipe: Recipe) -> bool:
        """Whether the pixels are developed as the recipe wants."""
        return self.photo.negative is None or self.photo.develop == recipe.develop

    def developed_for(self, recipe: Recipe) -> OpenPhoto:
        """Return the same raw with the recipe's exposure and white balance."""
        other = copy.copy(self)
        other._take(self.photo.developed(recipe.develop))
        return other

    @contextmanager
    def renderer(self) -> Iterator[Renderer]:
        """Lend the renderer, which the preview and an export take turns with."""
        from engine.render import Renderer

        with self._in_use:
            if self._renderer is None:
                self._renderer = Renderer(self.photo)
            yield self._renderer


@lru_cache(maxsize=1)
def usable_display(profile: str | None) -> tuple[Display, str | None]:
    """Return the display with this profile, or an sRGB one and what is wrong."""
    from engine.photo.display import Display

    try:
        return Display(Path(profile) if profile else None), None
    except RetouchError as error:
        return Display(), f"{error} The preview uses sRGB."
