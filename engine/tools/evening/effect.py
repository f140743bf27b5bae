"""Even skin, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.complexion import complexion_of
from engine.tools.coverage import HALF, skin_coverage
from engine.tools.evening.blotches import evening
from engine.tools.iris import childlikeness
from engine.tools.task import Effect, Task
from engine.tools.wash import Sheet, wash


def effects(task: Task) -> Iterator[Effect]:
    # What is uneven in a small child's skin is its bloom, and any evening makes a doll of it.
    weight = task.scaled(task.look.even_skin)
    if weight and (weight := weight * (1 - childlikeness(task.face_site))):
        site, skin = task.site, complexion_of(task)
        change = site.cache.get("evening", skin, lambda: Sheet(site, evening(skin), HALF))
        yield from wash(change, weight, skin_coverage(task))
