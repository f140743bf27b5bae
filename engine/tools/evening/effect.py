"""Even skin, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.complexion import complexion_of
from engine.tools.coverage import HALF, skin_coverage
from engine.tools.evening.blotches import evening
from engine.tools.task import Effect, Task
from engine.tools.wash import Sheet, wash


def effects(task: Task) -> Iterator[Effect]:
    if weight := task.scaled(task.look.even_skin):
        site, skin = task.site, complexion_of(task)
        change = site.cache.get("evening", skin, lambda: Sheet(site, evening(skin), HALF))
        yield from wash(change, weight, skin_coverage(task))
