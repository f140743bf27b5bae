"""When each frame of a clip is shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

_ROUNDING = 0.0011  # seconds; Matroska keeps times in whole milliseconds
_FINE_SCALE = 90000
_MOST_TICKS = 2**31 - 1


@dataclass(frozen=True)
class Timing:
    scale: int  # ticks in a second
    durations: tuple[int, ...]  # of each frame, in ticks

    @classmethod
    def of(cls, times: Sequence[float], rate: float) -> "Timing":
        """`times` are in seconds. Where they do not rise, the frames follow at `rate`."""
        starts = np.subtract(times, times[0])
        steps = np.diff(starts)
        on_the_beat = np.abs(starts - np.arange(len(starts)) / rate).max() < _ROUNDING
        if on_the_beat or not np.any(steps > 0):
            exact = Fraction(rate).limit_denominator(1001)
            finer = max(_FINE_SCALE // 4 // exact.numerator, 1)  # for the offset of the sound
            if finer * exact.denominator * len(starts) <= _MOST_TICKS:
                return cls(finer * exact.numerator, (finer * exact.denominator,) * len(starts))
        steps = np.where(steps > 0, steps, 1 / rate)
        ends = np.cumsum([*steps, steps[-1]])
        scale = min(_FINE_SCALE, _MOST_TICKS // math.ceil(ends[-1]))
        return cls(
            scale, tuple(np.diff(np.rint(ends * scale), prepend=0).clip(1).astype(int).tolist())
        )

    @property
    def rate(self) -> Fraction | None:
        """Frames in a second; None if that varies."""
        return Fraction(self.scale, self.durations[0]) if len(set(self.durations)) == 1 else None
