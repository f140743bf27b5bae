"""Fit all of ageing: the wrinkle model, and how each zone's contrast, colour and shape change.

Everything is regressed on age with smile, sex, skin tone and source held, since the young and the
old were mostly photographed in different studios. The generated portraits join the photographs:
they bring dark skin and old women, and none is airbrushed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from skimage.morphology import skeletonize

from engine.core.arrays import Density, Floats, Mask, Points
from engine.core.progress import silent
from engine.core.raster import (
    GREY,
    WARMTH,
    blur,
    components,
    dilate,
    erode,
    masked_blur,
    mix,
    polygon_mask,
    shrink,
    smoothstep,
)
from engine.detection.pipeline import find_all_marks
from engine.recipe import Recipe
from engine.scene.canonical import SKIN_FRAME, FaceWarp, mean_shape
from engine.scene.mesh import BROWS, EYES, LIPS, MOUTH, Face
from engine.scene.site import Site
from engine.scene.skin import wears_glasses
from engine.tools.aging import model
from engine.tools.aging.bands import STEP, bands_of, zone_power
from engine.tools.aging.curves import ZONES, hermite
from resources.scripts.sitters import synthetic_portraits
from resources.scripts.sources import (
    MODELS,
    Portrait,
    data_folder,
    mask_to_frame,
    portraits,
    sharp_sites,
    wrinkle_masks,
)

HELD_OUT = frozenset((
    2, 31, 75, 95, 137, 152, 159, 211, 217, 247, 254, 268, 270, 276, 333,
    342, 348, 351, 356, 360, 362, 372, 379, 380, 381, 391, 401, 406, 410, 417,
))  # fmt: skip
"""People of `faces/` on whom ageing is measured, and not fitted."""

_MODES = 6
_GREATEST_YAW = 15  # degrees
# In eye distances.
_WORST_FIT = 0.012  # more means two lines that touch
_ZONE_SIGMA = 0.06
_LIGHTING_SIGMA = 0.2  # a broader change of shading, laid on another face, is a smudge

_CONSTANT, _TONE, _AGE, _AGE_BY_TONE, _SMILE = range(5)  # the first covariates
# Where few faces show skin, the trends fade out.
_RIDGE = np.diag([1e-3, 1, 1000, 4000, 1, 1, 1, 1])


class _Place(NamedTuple):
    """Where the middle of a zone's line lies in the face frame."""

    across: tuple[float, float]
    down: tuple[float, float]
    steep: bool | None  # whether it runs more down than across; None for either
    shortest: float


_PLACES = (
    _Place((0.33, 0.72), (0.65, 1.2), True, 0.3),
    _Place((0.38, 0.72), (1.2, 1.65), True, 0.14),
    _Place((-0.7, 0.7), (-1.15, -0.45), False, 0.4),
    _Place((0.0, 0.2), (-0.5, -0.05), True, 0.12),
    _Place((0.28, 0.7), (0.1, 0.42), False, 0.18),
    _Place((0.7, 1.05), (-0.15, 0.35), None, 0.1),
)


@dataclass(frozen=True, eq=False)
class Measured:
    """One face. Maps cover `SKIN_FRAME`."""

    covariates: Floats
    shape: Points
    lines: list[tuple[int, float, float]] | None  # zone, length and depth
    skin: Floats  # the weight of each zone
    contrast: Floats
    tensor: Floats  # the structure tensor of fine lines, less its trace
    bare: Floats  # the weight of the shading: the skin, with the lids
    shading: Floats
    colour: Floats  # the skin's density
    shadow: Floats
    tints: Floats
    brows: float


def zone_of(line: Points) -> int | None:
    """Return the zone of a line, given as points in the face frame in any order."""
    (x, y), (width, height) = line.mean(0), np.ptp(line, axis=0)
    for index, (across, down, steep, _) in enumerate(_PLACES):
        aside = abs(x) if ZONES[index].paired else x
        inside = across[0] <= aside < across[1] and down[0] <= y < down[1]
        if inside and steep in (None, bool(height > width)):
            return index
    return None


