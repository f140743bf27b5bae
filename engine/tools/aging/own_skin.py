"""What both directions of the age slider need to know of a face."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.progress import Progress
from engine.core.raster import blur, dilate, feather, masked_blur, resize, times
from engine.detection.marks import Findings
from engine.detection.survey import whole_survey
from engine.scene.anatomy import fold_area, relief
from engine.scene.canonical import Warp
from engine.scene.mesh import NOSE, Face
from engine.scene.site import Site
from engine.tools.aging.model import ageing_model, smile_of

# In eye distances.
_FEATHER = 0.035
PORE_SIGMA = 0.005
_STRUCTURE_SIGMA = 0.055

_SOFT_LIGHT_GRAIN = 0.03  # Gabor response
_FAINTEST_MOLE = 0.7  # on smoothed skin even a faint one would be missed
_LARGEST_STRUCTURE = 0.35  # density; what is deeper is the face's shape


@dataclass(frozen=True, eq=False)
class OwnSkin:
    """Arrays are at the analysis scale."""

    site: Site
    face: Face
    warp: Warp
    findings: Findings
    extent: Floats  # where age may act: the skin, without the nose and the moles
    open: Floats  # of that, where no shadow models the lids or the jaw
    folds: Floats
    lines: Floats  # on and beside the person's own creases
    level: Density  # the analysis image, without its texture
    trend: Density  # the shading that a year adds to the average face

    @property
    def smile(self) -> float:
        return smile_of(self.face)

    @cached_property
    def contrast(self) -> float:
        """How strongly relief shows here. Hard light and the sheen of dark skin both raise it."""
        grain = np.median(self.findings.lines.response[self.site.skin])
        return float(np.clip(np.sqrt(grain / _SOFT_LIGHT_GRAIN), 1, 1.45))

    def structure(self, density: Density, *, finest: float = PORE_SIGMA) -> Density:
        """Return the lines, bags and blotches of an analysis image: above pores, below shape."""
        site = self.site
        band = masked_blur(density, site.skin, finest * site.unit)
        band -= masked_blur(density, site.skin, _STRUCTURE_SIGMA * site.unit)
        return np.tanh(band / np.float32(_LARGEST_STRUCTURE)) * np.float32(_LARGEST_STRUCTURE)


def own_skin(site: Site, face: Face, progress: Progress) -> OwnSkin:
    findings = whole_survey(site, progress)
    is_mole = findings.of_kind("mole") & (findings.faintness <= _FAINTEST_MOLE)
    moles = dilate(is_mole.take(findings.labels), 1.5)
    creases = findings.of_kind("line", "fold").take(findings.labels)
    nose = blur(site.inside(face.points[NOSE]), 0.03 * site.unit)
    extent = feather(site.skin, _FEATHER * site.unit) * (1 - nose) * feather(~moles, 2)
    shape, warp = relief(site, face), Warp(site, face)
    shadowed = np.maximum(
        np.maximum(shape.hairline, shape.nose), np.maximum(shape.jaw, shape.hollows)
    )
    return OwnSkin(
        site=site,
        face=face,
        warp=warp,
        findings=findings,
        extent=extent,
        open=extent * (1 - np.float32(0.8) * blur(resize(shadowed, site.shape), 0.02 * site.unit)),
        lines=blur(dilate(creases, 0.02 * site.unit), 0.012 * site.unit),
        folds=blur(fold_area(site, face), 0.04 * site.unit),
        level=np.maximum(blur(site.density, 0.02 * site.unit), 0),
        trend=times(warp.from_canonical(ageing_model().shading_trend), extent),
    )
