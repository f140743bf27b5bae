"""Healing, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.healing.stage import findings_of, heal_layer
from engine.tools.healing.strays import stray_effects
from engine.tools.task import Effect, Task


def effects(task: Task) -> Iterator[Effect]:
    if layer := heal_layer(task.site, task.recipe, task.allowed, task.progress):
        yield Effect(layer)
    if task.recipe.healing.enabled:
        yield from stray_effects(task, findings_of(task.site, task.recipe, task.progress), layer)
