"""Applying a recipe's strokes in order, and of a changed recipe only the new ones."""

import zlib
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.geometry import Box, Grid
from engine.core.patches import Patch
from engine.core.progress import Progress, part
from engine.handwork.brushes import painted
from engine.handwork.cover import Polygons, cover_of, inside, unprotected
from engine.handwork.healing import StrokeRepair, find_repair, placed, tone_space
from engine.handwork.tiles import TiledImage
from engine.inpainting.completion import surround
from engine.photo.photo import Photo
from engine.recipe import Stroke

_KEPT_STEPS = 12  # that undo takes back without starting again
_RIM = 3  # pixels round a stroke: its smoothed edge, and those that tell the tone
_SEARCHING = 0.8  # of the progress bar

_Strokes = tuple[Stroke, ...]


class _Replay:
    """A picture after each of its last few strokes."""

    def __init__(self, image: TiledImage) -> None:
        self.unpainted = image
        self._strokes: _Strokes = ()
        self._after: deque[tuple[int, TiledImage]] = deque(maxlen=_KEPT_STEPS)

    def run(
        self,
        strokes: _Strokes,
        paint: Callable[[TiledImage, int, Progress], TiledImage],
        progress: Progress,
    ) -> TiledImage:
        while self._after and strokes[: (n := self._after[-1][0])] != self._strokes[:n]:
            self._after.pop()
        self._strokes = strokes
        done, image = self._after[-1] if self._after else (0, self.unpainted)
        left = len(strokes) - done
        for turn in range(left):
            progress(turn / left, "Painting")
            image = paint(image, done + turn, part(progress, turn / left, (turn + 1) / left))
            self._after.append((done + turn + 1, image))
        return image


class HandWork:
    """The strokes of one photo. The result does not depend on what was asked for before."""

    def __init__(self, photo: Photo) -> None:
        self._space = replace(photo.space, to_srgb=np.eye(3, dtype=np.float32))
        self._tones = tone_space(self._space)
        self._blank = TiledImage(photo.pixels)
        self._plain = self._retouched = _Replay(self._blank)
        self._protected: Polygons = ()
        self._known: dict[tuple[Stroke, int], StrokeRepair] = {}  # by the checksum of its surround
        self._keys: dict[int, tuple[Stroke, int]] = {}  # by the number of the stroke

    def apply(
        self, strokes: _Strokes, retouch: Sequence[Patch], protected: Polygons, progress: Progress
    ) -> TiledImage:
        """Paint on the photo with the `retouch` laid over it. Pass the same list while it holds."""
        if protected != self._protected:
            self._plain = self._retouched = _Replay(self._blank)
            self._protected = protected
        if not retouch:
            self._retouched = self._plain
        elif retouch is not self._retouched.unpainted.retouch:
            self._retouched = _Replay(replace(self._blank, retouch=retouch))

        searching = _SEARCHING if retouch else 1
        search = partial(self._search_and_paint, strokes)
        image = self._plain.run(strokes, search, part(progress, 0, searching))
        self._forget_unused(len(strokes))
        if retouch:
            paint = partial(self._paint_again, strokes)
            image = self._retouched.run(strokes, paint, part(progress, searching, 1))
        return image

    def _search_and_paint(
        self, strokes: _Strokes, image: TiledImage, number: int, progress: Progress
    ) -> TiledImage:
        self._keys.pop(number, None)
        stroke = strokes[number]
        box, cover = self._cover(stroke)
        gap = cover > 0
        if stroke.finds_its_source and gap.any():
            around = box.grown(surround(gap)) & image.frame
            pixels, gap = image.read(around), placed(gap, box, around)
            if not gap.all():
                avoid = inside(self._protected, around)
                masks = zlib.crc32(gap.data, zlib.crc32(avoid.data))
                key = stroke, zlib.crc32(pixels.data, masks)
                if key not in self._known:
                    self._known[key] = find_repair(
                        pixels, around, gap, avoid, self._tones, progress
                    )
                self._keys[number] = key
        return self._paint(image, stroke, number, box, cover)

    def _paint_again(
        self, strokes: _Strokes, image: TiledImage, number: int, progress: Progress
    ) -> TiledImage:
        return self._paint(image, strokes[number], number, *self._cover(strokes[number]))

    def _paint(
        self, image: TiledImage, stroke: Stroke, number: int, box: Box, cover: Floats
    ) -> TiledImage:
        repair = self._known[self._keys[number]] if number in self._keys else None
        return painted(image, stroke, box, cover, repair, self._space) if cover.any() else image

    def _cover(self, stroke: Stroke) -> tuple[Box, Floats]:
        box = stroke.box.grown(_RIM) & self._blank.frame
        if not box.area:
            return box, np.zeros(box.shape, np.float32)
        return box, unprotected(cover_of(stroke, Grid(box)), box, self._protected)

    def _forget_unused(self, count: int) -> None:
        """Only now and then, so that redo finds its repair and a dab does not count all others."""
        if len(self._known) > 2 * count + _KEPT_STEPS:
            self._keys = {number: key for number, key in self._keys.items() if number < count}
            self._known = {key: self._known[key] for key in self._keys.values()}