def fit_curve(line: Points, *, steep: bool) -> tuple[Floats, float]:
    """Return the (4, 2) curve through points in any order, and its RMS distance from them.

    A `steep` one runs downwards, and any other to the right.
    """
    axis = np.linalg.svd(line - line.mean(0), full_matrices=False)[2][0]
    along = line @ (axis if axis[int(steep)] > 0 else -axis)
    basis = hermite((along - along.min()) / np.ptp(along))
    curve = np.linalg.lstsq(basis, line)[0].astype(np.float32)
    return curve, float(np.sqrt(np.square(basis @ curve - line).sum(1).mean()))


def fit_curves(data: Path) -> dict[str, Floats]:
    """Return each zone's mean curve and its principal components."""
    curves: list[list[Floats]] = [[] for _ in ZONES]
    for mask in wrinkle_masks(data):
        labels, boxes = components(mask)
        for label, box in enumerate(boxes, 1):
            rows, columns = np.nonzero(skeletonize(labels[box.slices] == label))
            line = mask_to_frame(np.column_stack([columns + box.left, rows + box.top]).astype("f4"))
            zone = zone_of(line) if len(line) > 8 else None
            if zone is not None and np.hypot(*np.ptp(line, axis=0)) >= _PLACES[zone].shortest:
                line[:, 0] *= np.sign(line[:, 0].mean()) if ZONES[zone].paired else 1
                curve, error = fit_curve(line, steep=bool(_PLACES[zone].steep))
                if error < _WORST_FIT * (2 if _PLACES[zone].shortest >= 0.3 else 1):
                    curves[zone].append(curve.ravel())
    means, modes = [], []
    for table in map(np.array, curves):
        _, spread, axes = np.linalg.svd(table - table.mean(0), full_matrices=False)
        means.append(table.mean(0))
        modes.append(axes[:_MODES] * spread[:_MODES, None] / np.sqrt(len(table)))
    return {"mean_curves": np.array(means), "curve_modes": np.array(modes)}


def lines_of(site: Site, face: Face) -> Iterator[tuple[int, float, float]]:
    findings = find_all_marks(site, silent)
    shown = findings.shown(Recipe())
    for mark in findings.marks:
        if shown[mark.label] and mark.kind in ("line", "fold") and not mark.is_bright:
            on_line = findings.centres[mark.box.slices] == mark.label
            places = np.argwhere(on_line)[:, ::-1] + [mark.box.left, mark.box.top]
            if len(places) and (zone := zone_of(face.to_frame(site.to_photo(places)))) is not None:
                depth = float(findings.lines.response[mark.box.slices][on_line].mean())
                yield zone, len(places) / site.unit, depth


def measure_all(data: Path) -> Iterator[Measured]:
    everyone = [each for each in portraits(data) if each.person not in HELD_OUT]
    for portrait, site in sharp_sites([*everyone, *synthetic_portraits(data)]):
        face = site.face
        if face and abs(face.yaw) <= _GREATEST_YAW and not wears_glasses(site, face, site.parts):
            warp, rough = FaceWarp(site, face), site.parts.rough
            shaven = warp.to_canonical(rough(site, "beard")) <= 0.2
            bare = warp.to_canonical(rough(site, "face", "eye", "brow", "lips", "teeth")) > 0.7
            skin = (warp.to_canonical(site.skin) > 0.5) & shaven
            lines = None if portrait.source == "synthetic" else list(lines_of(site, face))
            density = warp.to_canonical(site.density)
            yield measure(portrait, face, density, skin, bare & shaven, lines)


def _inside(*rings: list[int]) -> Mask:
    return polygon_mask(SKIN_FRAME.shape, *(SKIN_FRAME.to_pixels(mean_shape()[r]) for r in rings))


