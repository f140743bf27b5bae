"""Keeping each stage's result for as long as its inputs are in use."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class StageCache:
    """Results by their inputs. Memory follows the current recipe, not the history of edits."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, tuple[Hashable, Any]] = {}

    def get(self, slot: Hashable, inputs: Hashable, compute: Callable[[], T]) -> T:
        """Return what `slot` holds, first computing it anew if `inputs` have changed."""
        if slot not in self._slots or self._slots[slot][0] != inputs:
            self._slots.pop(slot, None)  # free the old result before the new one is made
            self._slots[slot] = inputs, compute()
        result: T = self._slots[slot][1]
        return result
