"""Shine, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.clear_skin import clear_skin_of
from engine.tools.coverage import skin_coverage
from engine.tools.iris import childlikeness
from engine.tools.shine.matting import matt
from engine.tools.shine.twin import reflection_of
from engine.tools.task import Effect, Task
from engine.tools.weighted import as_needed, weighted_effect

_COLOUR_EXPONENT = 0.65


def effects(task: Task) -> Iterator[Effect]:
    if not task.look.shine:
        return
    if reflection := reflection_of(task):
        # It is measured, so -1 means all of it, whatever the Amount.
        yield Effect(reflection.layer(task.look.shine, task.allowed))
    elif weight := task.scaled(-task.look.shine):
        site, skin = task.site, clear_skin_of(task)
        change, coverage = site.cache.get("shine", skin, lambda: matt(skin)), skin_coverage(task)
        weight = as_needed(weight, change.need * (1 - childlikeness(task.face_site)))
        yield from weighted_effect(change.light, weight, coverage)
        # Colour runs ahead, since half-darkened glare is grey until it has most of its colour.
        yield from weighted_effect(
            change.colour, weight**_COLOUR_EXPONENT if weight > 0 else weight, coverage
        )