def measure(
    portrait: Portrait,
    face: Face,
    density: Density,
    skin: Mask,
    bare: Mask,
    lines: list[tuple[int, float, float]] | None,
) -> Measured:
    unit, darkness = SKIN_FRAME.unit, mix(density, GREY)
    bands, inner = bands_of(density, skin, unit), erode(skin, 3).astype(np.float32)
    creases = (bands[1] + bands[2])[skin]
    creases = creases[creases.mean(1) > creases.std()]
    shadow = creases.mean(0) / creases.mean()
    brown = mix(bands[3], np.subtract(WARMTH, np.multiply(GREY, shadow @ WARMTH)))
    powers = [zone_power(band, inner, _ZONE_SIGMA * unit) for band in (*bands, brown)]
    down, across = np.gradient(np.tanh(mix(bands[1] + bands[2], GREY) / 0.1) * inner)
    tensor = cv2.merge([down**2 - across**2, -2 * across * down])

    bare = bare & ~dilate(_inside(*EYES, *BROWS, LIPS), 2)
    tone, age = model.tone_of(density[skin]), portrait.age - model.REFERENCE_AGE
    sources = [(portrait.source == name) - 1 / 3 for name in ("london", "synthetic")]
    covariates = 1, tone, age, age * tone, model.smile_of(face), (portrait.sex == "F") - 0.5
    colour = np.median(density[skin], axis=0)
    beside = density - colour

    def palest(pixels: Floats) -> Floats:
        return pixels[pixels.mean(1) <= np.quantile(pixels.mean(1), 0.25)].mean(0)

    lips = erode(_inside(LIPS) & ~_inside(MOUTH), 2)
    tints = palest(beside[_inside(*EYES)]), palest(beside[_inside(MOUTH)]), beside[lips].mean(0)
    brows = (darkness - masked_blur(darkness, skin, 0.15 * unit))[_inside(*BROWS)].mean()
    return Measured(
        covariates=np.array([*covariates, *sources], np.float32),
        shape=face.to_frame(face.points),
        lines=lines,
        skin=shrink(inner, 2 * STEP),
        contrast=np.array([shrink(np.log(power + 1e-6) / 2, 2) for power in powers]),
        tensor=shrink(blur(tensor, _ZONE_SIGMA * unit), 2 * STEP).transpose(2, 0, 1),
        bare=shrink(bare.astype(np.float32), 2),
        shading=shrink(darkness - masked_blur(darkness, bare, _LIGHTING_SIGMA * unit), 2),
        colour=colour,
        shadow=shadow,
        tints=np.array(tints),
        brows=float(brows),
    )


def regress_maps(design: Floats, maps: Floats, weights: Floats, mirror: Floats | int = 1) -> Floats:
    """Return (covariates, planes, rows, columns), from the faces and their mirror images.

    `mirror` is what mirroring multiplies each plane by.
    """
    weighed = maps * weights[:, None]
    normal = np.tensordot(weights, design[:, None] * design[..., None], (0, 0))
    moment = np.tensordot(weighed, design, (0, 0)).transpose(1, 2, 3, 0)
    fitted = np.linalg.solve(normal + normal[:, ::-1] + _RIDGE, moment + moment[:, ::-1] * mirror)
    return fitted.transpose(2, 3, 0, 1).astype(np.float32)


def _carried_on(maps: Floats, seen: Floats, sigma: float) -> Floats:
    """Smooth zones, and give those where few show skin their neighbours' values."""
    trust = smoothstep(seen, 0.1, 0.6) + np.float32(1e-9)
    planes = [
        (blur(plane * trust, sigma) + 0.01 * blur(plane * trust, 12))
        / (blur(trust, sigma) + 0.01 * blur(trust, 12))
        for plane in maps.reshape(-1, *seen.shape)
    ]
    return np.reshape(planes, maps.shape)


