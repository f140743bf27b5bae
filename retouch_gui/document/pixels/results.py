"""What workers compute of a photo, and hand to the window."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from engine.recipe import UNTOUCHED, Recipe, Region

if TYPE_CHECKING:
    from engine.detection.marks import Findings
    from engine.preview.pyramid import Pyramid
    from engine.scene.heads import Head
    from engine.scene.part_map import PartMap


@dataclass(frozen=True, eq=False)
class DetectedFaces:
    faces: list[Head]
    proposed: tuple[Region, ...]
    part_map: PartMap
    inputs: Hashable  # what of a recipe it follows from
    why_not_aged: list[str | None]  # for each face; with no face, one reason for the photo


@dataclass(frozen=True, eq=False)
class SiteAnalysis:
    """The findings of one site, with what the overlays need to draw them at once."""

    findings: Findings
    labels: dict[int, NDArray[np.int32]]  # by step
    response: NDArray[np.uint8]
    why_no_pigment: str | None


@dataclass(frozen=True, eq=False)
class Rendering:
    """A recipe as patches to lay over the original."""

    recipe: Recipe = UNTOUCHED
    patches: tuple[Pyramid, ...] = ()
    changes: tuple[Pyramid, ...] | None = ()  # None: not asked for
    corrections: tuple[Pyramid, ...] = ()  # a draft's, to add to either
    no_face: bool = False  # the recipe wanted one
    is_recalled: bool = False  # from the cache, so the renderer has yet to see the recipe
    cleanup_notices: tuple[str, ...] = ()  # only the render finds a background too busy

    @property
    def is_empty(self) -> bool:
        return not (self.patches or self.corrections)
