"""The light on a face, and how a relief of the skin looks in it."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.raster import blur
from engine.scene.canonical import ThinPlate, smooth_map
from engine.scene.mesh import Face
from engine.scene.site import Site

_COARSE = 4
_FROM_ABOVE = 0.55  # added to what is measured: light is seldom from below, and often flat
_HOLLOWS = ((0.007, 0.55), (0.028, 0.6))  # width in eye distances, and how much they darken
_SCATTER = 0.0022  # eye distances that light travels under the skin
_RAKING = 0.6, 1.1  # the least and the most


@dataclass(frozen=True, eq=False)
class Lighting:
    towards: Points  # the light, in the image; longer the more it rakes

    def slope(self, height: Floats) -> Floats:
        """Return how far each pixel of a relief is turned from the light."""
        x, y = self.towards
        return cv2.filter2D(height, -1, np.array([[0, -y, 0], [-x, 0, x], [0, y, 0]]) / 2)

    def darkness(self, height: Floats, unit: float) -> Floats:
        """Shade a relief, given in pixels: flanks by their slope, and hollows by their depth."""
        darkness = blur(self.slope(height), _SCATTER * unit)
        for width, share in _HOLLOWS:
            sigma = width * unit
            darkness += (blur(height, sigma) - height) * np.float32(share / sigma)
        return darkness


def lighting_of(site: Site, face: Face) -> Lighting:
    """Regress the skin's brightness on the way that the mesh faces there."""
    depth = ThinPlate(face.to_frame(face.points[::4]), face.depth[::4, None] / face.eye_distance)
    skin = (site.skin & site.inside(cv2.convexHull(face.points)[:, 0]))[::_COARSE, ::_COARSE]
    depths = smooth_map(skin.shape, lambda at: depth(face.to_frame(site.to_photo(at * _COARSE))))
    down, across = np.gradient(depths * site.unit / _COARSE)
    normals = np.column_stack([across[skin], down[skin], np.ones(np.count_nonzero(skin))])
    normals[:, :2] /= np.linalg.norm(normals, axis=1, keepdims=True)
    brightness = -site.density[::_COARSE, ::_COARSE][skin].mean(1)
    measured = np.linalg.lstsq(normals, brightness)[0][:2]
    up = (face.to_photo([0, -1]) - face.to_photo([0, 0])) / face.eye_distance
    towards = measured + _FROM_ABOVE * up
    length = np.linalg.norm(towards) + 1e-6
    return Lighting((towards * np.clip(length, *_RAKING) / length).astype(np.float32))
