"""The pigment maps of one site, computed only while someone looks at them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from engine.core.arrays import Floats
from engine.core.progress import Progress
from engine.recipe import Pigments, Recipe
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.session import Session
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.scene.site import Site

MAP_NAMES = ("Melanin", "Haemoglobin", "Shading")


@dataclass(frozen=True, eq=False)
class PigmentMaps:
    site: Site
    pigments: Pigments
    pictures: tuple[NDArray[np.uint32], ...]  # melanin, haemoglobin and shading, as ARGB words
    samples: Floats  # (N, 2) skin colours in the plane of the two pigments


class PigmentStudy(QObject):
    changed = Signal()

    def __init__(self, session: Session, worker: Worker) -> None:
        super().__init__(session)
        self._session, self._worker = session, worker
        self._asked_for: tuple[Site, Pigments | None] | None = None
        self.maps: PigmentMaps | None = None
        self.enlarged: int | None = None  # which map lies over the photo

    def study(self, site: Site | None) -> None:
        """Keep the maps of this site up to date with the recipe; None ends it."""
        opened, recipe = self._session.opened, self._session.recipe
        asked_for = (site, recipe.pigments) if site else None
        if asked_for == self._asked_for:
            return
        same_site = bool(self._asked_for and self._asked_for[0] is site)
        self._asked_for = asked_for
        if site and opened:
            work = partial(_separate, opened, site, recipe, self.maps)
            self._worker.submit(Job("pigment", work, self._show, rank=1), interrupt=not same_site)
        else:
            self._worker.cancel("pigment")
            self.enlarged = None
            self._show(None)

    def enlarge(self, index: int | None) -> None:
        self.enlarged = index
        self.changed.emit()

    def _show(self, maps: PigmentMaps | None) -> None:
        self.maps = maps
        self.changed.emit()


def _separate(
    opened: OpenPhoto, site: Site, recipe: Recipe, last: PigmentMaps | None, progress: Progress
) -> PigmentMaps:
    from engine.preview.overlays import screen_words
    from engine.tools.pigment.inspection import pigment_maps, scatter
    from engine.tools.pigment.separation import pigments_of

    with opened.renderer():  # the site's cache is the renderer's
        pigments = pigments_of(site, recipe)
        pictures = tuple(screen_words(each, site.skin) for each in pigment_maps(site, pigments))
        samples = last.samples if last and last.site is site else scatter(site)
    return PigmentMaps(site, pigments, pictures, samples)
