"""Fit the wrinkle model, and the trend of shape with age."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from skimage.morphology import skeletonize

from engine.core.arrays import Floats, Points
from engine.core.progress import silent
from engine.core.raster import components
from engine.detection.pipeline import find_all_marks
from engine.recipe import Recipe
from engine.scene.canonical import mean_shape
from engine.scene.site import Site
from engine.scene.skin import wears_glasses
from engine.tools.aging import model
from engine.tools.aging.curves import ZONES, Zone, fit_curve, zone_of
from resources.scripts.sources import (
    MODELS,
    Portrait,
    data_folder,
    mask_to_frame,
    sharp_sites,
    wrinkle_masks,
)

_MODES = 6
_WORST_FIT = 0.012  # eye distances; more means two lines that touch


@dataclass(frozen=True, eq=False)
class Measured:
    covariates: Floats  # 1, age, smile, source, sex
    shape: Points
    lines: list[tuple[Zone, float, float]]  # length and depth


def fit_curves(data: Path) -> tuple[Floats, Floats]:
    """Return each zone's mean curve and its principal components."""
    curves: dict[Zone, list[Floats]] = {zone: [] for zone in ZONES}
    for mask in wrinkle_masks(data):
        labels, boxes = components(mask)
        for label, box in enumerate(boxes, 1):
            rows, columns = np.nonzero(skeletonize(labels[box.slices] == label))
            line = mask_to_frame(np.column_stack([columns + box.left, rows + box.top]).astype("f4"))
            zone = zone_of(line) if len(line) > 8 else None
            if zone and np.hypot(*np.ptp(line, axis=0)) >= zone.shortest:
                line[:, 0] *= np.sign(line[:, 0].mean()) if zone.paired else 1
                curve, error = fit_curve(line, zone)
                if error < _WORST_FIT * (2 if zone.shortest >= 0.3 else 1):
                    curves[zone].append(curve.ravel())
    means, modes = [], []
    for zone in ZONES:
        table = np.array(curves[zone])
        _, spread, axes = np.linalg.svd(table - table.mean(0), full_matrices=False)
        means.append(table.mean(0))
        modes.append(axes[:_MODES] * spread[:_MODES, None] / np.sqrt(len(table)))
        explained = (spread[:_MODES] ** 2).sum() / (spread**2).sum()
        print(f"{zone.name}: {len(table)} curves, {explained:.3f} explained")
    return np.array(means), np.array(modes)


def measure(portrait: Portrait, site: Site) -> Measured | None:
    face = site.face
    if face is None or abs(face.yaw) > 15 or wears_glasses(site, face, site.parts):
        return None
    findings = find_all_marks(site, silent)
    shown, lines = findings.shown(Recipe()), []
    for mark in findings.marks:
        if shown[mark.label] and mark.kind in ("line", "fold") and not mark.is_bright:
            on_line = findings.centres[mark.box.slices] == mark.label
            places = np.argwhere(on_line)[:, ::-1] + [mark.box.left, mark.box.top]
            if len(places) and (zone := zone_of(face.to_frame(site.to_photo(places)))):
                depth = float(findings.lines.response[mark.box.slices][on_line].mean())
                lines.append((zone, len(places) / site.unit, depth))
    covariates = 1, portrait.age - model.REFERENCE_AGE, model.smile_of(face) - 0.5
    return Measured(
        np.array(
            [*covariates, portrait.source == "london", (portrait.sex == "F") - 0.5], np.float32
        ),
        face.to_frame(face.points),
        lines,
    )


def fit_line_trends(faces: list[Measured]) -> Floats:
    """Regress each zone's count, length and depth on age, with the other covariates held."""
    trends = np.zeros((len(ZONES), 3, 2))
    for index, zone in enumerate(ZONES):
        own = [[line[1:] for line in face.lines if line[0] is zone] for face in faces]
        design = np.array([face.covariates for face in faces])
        counts = np.array([len(lines) for lines in own])
        trends[index, 0] = np.linalg.lstsq(design, counts / (1 + zone.paired))[0][:2]
        # The clearest line of each face stands for the zone; the detector cuts the rest short.
        clearest = np.array([max(lines, key=np.prod) for lines in own if lines])
        trends[index, 1:] = np.linalg.lstsq(design[counts > 0], clearest)[0][:2].T
    return trends.astype(np.float32)


def symmetric(moves: Points) -> Points:
    """Average each mesh point's move with its mirror twin's. The rest is the sitters' pose."""
    shape, mirror = mean_shape(), np.array([-1, 1])
    twins = np.linalg.norm(shape[:, None] - shape * mirror, axis=2).argmin(1)
    return (moves + moves[twins] * mirror) / 2


def main() -> None:
    data = data_folder(__doc__)
    faces = [found for pair in sharp_sites(data) if (found := measure(*pair))]
    save(faces, *fit_curves(data))


def save(faces: list[Measured], mean_curves: Floats, curve_modes: Floats) -> None:
    design = np.array([face.covariates for face in faces])
    shapes = np.array([face.shape.ravel() for face in faces])
    np.savez_compressed(
        MODELS / model.FILE,
        mean_curves=mean_curves,
        curve_modes=curve_modes,
        line_trends=fit_line_trends(faces),
        shape_trend=symmetric(np.linalg.lstsq(design, shapes)[0][1].reshape(-1, 2)),
    )
    print(f"{len(faces)} photos")


if __name__ == "__main__":
    main()
