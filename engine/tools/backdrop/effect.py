"""Backdrop: the paper or cloth behind the people, as if it were new."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.raster import enlarge, smoothstep
from engine.scene.hair_matte import REACH_MM
from engine.scene.site import Site
from engine.tools.backdrop.finding import STEP, find_backdrop
from engine.tools.backdrop.smoothing import flaws_of
from engine.tools.removal import Removal, removal_effects
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap


@dataclass(frozen=True, eq=False)
class _Cleaning:
    removal: Removal
    share: RoiMap
    past_flyaways: RoiMap  # the same, where Flyaways cannot reach


def effects(task: Task) -> Iterator[Effect]:
    if cleaning := _cleaning(task.site):
        # A hair that both took out would leave a pale trace.
        share = cleaning.past_flyaways if task.look.flyaways else cleaning.share
        yield from removal_effects(task, cleaning.removal, share, task.look.backdrop)


def why_off(task: Task) -> str | None:
    if _cleaning(task.site) is None:
        return "Backdrop is off: this looks like a real scene, or too little of a backdrop shows."
    return None


def _cleaning(site: Site) -> _Cleaning | None:
    def compute() -> _Cleaning | None:
        if (backdrop := find_backdrop(site, site.parts)) is None:
            return None
        plain = enlarge(backdrop.plain.astype(np.float32), STEP, site.shape) > 0.5
        hairless = smoothstep(backdrop.from_hair, REACH_MM, 1.2 * REACH_MM)
        flaws, crisp = flaws_of(site.density, plain, hairless)
        return _Cleaning(
            Removal(RoiMap(site, -flaws), RoiMap(site, crisp), plain & (crisp == 0)),
            RoiMap(site, backdrop.share, STEP),
            RoiMap(site, backdrop.share * hairless, STEP),
        )

    return site.cache.get("backdrop", None, compute)
