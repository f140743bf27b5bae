"""Build the folder that the models are fitted to, from its public sources. It needs git.

The result is laid out as docs/dataset.md says. Run it again to go on after an interruption.
"""

import argparse
import csv
import shutil
import subprocess
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.photo.colour import srgb_pixels
from engine.photo.facts import read_time
from engine.photo.reading import read_photo
from engine.scene.finder import find_faces
from resources.scripts.london_views import london_views


class Source(NamedTuple):
    repository: str  # on GitHub
    revision: str
    paths: tuple[str, ...]


SOURCES = {
    "london": Source(
        "wushuchris/BeautyML",
        "b4cdc08a19edde6456356576aa84e2f57ce25c65",
        ("/neutral_*/*.jpg", "/smiling_*/*.jpg", "/london_faces_info.csv"),
    ),
    "generated": Source(
        "faker-js/assets-person-portrait",
        "63aef57b5a839aebe3ad913ec7c76469aabbb6c5",
        ("/female/512/", "/male/512/"),  # which are 1024 px
    ),
    "wrinkles": Source(
        "vanijan/Wrinkle-Dataset-and-Wrinkle-Video-Evaluation",
        "abdc2030aaba29363542d7ab0130953f5ae90cda",
        ("/wrinkles/",),
    ),
    "legislators": Source(
        "unitedstates/congress-legislators",
        "dfa9622263dd4c8d08636926e498f1845704d7eb",
        ("/legislators-current.yaml", "/legislators-historical.yaml"),
    ),
    "congress": Source("unitedstates/images", "HEAD", ("/congress/original/",)),
}

_MASK_SIDE = 1024
_MEASURED_MASKS = {2, 133, 521, 995}  # the quality measures use these
_FIRST_LONDONER = 341  # parser/beards.txt names them by these numbers
_FIRST_MEMBER = 1000
_CROP = np.array([[-1.7, -2.0], [1.7, 2.3]])  # eye distances from between the eyes
_LEAST_EYE_DISTANCE, _MOST_EYE_DISTANCE = 150, 360  # px
_DETAIL_SCALE = 5 / 8  # so that the softest fifth of such portraits falls under 5
_DIGITAL_SINCE = 2005  # an undated portrait is taken to be no older
_JPEG = cv2.IMWRITE_JPEG_QUALITY, 95


class Row(NamedTuple):
    file: str
    age: int
    sex: str
    person: int
    source: str
    expression: str
    detail: float | None


def checkout(source: Source, folder: Path, host: str) -> Path:
    """Fetch only the wanted files of one revision."""
    done = folder / ".git" / "gathered"
    if not done.exists():
        folder.mkdir(parents=True, exist_ok=True)
        for command in (
            ["init", "-q"],
            ["config", "remote.origin.url", f"{host}/{source.repository}"],
            ["sparse-checkout", "set", "--no-cone", *source.paths],
            ["fetch", "-q", "--depth=1", "--filter=blob:none", "origin", source.revision],
            ["checkout", "-q", "FETCH_HEAD"],
        ):
            if subprocess.run(["git", "-C", folder, *command], check=False).returncode:
                raise SystemExit(f"Cannot fetch {host}/{source.repository}.")
        done.touch()
    return folder


