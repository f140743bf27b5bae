"""Ageing, as the renderer calls it."""

from collections.abc import Iterator

from engine.scene.limits import why_not_aged
from engine.tools.aging.stage import age_layer, sag_of
from engine.tools.task import Effect, Task


def effects(task: Task) -> Iterator[Effect]:
    site, recipe, allowed = task.site, task.recipe, task.allowed
    if layer := age_layer(site, recipe, task.attached.library, allowed, task.progress):
        yield Effect(layer, sag_of(site, recipe, allowed))


def why_off(task: Task) -> str | None:
    return why_not_aged(task.site.head) if task.look.age else None
