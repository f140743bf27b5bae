"""The paper's test of a retouch (Batool & Chellappa, section IV-C).

Clear skin's grain runs every way, and a flaw adds a direction. A good retouch brings the
histogram of orientations nearer to that of clear skin.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, dilate, erode, mix
from engine.detection.gabor import ANGLES, ORIENTATIONS, strongest_response
from engine.detection.marks import Findings

_FEWEST_PIXELS = 200
_NOISE = 5e-4  # the distance between two samples of the same skin
_MARGIN = 0.03  # eye distances, from marks and from the edge of the skin
_LEAST_OVERLAP, _LEAST_COUNT = 1e-12, 1e-9


@dataclass(frozen=True, eq=False)
class TextureCheck:
    """Histograms of orientation, weighed by the Gabor response. Each sums to 1."""

    angles: Floats  # degrees
    clear: Floats
    before: Floats
    after: Floats

    @property
    def distance_before(self) -> float:
        return bhattacharyya(self.clear, self.before)

    @property
    def distance_after(self) -> float:
        return bhattacharyya(self.clear, self.after)

    @property
    def passed(self) -> bool:
        return self.distance_after <= self.distance_before + _NOISE


def bhattacharyya(first: Floats, second: Floats) -> float:
    return max(-float(np.log(max(np.sqrt(first * second).sum(), _LEAST_OVERLAP))), 0.0)


def check_texture(findings: Findings, region: int, after: Density) -> TextureCheck | None:
    """Compare a region, before and `after`, with the site's own clear skin.

    Returns None where there is too little skin to tell.
    """
    site = findings.site
    skin = erode(site.skin, _MARGIN * site.unit)
    inside = skin & (findings.regions == region)
    clear = skin & ~dilate(findings.labels > 0, _MARGIN * site.unit)
    if min(np.count_nonzero(inside), np.count_nonzero(clear)) < _FEWEST_PIXELS:
        return None
    return TextureCheck(
        np.degrees(ANGLES),
        _histogram(site.density, clear),
        _histogram(site.density, inside),
        _histogram(after, inside),
    )


def _histogram(density: Density, where: Mask) -> Floats:
    (response, _), (winner, _) = strongest_response(mix(density, GREY), where)
    counts = np.bincount(winner[where], response[where], ORIENTATIONS) + _LEAST_COUNT
    return (counts / counts.sum()).astype(np.float32)
