"""The pigment sliders on one moving face."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Pixels
from engine.core.geometry import Box
from engine.core.raster import feather, polygon_mask, shrink
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.recipe import Pigments
from engine.scene.canonical import FaceFrame
from engine.scene.layout import face_roi
from engine.scene.mesh import EYES, LIPS, Face
from engine.scene.site import ANALYSIS_EYE_DISTANCE
from engine.scene.skin import face_skin, parts_of_face
from engine.tools.pigment.effect import SKIN_FEATHER
from engine.tools.pigment.separation import (
    STEP,
    colour_samples,
    independent_pigments,
    is_monochrome,
)
from engine.tools.pigment.space import spaces
from engine.tools.pigment.texture import Calibration, Pigment, PigmentTexture

_FRAME = FaceFrame(shape=(416, 288), unit=ANALYSIS_EYE_DISTANCE / STEP, top=-1.4)
_SKIN_EVERY = 60  # frames
_PARSER_SHARPNESS = 36  # pixels to an eye distance; a closer look would drop frames
_SKIN_EASING = 0.2  # each step towards the newest skin mask
_NEW_CHANGE = 0.7  # the rest is the one before, which quiets the camera's colour noise
_FEATURE_BLUR = 15  # pixels of the frame
_GAMMA = 2.2
_DENSITIES = SRGB.density(np.arange(256, dtype=np.uint8).repeat(3).reshape(1, 256, 3))
_CORNERS = np.array([[0, 0], [200, 0], [0, 200]], np.float32)  # any three fix an affine map


class FaceFilter:
    """Works in a frame that moves with the face.

    Pigment vectors and histograms are measured once, and the skin mask is eased, so that only
    the picture itself changes from frame to frame and nothing flickers.
    """

    def __init__(self, amounts: dict[Pigment, float]) -> None:
        self._amounts = {pigment: amount for pigment, amount in amounts.items() if amount}
        self._frames = 0
        self._skin = self._newest_skin = np.zeros(_FRAME.shape, np.float32)
        self._pigments: Pigments | None = None
        self._measured: dict[Pigment, tuple[Calibration, Floats]] = {}
        self._change: Density | None = None

    def apply(self, photo: Photo, face: Face, result: Pixels) -> None:
        """Edit the face in `result`, which starts as a copy of the photo's pixels."""
        box = face.box & Box.of(result)
        if not (box.area and self._amounts):
            return
        # The change moves with the face, so it need only be renewed on every second frame.
        if self._frames % 2 == 0:
            self._renew(photo, face)
        self._frames += 1
        if self._change is None:
            return
        # At 8 bits a gain on the encoded values is as good as the exact way, and much faster.
        gain = cv2.exp(self._change * np.float32(-1 / _GAMMA))
        to_box = _to_photo(face) - [[0, 0, box.left], [0, 0, box.top]]
        gain = cv2.warpAffine(gain, to_box, box.shape[::-1], borderValue=(1, 1, 1))
        result[box.slices] = cv2.multiply(result[box.slices], gain, dtype=cv2.CV_8U)

    def _renew(self, photo: Photo, face: Face) -> None:
        density = cv2.LUT(_cut(photo.pixels, face), _DENSITIES)
        weight = self._skin_weight(photo, face)
        if self._pigments is None:
            if is_monochrome(density[::2, ::2]) or not weight.any():
                return
            self._pigments = independent_pigments(colour_samples(density, weight > 0, _FRAME.unit))

        change = np.zeros_like(density)
        for pigment, amount in self._amounts.items():
            calibration, tables = self._measured.get(pigment, (None, None))
            texture = PigmentTexture(density, weight, self._pigments, pigment, calibration)
            if tables is None:
                tables = texture.tables(getattr(spaces(), pigment).unevenness)
                self._measured[pigment] = texture.calibration, tables
            change += texture.as_density(texture.change(amount, tables), weight)
        if self._change is not None:
            change = cv2.addWeighted(change, _NEW_CHANGE, self._change, 1 - _NEW_CHANGE, 0)
        self._change = change

    def _skin_weight(self, photo: Photo, face: Face) -> Floats:
        if self._frames % _SKIN_EVERY == 0:
            roi = face_roi(photo, face)
            parts = parts_of_face(roi, face, sharpness=_PARSER_SHARPNESS)
            skin = feather(face_skin(roi, face, parts), SKIN_FEATHER * roi.unit)
            corners = roi.to_analysis(face.to_photo(_FRAME.from_pixels(_CORNERS)))
            to_frame = cv2.getAffineTransform(corners, _CORNERS)
            self._newest_skin = cv2.warpAffine(skin, to_frame, _FRAME.shape[::-1])
        easing = np.float32(_SKIN_EASING if self._frames else 1)
        self._skin = self._skin + easing * (self._newest_skin - self._skin)
        # Eyes and lips move within a frame, and the skin mask is up to two seconds old.
        outlines = (_FRAME.to_pixels(face.to_frame(face.points[ring])) for ring in (*EYES, LIPS))
        features = polygon_mask(_FRAME.shape, *outlines)
        nearness = cv2.blur(features.astype(np.float32), (_FEATURE_BLUR, _FEATURE_BLUR))
        return self._skin * (np.maximum(1 - 3 * nearness, 0) * ~features)


def _to_photo(face: Face) -> Floats:
    return cv2.getAffineTransform(_CORNERS, face.to_photo(_FRAME.from_pixels(_CORNERS)))


def _cut(pixels: Pixels, face: Face) -> Pixels:
    step = max(round(face.eye_distance / _FRAME.unit), 1)
    matrix = _to_photo(face) / step
    matrix[:, 2] -= (step - 1) / (2 * step)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    size = _FRAME.shape[::-1]
    return cv2.warpAffine(shrink(pixels, step), matrix, size, None, flags, cv2.BORDER_REPLICATE)
