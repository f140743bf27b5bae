"""Fit the shading that a year adds to the average face.

The generated portraits serve best: young and old come in the same light, and none is airbrushed.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import GREY, blur, masked_blur, mix, smoothstep
from engine.scene.canonical import SKIN_FRAME, FaceFrame, FaceWarp
from engine.scene.site import Roi
from engine.tools.aging import model
from resources.scripts.sitters import parsed, synthetic_portraits
from resources.scripts.sources import MODELS, Portrait, data_folder

_FRAME = FaceFrame(
    (SKIN_FRAME.shape[0] // 2, SKIN_FRAME.shape[1] // 2), SKIN_FRAME.unit / 2, SKIN_FRAME.top
)
_GREATEST_YAW = 15
_LIGHTING_SIGMA = 0.25  # eye distances; anything broader is the lamp's doing
_RIDGE = np.diag([1, 2500, 1, 1, 1])  # the trend fades out where few faces have skin


@dataclass(frozen=True, eq=False)
class Measured:
    covariates: Floats  # 1, age, smile, sex, darkness of the skin
    shading: Floats  # in SKIN_FRAME, at half size
    skin: Floats


def measure(portrait: Portrait) -> Measured | None:
    found = parsed(portrait)
    if found is None or abs(found[1].yaw) > _GREATEST_YAW:
        return None
    whole, face, parts = found
    roi = Roi(whole.photo, whole.box, whole.eye_distance, most_unit=_FRAME.unit)
    warp = FaceWarp(roi, face, _FRAME)
    darkness = warp.to_canonical(mix(roi.density, GREY))
    skin = warp.to_canonical(parts.rough(roi, "face") > 0.7)
    covariates = [
        1,
        portrait.age - model.REFERENCE_AGE,
        model.smile_of(face) - 0.5,
        (portrait.sex == "F") - 0.5,
        np.average(darkness, weights=skin) - 1.5,
    ]
    lighting = masked_blur(darkness, skin, _LIGHTING_SIGMA * _FRAME.unit)
    return Measured(np.array(covariates, np.float32), darkness - lighting, skin)


def fit(faces: list[Measured]) -> None:
    """Regress each pixel on age, over the faces and their mirror images that show skin there."""
    design = np.array([face.covariates for face in faces])
    skins = np.array([face.skin for face in faces])
    shadings = np.array([face.shading for face in faces]) * skins
    normal = np.tensordot(skins + skins[..., ::-1], design[:, None] * design[..., None], (0, 0))
    moment = np.tensordot(shadings + shadings[..., ::-1], design, (0, 0))
    trend = np.linalg.solve(normal + _RIDGE, moment[..., None])[..., 1, 0]
    seen = normal[..., 0, 0]
    trend = blur(trend * smoothstep(seen / seen.max(), 0.15, 0.6), 0.9)
    np.save(MODELS / model.TREND_FILE, trend.astype(np.float16))
    print(f"{len(faces)} photos")


def main() -> None:
    fit([face for each in synthetic_portraits(data_folder(__doc__)) if (face := measure(each))])


if __name__ == "__main__":
    main()
