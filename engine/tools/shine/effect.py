"""Shine, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.complexion import complexion_of
from engine.tools.coverage import skin_coverage
from engine.tools.shine.estimate import matt
from engine.tools.shine.twin import reflection_of
from engine.tools.task import Effect, Task
from engine.tools.wash import Sheet, wash


def effects(task: Task) -> Iterator[Effect]:
    if not task.look.shine:
        return
    if reflection := reflection_of(task):
        # It is measured, so -1 means all of it, whatever the Amount.
        yield Effect(reflection.layer(task.look.shine, task.allowed))
    elif weight := task.scaled(-task.look.shine):
        site, skin = task.site, complexion_of(task)
        change = site.cache.get("shine", skin, lambda: Sheet(site, matt(skin)))
        yield from wash(change, weight, skin_coverage(task))
