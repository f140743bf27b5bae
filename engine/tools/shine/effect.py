"""Shine, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.shine.twin import reflection_of
from engine.tools.task import Effect, Task


def effects(task: Task) -> Iterator[Effect]:
    shine, reflection = task.recipe.shine, reflection_of(task)
    if shine and reflection:
        yield Effect(reflection.layer(shine.amount, task.allowed))


def why_off(task: Task) -> None:
    """It works on any skin."""
