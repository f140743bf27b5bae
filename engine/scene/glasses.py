"""Trace the frames of glasses. Thin wire and rimless edges look like wrinkles to a colour model."""

import cv2
import numpy as np

from engine.core._seam import cheapest_path
from engine.core.arrays import Floats, Mask, Points
from engine.core.raster import blur, stroke_mask
from engine.scene.mesh import Face
from engine.scene.site import Canvas

# Sizes are in eye distances, and places in the face frame.
_PIXEL = 0.008
_LENS_CENTRE = np.array([0.53, 0.06], np.float32)
_LENS_AXES = np.array([0.42, 0.30], np.float32)
_LENS_SCALES = np.arange(0.68, 1.55, 0.022, dtype=np.float32)
_FRAME_MARGIN = 0.035
_LEAST_BRIDGE_EDGE = 0.19  # density step for each _PIXEL; bare noses rarely reach 0.15


def wears_glasses(canvas: Canvas, face: Face) -> bool:
    """Look for a hard edge right across the top of the nose, where bare skin has none."""
    return bool(np.quantile(_bridge(canvas, face)[1], 0.3) > _LEAST_BRIDGE_EDGE)


def glasses_mask(canvas: Canvas, face: Face) -> Mask:
    """Return rims, bridge and arms; nothing for a face without glasses."""
    mask = np.zeros(canvas.shape, np.bool_)
    if not wears_glasses(canvas, face):
        return mask
    traces = [_bridge(canvas, face)[0]]
    for side in (-1, 1):
        rim = _rim(canvas, face, side)
        traces += [rim, _arm(canvas, face, side, float(np.abs(rim[:, 0]).max()))]
    for trace in traces:
        path = canvas.to_analysis(face.to_photo(trace))
        mask |= stroke_mask(canvas.shape, path, _FRAME_MARGIN * canvas.unit)
    return mask


def _bridge(canvas: Canvas, face: Face) -> tuple[Points, Floats]:
    middle = face.to_frame(face.points[168])[0]
    across = middle + np.arange(-0.12, 0.12, _PIXEL)
    return _trace(canvas, face, _table(across, np.arange(-0.2, 0.16, _PIXEL)))


def _rim(canvas: Canvas, face: Face, side: int) -> Points:
    """Follow the strongest edge twice round the eye, so that the middle lap closes."""
    steps = 160
    angles = np.arange(2 * steps) * 2 * np.pi / steps
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    rays /= np.linalg.norm(rays, 2.6, axis=1, keepdims=True)  # lenses are squarer than ellipses
    table = _LENS_CENTRE * [side, 1] + (rays * _LENS_AXES)[:, None] * _LENS_SCALES[:, None]
    return _trace(canvas, face, table)[0][steps // 2 : steps // 2 + steps + 1]


def _arm(canvas: Canvas, face: Face, side: int, start: float) -> Points:
    outwards = side * np.arange(start - 0.04, start + 0.35, _PIXEL)
    return _trace(canvas, face, _table(outwards, np.arange(-0.25, 0.2, _PIXEL)))[0]


def _table(xs: Floats, ys: Floats) -> Floats:
    return np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1)


def _trace(canvas: Canvas, face: Face, table: Floats) -> tuple[Points, Floats]:
    """Pick one of each row's places so as to follow an edge; return them and its strength."""
    places = canvas.to_analysis(face.to_photo(table))
    samples = cv2.remap(canvas.density, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    steps = np.abs(np.gradient(blur(samples, 0.6), axis=1)).mean(2)
    # The root keeps a short stretch of brow from outweighing a faint rim that goes all round.
    path = cheapest_path(-np.sqrt(steps), 0.04)
    rows = np.arange(len(table))
    return table[rows, path].astype(np.float32), steps[rows, path]
