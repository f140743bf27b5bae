"""Drafts at a few stops along a held slider. Between two of them, a frame is only their blend.

So once the stops are drafted, a frame waits for no tool.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from engine.core.geometry import Box
from engine.recipe import Recipe
from retouch_gui.document.pixels.rendering import Draft

if TYPE_CHECKING:
    from engine.preview.pyramid import Pyramid

# From 0 to a slider's farther end. The costly ones also change the picture least evenly.
_STEPS, _STEPS_IF_COSTLY = 4, 8


class Stop(NamedTuple):
    value: int
    recipe: Recipe
    view: Box


class Sweep:
    """One grip on a slider. Stops of a `costly` one are not drafted before the knob gets there."""

    def __init__(
        self,
        span: tuple[int, int],
        value: Callable[[], int],
        recipe_at: Callable[[int], Recipe],
        *,
        costly: bool,
    ) -> None:
        low, high = span
        reach, steps = max(-low, high), _STEPS_IF_COSTLY if costly else _STEPS
        evenly = (round(reach * step / steps) for step in range(-steps, steps + 1))
        self._values = sorted({low, high, *(each for each in evenly if low < each < high)})
        self._value, self._recipe_at = value, recipe_at
        self._within = set() if costly else set(span)  # stops between these are drafted
        self._drafts: dict[int, tuple[Stop, Draft]] = {}
        self._either_side: tuple[Stop, ...] = ()

    def follow(self, view: Box) -> None:
        """Note where the knob is. If the view or another setting has changed, start again."""
        below = max(each for each in self._values if each <= self._value())
        above = min(each for each in self._values if each >= self._value())
        self._either_side = tuple(Stop(at, self._recipe_at(at), view) for at in (below, above))
        self._within |= {below, above}
        for stop in self._either_side:
            if stop.value in self._drafts and self._drafts[stop.value][0] != stop:
                self._drafts.clear()

    @property
    def is_ready(self) -> bool:
        return all(stop.value in self._drafts for stop in self._either_side)

    def next_stop(self) -> Stop | None:
        """Return the stop nearest to the knob that still needs its draft."""
        below, above = self._either_side
        first, last = min(self._within), max(self._within)
        missing = [at for at in self._values if first <= at <= last and at not in self._drafts]
        if not missing:
            return None
        nearest = min(missing, key=lambda at: abs(2 * at - below.value - above.value))
        return Stop(nearest, self._recipe_at(nearest), below.view)

    def keep(self, stop: Stop, draft: Draft) -> None:
        self._drafts[stop.value] = stop, draft

    def blend(self, original: Pyramid) -> Draft | None:
        """Return the draft for the knob's place, or None until both of its stops have theirs."""
        from engine.preview.pyramid import blended

        if not self.is_ready:
            return None
        below, above = (stop.value for stop in self._either_side)
        share = (self._value() - below) / max(above - below, 1)
        return tuple(blended(original, self._drafts[below][1], self._drafts[above][1], share))
