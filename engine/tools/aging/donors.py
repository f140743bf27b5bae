"""Photos as material for prototypes."""

from pathlib import Path

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.errors import RetouchError
from engine.core.raster import GREY, WARMTH, blur, erode, masked_blur, mix
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.scene.canonical import SKIN_FRAME, FaceWarp
from engine.scene.finder import find_faces
from engine.scene.layout import face_roi
from engine.scene.mesh import Face
from engine.scene.skin import face_skin, parts_of_face, wears_glasses
from engine.tools.pigment.separation import is_monochrome

_SMALLEST_EYE_DISTANCE = 60  # px
_GREATEST_YAW = 32.0  # degrees; a donor must show both cheeks
_HAIR_MARGIN = 0.03  # eye distances; stray hairs lie just inside the skin's edge
_MOST_STUBBLE = 0.1  # how much greyer than the cheeks a chin may be, in density


def read_donor(path: Path) -> tuple[Photo, Face]:
    """Return a photo and its one face, or raise `RetouchError` with why it will not do."""
    photo = read_photo(path)
    faces = find_faces(photo)
    if not faces:
        raise RetouchError(f"{path.name}: no face found.")
    face = max(faces, key=lambda face: face.eye_distance)
    if sum(other.eye_distance > 0.6 * face.eye_distance for other in faces) > 1:
        raise RetouchError(f"{path.name}: it shows several faces.")
    if abs(face.yaw) > _GREATEST_YAW:
        raise RetouchError(f"{path.name}: the face is turned too far.")
    if face.eye_distance < _SMALLEST_EYE_DISTANCE:
        raise RetouchError(f"{path.name}: the face is too small to show its skin.")
    return photo, face


def donor_skin(path: Path) -> tuple[Density, Floats]:
    """Return a donor's bare skin in the canonical frame, about its own mean, and where it is."""
    photo, face = read_donor(path)
    roi = face_roi(photo, face)
    parts = parts_of_face(roi, face)
    if wears_glasses(roi, face, parts):
        raise RetouchError(f"{path.name}: the person wears glasses.")
    if is_monochrome(roi.density[::4, ::4]):
        raise RetouchError(f"{path.name}: it is black and white.")
    warp = FaceWarp(roi, face)
    density = warp.to_canonical(roi.density)
    skin = erode(
        warp.to_canonical(face_skin(roi, face, parts)) > 0.99, _HAIR_MARGIN * SKIN_FRAME.unit
    )
    x, y = SKIN_FRAME.places()
    beard = y > 0.95 - 0.25 * np.maximum(1 - np.abs(x) / 0.4, np.abs(x) - 0.3).clip(0)
    cheeks = skin & (np.abs(y - 0.45) < 0.2) & (np.abs(x) > 0.3)
    if not cheeks.any():
        raise RetouchError(f"{path.name}: it shows too little skin.")
    if _has_stubble(density, skin & beard & (np.abs(x) < 0.5), cheeks):
        skin &= ~beard
    # Carried on past its edge, the skin has no outline for the wavelets to pick up.
    density -= np.median(density[cheeks], axis=0)
    density = np.where(skin[..., None], density, masked_blur(density, skin, 0.06 * SKIN_FRAME.unit))
    return density, blur(skin, 2.0) * skin


def _has_stubble(density: Density, chin: Mask, cheeks: Mask) -> bool:
    if np.count_nonzero(chin) < 0.1 * SKIN_FRAME.unit**2:
        return True
    warmth, grey = mix(density, WARMTH), mix(density, GREY)
    grain = np.abs(grey - blur(grey, 1.2))
    greyer = np.median(warmth[cheeks]) - np.median(warmth[chin])
    return bool(greyer > _MOST_STUBBLE or grain[chin].mean() > 1.25 * grain[cheeks].mean())