def copy_generated(source: Path, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for path in source.glob("*/512/*.jpg"):
        shutil.copyfile(path, folder / f"{path.parents[1].name}-{int(path.stem):02}.jpg")


def uncrop_masks(source: Path, folder: Path) -> None:
    """Put each mask back into the aligned square that it was cut from."""
    folder.mkdir(exist_ok=True)
    for number, top, bottom, left, right in np.load(source / "wrinkles" / "crop_limits.npy"):
        if number not in _MEASURED_MASKS:
            mask = np.zeros((_MASK_SIDE, _MASK_SIDE), np.uint8)
            path = source / "wrinkles" / f"final{number:05}.bmp"
            mask[top:bottom, left:right] = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
            cv2.imwrite(str(folder / f"{number:05}.png"), mask)


def crop_face(path: Path, target: Path) -> float | None:
    """Write the face in sRGB, and return its detail. None if there is not just one large face."""
    try:
        photo = read_photo(path)
    except RetouchError:
        return None
    faces = find_faces(photo)
    if len(faces) != 1 or (unit := faces[0].eye_distance) < _LEAST_EYE_DISTANCE:
        return None
    box = Box.around(np.mean(faces[0].eyes, axis=0) + unit * _CROP) & Box.of(photo.pixels)
    crop = srgb_pixels(photo.space.density(np.ascontiguousarray(photo.pixels[box.slices])))
    cv2.imwrite(str(target), _scaled(crop, min(_MOST_EYE_DISTANCE / unit, 1))[..., ::-1], _JPEG)
    grey = cv2.cvtColor(_scaled(crop, _LEAST_EYE_DISTANCE / unit), cv2.COLOR_RGB2GRAY)
    middle = grey[tuple(slice(side // 3, 2 * side // 3) for side in grey.shape)]
    return round(float(np.abs(cv2.Laplacian(middle, cv2.CV_32F)).mean()) * _DETAIL_SCALE, 2)


def _scaled(image: Pixels, zoom: float) -> Pixels:
    return cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)


def londoners(data: Path) -> Iterator[Row]:
    with (data / "london" / "london_faces_info.csv").open(encoding="utf-8") as table:
        stated = {row["face_id"]: row for row in csv.DictReader(table) if row["face_age"]}
    views = [each for each in london_views(data) if each.person in stated]
    people = sorted({each.person for each in views})
    for view in views:
        expression, _, pose = view.pose.partition("_")
        number, facts = _FIRST_LONDONER + people.index(view.person), stated[view.person]
        name = f"london-{number}{'a' if expression == 'neutral' else 'b'}.jpg"
        if pose == "front" and crop_face(view.path, data / "faces" / name) is not None:
            sex = facts["face_gender"][0].upper()
            yield Row(name, int(facts["face_age"]), sex, number, "london", expression, None)


def members(images: Path, legislators: list[dict[str, Any]], data: Path) -> Iterator[Row]:
    known = {each["id"]["bioguide"]: each for each in legislators if "birthday" in each["bio"]}
    paths = sorted(path for path in images.glob("congress/original/*.jpg") if path.stem in known)
    for number, path in enumerate(paths, _FIRST_MEMBER):
        name, member = f"congress-{path.stem}.jpg", known[path.stem]
        if (detail := crop_face(path, data / "faces" / name)) is not None:
            age, sex = _age_in(path, member), member["bio"]["gender"]
            yield Row(name, age, sex, number, "congress", "", detail)


def _age_in(portrait: Path, member: dict[str, Any]) -> int:
    """Go by the camera's date, or else by the middle of the years served."""
    born, terms = date.fromisoformat(member["bio"]["birthday"]).year, member["terms"]
    first, last = (date.fromisoformat(each["start"]).year for each in (terms[0], terms[-1]))
    taken = read_time(portrait)
    if taken and first - 2 <= taken.year <= date.fromisoformat(terms[-1]["end"]).year:
        return taken.year - born
    return (min(max(first, _DIGITAL_SINCE), last) + last) // 2 - born


def main() -> None:
    import yaml

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder to fill")
    parser.add_argument("work", type=Path, help="a folder for the downloads")
    parser.add_argument("--host", default="https://github.com", help="or a mirror of it")
    args = parser.parse_args()
    data = args.data
    got = {name: checkout(source, args.work / name, args.host) for name, source in SOURCES.items()}
    (data / "faces").mkdir(parents=True, exist_ok=True)
    without_git = shutil.ignore_patterns(".git")
    shutil.copytree(got["london"], data / "london", ignore=without_git, dirs_exist_ok=True)
    copy_generated(got["generated"], data / "synthetic-faces")
    uncrop_masks(got["wrinkles"], data / "wrinkle-masks")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    lists = [yaml.load(path.read_bytes(), loader) for path in got["legislators"].glob("*.yaml")]
    legislators = [member for each in lists for member in each]
    rows = sorted([*londoners(data), *members(got["congress"], legislators, data)])
    with (data / "faces" / "people.csv").open("w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows([Row._fields, *rows])
    print(f"{len(rows)} portraits of {len({row.person for row in rows})} people")


if __name__ == "__main__":
    main()
