"""The one photo whose pixels are in memory.

Here and in the rest of the package, the engine's heavy modules are imported inside the
functions that workers run, so that the window is up before they load.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.errors import RetouchError
from engine.core.geometry import Box, Grid
from engine.core.progress import Progress
from retouch_gui.document.stamps import stamp_of

if TYPE_CHECKING:
    from engine.photo.display import Display
    from engine.render import Renderer


class OpenPhoto:
    """A photo, its picture for the screen, and its renderer. Make it on a worker."""

    def __init__(self, path: Path, profile: str | None, progress: Progress) -> None:
        progress(0.05, "Reading the photo")
        from engine.photo.reading import read_photo
        from engine.preview.pyramid import screen_pyramid
        from engine.shoot.sidecar import load_sidecar

        self.stamp = stamp_of(path)  # before the reading, so that a write during it is noticed
        self.photo = photo = read_photo(path)
        progress(0.6, "Preparing the preview")
        self.frame = Box.of(photo.pixels)
        self.display, display_problem = usable_display(profile)
        self.original = screen_pyramid(photo, photo.pixels, Grid(self.frame), self.display)
        self.saved = load_sidecar(path, photo)
        self.warnings = [*photo.notices, *filter(None, [display_problem, self.saved.problem])]
        if self.saved.photo_changed:
            self.warnings.append(
                f"{path.name} has changed since it was edited. "
                "Check that the regions and brush strokes still fit."
            )
        self._renderer: Renderer | None = None
        self._in_use = threading.Lock()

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
