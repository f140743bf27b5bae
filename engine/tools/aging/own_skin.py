"""What both directions of the age slider need to know of a face."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.progress import Progress
from engine.core.raster import blur, dilate, feather, masked_blur, resize, smoothstep
from engine.detection.marks import Findings
from engine.detection.pipeline import find_all_marks
from engine.scene.anatomy import fold_area, relief
from engine.scene.canonical import SKIN_FRAME, FaceWarp
from engine.scene.features import feature_mask
from engine.scene.mesh import BROWS, EYES, LIPS, NOSE, Face
from engine.scene.site import Site
from engine.tools.aging.lighting import Complexion, complexion_of
from engine.tools.aging.model import ageing_model, smile_of

# In eye distances.
_FEATHER = 0.035
PORE_SIGMA = 0.005
_STRUCTURE_SIGMA = 0.055
_LASHES = 0.012

_SOFT_LIGHT_GRAIN = 0.03  # Gabor response
_FAINTEST_MOLE = 0.7  # on smoothed skin even a faint one would be missed
_LARGEST_STRUCTURE = 0.35  # density; what is deeper is the face's shape
_EDGE_ON = 0.3, 0.75  # the mean face's area in view, from which it takes new skin, and fully


@dataclass(frozen=True, eq=False)
class OwnSkin:
    """Arrays are at the analysis scale."""

    site: Site
    face: Face
    warp: FaceWarp
    findings: Findings
    whole: Floats  # where the face's form may change: the skin with the lids and the nose
    extent: Floats  # where its texture may: without those, and the moles
    open: Floats  # of that, where no shadow models the lids or the jaw
    folds: Floats
    lines: Floats  # on and beside the person's own creases
    facing: Floats  # 0 where a turned head shows its skin edge on
    places: tuple[Floats, Floats]  # each pixel's x and y on the mean face
    complexion: Complexion
    trend: Floats  # the darkness that a year adds to the average face

    @property
    def smile(self) -> float:
        return smile_of(self.face)

    @cached_property
    def contrast(self) -> float:
        """How strongly relief shows here. Hard light and the sheen of dark skin both raise it."""
        grain = np.median(self.findings.lines.response[self.site.skin])
        return float(np.clip(np.sqrt(grain / _SOFT_LIGHT_GRAIN), 1, 1.45))


def structure(
    site: Site, density: Density, finest: float = PORE_SIGMA, coarsest: float = _STRUCTURE_SIGMA
) -> Density:
    """Return the lines, bags and blotches of an analysis image: above pores, below shape."""
    band = masked_blur(density, site.skin, finest * site.unit)
    band -= masked_blur(density, site.skin, coarsest * site.unit)
    return np.tanh(band / np.float32(_LARGEST_STRUCTURE)) * np.float32(_LARGEST_STRUCTURE)


def own_skin(site: Site, face: Face, progress: Progress, *, lids_and_nose: bool) -> OwnSkin:
    findings = find_all_marks(site, progress)
    is_mole = findings.of_kind("mole", "scar") & (findings.faintness <= _FAINTEST_MOLE)
    moles = dilate(is_mole.take(findings.labels) | findings.personal, 1.5)
    creases = findings.of_kind("line", "fold").take(findings.labels)
    nose = blur(site.inside(face.points[NOSE]), 0.03 * site.unit)
    extent = feather(site.skin, _FEATHER * site.unit) * (1 - nose) * feather(~moles, 2)
    shape, warp = relief(site, face), FaceWarp(site, face)
    shadowed = np.maximum(
        np.maximum(shape.hairline, shape.nose), np.maximum(shape.jaw, shape.hollows)
    )
    facing = _facing(site, warp)
    whole = _with_lids_and_nose(site, face) if lids_and_nose else extent
    x, y = cv2.split(warp.from_canonical(cv2.merge(np.meshgrid(*SKIN_FRAME.places()))))
    return OwnSkin(
        site=site,
        face=face,
        warp=warp,
        findings=findings,
        whole=whole,
        extent=extent,
        open=extent * (1 - np.float32(0.8) * blur(resize(shadowed, site.shape), 0.02 * site.unit)),
        lines=blur(dilate(creases, 0.02 * site.unit), 0.012 * site.unit),
        folds=blur(fold_area(site, face), 0.04 * site.unit),
        facing=facing,
        places=(x, y),
        complexion=complexion_of(site),
        trend=warp.from_canonical(ageing_model().shading_trend) * whole * facing,
    )


def _with_lids_and_nose(site: Site, face: Face) -> Floats:
    margins = (
        feature_mask(site, face)
        & site.territory
        & (site.share("face", "eye", "brow", "lips") > 0.5)
    )
    features = site.inside(*(face.points[ring] for ring in (*EYES, *BROWS, LIPS)))
    clear = feather(~features, 2 * _LASHES * site.unit)
    return feather(site.skin | margins, _FEATHER * site.unit) * clear


def _facing(site: Site, warp: FaceWarp) -> Floats:
    """The mean face is squeezed where the skin turns away, and folded over where it is hidden."""
    step = 16
    x, y = np.meshgrid(*(axis.ravel()[step // 2 :: step] for axis in SKIN_FRAME.places()))
    placed = warp.place(np.column_stack([x.ravel(), y.ravel()])).reshape(*x.shape, 2)
    down, across = np.array(np.gradient(placed * SKIN_FRAME.unit / site.unit / step, axis=(0, 1)))
    area = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
    return warp.from_canonical(resize(smoothstep(area, *_EDGE_ON), SKIN_FRAME.shape)).clip(0, 1)
