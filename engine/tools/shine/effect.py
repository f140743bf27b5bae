"""Shine, as the renderer calls it."""

from collections.abc import Iterator

from engine.tools.shine.twin import reflection_of
from engine.tools.task import Effect, Task


def effects(task: Task) -> Iterator[Effect]:
    if reflection := reflection_of(task):
        yield Effect(reflection.layer(task.look.shine, task.allowed))


def why_off(task: Task) -> None:
    """It works on any skin."""
