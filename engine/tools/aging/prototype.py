"""A portrait of nobody, blended from portraits of several people."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.core.progress import Progress, part, silent
from engine.core.raster import blur, erode, polygon_mask, resize, times
from engine.photo.colour import srgb_pixels
from engine.photo.photo import Photo
from engine.recipe import BlendMethod
from engine.scene.canonical import FaceFrame, FaceWarp
from engine.scene.mesh import EYES, LIPS, OVAL, Face
from engine.scene.site import Roi
from engine.tools.aging.blending import MOST_EXAMPLES, blend
from engine.tools.aging.donors import read_donor

PORTRAIT_FRAME = FaceFrame(shape=(992, 784), unit=230.0, top=-1.95)


def make_prototype(
    paths: Sequence[Path], *, method: BlendMethod = "mrf", progress: Progress = silent
) -> tuple[Photo, list[str]]:
    """Return the prototype of the photos' faces, and a message for each photo left out."""
    donors: list[tuple[Roi, Face]] = []
    skipped = []
    for index, path in enumerate(paths):
        progress(0.6 * index / len(paths), f"Reading {path.name}")
        try:
            if len(donors) == MOST_EXAMPLES:
                raise RetouchError(f"{path.name}: a prototype takes {MOST_EXAMPLES} faces at most.")
            donors.append(_head(*read_donor(path)))
        except RetouchError as error:
            skipped.append(str(error))
    if len(donors) < 2:
        raise RetouchError(" ".join(["A prototype needs at least two usable faces.", *skipped]))

    shape = np.mean([face.to_frame(face.points) for _, face in donors], axis=0)
    images, weights = [], []
    for roi, face in donors:
        warp = FaceWarp(roi, face, PORTRAIT_FRAME, shape)
        images.append(warp.to_canonical(roi.density))
        seen = warp.to_canonical(np.ones(roi.shape, np.bool_)) > 0.99
        weights.append(erode(seen, 2).astype(np.float32))
    textured = blend(images, weights, method=method, progress=part(progress, 0.6, 1)).density
    plain = blend(images, weights, method="average").density
    density = plain + times(textured - plain, _skin_and_hair(shape))
    return Photo(srgb_pixels(density)), skipped


def _skin_and_hair(shape: Points) -> Floats:
    """Return where texture helps. A patchwork of irises, teeth or backdrops looks wrong."""
    frame, (x, y) = PORTRAIT_FRAME, PORTRAIT_FRAME.places()
    head = np.hypot(x / 1.2, (y + 0.45) / 1.35) < 1
    head |= polygon_mask(frame.shape, frame.to_pixels(shape[OVAL]))
    eyes = polygon_mask(frame.shape, *(frame.to_pixels(shape[eye]) for eye in EYES))
    features = 0.45 * eyes + 0.7 * polygon_mask(frame.shape, frame.to_pixels(shape[LIPS]))
    return blur(erode(head, 0.04 * frame.unit), 0.04 * frame.unit) * (1 - blur(features, 2))


def _head(photo: Photo, face: Face) -> tuple[Roi, Face]:
    """Cut out the head at a modest size, so that many large photos fit into memory."""
    picture = np.array(Box(0, 0, *PORTRAIT_FRAME.shape[::-1]).corners)
    corners = face.to_photo(PORTRAIT_FRAME.from_pixels(picture))
    box = Box.around(corners).grown(0.2 * face.eye_distance) & Box.of(photo.pixels)
    roi = Roi(photo, box, face.eye_distance)
    pixels = resize(photo.pixels[box.slices], roi.shape).copy()
    small = Face(roi.to_analysis(face.points), face.depth * np.float32(roi.zoom))
    return Roi(Photo(pixels, photo.space), Box.of(pixels), small.eye_distance), small