def fit_line_trends(faces: list[Measured]) -> Floats:
    """Regress each zone's count, length and depth."""
    detected = [face for face in faces if face.lines is not None]
    # These are photographs only, and too few lines are found to tell more than this.
    design = np.array([face.covariates[[_CONSTANT, _AGE, _SMILE, -3, -2]] for face in detected])
    trends = np.zeros((len(ZONES), 3, 3), np.float32)
    for index, zone in enumerate(ZONES):
        own = [[line[1:] for line in face.lines or () if line[0] == index] for face in detected]
        counts = np.array([len(lines) for lines in own])
        trends[index, 0] = np.linalg.lstsq(design, counts / (1 + zone.paired))[0][:3]
        # The clearest line of each face stands for the zone; the detector cuts the rest short.
        clearest = np.array([max(lines, key=np.prod) for lines in own if lines])
        trends[index, 1:] = np.linalg.lstsq(design[counts > 0], clearest)[0][:3].T
    return trends


def symmetric(moves: Points) -> Points:
    """Average each mesh point's move with its mirror twin's. The rest is the sitters' pose."""
    shape, mirror = mean_shape(), np.array([-1, 1])
    twins = np.linalg.norm(shape[:, None] - shape * mirror, axis=2).argmin(1)
    return (moves + moves[twins] * mirror) / 2


def fit(faces: list[Measured]) -> dict[str, Floats]:
    def stacked(name: str) -> Floats:
        return np.array([getattr(face, name) for face in faces], np.float32)

    design, skin, bare = stacked("covariates"), stacked("skin"), stacked("bare")

    def regress(name: str, among: Mask | slice = np.s_[:]) -> Floats:
        return np.tensordot(np.linalg.pinv(design[among]), stacked(name)[among], 1)

    contrast = _carried_on(regress_maps(design, stacked("contrast"), skin), skin.mean(0), 1)
    contrast[_CONSTANT] += contrast[_SMILE] / 2
    tensor = regress_maps(design, stacked("tensor"), skin, np.array([1, -1], np.float32))
    grain = _carried_on(tensor[_AGE], skin.mean(0), 1.5)
    shading = regress_maps(design, stacked("shading")[:, None], bare)[[_AGE, _AGE_BY_TONE], 0]
    shading[1] /= 2  # nearly all of the old with dark skin are generated, and overdrawn
    seen = smoothstep(bare.mean(0) + bare.mean(0)[:, ::-1], 0.3, 1.2)
    tints, brows = regress("tints")[_AGE], regress("brows")
    tints[1] = regress("tints", design[:, _SMILE] > 0.7)[_AGE, 1]  # the others hide their teeth
    tints[1:] -= tints[1:].min(1, keepdims=True)  # a narrower smile darkens both, and is no tint
    light = np.column_stack([np.exp(-stacked("colour")), np.ones(len(faces), np.float32)])
    return {
        "line_trends": fit_line_trends(faces),
        "contrast": contrast[[_CONSTANT, _TONE]],
        "contrast_trend": contrast[[_AGE, _AGE_BY_TONE]],
        "grain": cv2.merge(list(grain / np.hypot(*grain))),
        "shading_trend": np.array([blur(plane * seen, 0.7) for plane in shading], np.float16),
        "shadow": np.linalg.lstsq(light, stacked("shadow"))[0].T,
        "tint_trends": tints,
        "brow_trend": brows[_AGE] / (brows[_CONSTANT] + brows[_AGE] * design[:, _AGE].mean()),
        "shape_trend": symmetric(regress("shape")[_AGE]),
    }


def main() -> None:
    data = data_folder(__doc__)
    faces = list(measure_all(data))
    np.savez_compressed(MODELS / model.FILE, allow_pickle=False, **fit(faces), **fit_curves(data))
    print(f"{len(faces)} photos")


if __name__ == "__main__":
    main()
