"""Standard colour spaces, and the colorimetry that defines them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import Floats
from engine.photo.colour import CURVE_KNOTS, SRGB, ColourSpace

Chromaticities = Sequence[float]
"""x and y of red, green, blue and white."""

D50 = np.array([0.9642, 1.0, 0.8249])
_D65 = (0.3127, 0.3290)
REC_709 = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, *_D65)
P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, *_D65)
REC_2020 = (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, *_D65)
_ADOBE = (0.64, 0.33, 0.21, 0.71, 0.15, 0.06, *_D65)
_ROMM = (0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001, 0.3457, 0.3585)

_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_LAB_KNEE = 6 / 29


def colorants(chromaticities: Chromaticities) -> NDArray[np.float64]:
    """Return the matrix from linear RGB to the D50 XYZ of ICC profiles."""
    x, y = np.reshape(chromaticities, (4, 2)).T
    xyz = np.array([x, y, 1 - x - y])
    primaries, white = xyz[:, :3], xyz[:, 3] / y[3]
    gains = (_BRADFORD @ D50) / (_BRADFORD @ white)
    adaptation = np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD)
    return np.asarray(adaptation @ (primaries * np.linalg.solve(primaries, white)), np.float64)


SRGB_TO_XYZ = colorants(REC_709)


def make_space(name: str, curves: ArrayLike, to_xyz: ArrayLike) -> ColourSpace:
    """Return the space of one or three curves and a D50 matrix. `ValueError` if it has none."""
    light = np.broadcast_to(np.asarray(curves, np.float64), SRGB.curves.shape)
    to_srgb = np.linalg.solve(SRGB_TO_XYZ, np.asarray(to_xyz, np.float64))
    if not (np.isfinite(light).all() and np.all(light[:, -1] - light[:, 0] > 0.1)):
        raise ValueError("the tone curves do not rise")
    if not abs(np.linalg.det(to_srgb)) > 1e-3:
        raise ValueError("the primaries do not span a space")
    # The slope added lets a curve with flat stretches be inverted.
    light = np.maximum.accumulate(np.clip(light, 0, 1), axis=1) * (1 - 1e-6) + 1e-6 * CURVE_KNOTS
    space = ColourSpace(
        np.ascontiguousarray(light, np.float32), np.ascontiguousarray(to_srgb, np.float32), name
    )
    return ColourSpace(SRGB.curves, SRGB.to_srgb, name) if space.looks_like(SRGB) else space


ADOBE_RGB = make_space(
    "Compatible with Adobe RGB (1998)", CURVE_KNOTS**2.19921875, colorants(_ADOBE)
)
DISPLAY_P3 = make_space("Display P3", SRGB.curves, colorants(P3))
PROPHOTO_GAMMA = 1.8
PROPHOTO = make_space("ProPhoto RGB", CURVE_KNOTS**PROPHOTO_GAMMA, colorants(_ROMM))
STANDARD_SPACES = {
    "srgb": SRGB,
    "adobe-rgb": ADOBE_RGB,
    "display-p3": DISPLAY_P3,
    "prophoto": PROPHOTO,
}


def lab_to_light(lab: Floats) -> Floats:
    """Return the linear sRGB light of D50 CIELAB colours."""
    to_roots = np.array([[1 / 116] * 3, [1 / 500, 0, 0], [0, 0, -1 / 200]], np.float32)
    roots = lab @ to_roots + np.float32(16 / 116)
    shares = np.where(roots > _LAB_KNEE, roots * roots * roots, 3 * _LAB_KNEE**2 * (roots - 4 / 29))
    return shares @ (np.linalg.inv(SRGB_TO_XYZ) * D50).T.astype(np.float32)


def light_to_lab(light: Floats) -> Floats:
    shares = light @ (SRGB_TO_XYZ.T / D50).astype(np.float32)
    roots = np.where(shares > _LAB_KNEE**3, np.cbrt(shares), shares / (3 * _LAB_KNEE**2) + 4 / 29)
    to_lab = np.array([[0, 500, 0], [116, -500, 200], [0, 0, -200]], np.float32)
    return roots @ to_lab - np.array([16, 0, 0], np.float32)
