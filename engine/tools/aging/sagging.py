"""The change of the face's shape with age: the difference between prototypes' meshes."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.progress import Progress
from engine.core.raster import dilate, feather, times
from engine.scene.canonical import CONTROL_POINTS, ThinPlate, smooth_map
from engine.scene.mesh import EYES, LIPS, NOSE, Face
from engine.scene.site import Site
from engine.tools.aging.model import ageing_model

_GAIN = 2.0  # the mesh is drawn towards its own average face, and understates the change
# In eye distances.
_FEATURE_FEATHER = 0.22
_OUTER_REACH = 0.2


def yearly_sag(site: Site, face: Face, allowed: Floats | None) -> Floats:
    """Return how far, in photo pixels, each analysis pixel moves in a year.

    Eyes, nose and lips stay where they are, as does everything well outside the face.
    """
    places = face.to_frame(face.points[CONTROL_POINTS])
    moves = face.to_photo(ageing_model().shape_trend[CONTROL_POINTS]) - face.to_photo([0, 0])
    spline = ThinPlate(places, moves * np.float32(_GAIN))
    flow = smooth_map(site.shape, lambda pixels: spline(face.to_frame(site.to_photo(pixels))))
    features = site.inside(*(face.points[ring] for ring in (*EYES, LIPS, NOSE)))
    pinned = dilate(features, 0.03 * site.unit)
    if allowed is not None:
        pinned |= allowed == 0
    near = dilate(site.territory, _OUTER_REACH * site.unit)
    near[[0, -1]] = near[:, [0, -1]] = False
    free = feather(~pinned, _FEATURE_FEATHER * site.unit) * feather(near, _OUTER_REACH * site.unit)
    return times(flow, free)


@dataclass(frozen=True, eq=False)
class Sag:
    site: Site
    flow: Floats  # from `yearly_sag`
    years: float

    def move(self, pixels: Pixels, grid: Grid, progress: Progress) -> None:
        """Warp, in place, the edited pixels of a grid inside the site."""
        before = pixels.copy()
        # Linear interpolation would soften every pore, which only a draft can afford.
        method = cv2.INTER_LINEAR if grid.is_draft else cv2.INTER_CUBIC
        for band in grid.bands():
            progress(1.0, "Rendering")
            rows, _ = band.slices_in(grid.box)
            here, flow = self.site.for_grid(
                "sag", band, Same(self.flow), partial(self._on, band, rows)
            )
            sources = cv2.scaleAdd(flow, -self.years / grid.step, here)
            moved = cv2.remap(before, sources, None, method, None, cv2.BORDER_REPLICATE)
            still = cv2.inRange(flow, (0, 0), (0, 0))  # these keep their very bits
            pixels[rows] = cv2.copyTo(before[rows], still, moved)

    def _on(self, band: Grid, rows: slice) -> tuple[Floats, Floats]:
        xs, ys = np.arange(band.shape[1], dtype="f4"), np.arange(rows.start, rows.stop, dtype="f4")
        return cv2.merge(np.meshgrid(xs, ys)), self.site.sample(self.flow, band)
