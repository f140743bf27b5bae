"""A site's skin between its marks: what the tools that work on whole areas measure and change.

Marks are healing's. A second tool that lightened one would leave a pale ghost once it is healed,
and fade it where it is to stay.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import blur, by_label, dilate, distance_to, feather, shrink, smoothstep
from engine.detection.marks import Findings
from engine.recipe import USUAL_SENSITIVITY
from engine.scene.site import Site
from engine.scene.tone import TO_OPPONENT
from engine.tools.coverage import HALF, bare_skin
from engine.tools.healing.stage import findings_of
from engine.tools.task import Task, once

_MARK_MARGIN = 0.5  # mm
_EDGE_FEATHER = 1.5
_FRECKLE_FIELD = 14.0
_FRECKLED = (0.005, 0.025)  # share of the skin under freckles, from a few to a field


@dataclass(frozen=True, eq=False)
class ClearSkin:
    """Floats are at half the analysis scale, and masks at the whole."""

    site: Site
    findings: Findings

    @property
    def mm(self) -> float:
        """Samples in a millimetre."""
        return self.site.mm / HALF

    @cached_property
    def density(self) -> Density:
        return shrink(self.site.density, HALF)

    @cached_property
    def colours(self) -> Floats:
        """Darkness, redness and yellowness."""
        return cv2.transform(self.density, TO_OPPONENT)

    @cached_property
    def marked(self) -> Mask:
        marked = by_label(self.findings.faintness <= USUAL_SENSITIVITY, self.findings.labels)
        return dilate(marked | self.findings.personal, _MARK_MARGIN * self.site.mm)

    @cached_property
    def clear(self) -> Floats:
        """The share of each sample that is skin without a mark."""
        return shrink((self.site.skin & ~self.marked).astype(np.float32), HALF)

    @cached_property
    def inside(self) -> Floats:
        """1 on the skin, easing to 0 at its edge and at what is the person's own."""
        skin = self.site.skin & ~self.findings.personal
        return shrink(feather(skin, _EDGE_FEATHER * self.site.mm), HALF)

    @cached_property
    def room(self) -> Floats:
        """Millimetres from the edge of all bare skin, for broad changes to die away in."""
        beyond = ~bare_skin(self.site) | self.findings.personal
        return shrink(distance_to(beyond), HALF) / np.float32(self.site.mm)

    @cached_property
    def freckled(self) -> Floats:
        """1 in a field of freckles. Between those that were found lie fainter ones."""
        if not self.findings.is_freckled:
            return np.zeros(self.clear.shape, np.float32)
        freckles = by_label(self.findings.of_kind("freckle"), self.findings.labels)
        field = blur(shrink(freckles.astype(np.float32), HALF), _FRECKLE_FIELD * self.mm)
        return smoothstep(field, *_FRECKLED)

    @cached_property
    def shaven(self) -> Floats:
        """0 in stubble and beards, and 1 elsewhere."""
        return 1 - shrink(self.site.share("beard"), HALF)


@once
def clear_skin_of(task: Task) -> ClearSkin:
    site = task.site
    findings = findings_of(site, task.recipe, task.progress)
    return site.cache.get("complexion", findings, lambda: ClearSkin(site, findings))
