"""Flyaways: loose hairs give way to the background, from the outside in."""

from collections.abc import Iterator
from functools import partial

from engine.core.raster import smoothstep
from engine.tools.flyaways.loose import STEP, Flyaways, find_flyaways
from engine.tools.removal import removal_effects
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap

_KEPT_MM = 18  # of every loose hair, with the slider at its least
_TAPER_MM = 2.5  # a hair thins out over this, and over as much again as is kept of it
_FULL_FROM = 0.15  # of the slider
_TOO_BUSY = 0.25  # share of the hair's outline, from which the user is told


def effects(task: Task) -> Iterator[Effect]:
    if not (flyaways := _flyaways(task)):
        return
    slider = task.look.flyaways

    def share() -> RoiMap:
        kept = _KEPT_MM * (1 - slider) ** 2
        beyond = smoothstep(flyaways.from_body, kept, 1.5 * kept + _TAPER_MM)
        return RoiMap(flyaways.removal.change.roi, beyond * flyaways.free, STEP)

    coverage = task.site.cache.get("flyaway share", (flyaways, slider), share)
    yield from removal_effects(task, flyaways.removal, coverage, min(slider / _FULL_FROM, 1))


def why_off(task: Task) -> str | None:
    if (flyaways := _flyaways(task)) and flyaways.busy_share > _TOO_BUSY:
        return "Flyaways stay where the background is too busy. The heal brush may do there."
    return None


def _flyaways(task: Task) -> Flyaways | None:
    site = task.site
    if not site.is_face:
        return None
    return site.cache.get("flyaways", task.others, partial(find_flyaways, site, task.others))
