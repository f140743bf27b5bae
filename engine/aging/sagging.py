"""The change of the face's shape with age: the difference between prototypes' meshes."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.aging.model import ageing_model
from engine.arrays import Density, Floats
from engine.cache import Same
from engine.face.canonical import CONTROL_POINTS, ThinPlate, smooth_map
from engine.face.mesh import EYES, LIPS, NOSE, Face
from engine.geometry import Grid
from engine.raster import dilate, feather, times
from engine.site import Site

_GAIN = 2.0  # the mesh is drawn towards its own average face, and understates the change
_FEATURE_FEATHER = 0.22  # eye distances
_OUTER_REACH = 0.2


def yearly_sag(site: Site, face: Face) -> Floats:
    """Return how far, in photo pixels, each analysis pixel moves in a year.

    Eyes, nose and lips stay where they are, as does everything well outside the face.
    """
    places = face.to_frame(face.points[CONTROL_POINTS])
    moves = face.to_photo(ageing_model().shape_trend[CONTROL_POINTS]) - face.to_photo([0, 0])
    spline = ThinPlate(places, moves * np.float32(_GAIN))
    flow = smooth_map(site.shape, lambda pixels: spline(face.to_frame(site.to_photo(pixels))))
    features = site.inside(*(face.points[ring] for ring in (*EYES, LIPS, NOSE)))
    near = dilate(site.territory, _OUTER_REACH * site.unit)
    near[[0, -1]] = near[:, [0, -1]] = False
    free = feather(~dilate(features, 0.03 * site.unit), _FEATURE_FEATHER * site.unit)
    return times(flow, free * feather(near, _OUTER_REACH * site.unit))


@dataclass(frozen=True, eq=False)
class SagLayer:
    site: Site
    flow: Floats  # from `yearly_sag`
    years: float

    def add_to(self, change: Density, grid: Grid) -> None:
        """Move the picture as the stages before have left it."""
        site = self.site

        def prepare() -> tuple[Density, Floats, Floats]:
            pixels = site.pixels(grid.step)[grid.slices_in(site.box)]
            rows, columns = (np.arange(side, dtype=np.float32) for side in grid.shape)
            here = cv2.merge(np.meshgrid(columns, rows))
            return site.photo.space.density(pixels), here, site.sample(self.flow, grid)

        density, here, flow = site.for_grid("sag", grid, Same(self.flow), prepare)
        sources = cv2.scaleAdd(flow, -self.years / grid.step, here)
        # Linear interpolation would soften every pore, which only a draft can afford.
        method = cv2.INTER_LINEAR if grid.is_draft else cv2.INTER_CUBIC
        picture = density + change
        change += cv2.remap(picture, sources, None, method, None, cv2.BORDER_REPLICATE) - picture
