"""Build the built-in face library and the editor's sample photo. Both are synthetic."""

from pathlib import Path

import cv2

from engine.core.errors import RetouchError
from engine.photo.colour import srgb_pixels
from engine.scene.layout import face_canvas
from engine.scene.skin import face_skin, parts_of_face, wears_glasses
from engine.tools.aging import library
from engine.tools.aging.ages_table import AgeRow
from engine.tools.aging.donors import read_donor
from engine.tools.aging.library_builder import blend_groups
from engine.tools.aging.prototype import blend_portraits
from resources.scripts.sitters import synthetic_portraits
from resources.scripts.sources import MODELS, Portrait, data_folder, portraits

_AGE_GROUPS = ((18, 29), (30, 39), (40, 49), (50, 59), (60, 120))
_OLDER_FROM = 56
_FEWEST_PEOPLE = 15
_LARGEST_SHARE = 0.2
_SAMPLE_PEOPLE = 24


def check_anonymous(people: int, largest_share: float) -> None:
    """The terms of the data: blended from many people, with none dominant."""
    print(f"{people} people, largest share {largest_share:.3f}")
    if people < _FEWEST_PEOPLE or largest_share > _LARGEST_SHARE:
        raise SystemExit("This prototype may not be shipped.")


def older_women(synthetic: list[Portrait]) -> list[tuple[Path, AgeRow]]:
    """The photographs show few of them, and little dark skin. Half of these have it."""
    women = [p for p in synthetic if p.sex == "F" and p.age >= _OLDER_FROM]
    return [(p.path, AgeRow(p.age, str(p.person))) for p in sorted(women, key=lambda p: -p.age)]


def build_library(everyone: list[Portrait], synthetic: list[Portrait]) -> None:
    # Oldest first, so that the last group's prototypes run from about 70 down.
    ordered = sorted(everyone, key=lambda portrait: (-portrait.age, portrait.smiling))
    groups = [
        [(p.path, AgeRow(p.age, str(p.person))) for p in ordered if low <= p.age <= high]
        for low, high in _AGE_GROUPS
    ]
    built = blend_groups([*groups, older_women(synthetic)], [])
    for entry in built.entries:
        check_anonymous(entry.people, entry.largest_share)
    library.save_library(built, MODELS / library.BUILT_IN, overwrite=True)


def build_sample(everyone: list[Portrait]) -> None:
    chosen: dict[int, Path] = {}
    for portrait in sorted(everyone, key=lambda portrait: -portrait.age):
        if portrait.sex == "M" and len(chosen) < _SAMPLE_PEOPLE and _is_plain(portrait.path):
            chosen.setdefault(portrait.person, portrait.path)
    blended, _ = blend_portraits(list(chosen.values()))
    check_anonymous(len(blended.shares), float(blended.shares.max()))
    _, jpeg = cv2.imencode(
        ".jpg", srgb_pixels(blended.density)[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 93]
    )
    (MODELS.parent / "samples" / "sample.jpg").write_bytes(jpeg.tobytes())


def _is_plain(path: Path) -> bool:
    try:
        photo, face = read_donor(path)
    except RetouchError:
        return False
    canvas = face_canvas(photo, face)
    parts = parts_of_face(canvas, face)
    if abs(face.yaw) > 9 or wears_glasses(canvas, face, parts):
        return False
    upper_lip_and_chin = canvas.brushed(face.points[[92, 165, 391, 322]], 0.02 * face.eye_distance)
    upper_lip_and_chin |= canvas.brushed(face.points[[199]], 0.1 * face.eye_distance)
    return bool(face_skin(canvas, face, parts)[upper_lip_and_chin].mean() > 0.75)


def main() -> None:
    data = data_folder(__doc__)
    everyone = [portrait for portrait in portraits(data) if portrait.is_sharp]
    build_library(everyone, synthetic_portraits(data))
    build_sample(everyone)


if __name__ == "__main__":
    main()
